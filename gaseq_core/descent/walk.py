"""Tabu walks of a batch of Q-phase codes. `kernels.phase_walk` explains the method, which this takes by rows."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.descent.batch import Batch
from gaseq_core.problems.problem import Problem

_TENURES = 5, 35  # a move may not be undone for so many steps
_SENSES = np.array([1, -1])
# An untried move is taken to have this share of the usual curvature of its kind, which is a mean over about so many.
_OPTIMISM, _SPAN = 0.5, 10


class Walk(Batch):
    """A move turns one chip, two neighbours or a suffix. It is known by that kind and first chip, and by its sense."""

    tolerance = 1e-4

    def __init__(self, problem: Problem, phases: Array, loadings: Array, generator: np.random.Generator) -> None:
        super().__init__(problem, phases, loadings)
        self._generator, self._step, self._taken = generator, 2 * np.pi / problem.alphabet, 0
        self._curvatures, self._free_at = np.zeros((2, len(phases), 3 * problem.n, len(_SENSES)))
        self._usual = np.zeros((len(phases), 3))
        self._free_at[:, 2 * problem.n] = np.inf  # turning every chip changes nothing

    def _slopes(self) -> Array:
        of_chips = self._step * self.gradients
        of_pairs = of_chips.copy()
        of_pairs[:, :-1] += of_chips[:, 1:]
        of_suffixes = np.cumsum(of_chips[:, ::-1], axis=1)[:, ::-1]
        return np.asarray(np.hstack([of_chips, of_pairs, of_suffixes])[..., None] * _SENSES)

    def descend(self, rounds: int) -> None:
        n, rows, chips = self.problem.n, np.arange(len(self)), np.arange(self.problem.n)
        for _ in range(rounds):
            self._taken, slopes = self._taken + 1, self._slopes()
            guesses = np.repeat(_OPTIMISM * self._usual, n, axis=1)[..., None]
            changes = slopes + np.where(self._curvatures, self._curvatures, guesses)
            changes = np.where(self._free_at > self._taken, np.inf, changes).reshape(len(self), -1)
            moves, senses = np.divmod(chosen := changes.argmin(axis=1), len(_SENSES))
            changes[rows, chosen] = np.inf
            kinds, firsts = np.divmod(moves[:, None], n)
            is_turned = (chips >= firsts) & ((chips <= firsts + kinds) | (kinds == 2))
            standings = self.score(trials := self.phases + self._step * _SENSES[senses, None] * is_turned)
            rises, ahead, back = standings.costs - self.costs, (rows, moves, senses), (rows, moves, 1 - senses)
            self._curvatures[ahead] = rises - slopes[ahead]
            self._curvatures[back] = np.where(self._curvatures[back], self._curvatures[back], self._curvatures[ahead])
            self._usual[rows, moves // n] += (self._curvatures[ahead] - self._usual[rows, moves // n]) / _SPAN
            is_taken = rises < np.maximum(changes.min(axis=1), 0)  # even uphill, if no other move promises more
            self.move(is_taken, trials, standings)
            tenures = self._generator.integers(*_TENURES, len(self))
            self._free_at[back] = np.where(is_taken, self._taken + tenures, self._free_at[back])
