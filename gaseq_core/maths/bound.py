"""The Lagrangian bound on a code's SCR within an SNR budget, by which searches and rankings rule codes out.

Scale a filter to a peak of 1. Its *clutter* is then 1 / SCR, and its *noise gain* is 10^(loss/10). At a loading λ,
which here is always relative to N, a code's *cost* is the least that any filter can make of

    clutter + λ · noise gain.

That is 1 / SINR, and one solve gives it. A filter within the budget has a noise gain of at most G, so for every λ

    clutter ≥ cost(λ) - λ · G.

The two sides are equal at the loading of the code's own best filter. A shorter filter is a longer one with zeros at
its ends, so the bound holds for it too. It assumes an ideal echo, with a main lobe of one sample.
"""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.problems.problem import Problem

# A relative loading at which a filter is as good as matched. It stands in for an infinite one.
_NEARLY_MATCHED = 1e4


def finite_loading(problem: Problem, loading: float) -> float:
    return min(loading, _NEARLY_MATCHED * problem.n)


def allowed_noise_gain(problem: Problem) -> float:
    return 1 + allowed_excess(problem.loss_limit)


def cost_of(clutter: Array | float, loading: Array | float, noise_gain: Array | float) -> Array:
    return np.asarray(clutter + loading * noise_gain)


def least_clutter(problem: Problem, cost: Array, loading: Array | float) -> Array:
    """A lower bound on 1 / SCR, from a code's cost at a loading, or from any lower bound on that cost."""
    bound: Array = cost - loading * allowed_noise_gain(problem)
    return bound
