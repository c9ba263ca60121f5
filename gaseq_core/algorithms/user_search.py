"""Running a user's `Algorithm`: its codes are scored and counted just as those of GASeq are."""

from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.scorer import ScoreMemory, Scorer, rows_of_any
from gaseq_core.algorithms.user_algorithm import UserSettings
from gaseq_core.arrays import Array
from gaseq_core.codes.code import CodeLike
from gaseq_core.errors import InputError
from gaseq_core.workers import Workers

# A generation that scores more codes than twice this reports only the best of them.
_MOST_REPORTED = 50_000
# After so many generations in a row with no new code, the count of visited states is taken to have stopped.
_IDLE_GENERATIONS = 10_000


class UserSearch(Optimiser[UserSettings]):
    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        super().__init__(config, workers)
        assert self.settings.instance is not None
        self._algorithm = algorithm = deepcopy(self.settings.instance)
        algorithm.problem, algorithm.starting_codes = config.problem, config.init
        algorithm.rng, algorithm._scorer = np.random.default_rng(config.seed), self._score
        self._memory = ScoreMemory(config.problem, Scorer(config.problem, workers))
        self._scored: list[Population] = []
        self._held, self._idle = 0, 0

    def _score(self, codes: Sequence[CodeLike] | Array | CodeLike) -> Array:
        self.workers.poll()
        rows = rows_of_any(codes, self.problem)
        fitness, new = self._memory.score(rows)
        self.visited_states += new
        self._scored.append(Population(rows, fitness))
        self._held += len(rows)
        if self._held > 2 * _MOST_REPORTED:
            rows, best = Population.joined(self._scored).best_first()
            self._scored, self._held = [Population(rows[:_MOST_REPORTED], best[:_MOST_REPORTED])], _MOST_REPORTED
        return fitness.astype(np.float64)

    def step(self) -> Population:
        self._scored, self._held, before = [], 0, self.visited_states
        if not before:
            self._algorithm.start()
        self._algorithm.step()
        if not self._held:
            raise InputError(f"a step of {self.settings.name} scored no code: each must pass at least one to `score`")
        self._idle = 0 if self.visited_states > before else self._idle + 1
        return Population.joined(self._scored)

    @property
    def is_saturated(self) -> bool:
        return self._idle >= _IDLE_GENERATIONS
