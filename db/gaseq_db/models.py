"""The tables. docs/database.md describes them for people who write SQL. Times are UTC."""

from datetime import UTC, datetime
from typing import Any, ClassVar

from sqlalchemy import JSON, BigInteger, Double, ForeignKey, Index, LargeBinary, Text, UniqueConstraint, text
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

LARGEST_ID = 2**31 - 1
_CONTINUOUS = text("signature IS NOT NULL")


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


class Base(DeclarativeBase):
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        float: Double,
        bytes: LargeBinary,
        dict[str, Any]: JSON(none_as_null=True),
        list[str]: JSON,
    }


class CodeRow(Base):
    """One symmetry class under the filter length and budget that it was stored under, with its figures there.

    All rows of a class share `kin`. A long shipped code has no figures until a query needs them.
    """

    __tablename__ = "codes"
    __table_args__ = (
        Index("codes_by_score", "alphabet", "n", "taps", "loss", "scr", "snr_loss_db"),
        Index("codes_by_kin", "kin", "fingerprint", unique=True),
        Index("codes_by_signature", "n", "signature", sqlite_where=_CONTINUOUS),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    n: Mapped[int]
    taps: Mapped[int]
    alphabet: Mapped[int]
    code: Mapped[str]
    fingerprint: Mapped[bytes]
    signature: Mapped[float | None]
    scr: Mapped[float | None]
    snr_loss_db: Mapped[float | None]
    psl_db: Mapped[float | None]
    energy: Mapped[float | None]
    loss: Mapped[float | None]
    loading: Mapped[float | None]
    kin: Mapped[bytes]


class RunRow(Base):
    __tablename__ = "runs"
    __table_args__ = (
        Index("runs_by_uid", "uid", unique=True),
        Index("runs_by_job", "job"),
        {"sqlite_autoincrement": True},
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    uid: Mapped[str]
    job: Mapped[str | None]
    version: Mapped[str]
    n: Mapped[int]
    taps: Mapped[int]
    alphabet: Mapped[int]
    max_loss: Mapped[float | None]
    algorithm: Mapped[str]
    hyperparameters: Mapped[dict[str, Any]]
    budget: Mapped[dict[str, Any]]
    seed: Mapped[int] = mapped_column(BigInteger)
    keep: Mapped[int]
    init: Mapped[list[str]]
    status: Mapped[str]
    stop_reason: Mapped[str | None]
    generations: Mapped[int] = mapped_column(BigInteger)
    visited_states: Mapped[int] = mapped_column(BigInteger)
    seconds: Mapped[float]
    started_at: Mapped[datetime]
    heartbeat_at: Mapped[datetime]
    owner: Mapped[dict[str, Any] | None]
    loss: Mapped[float | None]
    known_scr: Mapped[float | None]  # the best stored when it began: 0 if none was, and null if that went unrecorded
    study: Mapped[str | None]
    paused: Mapped[bool] = mapped_column(default=False)


class DiscoveryRow(Base):
    """That a run, a publication, the shipped table or an import came up with a code."""

    __tablename__ = "discoveries"
    __table_args__ = (
        UniqueConstraint("code_id", "origin", name="one_discovery_per_origin"),
        Index("discoveries_by_run", "run_id"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    code_id: Mapped[int] = mapped_column(ForeignKey("codes.id"))
    run_id: Mapped[int | None] = mapped_column(ForeignKey("runs.id"))
    origin: Mapped[str]
    source: Mapped[str]
    label: Mapped[str | None]
    published: Mapped[bool]
    improved: Mapped[bool]
    proven: Mapped[bool]
    max_loss: Mapped[float | None]
    algorithm: Mapped[str | None]
    hyperparameters: Mapped[dict[str, Any] | None]
    starting_codes: Mapped[int]
    seed: Mapped[int | None] = mapped_column(BigInteger)
    generation: Mapped[int | None] = mapped_column(BigInteger)
    visited_states: Mapped[int | None] = mapped_column(BigInteger)
    seconds: Mapped[float | None]
    found_at: Mapped[datetime]


class GenerationRow(Base):
    __tablename__ = "generations"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    generation: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    visited_states: Mapped[int] = mapped_column(BigInteger)
    seconds: Mapped[float]
    best_scr: Mapped[float | None]
    mean_scr: Mapped[float]
    median_scr: Mapped[float]
    spread: Mapped[float]
    distinct_share: Mapped[float]
    hamming: Mapped[float]
    entropy: Mapped[float]


class CheckpointRow(Base):
    __tablename__ = "checkpoints"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True, autoincrement=False)
    size: Mapped[int] = mapped_column(BigInteger)
    saved_at: Mapped[datetime]
    data: Mapped[bytes]


class ShipmentRow(Base):
    """A shipped table that this database has taken in."""

    __tablename__ = "shipments"

    digest: Mapped[str] = mapped_column(primary_key=True)
