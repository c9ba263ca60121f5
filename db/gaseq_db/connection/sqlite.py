"""A SQLite file. It is written through a log beside it, NAME-wal, whose index is NAME-shm.

A checkpoint copies the log into the file. In SQLite 3.7.0 to 3.51.2, one that overlaps another connection's commit
can lose committed data (the "WAL-reset bug"). So automatic checkpoints are off, and ours run only under the write
lock, which shuts out every commit. SQLite itself holds an exclusive lock for the one at the last close.
"""

import os
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from sqlalchemy import Connection, NullPool, QueuePool, create_engine
from sqlalchemy.exc import DBAPIError, OperationalError

from gaseq_core.files import paths
from gaseq_db.connection.location import Location
from gaseq_db.errors import StoreError, UnusableStore

_READ_TIMEOUT_MS = 15_000
_ATTEMPT_MS = 50
_SMALLEST_DATABASE = 512
# Checking a larger file whenever it is opened would slow every query. `gaseq verify` checks any size.
_LARGEST_CHECKED = 32 * 2**20
# The log is copied into the file after every commit, unless that would take over this share of a writer's time.
_CHECKPOINT_SHARE = 0.02
_MOST_SECONDS_BEHIND = 2.0
# A longer log is copied after every commit, and cut back to this when it starts over.
_LONG_LOG_BYTES = 4 * 2**20
# Seconds. A checkpoint stops short at any reader that began before the commit, and most of those soon end.
_PAUSES_FOR_A_READER = (0, 0.005, 0.03)
_SETTINGS = (
    "foreign_keys = ON",
    # In WAL mode NORMAL survives any crash of the process, and a power cut loses only the last commits.
    "synchronous = NORMAL",
    # On macOS a plain sync leaves the data in the drive's cache, where a power cut would tear a checkpoint.
    "checkpoint_fullfsync = ON",
    "wal_autocheckpoint = 0",
    f"journal_size_limit = {_LONG_LOG_BYTES}",
)


def _uri(path: Path) -> str:
    """`Path.as_uri` would make a host of a Windows share, which SQLite refuses."""
    text = path.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), safe='/:')}"


@contextmanager
def _one_attempt(connection: Connection, wait_ms: int = _ATTEMPT_MS) -> Iterator[None]:
    """Leave the block, without an error, if another process stays in its way for that long."""
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {wait_ms}")
    try:
        yield
    except OperationalError as error:
        if getattr(error.orig, "sqlite_errorcode", 0) & 0xFF != sqlite3.SQLITE_BUSY:
            raise
    finally:
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {_READ_TIMEOUT_MS}")


def _try_to_begin_writing(connection: Connection, wait_ms: int = _ATTEMPT_MS) -> bool:
    with _one_attempt(connection, wait_ms):
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        return True
    return False


