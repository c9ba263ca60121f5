"""From continuous codes to Q-phase ones, a batch at a time: anneal onto the alphabet, round, and then walk.

Several *rounders* do so side by side. Each batch that ends gives way to another, from the best codes known by then.
"""

from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.base import Population, State
from gaseq_core.algorithms.phase_ascent import climb_for
from gaseq_core.algorithms.scorer import WORK_PER_CALL, to_rows
from gaseq_core.algorithms.snr_budget import loading_to_rank_at, true_fitness
from gaseq_core.arrays import Array
from gaseq_core.codes.rounding import nearest_steps, rounded_phases, with_ramps
from gaseq_core.descent.annealing import SPELL, distances, first_pulls, pull_harder
from gaseq_core.descent.steering import highest_gain, steered_loadings
from gaseq_core.kernels.lbfgs import rescore, start_ascent
from gaseq_core.kernels.phase_walk import Walkers, start_walkers, walk
from gaseq_core.kernels.plan import codes_per_work, plan_for, score_rows
from gaseq_core.kernels.stream import split_generator
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

# Rounding and walking add noise, so both aim a little inside the budget. A walk's loading moves after so many steps.
_ANNEALING_SHARE, _WALKING_SHARE, _STEPS_AT_ONE_LOADING = 0.95, 0.99, 40
_STEPS_A_CHIP, _FEWEST_STEPS = 5, 200
BATCH = 8  # codes that move in step on one thread
_WORK_OF_ALL_BATCHES = 100 * WORK_PER_CALL  # long codes get few batches, so that their first walks end soon
_MIGRANT_ODDS = 0.2  # walk on from the best Q-phase codes, and round no continuous ones
_BIAS_TO_LEADERS = 4  # the power of a uniform draw that picks a code by its rank
# A batch is the best of so many offsets and ramps for each of its places, or of as many as the work pays for.
_RAMPS, _WORK_ON_RAMPS = 100, 20 * WORK_PER_CALL
_FIRST_LOADINGS = 1, 30  # an anneal starts in this range of multiples of the record's clutter


def steps_of_a_walk(problem: Problem) -> int:
    return _FEWEST_STEPS + _STEPS_A_CHIP * problem.n


class Known(NamedTuple):
    """The codes to begin from, as rows of phases, best first."""

    continuous: Array
    migrants: Array
    record: float  # on the alphabet


class Rounder:
    """One batch after another, with its own random numbers, so that threads cannot change its course."""

    def __init__(self, problem: Problem, stream: Array) -> None:
        self._problem, self._stream, self._plan = problem, stream, plan_for(problem)
        # The batch as it anneals, until it has walkers. Its walk is over when no steps are left.
        self._phases = self._loadings = self._pulls = np.empty(0)
        self._walkers: Walkers | None = None
        self._steps_left = 0

    def advance(self, rounds: int, known: Known) -> tuple[list[Population], int]:
        """Score each code of a batch about so many times. Return each batch's leaders, and the codes scored."""
        leaders, done = [], 0
        while done < rounds:
            if self._steps_left <= 0:
                done += self._begin(known)
            until = max(rounds, done + 1)
            if self._walkers is None:
                done += self._anneal(until - done)
            while self._walkers is not None and done < until and self._steps_left > 0:
                done += self._walk(self._walkers)
            leaders.append(self._leaders())
        return leaders, done * BATCH

    def _begin(self, known: Known) -> int:
        """Choose the next batch. Like `_anneal` and `_walk`, it returns how many times it scored each code."""
        problem, generator, is_first = self._problem, split_generator(self._stream), not len(self._phases)
        self._pulls, self._walkers, self._steps_left = first_pulls(problem, BATCH), None, steps_of_a_walk(problem)

        def pick(phases: Array) -> Array:
            picked: Array = phases[(generator.random(BATCH) ** _BIAS_TO_LEADERS * len(phases)).astype(int)]
            return picked

        if not len(known.continuous) or (not is_first and generator.random() < _MIGRANT_ODDS):
            self._phases = pick(known.migrants)
            self._loadings = np.full(BATCH, loading_to_rank_at(problem, known.record))
            self._start_walking()
            return 0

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
        self._phases, self._loadings = best, np.full(BATCH, loading)
        return ramps

    def _anneal(self, rounds: int) -> int:
        problem, ascent = self._problem, start_ascent(self._plan, self._phases, self._loadings, self._pulls)
        done, is_moving = 0, True
        while done < rounds and is_moving:
            climb_for(problem, self._plan, ascent, SPELL)
            sinr = ascent.fitness * np.exp(ascent.pulls * problem.n * distances(problem, ascent.phases))
            ascent.loadings[:] = steered_loadings(problem, ascent.loadings, sinr, ascent.gains, _ANNEALING_SHARE)
            is_moving = pull_harder(problem, ascent.phases, ascent.pulls)
            rescore(self._plan, ascent)
            done += SPELL + 1
        self._phases, self._loadings, self._pulls = ascent.phases, ascent.loadings, ascent.pulls
        if not is_moving:
            self._start_walking()
        return done

    def _start_walking(self) -> None:
        """Round the codes as they are."""
        self._walkers = start_walkers(rounded_phases(self._phases, self._problem.alphabet), self._loadings)

    def _walk(self, walkers: Walkers) -> int:
        poll()
        problem = self._problem
        steps = min(max(codes_per_work(problem, 4 * WORK_PER_CALL) // len(walkers.phases), 4), _STEPS_AT_ONE_LOADING)
        walk(self._plan._replace(loadings=walkers.loadings), walkers, steps, highest_gain(problem), self._stream)
        walkers.loadings[:] = steered_loadings(
            problem, walkers.loadings, walkers.fitness, walkers.gains, _WALKING_SHARE
        )
        self._steps_left -= steps
        return steps + 1

    def _leaders(self) -> Population:
        """Each walker's best code so far with its true fitness, best first. While they anneal, the rounded codes."""
        phases, loadings = self._phases, self._loadings
        if walkers := self._walkers:
            phases = np.where(walkers.best_scr[:, None] > 0, walkers.best_phases, walkers.phases)
            loadings = walkers.loadings
        rows = to_rows(nearest_steps(phases, self._problem.alphabet), self._problem.alphabet)
        return Population(rows, true_fitness(self._problem, rows, loadings).astype(np.float32)).best_first()

    def snapshot(self) -> State:
        return {
            "stream": self._stream,
            "annealing": [self._phases, self._loadings, self._pulls],
            "walkers": self._walkers,
            "steps_left": self._steps_left,
        }

    def restore(self, state: State) -> None:
        self._stream, self._steps_left = state["stream"], state["steps_left"]
        self._phases, self._loadings, self._pulls = state["annealing"]
        self._walkers = state["walkers"] and Walkers._make(state["walkers"])


def count_rounders(problem: Problem, islands: int) -> int:
    """From a quarter of the islands to all of them."""
    affordable = rounds_for(problem, _WORK_OF_ALL_BATCHES) // steps_of_a_walk(problem)
    return min(max(affordable, islands // 4, 1), islands)


def rounds_for(problem: Problem, work: float) -> int:
    return max(codes_per_work(problem, work) // BATCH, 1)
