"""The islands together: they work apart during a generation, and share their champions after it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from gaseq_core.algorithms.base import Algorithm, Population
from gaseq_core.algorithms.memetic.episode import Episode
from gaseq_core.algorithms.memetic.island import Island
from gaseq_core.algorithms.memetic.voyage import Origin, plan_voyage
from gaseq_core.arrays import Array
from gaseq_core.config import SearchConfig
from gaseq_core.hyperparameters import MemeticSettings
from gaseq_core.kernels.plan import codes_per_work
from gaseq_core.kernels.stream import new_stream
from gaseq_core.scoring import WORK_PER_CALL, Scorer, rows_of, to_values
from gaseq_core.snapshot import State
from gaseq_core.workers import Workers

_CHAMPIONS = 64
_FEWEST_ATTEMPTS = 512
# Generations grow by this factor up to their full size, so an early stop overshoots by little.
_GROWTH = 1.125


def _join(populations: list[Population]) -> Population:
    return Population(*(np.concatenate(part) for part in zip(*populations, strict=True)))


class Memetic(Algorithm[MemeticSettings]):
    saved = ("attempts",)

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        super().__init__(config, workers)
        streams = [new_stream(config.seed, number) for number in range(self.settings.islands)]
        self._islands = [Island(self.objective, self.settings.population, stream) for stream in streams]
        self._most_attempts = codes_per_work(self.objective, WORK_PER_CALL)
        self.attempts = min(_FEWEST_ATTEMPTS, self._most_attempts)
        # The winners of past episodes, best first.
        self._champions = Population(rows_of([], self.objective), np.empty(0, np.float32))
        by_length = defaultdict(list)
        for code in config.init:
            by_length[code.n].append(code.values)
        self._given = [np.array(values) for values in by_length.values()]

    def step(self) -> Population:
        finished = [] if self.visited_states else self._score_given()
        known: dict[Origin, list[Array]] = {"given": self._given} if self._given else {}
        if len(self._champions.rows):
            champions = to_values(self._champions.rows, self.objective)
            known["champions"] = [champions, *champions[:8, None]]
        harvests = self.workers.map(lambda island: island.advance(self.attempts, known), self._islands)
        self.attempts = min(round(self.attempts * _GROWTH), self._most_attempts)
        self.visited_states += sum(harvest.scored for harvest in harvests)
        finished += [population for harvest in harvests for population in harvest.finished]
        self._crown(finished)
        living = [population for harvest in harvests for population in harvest.living]
        return _join([*living, *finished, self._champions])

    def _score_given(self) -> list[Population]:
        rows = rows_of([code for code in self.config.init if code.n == self.objective.n], self.objective)
        if not len(rows):
            return []
        fitness = Scorer(self.objective, self.workers)(rows)
        self.visited_states += len(rows)
        order = np.argsort(-fitness, kind="stable")
        return [Population(rows[order], fitness[order])]

    def _crown(self, finished: list[Population]) -> None:
        rows, fitness = _join([self._champions, *(Population(rows[:1], fitness[:1]) for rows, fitness in finished)])
        # Twins score alike but for rounding, so distinct scores stand for distinct codes.
        _, distinct = np.unique(-np.round(np.arcsinh(fitness), 4), return_index=True)
        self._champions = Population(rows[distinct[:_CHAMPIONS]], fitness[distinct[:_CHAMPIONS]])

    def warm_up(self) -> None:
        stream = new_stream(0)
        leg = plan_voyage(self.objective, 8, 0, [], np.random.default_rng(0))[-1]
        for donors in (None, np.zeros((1, leg.n), np.uint8)):
            episode = Episode(self.objective, replace(leg, origin="chirps"), donors, stream)
            while not episode.is_over:
                episode.advance(_FEWEST_ATTEMPTS)

    def snapshot(self) -> State:
        islands = [island.snapshot() for island in self._islands]
        return super().snapshot() | {"islands": islands, "champions": self._champions}

    def restore(self, state: State) -> None:
        super().restore(state)
        self._champions = Population(*state["champions"])
        for island, saved in zip(self._islands, state["islands"], strict=True):
            island.restore(saved)
