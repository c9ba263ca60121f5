"""The tables. docs/database.md describes them for people who write SQL. Times are UTC."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    ColumnElement,
    Connection,
    DateTime,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    bindparam,
    func,
    insert,
    select,
    text,
)

LARGEST_ID = 2**31 - 1
_JSON_OR_NULL = JSON(none_as_null=True)
_CONTINUOUS = text("signature IS NOT NULL")
_REAL_RECEIVER = text("mainlobe IS NOT NULL")


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def _required(*details: Any, **options: Any) -> Column[Any]:
    return Column(*details, nullable=False, **options)


def _optional(*details: Any) -> Column[Any]:
    return Column(*details)


class Base:
    """A subclass stands for a table in any statement, and its attributes for the columns.

    SQLAlchemy's own declarative classes would do, but importing them adds a sixth to the time of a query.
    """

    metadata = MetaData()
    table: ClassVar[Table]
    _keys: ClassVar[tuple[Index | UniqueConstraint, ...]] = ()

    def __init_subclass__(cls, name: str, **options: Any) -> None:
        columns = {key: column for key, column in vars(cls).items() if isinstance(column, Column)}
        for key, column in columns.items():
            column.name, column.key = column.name or key, key
        cls.table = Table(name, cls.metadata, *columns.values(), *cls._keys, **options)

    @classmethod
    def __clause_element__(cls) -> Table:
        return cls.table


class CodeRow(Base, name="codes"):
    """One symmetry class under the filter length and budget that it was stored under, with its figures there.

    All rows of a class share `class_key`. A long or polyphase shipped code has no figures until a query needs them.
    A row for a real receiver holds the very twin that was found, and has its conditions. Any other has nulls there.
    """

    _keys = (
        Index("codes_by_score", "alphabet", "n", "taps", "loss", "scr", "snr_loss_db"),
        Index("codes_by_kin", "class_key", "fingerprint", unique=True),
        Index("codes_by_signature", "n", "signature", sqlite_where=_CONTINUOUS),
        Index("codes_for_real_echoes", "n", "mainlobe", sqlite_where=_REAL_RECEIVER),
    )

    id = _required(Integer, primary_key=True)
    n = _required(Integer)
    taps = _required(Integer)
    alphabet = _required(Integer)
    code = _required(Text)
    fingerprint = _required(LargeBinary)
    signature = _optional(Double)
    scr = _optional(Double)
    snr_loss_db = _optional(Double)
    psl_db = _optional(Double)
    energy = _optional(Double)
    loss = _optional(Double)
    loading = _optional(Double)
    class_key = _required("kin", LargeBinary)
    robust = _required(Boolean, default=False)
    samples_per_chip = _optional(Integer)
    shape = _optional(Text)
    mainlobe = _optional(Double)
    doppler = _optional(Double)
    conditions = _optional(Text)
    own_scr = _optional(Double)  # only for a set, whose `scr` is the score that it is ranked by
    crosstalk_db = _optional(Double)


class RunRow(Base, name="runs", sqlite_autoincrement=True):
    _keys = (
        Index("runs_by_uid", "uid", unique=True),
        Index("runs_by_job", "job"),
    )

    id = _required(Integer, primary_key=True)
    uid = _required(Text)
    job = _optional(Text)
    version = _required(Text)
    n = _required(Integer)
    taps = _required(Integer)
    alphabet = _required(Integer)
    max_loss = _optional(Double)  # only in old rows: the run ranked codes under this cap on their unloaded loss
    algorithm = _required(Text)
    hyperparameters = _required(_JSON_OR_NULL)
    budget = _required(_JSON_OR_NULL)
    seed = _required(BigInteger)
    keep = _required(Integer)
    init = _required(JSON)
    status = _required(Text)
    stop_reason = _optional(Text)
    generations = _required(BigInteger)
    visited_states = _required(BigInteger)
    seconds = _required(Double)
    started_at = _required(DateTime)
    heartbeat_at = _required(DateTime)
    owner = _optional(_JSON_OR_NULL)
    loss = _optional(Double)
    known_scr = _optional(Double)  # the best stored when it began: 0 if none was, and null if that went unrecorded
    study = _optional(Text)
    paused = _required(Boolean, default=False)
    scored_codes = _optional(BigInteger)
    robust = _required(Boolean, default=False)
    samples_per_chip = _optional(Integer)
    shape = _optional(Text)
    mainlobe = _optional(Double)
    doppler = _optional(Double)
    conditions = _optional(Text)


class DiscoveryRow(Base, name="discoveries"):
    """That a run, a publication, the shipped table or an import came up with a code."""

    _keys = (
        UniqueConstraint("code_id", "origin", name="one_discovery_per_origin"),
        Index("discoveries_by_run", "run_id"),
    )

    id = _required(Integer, primary_key=True)
    code_id = _required(Integer, ForeignKey("codes.id"))
    run_id = _optional(Integer, ForeignKey("runs.id"))
    origin = _required(Text)
    source = _required(Text)
    label = _optional(Text)
    published = _required(Boolean)
    improved = _required(Boolean)
    proven = _required(Boolean)
    max_loss = _optional(Double)  # as in `runs`. A proof under a cap says nothing of any other problem.
    algorithm = _optional(Text)
    hyperparameters = _optional(_JSON_OR_NULL)
    starting_codes = _required(Integer)
    seed = _optional(BigInteger)
    generation = _optional(BigInteger)
    visited_states = _optional(BigInteger)
    seconds = _optional(Double)
    found_at = _required(DateTime)


class GenerationRow(Base, name="generations"):
    run_id = _required(Integer, ForeignKey("runs.id"), primary_key=True)
    generation = _required(BigInteger, primary_key=True)
    visited_states = _required(BigInteger)
    seconds = _required(Double)
    best_scr = _optional(Double)
    mean_scr = _required(Double)
    median_scr = _required(Double)
    spread = _required(Double)
    distinct_share = _required(Double)
    hamming = _required(Double)
    entropy = _required(Double)


class CheckpointRow(Base, name="checkpoints"):
    run_id = _required(Integer, ForeignKey("runs.id"), primary_key=True, autoincrement=False)
    size = _required(BigInteger)
    saved_at = _required(DateTime)
    data = _required(LargeBinary)


class ShipmentRow(Base, name="shipments"):
    """A shipped table, or a part of the polyphase one, that this database has taken in."""

    digest = _required(Text, primary_key=True)


def among(column: ColumnElement[int], numbers: Iterable[int]) -> ColumnElement[bool]:
    """`IN`, for any number of integers. They are written into the SQL, since SQLite binds at most 32,766 values."""
    return column.in_(bindparam(None, list(numbers), expanding=True, literal_execute=True))


def distinct_values(connection: Connection, column: Column[int], *conditions: ColumnElement[bool]) -> list[int]:
    """Hop through an index from one value to the next, where DISTINCT would read all of it."""
    following = select(func.min(column)).where(*conditions)
    hops = select(following.scalar_subquery().label("value")).cte(recursive=True)
    onward = following.where(column > hops.c.value).scalar_subquery()
    hops = hops.union_all(select(onward).where(hops.c.value.is_not(None)))
    return [value for value in connection.scalars(select(hops.c.value)) if value is not None]


def insert_row(connection: Connection, table: type[Base], columns: dict[str, Any]) -> int:
    """Add a row and return its id. An explicit RETURNING would need SQLite 3.35."""
    key = connection.execute(insert(table), columns).inserted_primary_key
    assert key is not None
    return int(key[0])
