"""A code's SCR within an SNR budget, from kernels that give only its SINR at a fixed loading.

The kernels return no filter, so there is no SNR loss whose root `maths.loading` could seek. Instead this maximises the
bound of `maths.bound` over the loading, by rational interpolation. Its peak is the code's own loading and its clutter.

All loadings here are relative to N.
"""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.plan import plan_for, score_rows
from gaseq_core.maths.bound import least_clutter
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.problems.problem import Problem

# The filter is as good as matched here, and float64 still tells 1/SINR from λ.
MOST_LOADING = 1e7
_MOST_STEPS = 24
# A code is settled once a step changes its bound, or would change its loading, by less than this share.
_SETTLED_BOUND, _SETTLED_LOADING = 1e-7, 1e-5
_LEAST_CLUTTER = 1e-14
# The first three loadings, as multiples of the guess.
_FIRST_TRIALS = (1, 0.4, 2.5)


def _peak(loadings: Array, clutter: Array, excess: float) -> Array:
    """The loading at which the bound is highest, going by three of its values. It is NaN where they fit no curve.

    Apart from its term -λ·excess, the bound is a sum of terms a - b / (λ + c). This fits one such term.
    """
    (first, second, third), (one, two, three) = loadings, clutter + excess * loadings
    near, far = (two - one) / (second - first), (three - one) / (third - first)
    pole = (far * third - near * second) / (near - far)
    peak: Array = np.sqrt(near * (first + pole) * (second + pole) / excess) - pole
    return np.clip(peak, 0, MOST_LOADING)


def score_within_budget(problem: Problem, rows: Array, near: Array | float) -> tuple[Array, Array]:
    """The SCR of each row under the problem's budget, and its own loading, which is sought from `near`."""
    plan, excess = plan_for(problem, float64=True), allowed_excess(problem.loss or 0.0)

    def bounds(codes: Array, loadings: Array) -> Array:
        return least_clutter(problem, 1 / score_rows(plan._replace(loadings=loadings), codes), loadings)

    loadings = np.outer(_FIRST_TRIALS, np.clip(np.broadcast_to(near, len(rows)), 1e-9, 1e3))
    clutter = bounds(np.tile(rows, (3, 1)), loadings.ravel()).reshape(3, -1)
    unsettled = np.arange(len(rows))
    for _ in range(_MOST_STEPS):
        with np.errstate(all="ignore"):
            tried = _peak(loadings[:, unsettled], clutter[:, unsettled], excess)
        is_new = (np.abs(tried - loadings[:, unsettled]) > _SETTLED_LOADING * tried).all(axis=0)
        unsettled, tried = unsettled[is_new], tried[is_new]
        if not len(unsettled):
            break
        before, found = clutter[:, unsettled].max(axis=0), bounds(rows[unsettled], tried)
        worst = clutter[:, unsettled].argmin(axis=0)
        loadings[worst, unsettled], clutter[worst, unsettled] = tried, found
        unsettled = unsettled[np.abs(found - before) > _SETTLED_BOUND * np.abs(found)]
    best = clutter.argmax(axis=0), np.arange(len(rows))
    return 1 / np.maximum(clutter[best], _LEAST_CLUTTER), loadings[best]
