"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def upgrade() -> None:
    op.create_table(
        "codes",
        sa.Column("id", sa.Integer, primary_key=True),
        *_required(sa.Integer, "n", "taps", "alphabet"),
        *_required(sa.Text, "code"),
        *_required(sa.LargeBinary, "fingerprint"),
        *_optional(sa.Double, "signature"),
        *_required(sa.Double, "scr", "snr_loss_db", "psl_db", "energy"),
    )
    op.create_index("codes_by_score", "codes", ["alphabet", "n", "taps", "scr", "snr_loss_db"])
    op.create_index("codes_by_fingerprint", "codes", ["fingerprint"], unique=True)
    op.create_index(
        "codes_by_signature", "codes", ["n", "taps", "signature"], sqlite_where=sa.text("signature IS NOT NULL")
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer, primary_key=True),
        *_required(sa.Text, "uid", "version", "algorithm", "status"),
        *_optional(sa.Text, "job", "stop_reason"),
        *_required(sa.Integer, "n", "taps", "alphabet", "keep"),
        *_optional(sa.Double, "max_loss"),
        *_required(sa.JSON, "hyperparameters", "budget", "init"),
        *_required(sa.BigInteger, "seed", "generations", "visited_states"),
        *_required(sa.Double, "seconds"),
        *_required(sa.DateTime, "started_at", "heartbeat_at"),
        *_optional(sa.JSON, "owner"),
        sqlite_autoincrement=True,
    )
    op.create_index("runs_by_uid", "runs", ["uid"], unique=True)
    op.create_index("runs_by_job", "runs", ["job"])
    op.create_table(
        "discoveries",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("code_id", sa.Integer, sa.ForeignKey("codes.id"), nullable=False),
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id")),
        *_required(sa.Text, "origin", "source"),
        *_optional(sa.Text, "label", "algorithm"),
        *_required(sa.Boolean, "published", "improved", "proven"),
        *_optional(sa.JSON, "hyperparameters"),
        *_required(sa.Integer, "starting_codes"),
        *_optional(sa.BigInteger, "seed", "generation", "visited_states"),
        *_optional(sa.Double, "max_loss", "seconds"),
        *_required(sa.DateTime, "found_at"),
        sa.UniqueConstraint("code_id", "origin", name="one_discovery_per_origin"),
    )
    op.create_index("discoveries_by_run", "discoveries", ["run_id"])
    op.create_table(
        "generations",
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), primary_key=True),
        sa.Column("generation", sa.BigInteger, primary_key=True),
        *_required(sa.BigInteger, "visited_states"),
        *_optional(sa.Double, "best_scr"),
        *_required(sa.Double, "seconds", "mean_scr", "median_scr", "spread", "distinct_share", "hamming", "entropy"),
    )
    op.create_table(
        "checkpoints",
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), primary_key=True, autoincrement=False),
        *_required(sa.BigInteger, "size"),
        *_required(sa.DateTime, "saved_at"),
        *_required(sa.LargeBinary, "data"),
    )
    op.create_table("shipments", sa.Column("digest", sa.Text, primary_key=True))
