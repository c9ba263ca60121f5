"""The islands work apart during a generation, and share their winners as migrants after it.

Each runs restarts one after another, with its own random numbers, so threads cannot change its course.
"""

import math
from collections import defaultdict
from dataclasses import asdict, replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, Resumable, State
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import MemeticSettings
from gaseq_core.algorithms.memetic.constructions import continued_legendre, nest
from gaseq_core.algorithms.memetic.epoch import Epoch, Origin, with_mirror_images
from gaseq_core.algorithms.memetic.evolution import Evolution
from gaseq_core.algorithms.memetic.restarts import Planner, Standing, can_walk, can_walk_on_energy
from gaseq_core.algorithms.memetic.tuning import LONG
from gaseq_core.algorithms.scorer import WORK_PER_CALL, Scorer, rows_of, to_values
from gaseq_core.algorithms.snr_budget import usual_loading
from gaseq_core.arrays import Array
from gaseq_core.codes.chirps import linear_chirp
from gaseq_core.codes.code import BINARY, Code
from gaseq_core.kernels.own_loading import score_within_budget
from gaseq_core.kernels.plan import codes_per_work, cost_of_code
from gaseq_core.kernels.stream import new_stream, split_generator
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers

_DONORS = 32
_FACTORS = 16
_FEWEST_RESCORED = 2
_MIGRANTS = 64
_LEADERS = 8
_FEWEST_ATTEMPTS = 512
# Generations grow by this factor up to their full size, so an early stop overshoots by little.
_GROWTH = 1.125


class IslandReport(NamedTuple):
    """One generation's work: the populations of the wanted length that ended in it, and the one that lives on."""

    finished: list[Population]
    living: list[Population]
    scored: int
    flips: int  # those that walks scored, which is far cheaper
    records: list[tuple[str, float]]  # the strategy and best score of each restart that ended


class Island:
    def __init__(self, problem: Problem, largest: int, stream: Array) -> None:
        self._problem, self._largest, self._stream = problem, largest, stream
        self._restarts = 0
        self._epochs: list[Epoch] = []
        self._evolution: Evolution | None = None

    def advance(self, work: float, standing: Standing) -> IslandReport:
        """Do about so much work. `standing` is only read."""
        finished, scored, flips, records = [], 0, 0, []
        evolution, highest = self._evolution, self._evolution.highest if self._evolution else 0.0
        while evolution is None or work > 0:
            if evolution is None or evolution.is_over:
                evolution = self._evolution = self._next_evolution(standing)
                highest = 0.0
            effort = evolution.advance(work)
            work, scored, flips = work - effort.work, scored + effort.scored, flips + effort.flips
            if evolution.is_over and evolution.problem == self._problem:
                finished.append(evolution.leaders(standing.record, _FEWEST_RESCORED))
                if evolution.epoch.strategy:
                    records.append((evolution.epoch.strategy, float(finished[-1].fitness[0])))
        living, has_improved = [], evolution.highest > highest
        if evolution.problem == self._problem:
            # Exact scores under a budget cost too much to repeat.
            if not evolution.is_over and (has_improved or self._problem.loss is None):
                living.append(evolution.leaders(standing.record, 0))
        elif has_improved and self._problem.n > LONG and 2 * evolution.epoch.n > self._problem.n:
            preview = self._preview(evolution)
            scored += preview.advance(0).scored
            living.append(preview.leaders(standing.record, 0))
        return IslandReport(finished, living, scored, flips, records)

    def _preview(self, evolution: Evolution) -> Evolution:
        """A long code's stay at a nearby length can outlast a search, so its leader is brought home as it goes."""
        epoch = replace(evolution.epoch, origin="previous", n=self._problem.n, mirrored=False, walk=0)
        return Evolution(self._problem, replace(epoch, population=8, founders=4), evolution.symbols()[:1], self._stream)

    def _next_evolution(self, standing: Standing) -> Evolution:
        generator = split_generator(self._stream)
        if not self._epochs:
            self._epochs = Planner(self._problem, self._largest, self._restarts, standing, generator).plan()
            self._restarts += 1
        epoch = self._epochs.pop(0)
        return Evolution(self._problem, epoch, self._donors(epoch, standing, generator), self._stream)

    def _donors(self, epoch: Epoch, standing: Standing, generator: np.random.Generator) -> Array | None:
        if epoch.origin == "previous" and self._evolution is not None:
            members = self._evolution.symbols()
            if epoch.nesting:
                return nest(members[:_FACTORS], epoch.nesting)
            return members[[int(generator.random() ** 3 * len(members))]] if epoch.lone else members[:_DONORS]
        if not (choices := standing.donors.get(epoch.origin)):
            return None
        donors = choices[generator.integers(len(choices))]
        return with_mirror_images(donors, self._problem.alphabet) if generator.random() < 0.5 else donors

    def snapshot(self) -> State:
        return {
            "stream": self._stream,
            "restarts": self._restarts,
            "epochs": [asdict(epoch) for epoch in self._epochs],
            "evolution": self._evolution and self._evolution.snapshot(),
        }

    def restore(self, state: State) -> None:
        self._stream, self._restarts = state["stream"], state["restarts"]
        self._epochs = [Epoch(**epoch) for epoch in state["epochs"]]
        self._evolution = state["evolution"] and Evolution.restored(self._problem, state["evolution"], self._stream)


