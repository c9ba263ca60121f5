"""Recomputing every stored score."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, select

from gaseq_core.codes.code import CONTINUOUS
from gaseq_core.codes.text_form import code_from_text
from gaseq_core.maths.figures import Figures
from gaseq_db.boards.insertion import Unscored, class_key, figure_columns, fingerprint, score
from gaseq_db.connection.database import Database
from gaseq_db.models import CodeRow
from gaseq_db.problem_columns import stored_problem

_BATCH = 500
# The filter for real echoes is iterated on nearly singular equations. So machines agree on its figures only this well.
_ITERATED_FIGURE, _ITERATED_LOADING = 1e-4, 1e-2


@dataclass(frozen=True)
class Mismatch:
    code_id: int
    n: int
    figure: str
    stored: object
    recomputed: object


def _agree(name: str, stored: object, recomputed: float | None, figures: Figures) -> bool:
    if not isinstance(stored, float) or recomputed is None:
        return stored is recomputed
    if figures.problem.receiver:
        tolerance = _ITERATED_LOADING if name == "loading" else _ITERATED_FIGURE
        return math.isclose(stored, recomputed, rel_tol=tolerance, abs_tol=1e-6)
    # Rounding differs between machines, by more as the sidelobes shrink toward it.
    tolerance = 1e-6 if name == "loading" else 1e-9 + 1e-13 * math.sqrt(figures.scr)
    return math.isclose(stored, recomputed, rel_tol=tolerance, abs_tol=1e-9 if name == "loading" else 1e3 * tolerance)


def _check_keys(row: Any, asked: Unscored) -> Iterator[Mismatch]:
    if asked.code.n != row.n:
        yield Mismatch(row.id, row.n, "n", row.n, asked.code.n)
    keys = {CodeRow.fingerprint: fingerprint(*asked)}
    if row.alphabet != CONTINUOUS:  # those take their class key from a near twin
        keys[CodeRow.class_key] = class_key(asked.code, asked.problem)
    for column, key in keys.items():
        if (stored := getattr(row, column.key)) != key:
            shown = stored.hex() if isinstance(stored, bytes) else stored
            yield Mismatch(row.id, row.n, column.name, shown, key.hex())


def _check(rows: Sequence[Any]) -> Iterator[Mismatch]:
    with_figures, questions = [], []
    for row in rows:
        try:
            code = code_from_text(row.code, row.alphabet)
            asked = Unscored(code, stored_problem(row, code.n))
        except (ValueError, TypeError) as error:
            yield Mismatch(row.id, row.n, "code", row.code, str(error))
            continue
        yield from _check_keys(row, asked)
        if row.scr is not None:
            with_figures.append(row)
            questions.append(asked)
    guesses = [
        row.loading if isinstance(row.loading, float) and 0 <= row.loading < 1e9 else None for row in with_figures
    ]
    for row, figures in zip(with_figures, score(questions, guesses), strict=True):
        for name, recomputed in figure_columns(figures).items():
            if not _agree(name, getattr(row, name), recomputed, figures):
                yield Mismatch(row.id, row.n, name, getattr(row, name), recomputed)


def verify(store: Database, on_progress: Callable[[int, int], object] | None = None) -> tuple[int, list[Mismatch]]:
    """Check the file, and every key and figure of every code. Return the number of codes and the mismatches.

    `on_progress` is told how many codes are done, and how many there are.
    """
    store.check_integrity(thorough=True)
    with store.read() as connection:
        total = connection.scalar(select(func.count()).select_from(CodeRow)) or 0
    checked, last_id = 0, 0
    mismatches: list[Mismatch] = []
    while True:
        if on_progress:
            on_progress(checked, max(total, checked))
        with store.read() as connection:
            rows = connection.execute(
                select(CodeRow).where(CodeRow.id > last_id).order_by(CodeRow.id).limit(_BATCH)
            ).all()
        if not rows:
            return checked, mismatches
        mismatches += _check(rows)
        checked, last_id = checked + len(rows), rows[-1].id
