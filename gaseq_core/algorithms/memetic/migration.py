"""The islands together: they work apart during a generation, and share their winners as migrants after it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from gaseq_core.algorithms.base import Algorithm, Population, State
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import MemeticSettings
from gaseq_core.algorithms.memetic.evolution import Evolution
from gaseq_core.algorithms.memetic.island import Island
from gaseq_core.algorithms.memetic.restarts import Origin, plan_restart
from gaseq_core.algorithms.scoring import WORK_PER_CALL, Scorer, rows_of, to_values
from gaseq_core.arrays import Array
from gaseq_core.kernels.plan import codes_per_work
from gaseq_core.kernels.stream import new_stream
from gaseq_core.workers import Workers

_MIGRANTS = 64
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
        # The winners of past evolutions, best first.
        self._migrants = Population(rows_of([], self.objective), np.empty(0, np.float32))
        by_length = defaultdict(list)
        for code in config.init:
            by_length[code.n].append(code.values)
        self._given = [np.array(values) for values in by_length.values()]

    def step(self) -> Population:
        finished = [] if self.visited_states else self._score_given()
        known: dict[Origin, list[Array]] = {"given": self._given} if self._given else {}
        if len(self._migrants.rows):
            migrants = to_values(self._migrants.rows, self.objective)
            known["champions"] = [migrants, *migrants[:8, None]]
        outcomes = self.workers.map(lambda island: island.advance(self.attempts, known), self._islands)
        self.attempts = min(round(self.attempts * _GROWTH), self._most_attempts)
        self.visited_states += sum(outcome.scored for outcome in outcomes)
        finished += [population for outcome in outcomes for population in outcome.finished]
        self._migrate(finished)
        living = [population for outcome in outcomes for population in outcome.living]
        return _join([*living, *finished, self._migrants])

    def _score_given(self) -> list[Population]:
        rows = rows_of([code for code in self.config.init if code.n == self.objective.n], self.objective)
        if not len(rows):
            return []
        fitness = Scorer(self.objective, self.workers)(rows)
        self.visited_states += len(rows)
        order = np.argsort(-fitness, kind="stable")
        return [Population(rows[order], fitness[order])]

    def _migrate(self, finished: list[Population]) -> None:
        rows, fitness = _join([self._migrants, *(Population(rows[:1], fitness[:1]) for rows, fitness in finished)])
        # Twins score alike but for rounding, so distinct scores stand for distinct codes.
        _, distinct = np.unique(-np.round(np.arcsinh(fitness), 4), return_index=True)
        self._migrants = Population(rows[distinct[:_MIGRANTS]], fitness[distinct[:_MIGRANTS]])

    def warm_up(self) -> None:
        stream = new_stream(0)
        stage = plan_restart(self.objective, 8, 0, [], np.random.default_rng(0))[-1]
        for donors in (None, np.zeros((1, stage.n), np.uint8)):
            evolution = Evolution(self.objective, replace(stage, origin="chirps"), donors, stream)
            while not evolution.is_over:
                evolution.advance(_FEWEST_ATTEMPTS)

    def snapshot(self) -> State:
        islands = [island.snapshot() for island in self._islands]
        return super().snapshot() | {"islands": islands, "champions": self._migrants}

    def restore(self, state: State) -> None:
        super().restore(state)
        self._migrants = Population(*state["champions"])
        for island, saved in zip(self._islands, state["islands"], strict=True):
            island.restore(saved)
