"""Who walks in each generation of a periodic search.

A set's own walkers always do. Where its codes' gates all fit into one period, a single code is searched for too, whose
shifts then make a set. Once those leave no false output, nothing else can match them, and they get all the work.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, Resumable
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.periodic.costs import OUTPUTS_AT_ONCE
from gaseq_core.algorithms.periodic.gradient_walk import GradientWalk
from gaseq_core.algorithms.periodic.orbit_walk import choose_group, groups_for, walk_on_orbits
from gaseq_core.algorithms.periodic_scores import periodic_scores
from gaseq_core.algorithms.scorer import to_rows
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, Code
from gaseq_core.codes.periodic import shifts_of
from gaseq_core.kernels.stream import new_stream, split_generator
from gaseq_core.maths.figures import loss_if_cancelled
from gaseq_core.ranking.likely_periodic import sets_for
from gaseq_core.workers import Workers

_ISLANDS_TO_A_WALK = 4  # long walks gain more than many do
_LONGEST_BY_ORBITS_ALONE = 300  # chips. Up to here the kernel outruns the gradient even on the group of order 1.
_WORK_OF_A_GENERATION = 2e10  # about, in the units of `cost_of_code`

_Finds = tuple[Array, int]  # a flat row of values for each, and the moves that were weighed
_Job = Callable[[], _Finds]


class PeriodicTeam(Optimiser[Any]):
    saved = ("stream", "records", "record", "walked_flips")

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        super().__init__(config, workers)
        problem, self._islands = self.problem, getattr(self.settings, "islands", 8)
        self._single, spacing = problem.for_shifts, problem.spacing_of_shifts
        # The parts of a large set's step are spread over the threads, and so there is one walk.
        is_large = problem.count * problem.chips >= 2 * OUTPUTS_AT_ONCE
        count, self._has_singles = max(self._islands // _ISLANDS_TO_A_WALK, 1), problem.count == 1 or bool(spacing)
        groups = groups_for(problem.n) if self._has_singles and problem.alphabet == BINARY else []
        has_enough = groups and self._single.gates is None and problem.n <= _LONGEST_BY_ORBITS_ALONE
        starts = [code for code in config.init if code.n == problem.n]
        self._of_sets = [
            GradientWalk(problem, workers, (config.seed, 1, place), starts[place::count])
            for place in range((1 if is_large else count) * (problem.count > 1))
        ]
        singles = [code.codes[0] for code in starts]
        self._of_codes = [
            GradientWalk(self._single, workers, (config.seed, 2, place), singles[place::count])
            for place in range(count if self._has_singles and (starts or not has_enough) else 0)
        ]
        self._given = starts
        self.stream, self.records, self.record = new_stream(config.seed), np.zeros(len(groups)), 0.0

    def _known_at_first(self) -> list[Code]:
        """Where a formula's set exists, no walk comes near it, and none gains by starting there."""
        formulas = sets_for(self.problem, []) if self.problem.count > 1 else []
        return self._given + [one.code.on_alphabet(self.problem.alphabet) for one in formulas]

    def _as_asked(self, job: _Job) -> _Finds:
        """Single codes become sets of their shifts."""
        (values, moves), problem = job(), self.problem
        if spacing := problem.spacing_of_shifts:
            best = Code.from_values(values[periodic_scores(values, self._single).argmax()], problem.alphabet)
            values = shifts_of(best, problem.count, spacing).values.reshape(1, -1)
        return values, moves

    def _on_orbits(
        self, costs: dict[int, list[float]], place: int, generator: np.random.Generator
    ) -> tuple[Array, int]:
        values, cost, moves = walk_on_orbits(self._single, place, generator)
        costs[place].append(cost)
        return values[None], moves

    def _scored(self, job: _Job) -> tuple[Population, int]:
        values, moves = job()
        return Population(to_rows(values, self.problem.alphabet), periodic_scores(values, self.problem)), moves

    def step(self) -> Population:
        generators = split_generator(self.stream).spawn(self._islands if len(self.records) else 0)
        if self._of_codes and self.records.all():  # the gradient has as good a claim to the work
            generators = generators[::2]
        places = [choose_group(self.records, generator) for generator in generators]
        costs: dict[int, list[float]] = {place: [] for place in places}
        singles: list[_Job] = [walk.take_a_turn for walk in self._of_codes]
        singles += [partial(self._on_orbits, costs, *own) for own in zip(places, generators, strict=True)]
        jobs: list[_Job] = [partial(self._as_asked, job) for job in singles]
        if not self.visited_states and (known := self._known_at_first()):
            jobs.append(lambda: (np.array([code.values.ravel() for code in known]), 0))
        sets = [] if self._has_singles and loss_if_cancelled(self.record) is not None else self._of_sets
        # A lone walk runs from this thread, so that it can use the others.
        found = [self._scored(walk.take_a_turn) for walk in sets if len(sets) == 1]
        found += self.workers.map(self._scored, [walk.take_a_turn for walk in sets if len(sets) > 1] + jobs)
        for place, own in costs.items():
            self.records[place] = min(*own, self.records[place] or np.inf)
        population, moves = Population.joined([one for one, _ in found]), sum(moves for _, moves in found)
        self.visited_states, self.walked_flips = (
            self.visited_states + moves + len(population.rows),
            self.walked_flips + moves,
        )
        self.further_work += _WORK_OF_A_GENERATION
        self.record = max(self.record, float(population.fitness.max()))
        return population

    def parts(self) -> list[Resumable]:
        return [*self._of_sets, *self._of_codes]
