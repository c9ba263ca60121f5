"""The manual's examples run, and it names all that a program may rely on."""

import json
import re
from pathlib import Path

import pytest

import gaseq as api
from tests.support import ROOT, examples

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def text_of(*pages):
    return "".join(PAGES[page].read_text(encoding="utf-8") for page in pages)


@pytest.mark.shipped_table
@pytest.mark.parametrize("page", [name for name, path in PAGES.items() if examples(path, "python")])
def test_the_python_examples_run(page, db):
    exec(examples(PAGES[page], "python"), {})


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
        "design 13 --psl -30",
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
    assert gaseq(*examples(page, "sh").split()[1:]).status == 0
    written, shown = json.loads(Path("pulse.sigmf-meta").read_text()), json.loads(examples(page, "json"))
    assert written | {"global": {key: written["global"][key] for key in shown["global"]}} == shown
    described = re.findall(r"^\| `(gaseq:\w+)`", text_of(page.name), re.MULTILINE)
    assert {key for key in written["global"] if not key.startswith("core:")} == set(described)
