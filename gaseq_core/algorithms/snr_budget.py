"""Searching under an SNR budget. Codes are ranked quickly by their SINR at one loading, and few get their true score.

The SINR also bounds that score, as `maths.bound` shows, so a code that might be a record is not passed over.
"""

import numpy as np

from gaseq_core.algorithms.base import Population, is_distinct
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY
from gaseq_core.kernels.own_loading import score_within_budget
from gaseq_core.kernels.plan import LEAST_FLOAT32_LOADING, RESCORE_MARGIN, codes_per_work, plan_for, score_rows
from gaseq_core.maths.bound import least_clutter
from gaseq_core.problems.problem import Problem

# At most so many codes of a population are rescored for a chance at the record, in about so much work.
_MOST_CONTENDERS, _WORK_ON_CONTENDERS = 48, 2e7


def usual_loading(problem: Problem) -> float:
    """About the loading at which the best codes spend the budget, relative to N.

    The formula is empirical. The loading falls as a power of the budget, and faster with each N spare taps up to two.
    """
    if problem.loss is None:
        return 0.0
    spare, loss = min(problem.taps / problem.n - 1, 2.0), max(problem.loss, 0.01)
    return float(np.clip(0.08 / (1 + spare) / loss ** (1.5 + spare / 2), LEAST_FLOAT32_LOADING, 10))


def loading_to_rank_at(problem: Problem, record: float) -> float:
    """The usual loading, unless it would drown the clutter of codes near this record, as those of many phases are."""
    usual = usual_loading(problem)
    return usual if problem.alphabet == BINARY or record <= 0 else min(usual, 1 / record)


def true_fitness(problem: Problem, rows: Array, loadings: Array) -> Array:
    """The fitness of codes whose own loadings are near these."""
    if problem.loss is None:
        return score_rows(plan_for(problem), rows)
    return score_within_budget(problem, rows, loadings)[0]


def could_beat(problem: Problem, sinr: Array, loading: float, record: float) -> Array:
    """Which codes the bound leaves a chance of this SCR, even if float32 has understated their SINR."""
    cost = 1 / (sinr.astype(float) * (1 + RESCORE_MARGIN))
    return least_clutter(problem, cost, loading) <= 1 / max(record, 1e-9)


def rescore_leaders(problem: Problem, ranked: Population, loading: float, record: float, fewest: int) -> Population:
    """From codes ranked by their SINR to the leading ones ranked by their SCR.

    Those are the first `fewest`, and as many that might beat the record as are affordable. Twins count once.
    """
    sinr = ranked.fitness.astype(float)
    distinct = np.flatnonzero(is_distinct(sinr))
    hopeful = int(np.count_nonzero(could_beat(problem, sinr[distinct], loading, record)))
    affordable = min(max(codes_per_work(problem, _WORK_ON_CONTENDERS), 2), _MOST_CONTENDERS)
    rows = ranked.rows[distinct[: max(min(hopeful, affordable), fewest)]]
    return Population(rows, score_within_budget(problem, rows, loading)[0].astype(np.float32)).best_first()
