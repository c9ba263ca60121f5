"""Each algorithm's settings and the objectives it serves. Checking them loads no kernel."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from gaseq_core.arrays import word_count
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, alphabet_name
from gaseq_core.codes.objective import Objective
from gaseq_core.errors import InputError, check_integer, check_probability

PAPER_GENERATIONS = 200
LONGEST_EXHAUSTIVE = 64
_LARGEST_POPULATION = 2**31 - 1


@dataclass(frozen=True)
class Hyperparameters:
    algorithm: ClassVar[str]
    # The class in gaseq_core.algorithms that runs it, as module:name.
    implementation: ClassVar[str]
    resizes_starting_codes: ClassVar[bool] = False

    def serves(self, alphabet: int) -> bool:
        return alphabet == BINARY

    def default_limits(self, objective: Objective) -> dict[str, Any]:
        """The stop rule of a run that was given none: N / 4 seconds, from 2 to 120."""
        return {"seconds": float(min(max(round(objective.n / 4), 2), 120))}

    def places_for_starting_codes(self) -> int | None:
        return None

    def bytes_needed(self, objective: Objective) -> int:
        """An upper estimate of the memory that the population takes, with its working copies."""
        return 0

    def check(self, objective: Objective, init: Sequence[Code]) -> None:
        if not self.serves(objective.alphabet):
            able = " or ".join(name for name, kind in ALGORITHMS.items() if kind().serves(objective.alphabet))
            raise InputError(
                f"the {self.algorithm} algorithm cannot search alphabet {alphabet_name(objective.alphabet)}: use {able}"
            )
        places = self.places_for_starting_codes()
        if places is not None and len(init) > places:
            raise InputError(f"this {self.algorithm} search has room for {places} starting codes, not {len(init)}")
        for code in init:
            if code.n != objective.n and not self.resizes_starting_codes:
                raise InputError(f"starting codes for {self.algorithm} must have {objective.n} chips, not {code.n}")


@dataclass(frozen=True)
class MemeticSettings(Hyperparameters):
    algorithm = "memetic"
    implementation = "memetic:Memetic"
    resizes_starting_codes = True

    population: int = 512  # the most that one island holds
    islands: int = 8

    def __post_init__(self) -> None:
        check_integer("population", self.population, 2, 2**16)
        check_integer("islands", self.islands, 1, 256)

    def serves(self, alphabet: int) -> bool:
        return alphabet != CONTINUOUS

    def bytes_needed(self, objective: Objective) -> int:
        return self.islands * (2**20 + self.population * 80 * word_count(objective.n, objective.alphabet))


@dataclass(frozen=True)
class GenerationalSettings(Hyperparameters):
    population: int = 10_000

    def __post_init__(self) -> None:
        check_integer("population", self.population, 2, _LARGEST_POPULATION)

    def default_limits(self, objective: Objective) -> dict[str, Any]:
        return {"generations": PAPER_GENERATIONS}

    def places_for_starting_codes(self) -> int:
        return self.population

    def bytes_needed(self, objective: Objective) -> int:
        words = objective.n if objective.alphabet == CONTINUOUS else word_count(objective.n, objective.alphabet)
        return self.population * (48 * words + 100)


@dataclass(frozen=True)
class GaseqSettings(GenerationalSettings):
    algorithm = "gaseq"
    implementation = "gaseq:Gaseq"

    elites: int = 2000
    tournament: int = 5
    p_mutation: float = 0.3
    p_convergence: float = 0.7

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("elites", self.elites, 0, self.population - 1, "fewer than the population")
        check_integer("tournament", self.tournament, 1, self.population, "at most the population")
        check_probability("p-mutation", self.p_mutation)
        check_probability("p-convergence", self.p_convergence)


@dataclass(frozen=True)
class RandomSettings(GenerationalSettings):
    algorithm = "random"
    implementation = "random:RandomSearch"

    def serves(self, alphabet: int) -> bool:
        return True


@dataclass(frozen=True)
class ExhaustiveSettings(Hyperparameters):
    algorithm = "exhaustive"
    implementation = "exhaustive:Exhaustive"

    def default_limits(self, objective: Objective) -> dict[str, Any]:
        return {}

    def places_for_starting_codes(self) -> int:
        return 0

    def check(self, objective: Objective, init: Sequence[Code]) -> None:
        super().check(objective, init)
        check_integer("N", objective.n, 2, LONGEST_EXHAUSTIVE, "the limit for an exhaustive search")


@dataclass(frozen=True)
class DifferentialSettings(Hyperparameters):
    algorithm = "de"
    implementation = "differential:DifferentialEvolution"
    resizes_starting_codes = True

    population: int = 64
    refine: bool = True

    def __post_init__(self) -> None:
        check_integer("population", self.population, 4, _LARGEST_POPULATION)

    def serves(self, alphabet: int) -> bool:
        return alphabet == CONTINUOUS

    def bytes_needed(self, objective: Objective) -> int:
        return self.population * objective.n * 8 * 40


ALGORITHMS: dict[str, type[Hyperparameters]] = {
    kind.algorithm: kind
    for kind in (MemeticSettings, GaseqSettings, RandomSettings, ExhaustiveSettings, DifferentialSettings)
}
