"""A command that takes a while says so on a terminal, and only there. A held lock makes it take as long as needed."""

import json
import os
import re
import signal
import sqlite3
import subprocess
import time
from contextlib import closing

import pytest

from tests.support import drain, finish, start, wait_for

pty = pytest.importorskip("pty")
WAITING = "Waiting for another process"
HIDE_CURSOR, SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"


class Terminal:
    def __init__(self):
        self.controller, self.device = pty.openpty()
        self._written = bytearray()

    @property
    def text(self):
        return drain(self.controller, self._written).decode(errors="replace")


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    opened = Terminal()
    yield opened
    os.close(opened.controller)
    os.close(opened.device)


@pytest.fixture
def lock(db):
    with closing(sqlite3.connect(db, isolation_level=None)) as connection:
        connection.execute("BEGIN IMMEDIATE")
        yield connection


def test_the_display_is_gone_before_the_result_is_printed(terminal, lock):
    process = start("import", "+" * 30, stdout=terminal.device, stderr=terminal.device)
    wait_for(lambda: WAITING in terminal.text)
    lock.rollback()
    wait_for(lambda: terminal.text and process.poll() is not None)
    before, _, after = terminal.text.partition("1 new")
    assert process.returncode == 0 and after and WAITING not in after
    assert re.search(r"\x1b\[2K$", before) and before.rindex(SHOW_CURSOR) > before.rindex(HIDE_CURSOR)


@pytest.mark.slow
def test_a_result_in_a_pipe_holds_nothing_else(terminal, lock):
    process = start("import", "+" * 30, "--format", "json", stderr=terminal.device)
    wait_for(lambda: WAITING in terminal.text)
    lock.rollback()
    assert json.loads(finish(process).out)["new"] == 1


@pytest.mark.slow
def test_an_interruption_gives_the_cursor_back(terminal, lock):
    process = start("import", "+" * 30, stderr=terminal.device)
    wait_for(lambda: WAITING in terminal.text)
    process.send_signal(signal.SIGINT)
    assert finish(process).status == 130
    assert terminal.text.rindex(SHOW_CURSOR) > terminal.text.rindex(HIDE_CURSOR)


@pytest.mark.slow
def test_nothing_is_drawn_into_a_pipe(db, lock):
    result = finish(start("import", "+" * 30, "--db", f"sqlite:///{db}?timeout=1.5"))
    assert result.err == f"error: {db} stays locked by another process\n"


@pytest.mark.slow
def test_nothing_is_drawn_over_a_question(terminal, db, gaseq):
    gaseq("import", "+" * 30)
    process = start("remove", "+" * 30, stdin=subprocess.PIPE, stderr=terminal.device)
    wait_for(lambda: "[y/N]" in terminal.text)
    time.sleep(1)
    assert terminal.text.endswith("[y/N] ")
    process.communicate("y\n")
    assert process.returncode == 0
