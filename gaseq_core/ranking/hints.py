"""What the shipped table says of a code's scores, so that a query need not work out those of the losers.

Hints choose which codes are scored and where the search for a loading starts. They are never shown or stored.
"""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.maths.evaluation import evaluate_many

MULTIPLES = (1, 3)
BUDGETS = (0.5, 1.0, 2.0, None)
# For each multiple of N taps, for each budget: a little more than the SCR, and the loading.
Hints: TypeAlias = list[list[list[float]]]

_DECIBELS = np.array([budget or 0.0 for budget in BUDGETS])  # it counts only where there is a loading


def compute_hints(codes: Sequence[Code]) -> list[Hints]:
    def under(multiple: int, loss: float | None) -> list[list[float]]:
        scored = evaluate_many(codes, f"{multiple}N", loss=loss)
        return [[float(f"{figures.scr * 1.0001:.5g}"), float(f"{figures.loading:.13g}")] for figures in scored]

    table = [[under(multiple, loss) for loss in BUDGETS] for multiple in MULTIPLES]
    return [[[column[place] for column in row] for row in table] for place in range(len(codes))]


def scores_of(hints: Sequence[Hints], multiple: float) -> tuple[Array, Array, Array]:
    """SCR, SNR loss and loading under the shortest filter of at least `multiple` N taps: a row for each code."""
    place = next((place for place, hinted in enumerate(MULTIPLES) if hinted >= multiple), None)
    if place is None:
        return np.full((len(hints), 1), math.inf), np.zeros(1), np.zeros(1)
    pairs = np.array([own[place] for own in hints])
    return pairs[..., 0], _DECIBELS, pairs[..., 1]


def loading_for(hints: Hints | None, multiple: float, loss: float | None) -> float | None:
    if hints is None or multiple not in MULTIPLES or loss not in BUDGETS:
        return None
    return hints[MULTIPLES.index(int(multiple))][BUDGETS.index(loss)][1]
