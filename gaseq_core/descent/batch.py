"""Codes for the ideal radar that move in step, so that each FFT has many rows."""

from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.descent.steering import highest_gain, steered_loadings
from gaseq_core.maths.toeplitz import ToeplitzEquations, grid_size
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

_OVERHEAD = 4000  # what a round costs however few its codes, in samples


class Standings(NamedTuple):
    """The cost is the clutter, and the loading times the noise that the filter adds to the matched one's."""

    costs: Array
    gains: Array
    gradients: Array  # of the cost, by the phases


def work_of_a_round(problem: Problem, count: int) -> int:
    """That of scoring so many codes once, in samples of the FFTs' grid."""
    return count * grid_size(problem.n, problem.taps) + _OVERHEAD


class Batch:
    """Each array has a row for each code. `best` has the phases of its lowest clutter within the budget so far."""

    tolerance: float  # of each filter's cost

    def __init__(self, problem: Problem, phases: Array, loadings: Array) -> None:
        self.problem, self.phases, self.loadings = problem, phases.copy(), loadings.copy()
        self.best, self.lowest = phases.copy(), np.full(len(phases), np.inf)
        self.scored = 0
        self.rescore()

    def __len__(self) -> int:
        return len(self.phases)

    def score(self, phases: Array) -> Standings:
        poll()
        n, taps = self.problem.n, self.problem.taps
        equations = ToeplitzEquations(np.exp(1j * phases), taps)
        clutter, gains, gradients = equations.cost_gradients(n * self.loadings, self.tolerance)
        is_best = (gains <= highest_gain(self.problem)) & (clutter < self.lowest)
        self.best[is_best], self.lowest[is_best] = phases[is_best], clutter[is_best]
        self.scored += len(phases)
        costs = clutter + self.loadings * np.maximum(gains - 1, 0)
        return Standings(costs, gains, gradients[:, (taps - n) // 2 :][:, :n])

    def rescore(self) -> None:
        self.costs, self.gains, self.gradients = self.score(self.phases)

    def move(self, which: Array, phases: Array, standings: Standings) -> None:
        for own, new in zip((self.phases, self.costs, self.gains, self.gradients), (phases, *standings), strict=True):
            own[which] = new[which]

    def steer(self, share: float) -> None:
        """Move each loading toward the one that spends this share of the budget."""
        self.loadings = steered_loadings(self.problem, self.loadings, 1 / self.costs, self.gains, share)
        self.rescore()

    def levels(self) -> Array:
        """About each code's clutter on the budget. Its logarithm is nearer a straight line in the noise than it is."""
        clutter = np.maximum(self.costs - self.loadings * (self.gains - 1), 1e-6 * self.costs)
        overspent = self.loadings * (self.gains - highest_gain(self.problem)) / clutter
        return np.asarray(np.minimum(self.lowest, clutter * np.exp(np.clip(overspent, 0, 50))))

    def keep(self, count: int) -> None:
        """Only so many go on, best first."""
        places = np.argsort(self.levels(), kind="stable")[:count]
        vars(self).update({name: rows[places] for name, rows in vars(self).items() if isinstance(rows, np.ndarray)})
