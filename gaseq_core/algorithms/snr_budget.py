"""Scoring under an SNR budget, on kernels that know only a fixed loading.

With the loading λ relative to N, and G the noise gain that the budget allows, 1/SCR ≥ 1/SINR(λ) - λG for every λ,
with equality at the code's own. So one kernel call bounds a code's score, and a few more find it.
"""

import numpy as np

from gaseq_core.algorithms.base import Population
from gaseq_core.arrays import Array
from gaseq_core.codes.loading import allowed_excess
from gaseq_core.codes.objective import Objective
from gaseq_core.kernels.plan import LEAST_FLOAT32_LOADING, RESCORE_MARGIN, codes_per_work, plan_for, score_rows

# The filter is as good as matched here, and float64 still tells 1/SINR from λ.
MOST_LOADING = 1e7
_MOST_STEPS = 24
_SETTLED = 1e-7
_LEAST_CLUTTER = 1e-14
_TWIN_ROUNDING = 2e-5
_MOST_CONTENDERS = 48
_WORK_ON_CONTENDERS = 2e7


def usual_loading(objective: Objective) -> float:
    """About the loading at which the best codes spend the budget. A longer filter needs less."""
    if objective.loss is None:
        return 0.0
    spare, loss = min(objective.taps / objective.n - 1, 2.0), max(objective.loss, 0.01)
    return float(np.clip(0.08 / (1 + spare) / loss ** (1.5 + spare / 2), LEAST_FLOAT32_LOADING, 10))


def _least_clutter(objective: Objective, sinr: Array, loading: Array | float) -> Array:
    """A lower bound on 1/SCR."""
    bound: Array = 1 / sinr - loading * (1 + allowed_excess(objective.loss or 0.0))
    return bound


def could_beat(objective: Objective, sinr: Array, loading: float, record: float) -> Array:
    """Which codes the bound leaves a chance of this SCR, even if float32 has understated their SINR."""
    return _least_clutter(objective, sinr.astype(float) * (1 + RESCORE_MARGIN), loading) <= 1 / max(record, 1e-9)


def _peak(loadings: Array, clutter: Array, excess: float) -> Array:
    """The loading at which the bound is highest, going by three of its values. It is NaN where they fit no curve.

    Apart from its term -λ·excess, the bound is a sum of terms a - b / (λ + c). This fits one such term.
    """
    (first, second, third), (one, two, three) = loadings, clutter + excess * loadings
    near, far = (two - one) / (second - first), (three - one) / (third - first)
    pole = (far * third - near * second) / (near - far)
    peak: Array = np.sqrt(near * (first + pole) * (second + pole) / excess) - pole
    return np.clip(peak, 0, MOST_LOADING)


def score_within_budget(objective: Objective, rows: Array, near: Array | float) -> tuple[Array, Array]:
    """The SCR of each row under the objective's budget, and its own loading, which is sought from `near`."""
    plan, excess = plan_for(objective, float64=True), allowed_excess(objective.loss or 0.0)

    def bounds(codes: Array, loadings: Array) -> Array:
        return _least_clutter(objective, score_rows(plan._replace(loadings=loadings), codes), loadings)

    loadings = np.outer([1, 0.4, 2.5], np.clip(np.broadcast_to(near, len(rows)), 1e-9, 1e3))
    clutter = bounds(np.tile(rows, (3, 1)), loadings.ravel()).reshape(3, -1)
    unsettled = np.arange(len(rows))
    for _ in range(_MOST_STEPS):
        with np.errstate(all="ignore"):
            tried = _peak(loadings[:, unsettled], clutter[:, unsettled], excess)
        is_new = (np.abs(tried - loadings[:, unsettled]) > 1e-5 * tried).all(axis=0)
        unsettled, tried = unsettled[is_new], tried[is_new]
        if not len(unsettled):
            break
        before, found = clutter[:, unsettled].max(axis=0), bounds(rows[unsettled], tried)
        worst = clutter[:, unsettled].argmin(axis=0)
        loadings[worst, unsettled], clutter[worst, unsettled] = tried, found
        unsettled = unsettled[np.abs(found - before) > _SETTLED * np.abs(found)]
    best = clutter.argmax(axis=0), np.arange(len(rows))
    return 1 / np.maximum(clutter[best], _LEAST_CLUTTER), loadings[best]


def rescore_leaders(objective: Objective, ranked: Population, loading: float, record: float, fewest: int) -> Population:
    """From codes ranked by their SINR to the leading ones ranked by their SCR.

    Those are the first `fewest`, and as many that might beat the record as are affordable. Twins count once.
    """
    sinr = ranked.fitness.astype(float)
    distinct = np.flatnonzero(np.diff(sinr, prepend=np.inf) < -_TWIN_ROUNDING * sinr)
    hopeful = int(np.count_nonzero(could_beat(objective, sinr[distinct], loading, record)))
    affordable = min(max(codes_per_work(objective, _WORK_ON_CONTENDERS), 2), _MOST_CONTENDERS)
    rows = ranked.rows[distinct[: max(min(hopeful, affordable), fewest)]]
    return Population(rows, score_within_budget(objective, rows, loading)[0].astype(np.float32)).best_first()
