"""Scoring each distinct code once, which is how the paper counts visited states."""

from collections.abc import Callable

import numpy as np

from gaseq_core.algorithms.base import State
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY
from gaseq_core.kernels.memo import recall, remember
from gaseq_core.kernels.operators import first_copies
from gaseq_core.problems.problem import Problem

# 2²² entries take 32 MB. The paper's default run fills under half of them.
_MOST_BITS = 22


class ScoreMemory:
    def __init__(self, problem: Problem, score: Callable[[Array], Array]) -> None:
        self._score = score
        bits = problem.n + 4 if problem.alphabet == BINARY else _MOST_BITS
        self._table = np.zeros(1 << min(bits, _MOST_BITS), np.uint64)

    def score(self, rows: Array) -> tuple[Array, int]:
        """The fitness of each row, and how many of the codes were new."""
        words, fitness = rows.view(np.uint64), np.empty(len(rows), np.float32)
        unknown = recall(self._table, words, fitness)
        first = unknown[first_copies(words[unknown])]
        new = unknown[first == unknown]
        fitness[new] = self._score(rows[new])
        fitness[unknown] = fitness[first]
        remember(self._table, words[new], fitness[new])
        return fitness, len(new)

    def snapshot(self) -> State:
        used = self._table != 0
        return {"used": np.packbits(used), "memory": self._table[used]}

    def restore(self, state: State) -> None:
        self._table[np.unpackbits(state["used"]).view(bool)] = state["memory"]
