"""Recognising and upgrading a database. Alembic is slow to import, so only an upgrade loads it."""

from pathlib import Path
from threading import Lock

from sqlalchemy import Connection, inspect

from gaseq_core.errors import excerpt
from gaseq_db.errors import UnusableStore
from gaseq_db.models import Base

# Every migration, oldest first. A test holds this to the files in migrations/versions.
REVISIONS = ("0001", "0002", "0003", "0004", "0005", "0006", "0007")
HEAD = REVISIONS[-1]
VERSION_TABLE = "gaseq_version"
MIGRATIONS = Path(__file__).parents[1] / "migrations"

_alembic_in_use = Lock()  # its context is a global


def recognise(connection: Connection, name: str, is_shared: bool) -> str | None:
    """The database's revision, or None if it is yet to be created. Refuse anything else."""
    tables = set(inspect(connection).get_table_names())
    if VERSION_TABLE not in tables:
        if foreign := tables & Base.metadata.tables.keys() if is_shared else tables:
            raise UnusableStore(f"{name} is not a gaseq database: it holds another program's table {min(foreign)!r}")
        return None
    revision = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()
    if revision not in REVISIONS:
        raise UnusableStore(
            f"{name} has a newer schema, {excerpt(revision)}, than this release's {HEAD}: upgrade gaseq"
        )
    return str(revision)


def upgrade(connection: Connection, revision: str = "head") -> None:
    """Migrate to a revision, by default the newest, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _alembic_in_use:
        command.upgrade(config, revision)
