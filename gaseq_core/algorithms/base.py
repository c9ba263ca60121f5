"""The protocol that every search follows."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar, cast

import numpy as np

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import Hyperparameters
from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.workers import Workers

Settings = TypeVar("Settings", bound=Hyperparameters)
# What a checkpoint holds: arrays, and anything that JSON can write.
State = dict[str, Any]


class Population(NamedTuple):
    """Scored codes of the problem's length, as the rows of `gaseq_core.algorithms.scorer`."""

    rows: Array
    fitness: Array

    @staticmethod
    def joined(populations: Sequence["Population"]) -> "Population":
        return Population(*(np.concatenate(part) for part in zip(*populations, strict=True)))

    def best_first(self) -> "Population":
        order = np.argsort(-self.fitness, kind="stable")
        return Population(self.rows[order], self.fitness[order])


class Optimiser(ABC, Generic[Settings]):
    """A search whose course depends on its config alone: not on the stop rule, the clock or the number of threads."""

    has_checkpoints: ClassVar[bool] = True
    # The attributes that a checkpoint holds.
    saved: ClassVar[tuple[str, ...]] = ()

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        self.config, self.problem, self.workers = config, config.problem, workers
        self.settings = cast(Settings, config.hyperparameters)
        self.visited_states = 0

    @abstractmethod
    def step(self) -> Population:
        """Run one generation, and return at least one code."""

    def opening(self) -> Code:
        """A code that the search begins from. It is the result if the time runs out within the first generation."""
        return next((code for code in self.config.init if code.n == self.problem.n), None) or self.own_opening()

    def own_opening(self) -> Code:
        """By default, one that is drawn from the seed."""
        phases = np.random.default_rng(self.config.seed).uniform(0, 2 * np.pi, self.problem.n)
        return nearest_code(phases, self.problem.alphabet)

    def warm_up(self) -> None:
        """Call the kernels that a search may need and that its first generation may not."""
        self.step()

    def compiling_apart(self) -> AbstractContextManager[None]:
        """While this lasts, another process may compile a kernel that `warm_up` does not call."""
        return nullcontext()

    @property
    def walked_flips(self) -> int:
        """The visited states that were only a walk's moves. Every other one was scored in full."""
        return 0

    @property
    def coverage(self) -> float:
        """The share of all codes that an enumeration has covered. At 1, its best code is proven optimal."""
        return 0.0

    @property
    def is_saturated(self) -> bool:
        """Whether the count of visited states has stopped rising."""
        return False

    def snapshot(self) -> State:
        return {name: getattr(self, name) for name in ("visited_states", *self.saved)}

    def restore(self, state: State) -> None:
        for name in ("visited_states", *self.saved):
            setattr(self, name, state[name])
