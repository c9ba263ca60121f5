"""What differs between SQLite and PostgreSQL: connecting, the write lock, and backups."""

import os
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from typing import Protocol

from sqlalchemy import Connection, Engine, NullPool, QueuePool, create_engine
from sqlalchemy.exc import ArgumentError, OperationalError

from gaseq_db.connection.location import Location
from gaseq_db.errors import UnusableStore

_READ_TIMEOUT_MS = 15_000
_ATTEMPT_MS = 50
_SMALLEST_DATABASE = 512
# Checking a larger file whenever it is opened would slow every query. `gaseq verify` checks any size.
_LARGEST_CHECKED = 32 * 2**20
_ADVISORY_LOCK = int.from_bytes(b"gaseq")


class Backend(Protocol):
    engine: Engine
    read_only: bool
    # Whether other programs' tables may stand beside ours.
    is_shared: bool

    def try_write_lock(self, connection: Connection) -> bool:
        """Begin the only write transaction, or wait a moment and return False."""

    def damage(self, connection: Connection, thorough: bool) -> str | None: ...

    def prepare_for_writing(self) -> None: ...

    def back_up(self, connection: Connection, revision: str) -> None: ...


def backend_for(location: Location, read_only: bool) -> Backend:
    return Sqlite(location.path, read_only) if location.path else Postgres(location, read_only)


def _is_busy(error: BaseException | None) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY


class Sqlite:
    is_shared = False

    def __init__(self, path: Path, read_only: bool) -> None:
        try:
            self._path, exists = path.resolve(), path.exists()
        except (OSError, RuntimeError) as error:
            raise UnusableStore(f"cannot use {path} as a database: {error}") from error
        folder = self._path.parent
        if exists and (not path.is_file() or 0 < path.stat().st_size < _SMALLEST_DATABASE):
            raise UnusableStore(f"{path} is not a gaseq database{', but a folder' if path.is_dir() else ''}")
        self.read_only = read_only or not os.access(folder, os.W_OK) or (exists and not os.access(path, os.W_OK))
        if not exists and (self.read_only or not folder.is_dir()):
            raise UnusableStore(f"cannot create the database {path}: it needs a folder that exists and is writable")
        pool = NullPool if self.read_only else QueuePool
        self.engine = create_engine("sqlite://", creator=self._connect, poolclass=pool)

    def _connect(self) -> sqlite3.Connection:
        mode = "mode=rwc"
        if self.read_only:
            # Reading in WAL mode creates side files. With no log beside it, the file is whole and has no writer.
            mode = "mode=ro" if Path(f"{self._path}-wal").exists() else "immutable=1"
        connection = sqlite3.connect(
            f"{self._path.as_uri()}?{mode}",
            _READ_TIMEOUT_MS / 1000,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
        )
        # In WAL mode NORMAL survives any crash of the process, and a power cut loses only the last commits.
        for setting in ("foreign_keys = ON", "synchronous = NORMAL", "journal_size_limit = 67108864"):
            connection.execute(f"PRAGMA {setting}")
        return connection

    def try_write_lock(self, connection: Connection) -> bool:
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {_ATTEMPT_MS}")
        try:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        except OperationalError as error:
            if not _is_busy(error.orig):
                raise
            return False
        finally:
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {_READ_TIMEOUT_MS}")
        return True

    def damage(self, connection: Connection, thorough: bool) -> str | None:
        if not thorough and self._path.stat().st_size > _LARGEST_CHECKED:
            return None
        verdict = connection.exec_driver_sql(f"PRAGMA {'integrity' if thorough else 'quick'}_check(1)").scalar()
        return None if verdict == "ok" else str(verdict).splitlines()[-1]

    def prepare_for_writing(self) -> None:
        deadline = time.monotonic() + _READ_TIMEOUT_MS / 1000
        while True:
            try:
                with self.engine.connect() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                return
            except OperationalError as error:  # this pragma ignores the busy timeout
                if not _is_busy(error.orig) or time.monotonic() > deadline:
                    raise
                time.sleep(0.01)

    def back_up(self, connection: Connection, revision: str) -> None:
        copy = Path(f"{self._path}.schema-{revision}.bak")
        with closing(self._connect()) as source, closing(sqlite3.connect(copy)) as target:
            source.backup(target)


class Postgres:
    is_shared = True

    def __init__(self, location: Location, read_only: bool) -> None:
        self.read_only = read_only
        patience = {} if "connect_timeout" in location.url else {"connect_timeout": 10}
        try:
            self.engine = create_engine(location.url, pool_pre_ping=True, connect_args=patience)
        except ImportError as error:
            raise UnusableStore('PostgreSQL needs the postgres extra: pip install ".[postgres]" in a clone') from error
        except (ArgumentError, ValueError):
            raise UnusableStore(f"{location} is not a valid URL; percent-encode special characters") from None

    def try_write_lock(self, connection: Connection) -> bool:
        """Writers take turns, as in SQLite. Their transactions are short, and so none can race another."""
        if connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock({_ADVISORY_LOCK})").scalar():
            return True
        time.sleep(_ATTEMPT_MS / 5000)
        return False

    def damage(self, connection: Connection, thorough: bool) -> str | None:
        """The server looks after its own files."""
        return None

    def prepare_for_writing(self) -> None:
        """The server needs no set-up."""

    def back_up(self, connection: Connection, revision: str) -> None:
        """The migration is one transaction. Backing up a server is its administrator's job."""
