"""Scores under an SNR budget, a key that joins a code's rows, and what a run was up against."""

import hashlib
from collections import defaultdict

import sqlalchemy as sa
from alembic import op

from gaseq_core.codes.code import CONTINUOUS, Code
from gaseq_core.codes.symmetry import SIGNATURE_TOLERANCE, canonical, find_twin, signature
from gaseq_core.codes.text_form import code_from_text

revision = "0002"
down_revision = "0001"


class KinFinder:
    """Gives a code the key of its canonical twin, and a continuous one that of a near twin that it has met before."""

    def __init__(self) -> None:
        self._met: dict[int, list[tuple[float, Code, bytes]]] = defaultdict(list)

    def kin_of(self, code: Code) -> bytes:
        key = hashlib.sha256(b"%d %d " % (code.alphabet, code.n) + canonical(code).data).digest()[:16]
        if code.alphabet == CONTINUOUS:
            own = signature(code)
            near = [met for met in self._met[code.n] if abs(met[0] - own) <= SIGNATURE_TOLERANCE]
            if (twin := find_twin(code, [other for _, other, _ in near], reversible=True)) is not None:
                key = near[twin][2]
            self._met[code.n].append((own, code, key))
        return key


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
