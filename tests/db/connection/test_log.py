"""SQLite's log is copied into the file promptly, and never while another connection could commit."""

import math
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from gaseq_db import Store
from gaseq_db.connection import sqlite
from tests.support import store_text


def lengths_in_the_file():
    with closing(sqlite3.connect("file:live.db?immutable=1", uri=True)) as alone:
        return [n for (n,) in alone.execute("SELECT n FROM codes ORDER BY id")]


def could_commit():
    with closing(sqlite3.connect("live.db", timeout=0)) as rival:
        try:
            rival.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return False
        return True


@pytest.fixture
def always_due(monkeypatch):
    monkeypatch.setattr(sqlite, "_MOST_SECONDS_BEHIND", 0.0)


@pytest.fixture
def never_due(monkeypatch):
    monkeypatch.setattr(sqlite, "_MOST_SECONDS_BEHIND", math.inf)
    monkeypatch.setattr(sqlite, "_CHECKPOINT_SHARE", 1e-12)


@pytest.fixture
def overlaps(monkeypatch):
    """For each checkpoint that the store asks for, whether another connection could have committed meanwhile."""
    seen, connect = [], sqlite.Sqlite._connect

    def watched(backend):
        connection = connect(backend)
        connection.set_trace_callback(lambda sql: "wal_checkpoint" in sql and seen.append(could_commit()))
        return connection

    monkeypatch.setattr(sqlite.Sqlite, "_connect", watched)
    return seen


def test_no_commit_can_overlap_a_checkpoint(always_due, overlaps):
    with Store("live.db", with_shipped=False) as store:
        overlaps.clear()
        for n in range(5, 10):
            store_text(store, "+" * n)
        assert could_commit()
    assert len(overlaps) >= 5 and not any(overlaps)


def test_no_commit_checkpoints_by_itself(never_due, monkeypatch):
    monkeypatch.setattr(sqlite, "_LONG_LOG_BYTES", math.inf)
    with Store("live.db", with_shipped=False) as store:
        store_text(store, "barker13")
        with store.write() as connection:
            connection.exec_driver_sql("CREATE TABLE ballast AS SELECT zeroblob(8000000)")
        assert lengths_in_the_file() == []


def test_a_long_log_is_copied_at_once(never_due, overlaps):
    with Store("live.db", with_shipped=False) as store:
        store_text(store, "barker13")
        with store.write() as connection:
            connection.exec_driver_sql("CREATE TABLE ballast AS SELECT zeroblob(8000000)")
        assert lengths_in_the_file() == [13] and not any(overlaps)


def test_the_file_alone_keeps_up_with_its_log(always_due):
    with Store("live.db", with_shipped=False) as store:
        assert lengths_in_the_file() == []
        store_text(store, "barker13")
        store_text(store, "barker11")
        assert lengths_in_the_file() == [13, 11]


def test_a_writer_copies_the_commit_of_one_that_lost_the_lock_to_it(always_due, monkeypatch):
    with Store("live.db", with_shipped=False) as first, Store("live.db", with_shipped=False) as second:
        monkeypatch.setattr(first._backend, "after_commit", lambda _: None)
        store_text(first, "barker13")
        assert lengths_in_the_file() == []
        with second.write():
            assert lengths_in_the_file() == [13]


@pytest.mark.slow
def test_many_threads_of_one_store_lose_nothing(always_due):
    with Store("live.db", with_shipped=False) as store, ThreadPoolExecutor(20) as threads:
        list(threads.map(lambda n: store_text(store, "+" * n), range(5, 65)))
        assert sorted(lengths_in_the_file()) == list(range(5, 65))


def test_a_brief_reader_does_not_leave_the_file_behind(always_due, monkeypatch):
    with Store("live.db", with_shipped=False) as store, closing(sqlite3.connect("live.db")) as reader:
        store_text(store, "+++")
        reader.executescript("BEGIN; SELECT count(*) FROM codes")
        monkeypatch.setattr(sqlite.time, "sleep", lambda seconds: seconds and reader.rollback())
        store_text(store, "++++")
        assert lengths_in_the_file() == [3, 4]
