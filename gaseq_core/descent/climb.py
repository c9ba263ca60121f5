"""L-BFGS on a batch of continuous codes. It is the method of `kernels.lbfgs`, with a row where that has a SIMD lane.

It minimises ln(cost) + μ·Σ(1 - cos Qφ). The pull μ is 0 until the codes anneal onto an alphabet.
"""

from functools import lru_cache

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.descent.annealing import first_pulls, pull_harder
from gaseq_core.descent.batch import Batch, Standings
from gaseq_core.problems.problem import Problem

SPELL = 10  # rounds at one loading
_MEMORY = 10
_FIRST_STEP = 0.01
_SUFFICIENT_GAIN = 1e-4  # Armijo's constant
_SHORTER, _LONGER = 0.3, 3.0  # the next step, after one that failed, and after one that did not lessen the slope
_BOOST_OF_SLOW_CHANGES = 50.0  # in the first guess at the inverse Hessian, for those that span √N chips or more
_ANNEALING_SPELL, _ANNEALING_SHARE = 8, 0.95
_TINY = 1e-300


@lru_cache(maxsize=1)
def _gains_by_frequency(n: int) -> tuple[int, Array]:
    """The size of the preconditioner's grid, and its gains on that."""
    size = 1 << n.bit_length()
    boosts = 1 + _BOOST_OF_SLOW_CHANGES / (1 + n * (2 * np.pi * np.fft.rfftfreq(size)) ** 2)
    return size, boosts / boosts[0]


class Climb(Batch):
    tolerance = 1e-6

    def __init__(self, problem: Problem, phases: Array, loadings: Array) -> None:
        super().__init__(problem, phases, loadings)
        self._pulls = np.zeros(len(phases))
        # The last few changes of the phases and of the gradient, newest first, and the inverse of their products.
        self._moves, self._turns = np.zeros((2, len(phases), _MEMORY, problem.n))
        self._weights, self._scales = np.zeros((len(phases), _MEMORY)), np.zeros(len(phases))

    def _objective(self, phases: Array, standings: Standings) -> tuple[Array, Array]:
        values, slopes = np.log(standings.costs), standings.gradients / standings.costs[:, None]
        if self._pulls.any():
            angles = self.problem.alphabet * phases
            values += self._pulls * (1 - np.cos(angles)).sum(axis=1)
            slopes += self.problem.alphabet * self._pulls[:, None] * np.sin(angles)
        return values, slopes

    def _preconditioned(self, rows: Array) -> Array:
        if self._pulls.any():  # which resist slow changes as much as quick ones
            return rows
        size, gains = _gains_by_frequency(self.problem.n)
        return np.fft.irfft(np.fft.rfft(rows, size) * gains)[:, : self.problem.n]

    def _direction(self, slopes: Array) -> Array:
        """The two-loop recursion."""
        rest, shares = -slopes, []
        for age in range(_MEMORY):
            shares.append(self._weights[:, age] * np.vecdot(self._moves[:, age], rest))
            rest -= shares[age][:, None] * self._turns[:, age]
        direction = self._preconditioned(rest) * np.where(self._scales > 0, self._scales, _FIRST_STEP)[:, None]
        for age in reversed(range(_MEMORY)):
            share = shares[age] - self._weights[:, age] * np.vecdot(self._turns[:, age], direction)
            direction += share[:, None] * self._moves[:, age]
        return direction

    def _learn(self, which: Array, moves: Array, turns: Array) -> None:
        curvatures = np.maximum(np.vecdot(moves, turns), _TINY)
        for memory, newest in ((self._moves, moves), (self._turns, turns), (self._weights, 1 / curvatures)):
            memory[which] = np.concatenate([newest[which, None], memory[which, :-1]], axis=1)
        self._scales[which] = (curvatures / np.maximum(np.vecdot(turns, self._preconditioned(turns)), _TINY))[which]

    def descend(self, rounds: int) -> None:
        values, slopes = self._objective(self.phases, Standings(self.costs, self.gains, self.gradients))
        steps = np.ones(len(self))
        for _ in range(rounds):
            moves = steps[:, None] * self._direction(slopes)
            reached, new_slopes = self._objective(trials := self.phases + moves, standings := self.score(trials))
            is_lower = reached < values + _SUFFICIENT_GAIN * np.vecdot(moves, slopes)
            is_curved = is_lower & (np.vecdot(moves, new_slopes - slopes) > 1e-14)  # only true curvature is remembered
            self._learn(is_curved, moves, new_slopes - slopes)
            self.move(is_lower, trials, standings)
            values[is_lower], slopes[is_lower] = reached[is_lower], new_slopes[is_lower]
            steps = np.where(is_curved, 1, steps * np.where(is_lower, _LONGER, _SHORTER))

    def anneal(self) -> None:
        """Until each code lies close to the alphabet."""
        self._pulls, is_moving = first_pulls(self.problem, len(self)), True
        while is_moving:
            self.descend(_ANNEALING_SPELL)
            self.steer(_ANNEALING_SHARE)
            is_moving = pull_harder(self.problem, self.phases, self._pulls)
