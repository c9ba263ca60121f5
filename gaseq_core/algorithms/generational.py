"""What the paper's algorithm and its baseline share: generations of codes, and a memory so that each counts once."""

from abc import abstractmethod
from typing import ClassVar, TypeVar

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, State
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import GenerationalSettings
from gaseq_core.algorithms.scorer import Scorer, rows_of
from gaseq_core.arrays import Array
from gaseq_core.kernels.memo import recall, remember
from gaseq_core.kernels.operators import first_copies
from gaseq_core.kernels.stream import new_stream
from gaseq_core.workers import Workers

Settings = TypeVar("Settings", bound=GenerationalSettings)

# 32 MB. The paper's default run fills under half of it.
_MEMORY_BITS = 22
_IDLE_GENERATIONS = 100
_LEADERS = 64


class GenerationalSearch(Optimiser[Settings]):
    saved: ClassVar[tuple[str, ...]] = ("stream", "idle")

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        super().__init__(config, workers)
        self.stream = new_stream(config.seed)
        self.idle = 0
        self._scorer = Scorer(config.objective, workers)
        bits = config.objective.n + 4 if config.objective.alphabet == 2 else _MEMORY_BITS
        self._memory = np.zeros(1 << min(bits, _MEMORY_BITS), np.uint64)

    @abstractmethod
    def draw(self, count: int) -> Array:
        """Uniformly random rows."""

    def first_population(self) -> Array:
        given = rows_of(self.config.init, self.objective)
        return np.concatenate([given, self.draw(self.settings.population - len(given))])

    def score(self, rows: Array) -> Population:
        words, fitness = rows.view(np.uint64), np.empty(len(rows), np.float32)
        unknown = recall(self._memory, words, fitness)
        first = unknown[first_copies(words[unknown])]
        new = unknown[first == unknown]
        fitness[new] = self._scorer.rank(rows[new])
        fitness[unknown] = fitness[first]
        remember(self._memory, words[new], fitness[new])
        self.visited_states += len(new)
        self.idle = 0 if len(new) else self.idle + 1
        return Population(rows, fitness)

    def shown(self, population: Population) -> Population:
        """Under a budget, selection goes by a quick guide, so only the leaders have a score to report."""
        if self.objective.loss is None:
            return population
        leading = np.argpartition(-population.fitness, min(_LEADERS, len(population.fitness) - 1))[:_LEADERS]
        rows = population.rows[np.sort(leading)]
        rows = rows[first_copies(rows.view(np.uint64)) == np.arange(len(rows))]
        return Population(rows, self._scorer(rows))

    @property
    def is_saturated(self) -> bool:
        return self.idle >= _IDLE_GENERATIONS

    def snapshot(self) -> State:
        used = self._memory != 0
        return super().snapshot() | {"used": np.packbits(used), "memory": self._memory[used]}

    def restore(self, state: State) -> None:
        super().restore(state)
        self._memory[np.unpackbits(state["used"]).view(bool)] = state["memory"]
