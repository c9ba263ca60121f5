"""A tabu walk that weighs all its moves at once by their gradient, and takes fewer of them as it cools.

A few walkers go in step, so that each FFT has many rows. They work in *cycles* that double in length. A cycle begins by
turning many chips a step, and ends by turning one, while a set's norm grows sharper. So a search has a good answer
whenever it is stopped. Fine phases all move at once, by as much in all.
"""

import math
from collections.abc import Sequence

import numpy as np

from gaseq_core.algorithms.base import State
from gaseq_core.algorithms.periodic.costs import OUTPUTS_AT_ONCE, Costs, Slopes
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, chips_of
from gaseq_core.codes.periodic import flattened
from gaseq_core.kernels.gradient_moves import turn_the_best
from gaseq_core.kernels.stream import new_stream, split_generator
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers

_FIRST_CYCLE, _LONGEST_CYCLE, _STEPS_A_CHIP = 12, 2**16, 12  # in steps
_STEPS_TO_FLATTEN = 25
_OUTPUTS_OF_A_TURN = 2**23
_MOST_WALKERS, _OVERHEAD = 16, 2**14  # what a step costs whatever its size, in outputs
# The share of the chips that the first step of a cycle flips is this over the root of its length, or the least.
_HEAT, _LEAST_HEAT = 0.15, 0.003
_FINE_HEAT, _FINEST = 0.1, 1e-7  # the mean squared turn, at the start and the end of a cycle of fine phases
_MOMENTUM = 0.8  # of fine phases
_TABU_SHARE, _TENURES = 0.06, (2, 10)  # about so many of the chips are tabu, for up to so many steps
_ORDERS = (1, 2, 2, 2, 2, 3, 3, 4)  # of a set's norm, over the parts of a cycle
_LOADINGS_OF_A_SET = (0.1, 0.01)  # the least, at the start and at the end of a cycle
_USUAL_EXCESS = 0.12  # the noise that a good binary code's inverse filter adds


def loading_for(problem: Problem, least: float) -> float:
    """For the cost of one code. Some smooths the landscape, and a tight budget adds about what spends it."""
    allowed = allowed_excess(problem.loss_limit)
    return min(least + max(math.sqrt(_USUAL_EXCESS / max(allowed, 1e-9)) - 1, 0), 4.0)


