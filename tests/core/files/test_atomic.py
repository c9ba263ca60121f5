"""What is never written over."""

import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from gaseq_core.errors import InputError
from gaseq_core.files.atomic import check_target, drafting, write_atomically
from gaseq_tui.cli.output import OutputFile


@pytest.mark.parametrize("name", ["a.csv", "a.csv-wal", "a.csv-shm", "a.csv-journal", "link.csv", "hard.csv"])
def test_a_database_is_known_by_its_content(name, tmp_path):
    with closing(sqlite3.connect("a.csv")) as connection:
        connection.execute("CREATE TABLE recipes (name)")
    Path("link.csv").symlink_to("a.csv")
    Path("hard.csv").hardlink_to("a.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=f"{name}: it holds a database"):
        write_atomically(Path(name), b"taps")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("source", ["codes.txt", "./codes.txt", Path("link.txt"), "hard.txt", "-"])
def test_an_input_is_known_under_any_name(source, monkeypatch):
    path = Path("codes.txt")
    path.write_text("++-")
    Path("link.txt").symlink_to(path)
    Path("hard.txt").hardlink_to(path)
    with path.open() as stdin, pytest.raises(InputError, match="it is an input"):
        monkeypatch.setattr("sys.stdin", stdin)
        check_target(path, ["barker13", source])


def test_a_command_says_whether_it_replaced_a_file(capsys):
    for detail in ("", "13 taps"):
        target = OutputFile(Path("my-journal"), None, "-", "+-" * 4000, "a\0b", "missing.txt")
        write_atomically(target.path, b"taps")
        target.announce(detail)
    assert capsys.readouterr().err == "wrote my-journal\nreplaced my-journal: 13 taps\n"


@pytest.mark.parametrize("name", ["missing/a.csv", ".", "x" * 300, "a\0b"])
def test_a_place_that_cannot_be_written_is_refused_before_the_work(name):
    with pytest.raises(InputError, match="cannot write"):
        check_target(Path(name))


def test_an_interrupted_draft_leaves_the_old_file_alone(tmp_path):
    Path("a.txt").write_text("old")
    with pytest.raises(KeyboardInterrupt), drafting(Path("a.txt")) as draft:
        draft.write_text("new")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


DRAFTING = """
import pathlib, sys
from gaseq_core.files.atomic import drafting
with drafting(pathlib.Path("slow.txt")) as draft:
    pathlib.Path(f"{draft}-journal").touch()
    print(flush=True)
    sys.stdin.read()
"""


def test_a_draft_is_removed_once_its_writer_is_dead_and_not_before(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", DRAFTING], **pipes) as writer:
        writer.stdout.readline()
        write_atomically(Path("a.txt"), b"")
        assert len(list(tmp_path.glob(".gaseq-*"))) == 2
        writer.kill()
    write_atomically(Path("a.txt"), b"")
    assert [path.name for path in tmp_path.iterdir()] == ["a.txt"]


@pytest.mark.parametrize(
    ("name", "hours", "stays"),
    [
        (".gaseq-00000000-1-0123456789ab.tmp", 2, False),
        (".gaseq-00000000-999999999-0123456789ab.tmp", 0, True),
        (".gaseq-notes.tmp", 2, True),
    ],
)
def test_a_draft_from_elsewhere_is_removed_once_it_is_old(name, hours, stays):
    Path(name).touch()
    os.utime(name, (time.time() - 3600 * hours,) * 2)
    write_atomically(Path("a.txt"), b"")
    assert Path(name).exists() == stays
