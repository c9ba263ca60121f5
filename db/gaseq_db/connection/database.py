"""An open database, and transactions on it."""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from gaseq_db.connection import schema
from gaseq_db.connection.backends import backend_for
from gaseq_db.connection.location import Location
from gaseq_db.errors import StoreError, UnusableStore

LOCK_PATIENCE = 30.0
_UNUSABLE = {
    sqlite3.SQLITE_NOTADB: "is not a gaseq database",
    sqlite3.SQLITE_CORRUPT: "is corrupt",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened: it needs a readable file in a writable folder",
}


class Database:
    """Opening it creates or upgrades it. Threads may share it."""

    def __init__(self, target: str | os.PathLike[str] | None = None, *, read_only: bool = False) -> None:
        self.location = Location.of(target)
        self._backend = backend_for(self.location, read_only)
        try:
            self._open()
        except BaseException:
            self.close()
            raise

    def _open(self) -> None:
        with self.read() as connection:
            revision = schema.recognise(connection, str(self.location), self._backend.is_shared)
        self.check_integrity(thorough=False)
        if self.read_only:
            if revision != schema.HEAD:
                state = "has an older schema" if revision else "is empty"
                raise UnusableStore(f"{self.location} {state} and is read-only: open a writable copy of it")
            return
        if revision != schema.HEAD:
            with self._plain_errors():
                self._backend.prepare_for_writing()
            with self.write() as connection:
                # Another process may have got here first.
                revision = schema.recognise(connection, str(self.location), self._backend.is_shared)
                if revision not in (None, schema.HEAD):
                    self._backend.back_up(connection, revision)
                schema.upgrade(connection)

    @property
    def read_only(self) -> bool:
        return self._backend.read_only

    def check_integrity(self, *, thorough: bool) -> None:
        with self.read() as connection:
            if damage := self._backend.damage(connection, thorough):
                raise UnusableStore(f"{self.location} is corrupt: {damage}")

    def check_writable(self) -> None:
        if self.read_only:
            raise UnusableStore(f"{self.location} is read-only: name a writable database with --db")

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self._plain_errors(), self._backend.engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self, keep_waiting: Callable[[float], bool] | None = None) -> Iterator[Connection]:
        """A transaction that holds the write lock. `keep_waiting` is told how long the wait for it has been."""
        self.check_writable()
        with self.read() as connection:
            start = time.monotonic()
            while not self._backend.try_write_lock(connection):
                waited = time.monotonic() - start
                if not (keep_waiting(waited) if keep_waiting else waited < LOCK_PATIENCE):
                    raise StoreError(f"{self.location} stays locked by another process")
            yield connection
            connection.commit()

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            cause = getattr(error, "orig", error)
            if fault := _UNUSABLE.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF):
                raise UnusableStore(f"{self.location} {fault}") from error
            reason = self.location.scrub(str(cause).strip().partition("\n")[0])
            raise StoreError(f"the database {self.location} failed: {reason}") from None

    def close(self) -> None:
        self._backend.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
