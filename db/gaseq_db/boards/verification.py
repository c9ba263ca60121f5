"""Recomputing every stored score."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select

from gaseq_core.codes.figures import evaluate_many
from gaseq_core.codes.objective import resolve_taps
from gaseq_db.connection.database import Database
from gaseq_db.models import CodeRow
from gaseq_db.records import code_from_text

_BATCH = 5000
_FIGURES = ("scr", "snr_loss_db", "psl_db", "energy")


@dataclass(frozen=True)
class Mismatch:
    code_id: int
    n: int
    figure: str
    stored: object
    recomputed: object


def _agree(stored: object, recomputed: float, scr: float) -> bool:
    # Rounding differs between machines, by more as the sidelobes shrink toward it.
    tolerance = 1e-9 + 1e-13 * math.sqrt(scr)
    return isinstance(stored, float) and math.isclose(stored, recomputed, rel_tol=tolerance, abs_tol=1e3 * tolerance)


def _check(rows: list[Any]) -> Iterator[Mismatch]:
    by_taps = defaultdict(list)
    for row in rows:
        try:
            code = code_from_text(row.code, row.alphabet)
            by_taps[resolve_taps(row.taps, code.n)].append((row, code))
        except (ValueError, TypeError) as error:
            yield Mismatch(row.id, row.n, "code", row.code, str(error))
    for taps, members in by_taps.items():
        for (row, code), figures in zip(members, evaluate_many([code for _, code in members], taps), strict=True):
            if code.n != row.n:
                yield Mismatch(row.id, row.n, "n", row.n, code.n)
            for name in _FIGURES:
                if not _agree(getattr(row, name), getattr(figures, name), figures.scr):
                    yield Mismatch(row.id, row.n, name, getattr(row, name), getattr(figures, name))


def verify(store: Database) -> tuple[int, list[Mismatch]]:
    """Check the file, and every figure of every code in float64. Return the number of codes and the mismatches."""
    store.check_integrity(thorough=True)
    checked, last_id = 0, 0
    mismatches: list[Mismatch] = []
    while True:
        with store.read() as connection:
            rows = connection.execute(
                select(CodeRow).where(CodeRow.id > last_id).order_by(CodeRow.id).limit(_BATCH)
            ).all()
        if not rows:
            return checked, mismatches
        mismatches += _check(list(rows))
        checked, last_id = checked + len(rows), rows[-1].id
