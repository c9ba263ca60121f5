"""The manual's examples print what it shows, and it names all that a program may rely on."""

import json
import re
from pathlib import Path

import pytest

import gaseq as api
from tests.manual import check_examples, has_example_with_output
from tests.support import ROOT, examples, mostly_slow

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
# These pages are slow, so they run only once: in the tests that also check the files that they write.
CHECKED_ELSEWHERE = ("ionosonde.md", "meteor-radar.md", "ultrasound.md", "walkthrough.md")
CHECKED_HERE = [name for name in PAGES if name not in CHECKED_ELSEWHERE]
SLOW_PAGES = {"README.md", "design.md", "own-algorithm.md", "radar.md", "real-echoes.md", "receiver-api.md"}
SLOW_PAGES |= {"periodic.md", "robust-search.md", "trains.md"}


def text_of(*pages):
    return "".join(PAGES[page].read_text(encoding="utf-8") for page in pages)


@pytest.mark.shipped_table
@pytest.mark.parametrize("page", mostly_slow(CHECKED_HERE, *set(CHECKED_HERE) - SLOW_PAGES))
def test_the_examples_print_what_the_page_shows(page, gaseq, db):
    check_examples(text_of(page), gaseq)


@pytest.mark.parametrize("page", PAGES)
def test_every_page_opens_with_an_example_and_its_output(page):
    introduction_and_first_section = re.split(r"^## ", text_of(page), flags=re.MULTILINE)[:2]
    assert has_example_with_output("".join(introduction_and_first_section))


SAMPLE_PAGE = """
```console
$ echo '+++-+' > code.txt
$ gaseq eval code.txt  # a comment
read code.txt as ...
Problem   N=5
SCR       13.000000
...
Runs      3 1 1
$ gaseq eval nonsense
error: ...
$ echo $?
2
```

```pycon
>>> import gaseq
```

```pycon
>>> round(gaseq.scr("barker13"), 6)
37.0
```
"""


def test_the_checker_passes_a_true_page(gaseq):
    check_examples(SAMPLE_PAGE, gaseq)


@pytest.mark.parametrize(
    ("true", "false"),
    [
        pytest.param("13.000000", "13.000001", id="a wrong figure"),
        pytest.param("37.0", "37.1", id="a wrong figure in Python"),
        pytest.param("read code.txt as ...\n", "", id="stderr left out"),
        pytest.param("Problem   N=5\n", "", id="dots that would have to span two lines"),
        pytest.param("Runs      3 1 1", "Runs      3 1", id="a line cut short"),
        pytest.param("$?\n2", "$?\n1", id="a wrong exit status"),
        pytest.param("$ echo $?\n2\n", "", id="a failure that is not shown"),
        pytest.param("$ echo '+++-+' >", "$ touch", id="an unknown command"),
        pytest.param(">>> import gaseq", "import gaseq", id="no prompt"),
    ],
)
def test_the_checker_fails_a_false_page(true, false, gaseq):
    with pytest.raises(AssertionError):
        check_examples(SAMPLE_PAGE.replace(true, false), gaseq)


@pytest.mark.parametrize(
    "block", ["console\n$ gaseq best 13\n...", "pycon\n>>> import gaseq", "sh\ngaseq best 13\nSCR 37"]
)
def test_an_example_with_no_checked_output_does_not_count(block):
    assert not has_example_with_output(f"```{block}\n```\n")


def test_no_python_example_goes_unchecked():
    assert [name for name, path in PAGES.items() if examples(path, "python")] == []


def test_every_public_name_is_documented():
    named = set(re.findall(r"`(?:gaseq\.)?(\w+)", text_of("python-api.md", "receiver-api.md")))
    assert set(api.__all__) - named == set()


@pytest.mark.parametrize(
    "command",
    [
        "best 13",
        "search 8 --algorithm exhaustive",
        "eval p4:8 --doppler 0.01",
        "compare barker13 --doppler 0.01",
        "filter p4:8 --bits 8 --doppler 0.01",
        "design 13 --psl -30 --max-taps 40 --pulse-width 13us --carrier 1GHz --speed 1 --wave-speed light",
        "filter barker5 --chip-rate 1MHz --sample-rate 4MHz --if-frequency 1MHz --response lowpass:2MHz",
        "best 13 --doppler 0.01",
        "filter p4:4/frank:4 --chip-rate 1MHz --prf 1kHz --doppler 0.001",
        "compare golay:4",
        "compare kasami:15 --periodic --gates 4 --loss 0",
        "search 8 --doppler 0.01 --generations 1",
        "simulate 13 --trials 10",
        "import barker13",
    ],
)
def test_every_json_key_is_documented(command, gaseq, db):
    document = gaseq(*command.split(), "--format", "json").json
    keys = set(document[0] if isinstance(document, list) else document)
    assert keys - set(re.findall(r"`(\w+)`", text_of("commands.md"))) == set()


def test_every_link_leads_somewhere():
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for page, path in PAGES.items():
        for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text_of(page)):
            target = path.parent / name if name else path
            assert target.exists() and (not anchor or anchor in anchors(target)), (page, name, anchor)


def test_the_sigmf_extension_describes_what_is_written(gaseq):
    page = PAGES["gaseq.sigmf-ext.md"]
    check_examples(text_of(page.name), gaseq)
    written, shown = json.loads(Path("pulse.sigmf-meta").read_text()), json.loads(examples(page, "json"))
    assert written | {"global": {key: written["global"][key] for key in shown["global"]}} == shown
    described = re.findall(r"^\| `(gaseq:\w+)`", text_of(page.name), re.MULTILINE)
    assert {key for key in written["global"] if not key.startswith("core:")} == set(described)