class Sqlite:
    is_shared = False

    def __init__(self, path: Path, read_only: bool) -> None:
        self._name = name = str(Location(path))
        try:
            self._path, exists = path.resolve(), paths.exists(path)
        except (OSError, RuntimeError) as error:
            raise UnusableStore(f"cannot use {name} as a database: {getattr(error, 'strerror', error)}") from error
        if exists and (not path.is_file() or 0 < path.stat().st_size < _SMALLEST_DATABASE):
            raise UnusableStore(f"{name} is not a gaseq database{', but a folder' if path.is_dir() else ''}")
        if not exists and read_only:
            raise UnusableStore(f"there is no database at {name}")
        self._may_write = paths.takes_new_files(self._path.parent) and (not exists or os.access(path, os.W_OK))
        if not exists and not self._may_write:
            raise UnusableStore(f"cannot create the database {name}: it needs a folder that exists and is writable")
        self.read_only = read_only or not self._may_write
        self._awaits_log, self._checkpoint_due = False, 0.0
        self._checkpointer: sqlite3.Connection | None = None
        self._scratch: TemporaryDirectory[str] | None = None
        if self.read_only and self._has_log_without_index():
            self._move_to_a_private_copy()
        pool = NullPool if self.read_only else QueuePool
        self.engine = create_engine("sqlite://", creator=self._connect, poolclass=pool)

    def _beside(self, ending: str) -> Path:
        return Path(f"{self._path}{ending}")

    def _log_bytes(self) -> int:
        try:
            return self._beside("-wal").stat().st_size
        except OSError:
            return 0

    def _has_log_without_index(self) -> bool:
        return self._log_bytes() > 0 and not os.access(self._beside("-shm"), os.R_OK)

    def _move_to_a_private_copy(self) -> None:
        """Reading the log means building its index beside it. No process is writing, or there would be one."""
        try:
            self._scratch = TemporaryDirectory(prefix="gaseq-", ignore_cleanup_errors=True)
            copy = Path(self._scratch.name, "copy.db").absolute()
            with suppress(FileNotFoundError):  # the last writer has just folded it into the file
                shutil.copyfile(self._beside("-wal"), f"{copy}-wal")
            shutil.copyfile(self._path, copy)
        except OSError as error:
            raise StoreError(f"cannot copy {self._name} and its -wal file to read them: {error.strerror}") from error
        self._path, self._may_write = copy, True

    def _mode(self) -> str:
        if not self.read_only:
            return "mode=rwc"
        if not self._scratch and (self._beside("-shm").exists() or self._beside("-journal").exists()):
            return "mode=ro"
        # Only a connection that could write takes locks and also clears its side files away.
        # With no side files and no right to make them, the file is whole and has no writer.
        return "mode=rw" if self._may_write else "immutable=1"

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{_uri(self._path)}?{self._mode()}",
            timeout=_READ_TIMEOUT_MS / 1000,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
        )
        try:
            for setting in _SETTINGS:
                connection.execute(f"PRAGMA {setting}")
        except BaseException:
            connection.close()
            raise
        return connection

    def prepare_for_writing(self, connection: Connection) -> None:
        """Without the log, any reader blocks all writers. It blocks this change too, so each write tries it again."""
        self._awaits_log = True
        with _one_attempt(connection):
            connection.exec_driver_sql("PRAGMA journal_mode = WAL").all()
            self._awaits_log = False

    def try_write_lock(self, connection: Connection) -> bool:
        if self._awaits_log:
            self.prepare_for_writing(connection)
        if self._awaits_log:
            time.sleep(_ATTEMPT_MS / 5000)  # that pragma may ignore the busy timeout
            return False
        if not _try_to_begin_writing(connection):
            return False
        # The writer before may have lost the lock to this one before it could copy its own commit.
        if self._is_checkpoint_due():
            self._checkpoint()
        return True

    def after_commit(self, connection: Connection) -> None:
        """Keep the file itself current: after a kill, people copy it and leave the log behind."""
        with suppress(DBAPIError):  # the commit stands, in the log
            if self._is_checkpoint_due() and _try_to_begin_writing(connection, wait_ms=0):
                start = time.monotonic()
                self._checkpoint()
                self._checkpoint_due = start + min((time.monotonic() - start) / _CHECKPOINT_SHARE, _MOST_SECONDS_BEHIND)
            connection.rollback()

    def _is_checkpoint_due(self) -> bool:
        return time.monotonic() >= self._checkpoint_due or self._log_bytes() > _LONG_LOG_BYTES

    def _checkpoint(self) -> None:
        """Copy the log into the file. The caller must hold the write lock.

        A connection cannot checkpoint within its own transaction, so a second one does. The modes that take the lock
        themselves, such as FULL, will not do: they go ahead without it when it is busy.
        """
        with suppress(sqlite3.Error):  # all stays safe in the log
            self._checkpointer = self._checkpointer or self._connect()
            # Only by reading does it learn that the log has been switched on since it connected.
            self._checkpointer.execute("PRAGMA schema_version").fetchall()
            for pause in _PAUSES_FOR_A_READER:
                time.sleep(pause)
                _, logged, copied = self._checkpointer.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()[0]
                if copied == logged:
                    break

    def damage(self, connection: Connection, thorough: bool) -> str | None:
        if not thorough and self._path.stat().st_size > _LARGEST_CHECKED:
            return None
        verdict = connection.exec_driver_sql(f"PRAGMA {'integrity' if thorough else 'quick'}_check(1)").scalar()
        return None if verdict == "ok" else str(verdict).splitlines()[-1]

    def may_upgrade(self, connection: Connection) -> bool:
        return True

    def before_upgrade(self, connection: Connection, revision: str | None) -> None:
        if revision is not None:
            copy = self._beside(f".schema-{revision}.bak")
            with closing(self._connect()) as source, closing(sqlite3.connect(copy)) as target:
                source.backup(target)
        elif connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal":
            # The tables are made before the log is begun, so this is no new file of ours.
            raise UnusableStore(
                f"{self._name} is blank, like a database that was copied without its -wal file: "
                "copy the two together, or delete this one to start anew"
            )

    def copy_to(self, path: Path) -> None:
        with closing(self._connect()) as source:
            source.execute("VACUUM INTO ?", [_uri(path)])

    def close(self) -> None:
        if self._checkpointer:
            self._checkpointer.close()
            self._checkpointer = None
        self.engine.dispose()
        if self._scratch:
            self._scratch.cleanup()