class Memetic(Optimiser[MemeticSettings]):
    saved = ("attempts", "migrants", "records", "walked_flips")

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        super().__init__(config, workers)
        streams = [new_stream(config.seed, number) for number in range(self.settings.islands)]
        self._islands = [Island(self.problem, self.settings.population, stream) for stream in streams]
        self._most_attempts = codes_per_work(self.problem, WORK_PER_CALL)
        self.attempts = min(_FEWEST_ATTEMPTS, self._most_attempts)
        # The winners of past evolutions, best first.
        self.migrants = Population(rows_of([], self.problem), np.empty(0, np.float32))
        self.records: dict[str, float] = {}  # the best score that each strategy has reached
        self._leaders_loading = lru_cache(maxsize=1)(self._own_loading)
        by_length = defaultdict(list)
        for code in config.init:
            by_length[code.n].append(code.values)
        self._given = [np.array(values) for values in by_length.values()]

    @property
    def record(self) -> float:
        """The best migrant's fitness, or 0 before there is one."""
        return float(self.migrants.fitness.max(initial=0.0))

    @property
    def own_record(self) -> float:
        """The best that a restart has reached which began from no known code."""
        return max(self.records.values(), default=0.0)

    @property
    def next_work(self) -> float:
        """That of the next generation, on all islands."""
        return self.attempts * cost_of_code(self.problem) * self.settings.islands

    def step(self) -> Population:
        finished = [] if self.visited_states else self._first_codes()
        self.take_in(finished)
        work, standing = self.attempts * cost_of_code(self.problem), self._standing()
        reports = self.workers.map(lambda island: island.advance(work, standing), self._islands)
        self.attempts = min(round(self.attempts * _GROWTH), self._most_attempts)
        self.visited_states += sum(report.scored + report.flips for report in reports)
        self.walked_flips += sum(report.flips for report in reports)
        finished += [population for report in reports for population in report.finished]
        self.take_in(finished)
        for strategy, score in (record for report in reports for record in report.records):
            self.records[strategy] = max(score, self.records.get(strategy, score))
        living = [population for report in reports for population in report.living]
        return Population.joined([*living, *finished, self.migrants])

    def own_opening(self) -> Code:
        if self.problem.alphabet == BINARY and self.problem.n > LONG:
            return Code.from_values(continued_legendre(self.problem.n)[0], BINARY)
        return linear_chirp(self.problem.n, self.problem.alphabet)

    def _first_codes(self) -> list[Population]:
        """Something to report while the islands work at other lengths: the given codes, as they are and resized."""
        codes = [code for code in self.config.init if code.n == self.problem.n]
        rows = rows_of(codes or [linear_chirp(self.problem.n, self.problem.alphabet)], self.problem)
        resized = self.workers.map(self._resize, range(len(self._given)))
        self.visited_states += len(rows) + sum(scored for _, scored in resized)
        scored = Population(rows, Scorer(self.problem, self.workers)(rows)).best_first()
        return [scored, *(leaders for leaders, _ in resized)]

    def _resize(self, place: int) -> tuple[Population, int]:
        """One brood from one set of given codes."""
        stream = new_stream(self.config.seed, self.settings.islands + place)
        evolution = Evolution(self.problem, replace(self._usual_epoch(), origin="given"), self._given[place], stream)
        scored = evolution.advance(WORK_PER_CALL).scored
        return evolution.leaders(math.inf, 1), scored

    def _usual_epoch(self) -> Epoch:
        base = Planner(self.problem, _MIGRANTS, 0, Standing({}, 0.0, 0.0, {}), np.random.default_rng(0)).base
        return replace(base, origin="chirps", loading=usual_loading(self.problem), shifting=self.problem.is_plain)

    def _standing(self) -> Standing:
        rows, fitness = self.migrants
        migrants = to_values(rows, self.problem)
        donors: dict[Origin, list[Array]] = {"migrants": [migrants, *migrants[:_LEADERS, None]], "given": self._given}
        return Standing(donors, float(fitness[0]), self._leaders_loading(rows[0].tobytes()), dict(self.records))

    def _own_loading(self, row: bytes) -> float:
        if self.problem.loss is None:
            return 0.0
        rows = np.frombuffer(row, np.uint64)[None].copy()
        return float(score_within_budget(self.problem, rows, usual_loading(self.problem))[1][0])

    def take_in(self, finished: list[Population]) -> None:
        """Let the first code of each population compete for a place among the migrants."""
        rows, fitness = Population.joined(
            [self.migrants, *(Population(rows[:1], fitness[:1]) for rows, fitness in finished)]
        )
        # Twins score alike but for rounding, so distinct scores stand for distinct codes.
        _, distinct = np.unique(-np.round(np.arcsinh(fitness), 4), return_index=True)
        self.migrants = Population(rows[distinct[:_MIGRANTS]], fitness[distinct[:_MIGRANTS]])

    def warm_up(self) -> None:
        Scorer(self.problem, self.workers)(rows_of([self.own_opening()], self.problem))
        usual = self._usual_epoch()
        epochs = [usual] + [replace(usual, walk=1)] * can_walk(self.problem)
        epochs += [replace(usual, walk=1, core=0)] * can_walk_on_energy(self.problem)
        for donors, epoch in product((None, np.zeros((1, self.problem.n), np.uint8)), epochs):
            Evolution(self.problem, epoch, donors, new_stream(0)).founders(1)

    def parts(self) -> list[Resumable]:
        return [*self._islands]

    def restore(self, state: State) -> None:
        super().restore(state | {"migrants": Population(*state["migrants"])})  # JSON has made a list of it
