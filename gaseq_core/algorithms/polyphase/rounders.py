"""Roundings side by side. Each that ends gives way to another, from the best codes that are known by then."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.base import Population, State
from gaseq_core.algorithms.polyphase.rounding import Rounding, steps_of_a_walk
from gaseq_core.algorithms.scorer import WORK_PER_CALL
from gaseq_core.algorithms.snr_budget import loading_to_rank_at
from gaseq_core.arrays import Array
from gaseq_core.codes.rounding import rounded_phases, with_ramps
from gaseq_core.kernels.plan import codes_per_work, plan_for, score_rows
from gaseq_core.kernels.stream import split_generator
from gaseq_core.problems.problem import Problem

BATCH = 8  # codes that move in step on one thread
_WORK_OF_ALL_BATCHES = 100 * WORK_PER_CALL  # long codes get few batches, so that their first walks end soon
_MIGRANT_ODDS = 0.2  # walk on from the best Q-phase codes, and round no continuous ones
_BIAS_TO_LEADERS = 4  # the power of a uniform draw that picks a code by its rank
# A batch is the best of so many offsets and ramps for each of its places, or of as many as the work pays for.
_RAMPS, _WORK_ON_RAMPS = 100, 20 * WORK_PER_CALL
_FIRST_LOADINGS = 1, 30  # an anneal starts in this range of multiples of the record's clutter


class Known(NamedTuple):
    """The codes to begin from, as rows of phases, best first."""

    continuous: Array
    migrants: Array
    record: float  # on the alphabet


class Rounder:
    """One rounding after another, with its own random numbers, so that threads cannot change its course."""

    def __init__(self, problem: Problem, stream: Array) -> None:
        self._problem, self._stream = problem, stream
        self._rounding: Rounding | None = None

    def advance(self, rounds: int, known: Known, poll: Callable[[], None]) -> tuple[list[Population], int]:
        """Score each code of a batch about so many times. Return each rounding's leaders, and the codes scored."""
        leaders, done = [], 0
        while done < rounds:
            if self._rounding is None or self._rounding.is_over:
                self._rounding, ramps = self._begin(known, poll)
                done += ramps
            done += self._rounding.advance(max(rounds - done, 1), poll)
            leaders.append(self._rounding.leaders())
        return leaders, done * BATCH

    def _begin(self, known: Known, poll: Callable[[], None]) -> tuple[Rounding, int]:
        problem, generator = self._problem, split_generator(self._stream)

        def pick(phases: Array) -> Array:
            picked: Array = phases[(generator.random(BATCH) ** _BIAS_TO_LEADERS * len(phases)).astype(int)]
            return picked

        if not len(known.continuous) or (self._rounding is not None and generator.random() < _MIGRANT_ODDS):
            loadings = np.full(BATCH, loading_to_rank_at(problem, known.record))
            rounding = Rounding(problem, pick(known.migrants), loadings, self._stream)
            rounding.start_walking()
            return rounding, 0

        multiple = float(np.exp(generator.uniform(*np.log(_FIRST_LOADINGS))))
        loading = loading_to_rank_at(problem, known.record / multiple)
        plan, ramps = plan_for(problem, loading), min(rounds_for(problem, _WORK_ON_RAMPS), _RAMPS)
        codes = pick(known.continuous)
        best, highest = codes.copy(), np.full(BATCH, -np.inf)
        for _ in range(ramps):
            poll()
            ramped = with_ramps(codes, generator)
            scores = score_rows(plan, rounded_phases(ramped, problem.alphabet))
            best[scores > highest] = ramped[scores > highest]
            highest = np.maximum(highest, scores)
        return Rounding(problem, best, np.full(BATCH, loading), self._stream), ramps

    def snapshot(self) -> State:
        return {"stream": self._stream, "rounding": self._rounding and self._rounding.snapshot()}

    def restore(self, state: State) -> None:
        self._stream = state["stream"]
        self._rounding = state["rounding"] and Rounding.restored(self._problem, state["rounding"], self._stream)


def count_rounders(problem: Problem, islands: int) -> int:
    """From a quarter of the islands to all of them."""
    affordable = rounds_for(problem, _WORK_OF_ALL_BATCHES) // steps_of_a_walk(problem)
    return min(max(affordable, islands // 4, 1), islands)


def rounds_for(problem: Problem, work: float) -> int:
    return max(codes_per_work(problem, work) // BATCH, 1)
