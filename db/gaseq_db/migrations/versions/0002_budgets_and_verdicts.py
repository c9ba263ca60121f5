"""Scores under an SNR budget, a key that joins a code's rows, and what a run was up against."""

import sqlalchemy as sa
from alembic import op

from gaseq_db.boards.identity import KinFinder
from gaseq_db.records import code_from_text

revision = "0002"
down_revision = "0001"


def _allow_null(column: str) -> None:
    """SQLite cannot alter a column, nor drop and rebuild a table that others refer to inside a transaction."""
    op.add_column("codes", sa.Column("moved", sa.Double))
    op.execute(f"UPDATE codes SET moved = {column}")
    op.drop_column("codes", column)
    op.execute(f"ALTER TABLE codes RENAME COLUMN moved TO {column}")


def _find_kin() -> None:
    op.execute("UPDATE codes SET kin = fingerprint")
    connection, finder, changes = op.get_bind(), KinFinder(), []
    others = sa.text("SELECT id, code, alphabet FROM codes WHERE taps <> n OR alphabet = 0 ORDER BY id")
    for row in connection.execute(others).all():
        try:
            changes.append({"id": row.id, "kin": finder.kin_of(code_from_text(row.code, row.alphabet))})
        except (ValueError, TypeError, IndexError):
            continue  # a damaged row must not lock its owner out, and `gaseq verify` names it
    if changes:
        connection.execute(sa.text("UPDATE codes SET kin = :kin WHERE id = :id"), changes)


def upgrade() -> None:
    for index in ("codes_by_score", "codes_by_fingerprint", "codes_by_signature"):
        op.drop_index(index, "codes")
    for figure in ("scr", "snr_loss_db", "psl_db", "energy"):
        _allow_null(figure)
    op.add_column("codes", sa.Column("loss", sa.Double))
    op.add_column("codes", sa.Column("loading", sa.Double))
    op.add_column("codes", sa.Column("kin", sa.LargeBinary, nullable=False, server_default=""))
    _find_kin()
    op.create_index("codes_by_score", "codes", ["alphabet", "n", "taps", "loss", "scr", "snr_loss_db"])
    op.create_index("codes_by_kin", "codes", ["kin", "fingerprint"], unique=True)
    op.create_index("codes_by_signature", "codes", ["n", "signature"], sqlite_where=sa.text("signature IS NOT NULL"))
    op.add_column("runs", sa.Column("loss", sa.Double))
    op.add_column("runs", sa.Column("known_scr", sa.Double))
    op.add_column("runs", sa.Column("study", sa.Text))
    op.add_column("runs", sa.Column("paused", sa.Boolean, nullable=False, server_default=sa.false()))
