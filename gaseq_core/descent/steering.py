"""Keeping a code within its SNR budget as it moves, by steering the loading of its filter."""

import math
from dataclasses import replace

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import CONTINUOUS
from gaseq_core.maths.bound import allowed_noise_gain
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.problems.problem import Problem

# A loading is multiplied by this power of the share of the budget that it spends, within these factors.
_STEERING_POWER, _STEERING_FACTORS = 2.0, (0.3, 2.5)
# A code may leave its budget unspent. Its loading then stops at this share of its cost, from where it can soon return.
NEGLIGIBLE_LOADING = 0.01
_LEAST_EXCESS_NOISE = 1e-5
# Rounding to Q phases adds about this over Q² to a filter's excess noise, after the walk has done what it can.
_NOISE_OF_ROUNDING = 5.5
_LEAST_SHARE_OF_BUDGET = 0.25


def highest_gain(problem: Problem) -> float:
    """The most noise that a filter may pass while its loading is steered. No finite one gives the matched filter."""
    return max(allowed_noise_gain(problem), 1 + _LEAST_EXCESS_NOISE)


def steered_loadings(problem: Problem, loadings: Array, sinr: Array, gains: Array, share: float) -> Array:
    """Each loading, moved toward the one at which its filter spends this share of the budget's excess noise."""
    if problem.loss is None:
        return loadings
    overspent = np.maximum(gains - 1, 0) / (share * (highest_gain(problem) - 1))
    steered: Array = loadings * np.clip(overspent**_STEERING_POWER, *_STEERING_FACTORS)
    return np.asarray(np.maximum(steered, NEGLIGIBLE_LOADING / sinr))


def leaving_room_to_round(problem: Problem) -> Problem:
    """The same problem for continuous phases, less the part of its budget that rounding will spend."""
    if problem.loss is None:
        return replace(problem, alphabet=CONTINUOUS)
    excess = allowed_excess(problem.loss)
    left = max(excess - _NOISE_OF_ROUNDING / problem.alphabet**2, _LEAST_SHARE_OF_BUDGET * excess)
    return replace(problem, alphabet=CONTINUOUS, loss=10 * math.log10(1 + left))
