"""The public base class for a user's own algorithm, and how a run of one is named and stored."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gaseq_core.algorithms.hyperparameters import ALGORITHMS, Hyperparameters
from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, CodeLike
from gaseq_core.errors import InputError, excerpt
from gaseq_core.problems.problem import Problem

# It is stored with a run's settings, so that the run stays the user's if a later release has an algorithm of its name.
USER_MARK = "_user_defined"


class Algorithm(ABC):
    """The base class for a search algorithm of your own, which `search` and `record_search` run like the built-in ones.

    A run goes through these steps:

    1. gaseq copies your instance, and sets `problem`, `rng` and `starting_codes` on the copy.
    2. It calls `start` once.
    3. It calls `step` again and again, until a limit is reached. Each call is one generation.

    You only propose codes, by passing them to `score`. gaseq counts the distinct ones as visited states, as it does for
    GASeq, keeps the best, and recomputes their figures in float64. Draw all random numbers from `rng`, and a seed will
    repeat its run.

    Attributes
    ----------
    name
        What its runs and finds are stored under. The default is the class's name.
    problem
        What is asked: its `n`, `taps`, `loss`, and `alphabet`, which is the number of phases, or 0 if continuous.
    rng
        A `numpy.random.Generator`, made from the run's seed.
    starting_codes
        The `Code`s of `init`, which may be none.

    Examples
    --------
    >>> class HillClimb(Algorithm):
    ...     def start(self):
    ...         self.restart()
    ...
    ...     def restart(self):
    ...         self.chips, self.height = self.rng.choice([-1, 1], self.problem.n), 0.0
    ...
    ...     def step(self):
    ...         neighbours = self.chips * (1 - 2 * np.eye(self.problem.n))  # one chip flipped in each row
    ...         scores = self.score(neighbours)
    ...         if scores.max() > self.height:
    ...             self.chips, self.height = neighbours[scores.argmax()], scores.max()
    ...         else:
    ...             self.restart()
    >>> result = search(13, algorithm=HillClimb, seed=1, target=37, generations=10_000)
    >>> result.config.algorithm, result.best.figures.code
    ('HillClimb', Code.of('+++++--++-+-+'))
    """

    name: str = ""
    problem: Problem
    rng: "np.random.Generator"  # quoted, so that a query does not import numpy.random
    starting_codes: tuple[Code, ...]
    _scorer: Callable[[Sequence[CodeLike] | Array | CodeLike], Array] | None = None

    def start(self) -> None:  # noqa: B027
        """Set up a run. It may score codes, which count toward the first generation."""

    @abstractmethod
    def step(self) -> None:
        """Run one generation, which must `score` a code. Limits are checked between steps, so keep it short."""

    def score(self, codes: Sequence[CodeLike] | Array | CodeLike) -> Array:
        """The SCR of each code under the run's problem, to about five digits.

        `codes` is an array with a row of chips for each code (±1, or complex numbers of modulus 1), a list of codes in
        any form, or one code. Many codes in one call are far quicker than one in each. For a `problem.count` above 1,
        each is a train or a set, with a row of chips for each of its codes.
        """
        if self._scorer is None:
            raise InputError("score works only during a run: pass the algorithm to `search`, or use `scr_batch`")
        return self._scorer(codes)

    def hyperparameters(self) -> dict[str, Any]:
        """The settings to store with a run. By default, the numbers, strings and switches that `__init__` has set."""
        public = {name: value for name, value in vars(self).items() if not name.startswith("_") and name != "name"}
        return {name: value for name, value in public.items() if isinstance(value, int | float | str | np.number)}


def _storable(name: object, value: object) -> tuple[str, Any]:
    plain = value.item() if isinstance(value, np.generic) else value
    if not (isinstance(name, str) and (plain is None or isinstance(plain, int | float | str))):
        raise InputError(f"a hyperparameter must be a named number, string or switch, not {name!r}: {excerpt(value)}")
    # JSON has no infinity.
    return name, str(plain) if isinstance(plain, float) and not math.isfinite(plain) else plain


@dataclass(frozen=True)
class UserSettings(Hyperparameters):
    """A user's algorithm. One that is read from a database has no `instance`, since nothing named there is imported."""

    implementation = "user_search:UserSearch"

    name: str
    stated: tuple[tuple[str, Any], ...]
    instance: Algorithm | None = field(default=None, compare=False, repr=False)

    @staticmethod
    def of(algorithm: object) -> "UserSettings":
        """From a subclass of `Algorithm`, or an instance of one."""
        if isinstance(algorithm, type) and issubclass(algorithm, Algorithm):
            algorithm = algorithm()
        if not isinstance(algorithm, Algorithm):
            raise InputError(f"algorithm must be a name or a subclass of Algorithm, not {excerpt(algorithm)}")
        name = algorithm.name or type(algorithm).__name__
        if not (isinstance(name, str) and re.fullmatch(r"\w[\w .+/()-]{0,59}", name)):
            raise InputError(f"an algorithm's name must be up to 60 letters, digits, spaces or .+/()-, not {name!r}")
        if name.lower() in ALGORITHMS:
            raise InputError(f"{name.lower()} is a built-in algorithm: give yours another `name`")
        stated = tuple(_storable(*item) for item in algorithm.hyperparameters().items())
        try:
            return UserSettings(name, stated, deepcopy(algorithm))
        except TypeError as error:
            raise InputError(f"a run works on a copy of {name}, but {error}: make that in `start` instead") from error

    @property
    def algorithm(self) -> str:  # type: ignore[override]
        return self.name

    def values(self) -> dict[str, Any]:
        return dict(self.stated)

    def stored(self) -> dict[str, Any]:
        return self.values() | {USER_MARK: True}

    def serves(self, alphabet: int) -> bool:
        return True


def stored_hyperparameters(algorithm: str, stored: Mapping[str, Any]) -> Hyperparameters:
    """The inverse of `Hyperparameters.stored`."""
    if algorithm in ALGORITHMS and USER_MARK not in stored:
        return ALGORITHMS[algorithm](**stored)
    return UserSettings(algorithm, tuple((name, value) for name, value in stored.items() if name != USER_MARK))
