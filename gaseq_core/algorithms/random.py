"""The baseline: every generation is drawn afresh."""

import numpy as np

from gaseq_core.algorithms.base import Population
from gaseq_core.algorithms.generational import GenerationalSearch
from gaseq_core.algorithms.hyperparameters import RandomSettings
from gaseq_core.algorithms.scorer import to_rows
from gaseq_core.arrays import Array
from gaseq_core.codes.code import CONTINUOUS
from gaseq_core.kernels.stream import split_generator

_CHIPS_AT_ONCE = 2**22


class RandomSearch(GenerationalSearch[RandomSettings]):
    def step(self) -> Population:
        rows = self.draw(self.settings.population) if self.visited_states else self.first_population()
        return self.shown(self.score(rows))

    def draw(self, count: int) -> Array:
        generator, n, alphabet = split_generator(self.stream), self.problem.n, self.problem.alphabet
        if alphabet == CONTINUOUS:
            return generator.uniform(-np.pi, np.pi, (count, n))
        batches = []
        for start in range(0, max(count, 1), _CHIPS_AT_ONCE // n):
            self.workers.poll()
            size = min(_CHIPS_AT_ONCE // n, count - start)
            batches.append(to_rows(generator.integers(0, alphabet, (size, n), np.uint8), alphabet))
        return np.concatenate(batches)