class GradientWalk:
    _SAVED = ("stream", "values", "tabu", "velocity", "loadings", "best", "lowest", "step", "cycle")

    def __init__(self, problem: Problem, workers: Workers, seed: Sequence[int], starts: Sequence[Code]) -> None:
        self._problem, self._costs, self._turn = problem, Costs(problem, workers), problem.alphabet or 2 * np.pi
        outputs = problem.chips * problem.count
        walkers = min(max(OUTPUTS_AT_ONCE // 8 // outputs, 1), _MOST_WALKERS)
        self.outputs = walkers * (outputs + 4 * problem.chips) * (1 if problem.alphabet == BINARY else 2) + _OVERHEAD
        self.stream, shape = new_stream(*seed), (walkers, problem.count, problem.n)
        self.values = self._on_alphabet(split_generator(self.stream).uniform(0, self._turn, shape))
        if problem.alphabet == BINARY and problem.count > 1 and problem.loss != 0:  # this takes M FFTs a step, not M²
            signs = flattened(1.0 - 2 * self.values.reshape(-1, problem.n), _STEPS_TO_FLATTEN)
            self.values[:] = signs.reshape(shape) < 0
        for walker, code in zip(self.values, starts, strict=False):
            walker[:] = code.values
        self.tabu, self.velocity = np.zeros((walkers, problem.chips), np.int32), np.zeros(shape, np.float32)
        self.loadings = np.full((*shape[:2], 1), 0.3, np.float32)
        self.best, self.lowest = self.values.copy(), np.full(walkers, np.inf)
        self.step, self.cycle = 0, _FIRST_CYCLE
        kind = np.float32 if problem.alphabet == BINARY else np.complex64
        self._chips = chips_of(np.arange(problem.alphabet), problem.alphabet).astype(kind)

    def _on_alphabet(self, values: Array) -> Array:
        if self._problem.alphabet == CONTINUOUS:
            return (values % self._turn).astype(np.float32)
        return np.asarray(np.rint(values) % self._turn, np.uint8)

    def _slopes(self, chips: Array, share: float) -> Slopes:
        if self._problem.count == 1:
            return self._costs.of_codes(chips, loading_for(self._problem, 0.5 - 0.3 * share))
        first, last = _LOADINGS_OF_A_SET
        order = _ORDERS[int(share * len(_ORDERS))]
        return self._costs.of_sets(chips, self.loadings, first * (last / first) ** share, order)

    def _heat(self, share: float) -> float:
        """The mean squared change of a chip in this step."""
        coarse = 4 * max(_HEAT / math.sqrt(self.cycle), _LEAST_HEAT) * (1 - share)
        if self._problem.alphabet == BINARY:
            return coarse
        least_step = (2 * np.pi / self._problem.alphabet) ** 2 if self._problem.alphabet else 0.0
        coldest = max(least_step / 200, _FINEST * (1 if self._problem.count == 1 else 1000))
        return float(_FINE_HEAT * (coldest / _FINE_HEAT) ** share * min(4 * (1 - share), 1))

    def _turn_all(self, chips: Array, slopes: Array, heat: float) -> None:
        by_phase = (slopes * chips.conj()).imag
        self.velocity = _MOMENTUM * self.velocity - by_phase / (by_phase.std(axis=(1, 2), keepdims=True) + 1e-30)
        scale = math.sqrt(heat) * self._turn / (2 * np.pi) / (self.velocity.std(axis=(1, 2), keepdims=True) + 1e-30)
        self.values = self._on_alphabet(self.values + scale * self.velocity)

    def _turn_some(self, found: Slopes, count: int) -> None:
        values, slopes = (part.reshape(self.tabu.shape) for part in (self.values, found.slopes))
        bends = slopes[:0] if found.bends is None else np.ascontiguousarray(found.bends).reshape(slopes.shape)
        tenure = min(max(int(2 * _TABU_SHARE * self._problem.chips / count), _TENURES[0]), _TENURES[1])
        turn_the_best(values, self._chips, slopes, bends, self.tabu, count, tenure, self.stream)

    def _take_a_step(self) -> None:
        problem, share = self._problem, self.step / self.cycle
        chips = self._chips.take(self.values) if problem.alphabet else np.exp(1j * self.values).astype(np.complex64)
        found, heat = self._slopes(chips, share), self._heat(share)
        if (is_better := found.levels < self.lowest).any():
            self.best[is_better], self.lowest[is_better] = self.values[is_better], found.levels[is_better]
        moved = heat / abs(self._chips[1] - 1) ** 2 if problem.alphabet else 1.0  # the share of the chips
        if moved > 0.25:
            self._turn_all(chips, found.slopes, heat)
        else:
            self._turn_some(found, max(int(moved * problem.chips), 1))
        self.step += 1
        if self.step == self.cycle:
            self.step = 0
            self.cycle = min(2 * self.cycle, _LONGEST_CYCLE, max(_STEPS_A_CHIP * problem.chips, 1000))

    def take_a_turn(self) -> tuple[Array, int]:
        """The best state of each walker in this turn, as a flat row of values, and how many moves were weighed."""
        steps = max(_OUTPUTS_OF_A_TURN // self.outputs, 2)
        self.lowest[:] = np.inf
        for _ in range(steps):
            self._take_a_step()
        return self.best.reshape(len(self.best), -1).copy(), steps * self.values.size

    def snapshot(self) -> State:
        return {name: getattr(self, name) for name in self._SAVED}

    def restore(self, state: State) -> None:
        vars(self).update({name: state[name] for name in self._SAVED})
