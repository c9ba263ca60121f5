"""Each algorithm's settings and the problems it serves. Checking them loads no kernel."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any, ClassVar

from gaseq_core.arrays import word_count
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, alphabet_name
from gaseq_core.errors import InputError, check_integer, check_probability
from gaseq_core.options import Option, options_of, parse_real, parse_whole
from gaseq_core.problems.problem import Problem

QUADRIPHASE = 4
PAPER_GENERATIONS = 200
LONGEST_EXHAUSTIVE = 64
_LARGEST_POPULATION = 2**31 - 1

_GROUP = "Hyperparameters"
_FOR_TRAINS, _FOR_PERIODIC_CODES = "train_walk:TrainWalk", "periodic.team:PeriodicTeam"
_Population = Annotated[int, Option("Population", parse_whole, "For memetic, the most on one island.", "K", _GROUP)]


@dataclass(frozen=True)
class Hyperparameters:
    """One algorithm's settings. Each field of a subclass is an option, and is stored with the run."""

    algorithm: ClassVar[str]
    # The class in gaseq_core.algorithms that runs it, as module:name.
    implementation: ClassVar[str]
    resizes_starting_codes: ClassVar[bool] = False

    def implementation_for(self, problem: Problem) -> str:
        return self.implementation

    @property
    def polishes(self) -> bool:
        """Whether a search on a surrogate also improves its codes on their true score. A baseline must not."""
        return False

    def values(self) -> dict[str, Any]:
        return asdict(self)

    def stored(self) -> dict[str, Any]:
        """As a stored run holds them."""
        return self.values()

    def serves(self, alphabet: int) -> bool:
        return alphabet == BINARY

    def default_limits(self, problem: Problem) -> dict[str, Any]:
        """The stop rule of a run that was given none: N / 4 seconds, from 2 to 120."""
        return {"seconds": float(min(max(round(problem.chips / 4), 2), 120))}

    def places_for_starting_codes(self) -> int | None:
        return None

    def bytes_needed(self, problem: Problem) -> int:
        """An upper estimate of the memory that the population takes, with its working copies."""
        return 0

    def check(self, problem: Problem, init: Sequence[Code]) -> None:
        if not self.serves(problem.alphabet):
            able = " or ".join(name for name, kind in ALGORITHMS.items() if kind().serves(problem.alphabet))
            raise InputError(
                f"the {self.algorithm} algorithm cannot search alphabet {alphabet_name(problem.alphabet)}: use {able}"
            )
        places = self.places_for_starting_codes()
        if places is not None and len(init) > places:
            raise InputError(f"this {self.algorithm} search has room for {places} starting codes, not {len(init)}")
        for code in init:
            if code.n != problem.n and not (problem.is_lone_pulse and self.resizes_starting_codes):
                raise InputError(f"starting codes for {self.algorithm} must have {problem.n} chips, not {code.n}")


@dataclass(frozen=True)
class MemeticSettings(Hyperparameters):
    algorithm = "memetic"
    implementation = "memetic.islands:Memetic"
    resizes_starting_codes = True

    population: _Population = 512
    islands: Annotated[int, Option("Islands", parse_whole, "Raise it to use more than 8 cores.", "K", _GROUP)] = 8

    def __post_init__(self) -> None:
        check_integer("population", self.population, 2, 2**16)
        check_integer("islands", self.islands, 1, 256)

    def implementation_for(self, problem: Problem) -> str:
        if not problem.is_lone_pulse:
            return _FOR_PERIODIC_CODES if problem.periodic else _FOR_TRAINS
        by_alphabet = {BINARY: self.implementation, QUADRIPHASE: "polyphase.team:QuadriphaseTeam"}
        return by_alphabet.get(problem.alphabet, "polyphase.team:PolyphaseTeam")

    @property
    def polishes(self) -> bool:
        return True

    def serves(self, alphabet: int) -> bool:
        return alphabet != CONTINUOUS

    def bytes_needed(self, problem: Problem) -> int:
        return self.islands * (2**20 + self.population * 80 * word_count(problem.n, problem.alphabet))


