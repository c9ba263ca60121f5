"""What differs between SQLite and PostgreSQL: connecting, the write lock, and copies."""

from pathlib import Path
from typing import Protocol

from sqlalchemy import Connection, Engine


class Backend(Protocol):
    engine: Engine
    read_only: bool
    # Whether other programs' tables may stand beside ours.
    is_shared: bool

    def try_write_lock(self, connection: Connection) -> bool:
        """Begin the only write transaction, or wait a moment and return False."""

    def after_commit(self, connection: Connection) -> None: ...

    def damage(self, connection: Connection, thorough: bool) -> str | None: ...

    def may_upgrade(self, connection: Connection) -> bool: ...

    def before_upgrade(self, connection: Connection, revision: str | None) -> None:
        """Called under the write lock. `revision` is None if there are no tables yet."""

    def prepare_for_writing(self, connection: Connection) -> None:
        """Called on every writable opening, once the schema is current."""

    def copy_to(self, path: Path) -> None:
        """Write the database as it stands at one moment, under its own schema, to a new SQLite file."""

    def close(self) -> None: ...
