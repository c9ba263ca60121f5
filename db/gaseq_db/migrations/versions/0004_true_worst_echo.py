"""Scores for real echoes become those of the true worst echo, under the loading that serves it best."""

from collections.abc import Iterator

import sqlalchemy as sa
from alembic import op

from gaseq_core.codes.text_form import code_from_text
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import track

revision = "0004"
down_revision = "0003"

_CONDITIONS = ("taps", "alphabet", "loss", "robust", "samples_per_chip", "shape", "mainlobe", "doppler")
_SAME = 1e-10  # scores closer than this share are one score


def _rescored(connection: sa.Connection) -> Iterator[tuple[int, float, Figures]]:
    """Each row's id, its old score and its new figures."""
    query = f"SELECT id, code, scr, {', '.join(_CONDITIONS)} FROM codes WHERE mainlobe IS NOT NULL AND scr IS NOT NULL"
    for row in track("Scoring the codes for real echoes again", connection.execute(sa.text(query)).all()):
        try:
            code = code_from_text(row.code, row.alphabet)
            problem = Problem.of(code.n, **{name: getattr(row, name) for name in _CONDITIONS})
            yield row.id, float(row.scr), evaluate_each([code], [problem])[0]
        except (ValueError, TypeError, IndexError):
            continue  # a damaged row must not lock its owner out, and `gaseq verify` names it


def upgrade() -> None:
    connection, new_scores = op.get_bind(), []
    figures = "scr = :scr, snr_loss_db = :snr_loss_db, psl_db = :psl_db, loading = :loading"
    for row_id, old, new in _rescored(connection):
        values = {"scr": new.scr, "snr_loss_db": new.snr_loss_db, "psl_db": new.psl_db}
        loading = None if new.loss is None else new.loading
        connection.execute(
            sa.text(f"UPDATE codes SET {figures} WHERE id = :id"), values | {"loading": loading, "id": row_id}
        )
        new_scores.append((old, new.scr))

    def carried_over(score: float) -> float:
        return next((new for old, new in new_scores if abs(score - old) <= _SAME * old), score)

    # A run's reference and its history quote the scores of codes. Left as they were, a tie would turn into a record.
    real_runs = "(SELECT id FROM runs WHERE mainlobe IS NOT NULL)"
    for table, column, run in (("runs", "known_scr", "id"), ("generations", "best_scr", "run_id")):
        quoted = f"SELECT DISTINCT {run}, {column} FROM {table} WHERE {column} > 0 AND {run} IN {real_runs}"
        change = sa.text(f"UPDATE {table} SET {column} = :new WHERE {run} = :run AND {column} = :old")
        for run_id, old in connection.execute(sa.text(quoted)).all():
            connection.execute(change, {"new": carried_over(old), "run": run_id, "old": old})
