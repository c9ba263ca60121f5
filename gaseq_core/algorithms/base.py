"""The protocol that every search follows."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar, cast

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

# Twins' float32 scores differ by less than this share.
TWIN_ROUNDING = 2e-5


def is_distinct(scores: Array, share: float = TWIN_ROUNDING) -> Array:
    """Of falling scores, those that lie more than this share below the one before. The others are taken for twins."""
    return np.asarray(np.diff(scores, prepend=np.inf) < -share * scores)


def is_unknown(scores: Array, known: Array, share: float = TWIN_ROUNDING) -> Array:
    """The scores that lie within this share of none of the `known` ones, which must rise."""
    margins = share * scores
    return np.asarray(np.searchsorted(known, scores - margins) == np.searchsorted(known, scores + margins))


class Resumable(Protocol):
    def snapshot(self) -> State: ...

    def restore(self, state: State) -> None: ...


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

    # The attributes that a checkpoint holds.
    saved: ClassVar[tuple[str, ...]] = ()
    # The visited states that were only a walk's moves. Every other one was scored in full.
    walked_flips = 0
    # The work, in the units of `cost_of_code`, that its visited states took beyond a kernel's score.
    further_work = 0.0

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        self.config, self.problem, self.workers = config, config.problem, workers
        self.settings = cast(Settings, config.hyperparameters)
        self.visited_states = 0

    @abstractmethod
    def step(self) -> Population:
        """Run one generation, and return at least one code."""

    def counted_step(self) -> tuple[Population, int, int]:
        """Also return how many states that generation visited, and how many of them were flips."""
        visited, flips = self.visited_states, self.walked_flips
        return self.step(), self.visited_states - visited, self.walked_flips - flips

    def opening(self) -> Code:
        """A code that the search begins from. It is the result if the time runs out within the first generation."""
        return next((code for code in self.config.init if code.n == self.problem.n), None) or self.own_opening()

    def own_opening(self) -> Code:
        """By default, one that is drawn from the seed."""
        phases = np.random.default_rng(self.config.seed).uniform(0, 2 * np.pi, (self.problem.count, self.problem.n))
        return nearest_code(phases, self.problem.alphabet)

    def warm_up(self) -> None:
        """Call the kernels that a search may need and that its first generation may not."""
        self.step()

    @property
    def coverage(self) -> float:
        """The share of all codes that an enumeration has covered. At 1, its best code is proven optimal."""
        return 0.0

    @property
    def is_saturated(self) -> bool:
        """Whether the count of visited states has stopped rising."""
        return False

    def parts(self) -> Sequence[Resumable]:
        """The objects whose own states a checkpoint holds too."""
        return ()

    def snapshot(self) -> State:
        own = {name: getattr(self, name) for name in ("visited_states", *self.saved)}
        return own | {"parts": [part.snapshot() for part in self.parts()]}

    def restore(self, state: State) -> None:
        for name in ("visited_states", *self.saved):
            setattr(self, name, state[name])
        for part, saved in zip(self.parts(), state["parts"], strict=True):
            part.restore(saved)
