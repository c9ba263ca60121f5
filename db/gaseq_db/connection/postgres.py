"""A database on a PostgreSQL server."""

import time
from contextlib import ExitStack
from pathlib import Path

from sqlalchemy import JSON, Connection, MetaData, Table, create_engine, insert, select
from sqlalchemy.exc import ArgumentError

from gaseq_db.connection import schema
from gaseq_db.connection.location import Location
from gaseq_db.connection.sqlite import Sqlite
from gaseq_db.errors import UnusableStore

_ADVISORY_LOCK = int.from_bytes(b"gaseq")
_RETRY_SECONDS = 0.01
_ROWS_AT_ONCE = 2000


class Postgres:
    is_shared = True

    def __init__(self, location: Location, read_only: bool) -> None:
        self._name, self.read_only = str(location), read_only
        # Left to the server's encoding, the driver returns bytes for SQL_ASCII, and raises its own errors for others.
        settings = {"client_encoding": "utf8"} | ({} if "connect_timeout" in location.url else {"connect_timeout": 10})
        try:
            self.engine = create_engine(location.url, pool_pre_ping=True, connect_args=settings)
        except ImportError as error:
            raise UnusableStore('PostgreSQL needs the postgres extra: pip install ".[postgres]" in a clone') from error
        except (ArgumentError, ValueError):
            raise UnusableStore(f"{location} is not a valid URL; percent-encode special characters") from None

    def try_write_lock(self, connection: Connection) -> bool:
        """Writers take turns, as in SQLite. Their transactions are short, and so none can race another."""
        if connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock({_ADVISORY_LOCK})").scalar():
            return True
        time.sleep(_RETRY_SECONDS)
        return False

    def after_commit(self, connection: Connection) -> None:
        """The server looks after its own files."""

    def damage(self, connection: Connection, thorough: bool) -> str | None:
        return None

    def may_upgrade(self, connection: Connection) -> bool:
        """Only the tables' owner may alter them, and nobody on a standby."""
        question = (
            "SELECT current_setting('transaction_read_only') = 'off' AND pg_has_role(relowner, 'USAGE') "
            f"FROM pg_class WHERE oid = '{schema.VERSION_TABLE}'::regclass"
        )
        return bool(connection.exec_driver_sql(question).scalar())

    def before_upgrade(self, connection: Connection, revision: str | None) -> None:
        """The migration is one transaction. Backing up a server is its administrator's job."""

    def prepare_for_writing(self, connection: Connection) -> None:
        """The server needs no set-up."""

    def copy_to(self, path: Path) -> None:
        with ExitStack() as stack:
            source = stack.enter_context(self.engine.connect()).execution_options(isolation_level="REPEATABLE READ")
            copy = Sqlite(path, read_only=False)
            stack.callback(copy.close)
            target = stack.enter_context(copy.engine.begin())
            target.exec_driver_sql("BEGIN")
            schema.upgrade(target, schema.recognise(source, self._name, self.is_shared) or schema.HEAD)
            tables = MetaData()
            tables.reflect(target)
            for table in tables.sorted_tables:
                if table.name != schema.VERSION_TABLE:
                    _copy_rows(source, target, table)

    def close(self) -> None:
        self.engine.dispose()


def _copy_rows(source: Connection, target: Connection, table: Table) -> None:
    for column in table.columns:
        if isinstance(column.type, JSON):
            column.type.none_as_null = bool(column.nullable)
    theirs = Table(table.name, MetaData(), autoload_with=source)
    # A checkpoint can be tens of megabytes.
    at_once = 1 if table.name == "checkpoints" else _ROWS_AT_ONCE
    query = select(*(theirs.columns[column.name] for column in table.columns)).execution_options(yield_per=at_once)
    for rows in source.execute(query).partitions():
        target.execute(insert(table), [row._asdict() for row in rows])
