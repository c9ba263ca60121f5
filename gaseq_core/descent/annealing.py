"""Annealing continuous phases onto an alphabet of Q, by a penalty that grows.

The phases climb in spells on ln(score) - μ·Σ(1 - cos Qφ), and the *pull* μ grows between them. The chips that matter
least settle on a step first, and the others make up for them. So little is lost when at last all are rounded.
"""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.problems.problem import Problem

SPELL = 12  # evaluations at one pull
_FIRST_PULL = 10.0  # times 1 / NQ², which is too weak to move any chip far
# The pull grows quickly while a code's distance is above the first figure. Below the second, the code is rounded.
_UNMOVED, _SETTLED = 0.8, 0.03
_QUICK_GROWTH, _GROWTH = 2.5, 1.6
_STRONGEST_PULL = 130.0  # times 1 / N. It ends an anneal in which a chip is caught half way between two steps.


def first_pulls(problem: Problem, count: int) -> Array:
    return np.full(count, _FIRST_PULL / (problem.chips * problem.alphabet**2))


def distances(problem: Problem, phases: Array) -> Array:
    """How far each row is from the alphabet: the mean of 1 - cos Qφ."""
    return np.asarray(1 - np.cos(problem.alphabet * phases).mean(axis=1))


def pull_harder(problem: Problem, phases: Array, pulls: Array) -> bool:
    """After a spell, raise the pulls of the rows that have yet to settle. Return whether there are any."""
    distance = distances(problem, phases)
    unsettled = (distance >= _SETTLED) & (pulls * problem.chips <= _STRONGEST_PULL)
    pulls[unsettled] *= np.where(distance > _UNMOVED, _QUICK_GROWTH, _GROWTH)[unsettled]
    return bool(unsettled.any())
