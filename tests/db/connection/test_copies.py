"""Backups, copies made by other means, and databases that may only be read."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import uuid
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import create_engine, make_url

from gaseq_core import SearchConfig
from gaseq_db import Board, Store, StoreError, leaderboard, record_search
from gaseq_db.connection import schema
from gaseq_db.errors import UnusableStore
from tests.support import ROOT, dump, store_text


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def lengths_in(path, **options):
    with Store(path, with_shipped=False, **options) as store:
        return [stored.figures.code.n for stored in leaderboard(store, Board())]


@pytest.fixture
def add_migration(tmp_path, monkeypatch):
    """Call it to make every database so far an old one."""

    def add():
        migrations = shutil.copytree(schema.MIGRATIONS, tmp_path / "migrations")
        (migrations / "versions" / "next.py").write_text(
            f"from alembic import op\nrevision, down_revision = 'next', {schema.HEAD!r}\n"
            "def upgrade():\n    op.execute('ALTER TABLE codes ADD COLUMN extra INTEGER DEFAULT 7')\n"
        )
        for name, value in {"MIGRATIONS": migrations, "REVISIONS": (*schema.REVISIONS, "next"), "HEAD": "next"}.items():
            monkeypatch.setattr(schema, name, value)

    return add


@pytest.fixture
def filled(empty_store):
    store_text(empty_store, "code,label\nbarker13,雷达\n")
    record_search(empty_store, SearchConfig.of(9, algorithm="random", population=20, generations=2, seed=1, keep=2))
    with empty_store.write() as connection:
        connection.exec_driver_sql("DELETE FROM checkpoints")
        connection.exec_driver_sql(
            "INSERT INTO checkpoints (run_id, size, saved_at, data) VALUES (1, 0, '2020-01-02 03:04:05', "
            "(SELECT fingerprint FROM codes WHERE n = 13))"
        )
    return empty_store


@pytest.fixture
def killed(tmp_path):
    """The files of a database whose writer died with Barker 13 in the log alone."""
    folder = tmp_path / "killed"
    folder.mkdir()
    with Store("live.db", with_shipped=False) as store, closing(sqlite3.connect("live.db")) as reader:
        reader.executescript("BEGIN; SELECT * FROM codes")  # holds checkpoints back
        store_text(store, "barker13")
        # Another process, since closing a handle here would drop the locks.
        copy = "import shutil, glob; [shutil.copy(name, 'killed') for name in glob.glob('live.db*')]"
        subprocess.run([sys.executable, "-S", "-c", copy], check=True)
    return folder


def test_a_backup_is_one_file_with_every_committed_row(filled, new_target, gaseq, tmp_path):
    (tmp_path / "safe").mkdir()
    with filled.write() as connection:
        connection.exec_driver_sql("DELETE FROM generations")
        result = gaseq("backup", "safe/a ?#%20é.db", "--db", new_target)
        connection.rollback()
    assert result.status == 0 and result.err.startswith("wrote safe")
    (copy,) = (tmp_path / "safe").iterdir()
    with Store(copy, with_shipped=False) as restored:
        assert copy.name == "a ?#%20é.db" and dump(restored) == dump(filled)
        with restored.read() as connection:
            assert connection.exec_driver_sql("SELECT owner FROM runs").all() == [(None,)]


@pytest.mark.parametrize("name", ["test.db", "test.db-wal", "earlier.db", "orphan.db"])
def test_a_backup_harms_no_database(name, db, gaseq, tmp_path):
    shutil.copy(db, "earlier.db")
    Path("orphan.db-wal").write_text("the log of a file that is gone")
    before = contents(tmp_path)
    result = gaseq("backup", name)
    assert result.status == 2 and "will not write" in result.err and contents(tmp_path) == before


def test_a_backup_of_a_mistyped_name_creates_nothing(gaseq, tmp_path):
    assert "there is no database at" in gaseq("backup", "copy.db", "--db", "tpyo.db").err
    assert contents(tmp_path) == {}


def test_an_old_database_is_read_merged_and_backed_up_as_it_is(filled, new_target, add_migration, gaseq, db, tmp_path):
    rows, old = dump(filled), schema.HEAD
    filled.close()
    add_migration()
    files = {path: path.read_bytes() for path in tmp_path.glob("new.db*")}
    with Store(new_target, read_only=True) as store, store.read() as connection:
        assert dump(store) == rows
        assert connection.exec_driver_sql("SELECT DISTINCT extra FROM codes").all() == [(7,)]
        private = Path(connection.exec_driver_sql("PRAGMA database_list").one().file)
        with pytest.raises(UnusableStore, match="read-only"):
            store_text(store, "barker11")
    assert not private.parent.exists()
    assert gaseq("import", new_target, "--format", "json").json["runs"] == 1
    assert gaseq("backup", "copy.db", "--db", new_target).status == 0
    with closing(sqlite3.connect("copy.db")) as copy:
        assert copy.execute("SELECT version_num FROM gaseq_version").fetchall() == [(old,)]
    assert {path: path.read_bytes() for path in tmp_path.glob("new.db*")} == files


def test_a_released_database_merges_untouched(db, gaseq):
    old = Path(shutil.copy(ROOT / "tests" / "data" / "schema-0001.db", "old.db"))
    before = old.read_bytes()
    assert gaseq("import", old, "--format", "json").json["runs"] == 3
    assert old.read_bytes() == before and list(Path().glob("old.db?*")) == []


def test_a_role_that_may_not_upgrade_a_server_still_reads_it(postgres_url, add_migration):
    with Store(postgres_url, with_shipped=False) as store:
        store_text(store, "barker13")
    add_migration()
    role, engine = f"guest_{uuid.uuid4().hex}", create_engine(postgres_url, isolation_level="AUTOCOMMIT")
    with engine.connect() as owner:
        owner.exec_driver_sql(f"CREATE ROLE {role}; GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
        try:
            url = make_url(postgres_url).update_query_dict({"options": f"-crole={role}"})
            with Store(url.render_as_string(hide_password=False)) as guest:
                assert len(leaderboard(guest)) == 1
                with pytest.raises(UnusableStore, match="until its owner opens it"):
                    store_text(guest, "barker11")
        finally:
            owner.exec_driver_sql(f"DROP OWNED BY {role}; DROP ROLE {role}")
    engine.dispose()


@pytest.mark.parametrize("read_only", [False, True])
def test_a_blank_copied_without_its_log_is_refused(read_only, tmp_path):
    with closing(sqlite3.connect("blank.db")) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
    before = contents(tmp_path)
    with pytest.raises(UnusableStore, match="its -wal file"):
        Store("blank.db", read_only=read_only)
    assert contents(tmp_path) == before


def test_a_log_without_its_index_is_read_and_left_alone(killed):
    (killed / "live.db-shm").unlink()
    before = contents(killed)
    assert lengths_in(killed / "live.db", read_only=True) == [13]
    assert contents(killed) == before
    (killed / "live.db-wal").unlink()
    assert lengths_in(killed / "live.db") == []


# Root ignores permissions, so this gives up root, once it has loaded what may lie in root's home.
AS_NOBODY = """
import os, sys
from gaseq_db import Store, leaderboard
def lengths(path):
    with Store(path, with_shipped=False) as store:
        return store.read_only, [stored.figures.code.n for stored in leaderboard(store)]
