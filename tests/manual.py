"""Run the examples on a page of the manual, and compare what they print with what the page shows.

A `console` block holds commands, each after `$ ` and followed by its output, with stdout and stderr in the order that
a terminal shows them. A command is `gaseq ...`, `echo TEXT > FILE` or `echo $?`, and one that fails must be followed by
`echo $?`. A backslash continues a command on the next line. In the output, `...` stands for any part of one
line, and a line of only `...` for any number of lines.

A `pycon` block is run by doctest. All the blocks of a page run in order, and share their names and their folder.
"""

import doctest
import re
import shlex
import sys
import warnings
from contextlib import contextmanager, redirect_stderr
from pathlib import Path

import pytest

from tests.strict.sitecustomize import OWN_MODULES

_BLOCK = re.compile(r"^```(console|pycon)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_SHOW_STATUS = "echo $?"


def check_examples(text, gaseq):
    """Fail at the first example in `text` that prints something else. `gaseq` is the fixture of that name."""
    names = {"__name__": "__main__"}
    for block in _BLOCK.finditer(text):
        language, body = block.groups()
        if language == "console":
            _check_console(body, gaseq)
        else:
            names = _check_pycon(body, names, line=text.count("\n", 0, block.start(2)))


def has_example_with_output(text):
    def shows_output(language, body):
        if language == "console":
            outputs = [shown for _, shown in _commands(body)]
        else:
            outputs = [example.want for example in doctest.DocTestParser().get_examples(body)]
        return any(output.replace("...", "").strip() for output in outputs)

    return any(shows_output(*block) for block in _BLOCK.findall(text))


def _commands(block):
    """Each command of a console block, with the output that is shown for it."""
    before, *entries = re.split(r"^\$ ", block, flags=re.MULTILINE)
    assert not before, f"a console block must start with a command: {before}"
    return [entry.replace("\\\n", " ").split("\n", 1) for entry in entries]


def _check_console(block, gaseq):
    status = 0
    for command, shown in _commands(block):
        if command == _SHOW_STATUS:
            status, printed = 0, f"{status}\n"
        else:
            assert status == 0, f"the command before `{command}` exits with {status}"
            status, printed = _run(command, gaseq)
        assert _matches(shown, printed), f"$ {command}\nThe page shows:\n{shown}\nIt prints:\n{printed}"
    assert status == 0, f"`{command}` exits with {status}"


def _run(command, gaseq):
    match shlex.split(command, comments=True):
        case ["gaseq", *arguments]:
            with _as_a_user_sees_it():
                result = gaseq(*arguments)
            return result.status, result.out
        case ["echo", text, ">", name]:
            Path(name).write_text(text + "\n", encoding="utf-8")
            return 0, ""
    raise AssertionError(f"`{command}` cannot be checked, so it belongs in an sh block")


@contextmanager
def _as_a_user_sees_it():
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(), redirect_stderr(sys.stdout):
        patch.setenv("COLUMNS", "120")  # a progress line is cut to the terminal's width
        # Python hides these from users, but pytest turns them on. Those of gaseq's own code stay errors.
        for category in (DeprecationWarning, PendingDeprecationWarning):
            warnings.filterwarnings("ignore", category=category, module=f"(?!{OWN_MODULES})")
        yield


def _matches(shown, printed):
    def lines(text):
        return [" ".join(line.split()) + "\n" for line in text.splitlines()]

    def pattern(line):
        return r"(?:.*\n)*" if line == "...\n" else ".*".join(map(re.escape, line.split("...")))

    return re.fullmatch("".join(map(pattern, lines(shown))), "".join(lines(printed))) is not None


def _check_pycon(block, names, line):
    """Return the names that are defined after the block."""
    test = doctest.DocTestParser().get_doctest(block, names, "the example", "the page", line)
    assert test.examples, f"a pycon block must hold a >>> prompt: {block}"
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test, out=report.append, clear_globs=False).failed == 0, "".join(report)
    return test.globs