@dataclass(frozen=True)
class GenerationalSettings(Hyperparameters):
    population: _Population = 10_000

    def __post_init__(self) -> None:
        check_integer("population", self.population, 2, _LARGEST_POPULATION)

    def default_limits(self, problem: Problem) -> dict[str, Any]:
        return {"generations": PAPER_GENERATIONS}

    def places_for_starting_codes(self) -> int:
        return self.population

    def bytes_needed(self, problem: Problem) -> int:
        words = problem.chips if problem.alphabet == CONTINUOUS else word_count(problem.chips, problem.alphabet)
        return self.population * (48 * words + 100)


@dataclass(frozen=True)
class GaseqSettings(GenerationalSettings):
    algorithm = "gaseq"
    implementation = "generational:Gaseq"

    elites: Annotated[int, Option("Elites", parse_whole, "The best members, kept unchanged.", "K", _GROUP)] = 2000
    tournament: Annotated[int, Option("Tournament", parse_whole, "Members in each tournament.", "K", _GROUP)] = 5
    p_mutation: Annotated[
        float, Option("p mutation", parse_real, "The chance that a child has one chip flipped.", "P", _GROUP)
    ] = 0.3
    p_convergence: Annotated[
        float, Option("p convergence", parse_real, "The chance that a repeated code is kept.", "P", _GROUP)
    ] = 0.7

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("elites", self.elites, 0, self.population - 1, "fewer than the population")
        check_integer("tournament", self.tournament, 1, self.population, "at most the population")
        check_probability("p-mutation", self.p_mutation)
        check_probability("p-convergence", self.p_convergence)


@dataclass(frozen=True)
class RandomSettings(GenerationalSettings):
    algorithm = "random"
    implementation = "generational:RandomSearch"

    def serves(self, alphabet: int) -> bool:
        return True


@dataclass(frozen=True)
class ExhaustiveSettings(Hyperparameters):
    algorithm = "exhaustive"
    implementation = "exhaustive:Exhaustive"

    def default_limits(self, problem: Problem) -> dict[str, Any]:
        return {}

    def places_for_starting_codes(self) -> int:
        return 0

    def check(self, problem: Problem, init: Sequence[Code]) -> None:
        super().check(problem, init)
        if not problem.is_enumerable:
            raise InputError(
                "the exhaustive algorithm proves a code best only for ideal echoes of one code: use memetic"
            )
        check_integer("N", problem.n, 2, LONGEST_EXHAUSTIVE, "the limit for an exhaustive search")


@dataclass(frozen=True)
class DifferentialSettings(Hyperparameters):
    algorithm = "de"
    implementation = "differential:DifferentialEvolution"
    resizes_starting_codes = True

    population: _Population = 64
    refine: Annotated[bool, Option("Refine by L-BFGS", None, "Refine members by L-BFGS.", group=_GROUP, is_on=True)] = (
        True
    )

    def __post_init__(self) -> None:
        check_integer("population", self.population, 4, _LARGEST_POPULATION)

    def implementation_for(self, problem: Problem) -> str:
        if not problem.is_lone_pulse:
            return _FOR_PERIODIC_CODES if problem.periodic else _FOR_TRAINS
        return self.implementation

    @property
    def polishes(self) -> bool:
        return self.refine

    def serves(self, alphabet: int) -> bool:
        return alphabet == CONTINUOUS

    def bytes_needed(self, problem: Problem) -> int:
        return self.population * problem.n * 8 * 40


ALGORITHMS: dict[str, type[Hyperparameters]] = {
    kind.algorithm: kind
    for kind in (MemeticSettings, GaseqSettings, RandomSettings, ExhaustiveSettings, DifferentialSettings)
}


def hyperparameter_options() -> dict[str, Option]:
    """Those of every algorithm. Each one's help ends with the algorithms that have it, and their defaults."""
    options = {name: option for kind in ALGORITHMS.values() for name, option in options_of(kind).items()}
    defaults = {algorithm: kind().values() for algorithm, kind in ALGORITHMS.items()}

    def with_defaults(name: str, option: Option) -> Option:
        users = [f"{algorithm}: {own[name]}." for algorithm, own in defaults.items() if name in own]
        return replace(option, help=" ".join([option.help, *users]))

    return {name: with_defaults(name, option) for name, option in options.items()}
