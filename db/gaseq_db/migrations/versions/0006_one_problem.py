"""A row's key follows from its problem's JSON, and conditions that have no column of their own share one."""

import hashlib
from functools import cache

import sqlalchemy as sa
from alembic import op

from gaseq_core.codes.text_form import code_from_text
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import track

revision = "0006"
down_revision = "0005"
_CONDITIONS = ("taps", "alphabet", "loss", "robust", "samples_per_chip", "shape", "mainlobe", "doppler")
_ROWS_AT_ONCE = 20_000


def upgrade() -> None:
    for table in ("codes", "runs"):
        op.add_column(table, sa.Column("conditions", sa.Text))
    connection, problem_of = op.get_bind(), cache(Problem.of)
    rows = sa.text(f"SELECT id, code, {', '.join(_CONDITIONS)} FROM codes WHERE id BETWEEN :first AND :last")
    # Two damaged rows might otherwise get one key, which the index refuses.
    change = sa.text(
        "UPDATE codes SET fingerprint = :key WHERE id = :id "
        "AND NOT EXISTS (SELECT 1 FROM codes other WHERE other.kin = codes.kin AND other.fingerprint = :key)"
    )
    ids = connection.scalars(sa.text("SELECT id FROM codes ORDER BY id")).all()
    for start in track("Giving the stored codes their new keys", range(0, len(ids), _ROWS_AT_ONCE)):
        batch, changes = ids[start : start + _ROWS_AT_ONCE], []
        for row in connection.execute(rows, {"first": batch[0], "last": batch[-1]}).all():
            try:
                code = code_from_text(row.code, row.alphabet)
                problem = problem_of(code.n, **{name: getattr(row, name) for name in _CONDITIONS})
            except (ValueError, TypeError, IndexError):
                continue  # a damaged row must not lock its owner out, and `gaseq verify` names it
            changes.append({"id": row.id, "key": hashlib.sha256(problem.key.encode() + code.data).digest()[:16]})
        if changes:
            connection.execute(change, changes)
