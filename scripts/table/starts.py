"""Starting codes for the table's searches, from what it holds so far."""

from functools import lru_cache

import numpy as np

from gaseq_core import Code
from gaseq_core.algorithms.memetic.founders import nest
from gaseq_core.algorithms.scorer import rows_of
from gaseq_core.algorithms.snr_budget import usual_loading
from gaseq_core.codes.code import BINARY
from gaseq_core.kernels.plan import plan_for, score_rows
from gaseq_core.problems.problem import Problem
from scripts.table.records import LONGEST_SHORT, Records, scores

_REACH = 7
_BARKER_LENGTHS = (13, 11, 7, 5)
_SHORTEST_NESTED = 100
_LENGTHS_OF_LONG_STARTS = 3


def _alike(asked: Problem, n: int) -> Problem:
    return Problem.of(n, asked.taps // asked.n * n, loss=asked.loss)


@lru_cache(maxsize=4096)
def _best_products(factors: tuple[Code, ...], barker: int, asked: Problem) -> tuple[float, list[Code]]:
    values = np.array([factor.values for factor in factors])
    products = [Code.from_values(row, BINARY) for order in (1, -1) for row in nest(values, order * barker)]
    guide = score_rows(plan_for(asked, usual_loading(asked)), rows_of(products, asked))
    leaders = [products[place] for place in np.argsort(-guide)[:8]]
    ranked = sorted(zip(scores(leaders, asked), leaders, strict=True), key=lambda pair: -pair[0])
    return ranked[0][0], [code for _, code in ranked[:4]]


def _nested(records: Records, asked: Problem) -> list[tuple[float, list[Code]]]:
    return [
        _best_products(factors, barker, _alike(asked, barker * short))
        for barker in _BARKER_LENGTHS
        for short in range(-(-(asked.n - _REACH) // barker), (asked.n + _REACH) // barker + 1)
        if (factors := tuple(records.codes(short)))
    ]


def around(records: Records, asked: Problem) -> list[Code]:
    """The leaders of this length and of those around it, and nested codes. Long searches can afford only a few."""
    n = asked.n
    near = [_alike(asked, other) for other in range(max(n - _REACH, 2), n + _REACH + 1) if other != n]
    offers = [(records.own[other][0], [records.own[other][1].code]) for other in near if other in records.own]
    if asked.loss is not None and n >= _SHORTEST_NESTED:
        offers += _nested(records, asked)
    if n > LONGEST_SHORT:
        # Each chip that is added or cut costs a few percent.
        offers.sort(key=lambda offer: -offer[0] * 0.97 ** abs(offer[1][0].n - n))
        offers = offers[:_LENGTHS_OF_LONG_STARTS]
    given = [*records.codes(n), *(code for _, codes in offers for code in codes)]
    return list(dict.fromkeys(given))


def published_around(records: Records, asked: Problem) -> list[Code]:
    return [code for code in records.published if abs(code.n - asked.n) <= _REACH]
