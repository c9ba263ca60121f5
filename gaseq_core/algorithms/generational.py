"""What the paper's algorithm and its baseline share: generations of codes, and a memory so that each counts once."""

from abc import abstractmethod
from typing import ClassVar, TypeVar

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, Resumable
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import GenerationalSettings
from gaseq_core.algorithms.score_memory import ScoreMemory
from gaseq_core.algorithms.scorer import Scorer, rows_of
from gaseq_core.arrays import Array
from gaseq_core.kernels.operators import first_copies
from gaseq_core.kernels.stream import new_stream
from gaseq_core.workers import Workers

Settings = TypeVar("Settings", bound=GenerationalSettings)

# After so many generations in a row with no new code, the count of visited states is taken to have stopped.
_IDLE_GENERATIONS = 100
_LEADERS = 64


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
        if self.problem.loss is None:
            return population
        leading = np.argpartition(-population.fitness, min(_LEADERS, len(population.fitness) - 1))[:_LEADERS]
        rows = population.rows[np.sort(leading)]
        rows = rows[first_copies(rows.view(np.uint64)) == np.arange(len(rows))]
        return Population(rows, self._scorer(rows))

    @property
    def is_saturated(self) -> bool:
        return self.idle >= _IDLE_GENERATIONS

    def parts(self) -> list[Resumable]:
        return [self._memory]