lengths("live.db")
if os.getuid() == 0:
    os.setuid(65534)
print([lengths(path) for path in sys.argv[1:]])
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_read_only_folder_answers_with_or_without_side_files(killed):
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        folder = Path(name)
        for stem, endings in {"all": ("", "-wal", "-shm"), "log": ("", "-wal"), "alone": ("",)}.items():
            for ending in endings:
                shutil.copy(killed / f"live.db{ending}", folder / f"{stem}.db{ending}")
        before = contents(folder)
        for path in [*folder.iterdir(), folder]:
            path.chmod(0o555)
        paths = [folder / f"{stem}.db" for stem in ("all", "log", "alone")]
        told = subprocess.check_output([sys.executable, "-c", AS_NOBODY, *paths], text=True)
        assert told == "[(True, [13]), (True, [13]), (True, [])]\n" and contents(folder) == before


@pytest.mark.parametrize("reader_first", [False, True])
def test_a_reader_does_not_block_writing_to_a_vacuumed_copy(reader_first, db):
    with closing(sqlite3.connect(db)) as original:
        original.execute("VACUUM INTO 'copy.db'")
    with closing(sqlite3.connect("copy.db")) as reader:
        if reader_first:
            reader.executescript("BEGIN; SELECT * FROM codes")
        with Store("sqlite:///copy.db?timeout=0.1") as store:
            if reader_first:
                with pytest.raises(StoreError, match="stays locked"):
                    store_text(store, "+" * 300)
                reader.rollback()
                store_text(store, "+" * 300)
            reader.executescript("BEGIN; SELECT * FROM codes")
            assert store_text(store, "+" * 301).new == 1
