"""The paper's algorithm and its baseline: generations of codes, and a memory so that each counts once."""

from abc import abstractmethod
from typing import ClassVar, TypeVar

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, Resumable
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import GaseqSettings, GenerationalSettings, RandomSettings
from gaseq_core.algorithms.scorer import ScoreMemory, Scorer, rows_of, to_rows
from gaseq_core.arrays import Array, word_count
from gaseq_core.codes.code import CONTINUOUS
from gaseq_core.kernels.census import without_copies
from gaseq_core.kernels.operators import cross, draw_uniform, hold_tournaments, mutate, thin_copies
from gaseq_core.kernels.stream import new_stream, split_generator
from gaseq_core.workers import Workers, poll

Settings = TypeVar("Settings", bound=GenerationalSettings)

# After so many generations in a row with no new code, the count of visited states is taken to have stopped.
_IDLE_GENERATIONS = 100
_LEADERS = 64
_CHIPS_AT_ONCE = 2**22
_DRAWS_PER_CALL = 2**23


class GenerationalSearch(Optimiser[Settings]):
    saved: ClassVar[tuple[str, ...]] = ("stream", "idle")

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        super().__init__(config, workers)
        self.stream = new_stream(config.seed)
        self.idle = 0
        self._scorer = Scorer(config.problem, workers)
        self._memory = ScoreMemory(config.problem, self._scorer.rank)

    @abstractmethod
    def draw(self, count: int) -> Array:
        """Uniformly random rows."""

    def first_population(self) -> Array:
        given = rows_of(self.config.init, self.problem)
        return np.concatenate([given, self.draw(self.settings.population - len(given))])

    def score(self, rows: Array) -> Population:
        fitness, new = self._memory.score(rows)
        self.visited_states += new
        self.idle = 0 if new else self.idle + 1
        return Population(rows, fitness)

    def shown(self, population: Population) -> Population:
        """Under a budget, selection goes by a quick guide, so only the leaders have a score to report."""
        if self.problem.periodic or (self.problem.loss is None and self.problem.train == 1):
            return population
        leading = np.argpartition(-population.fitness, min(_LEADERS, len(population.fitness) - 1))[:_LEADERS]
        rows = population.rows[np.sort(leading)]
        rows = rows[without_copies(rows)]
        return Population(rows, self._scorer(rows))

    @property
    def is_saturated(self) -> bool:
        return self.idle >= _IDLE_GENERATIONS

    def parts(self) -> list[Resumable]:
        return [self._memory]


class RandomSearch(GenerationalSearch[RandomSettings]):
    """The baseline: every generation is drawn afresh."""

    def step(self) -> Population:
        rows = self.draw(self.settings.population) if self.visited_states else self.first_population()
        return self.shown(self.score(rows))

    def draw(self, count: int) -> Array:
        generator, n, alphabet = split_generator(self.stream), self.problem.chips, self.problem.alphabet
        if alphabet == CONTINUOUS:
            return generator.uniform(-np.pi, np.pi, (count, n))
        batches = []
        for start in range(0, max(count, 1), _CHIPS_AT_ONCE // n):
            poll()
            size = min(_CHIPS_AT_ONCE // n, count - start)
            batches.append(to_rows(generator.integers(0, alphabet, (size, n), np.uint8), alphabet))
        return np.concatenate(batches)


class Gaseq(GenerationalSearch[GaseqSettings]):
    """GASeq, the genetic algorithm of Xie, Zhang, Shao and Lu, exactly as their paper gives it."""

    saved = (*GenerationalSearch.saved, "ranked")

    # The last generation, best first.
    ranked: Array | None = None

    def step(self) -> Population:
        population = self.score(self.first_population() if self.ranked is None else self._breed(self.ranked))
        self.ranked = population.best_first().rows
        return self.shown(population)

    def _breed(self, ranked: Array) -> Array:
        settings, n = self.settings, self.problem.chips
        mating_pool = np.concatenate([self._tournament_winners(), np.arange(settings.elites)])
        children = np.empty_like(ranked[settings.elites :])
        cross(ranked, mating_pool, n, children, self.stream)
        mutate(children, n, float(settings.p_mutation), self.stream)
        joined = np.concatenate([children, ranked[: settings.elites]])
        kept = thin_copies(joined, float(settings.p_convergence), self.stream)
        joined[kept:] = self.draw(settings.population - kept)
        return joined

    def _tournament_winners(self) -> Array:
        settings = self.settings
        winners = np.empty(settings.population - settings.elites, np.int64)
        per_call = max(1, _DRAWS_PER_CALL // settings.tournament)
        for start in range(0, len(winners), per_call):
            poll()
            hold_tournaments(settings.population, settings.tournament, winners[start : start + per_call], self.stream)
        return winners

    def draw(self, count: int) -> Array:
        codes = np.empty((count, word_count(self.problem.chips, 2)), np.uint64)
        draw_uniform(codes, self.problem.chips, self.stream)
        return codes
