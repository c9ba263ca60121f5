"""From continuous codes to Q-phase ones, a batch at a time: anneal onto the alphabet, round, and then walk."""

from collections.abc import Callable

import numpy as np

from gaseq_core.algorithms.annealing import SPELL, distances, first_pulls, pull_harder
from gaseq_core.algorithms.base import Population, State
from gaseq_core.algorithms.phase_ascent import climb_for
from gaseq_core.algorithms.scorer import WORK_PER_CALL, to_rows
from gaseq_core.algorithms.snr_budget import highest_gain, steered_loadings, true_fitness
from gaseq_core.arrays import Array
from gaseq_core.codes.rounding import nearest_steps, rounded_phases
from gaseq_core.kernels.lbfgs import rescore, start_ascent
from gaseq_core.kernels.phase_walk import Walkers, start_walkers, walk
from gaseq_core.kernels.plan import codes_per_work, plan_for
from gaseq_core.problems.problem import Problem

# Rounding and walking add noise, so both aim a little inside the budget. A walk's loading moves after so many steps.
_ANNEALING_SHARE, _WALKING_SHARE, _STEPS_AT_ONE_LOADING = 0.95, 0.99, 40
_STEPS_A_CHIP, _FEWEST_STEPS = 5, 200


def steps_of_a_walk(problem: Problem) -> int:
    return _FEWEST_STEPS + _STEPS_A_CHIP * problem.n


class Rounding:
    """A batch of codes on their way from continuous phases to the problem's alphabet."""

    def __init__(self, problem: Problem, phases: Array, loadings: Array, stream: Array) -> None:
        self._problem, self._stream = problem, stream
        self._plan = plan_for(problem)
        self._phases, self._loadings = phases, loadings
        self._pulls = first_pulls(problem, len(phases))
        self._walkers: Walkers | None = None
        self._steps_left = steps_of_a_walk(problem)

    @property
    def is_over(self) -> bool:
        return self._steps_left <= 0

    def advance(self, rounds: int, poll: Callable[[], None]) -> int:
        """Score each code about so many times, or until the walk is over. Return how many times that was."""
        done = self._anneal(rounds, poll) if self._walkers is None else 0
        while self._walkers is not None and done < rounds and not self.is_over:
            done += self._walk(self._walkers, poll)
        return done

    def _anneal(self, rounds: int, poll: Callable[[], None]) -> int:
        problem, ascent = self._problem, start_ascent(self._plan, self._phases, self._loadings, self._pulls)
        done, is_moving = 0, True
        while done < rounds and is_moving:
            climb_for(problem, self._plan, ascent, SPELL, poll)
            sinr = ascent.fitness * np.exp(ascent.pulls * problem.n * distances(problem, ascent.phases))
            ascent.loadings[:] = steered_loadings(problem, ascent.loadings, sinr, ascent.gains, _ANNEALING_SHARE)
            is_moving = pull_harder(problem, ascent.phases, ascent.pulls)
            rescore(self._plan, ascent)
            done += SPELL + 1
        self._phases, self._loadings, self._pulls = ascent.phases, ascent.loadings, ascent.pulls
        if not is_moving:
            self.start_walking()
        return done

    def start_walking(self) -> None:
        """Round the codes as they are."""
        self._walkers = start_walkers(rounded_phases(self._phases, self._problem.alphabet), self._loadings)

    def _walk(self, walkers: Walkers, poll: Callable[[], None]) -> int:
        poll()
        problem = self._problem
        steps = min(max(codes_per_work(problem, 4 * WORK_PER_CALL) // len(walkers.phases), 4), _STEPS_AT_ONE_LOADING)
        walk(self._plan._replace(loadings=walkers.loadings), walkers, steps, highest_gain(problem), self._stream)
        walkers.loadings[:] = steered_loadings(
            problem, walkers.loadings, walkers.fitness, walkers.gains, _WALKING_SHARE
        )
        self._steps_left -= steps
        return steps + 1

    def leaders(self) -> Population:
        """Each walker's best code so far with its true fitness, best first. While they anneal, the rounded codes."""
        phases, loadings = self._phases, self._loadings
        if walkers := self._walkers:
            phases = np.where(walkers.best_scr[:, None] > 0, walkers.best_phases, walkers.phases)
            loadings = walkers.loadings
        rows = to_rows(nearest_steps(phases, self._problem.alphabet), self._problem.alphabet)
        return Population(rows, true_fitness(self._problem, rows, loadings).astype(np.float32)).best_first()

    def snapshot(self) -> State:
        return {
            "annealing": [self._phases, self._loadings, self._pulls],
            "walkers": self._walkers and list(self._walkers),
            "steps_left": self._steps_left,
        }

    @staticmethod
    def restored(problem: Problem, state: State, stream: Array) -> "Rounding":
        phases, loadings, pulls = state["annealing"]
        rounding = Rounding(problem, phases, loadings, stream)
        rounding._pulls, rounding._steps_left = pulls, state["steps_left"]
        rounding._walkers = state["walkers"] and Walkers._make(state["walkers"])
        return rounding
