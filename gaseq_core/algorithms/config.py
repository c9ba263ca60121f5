"""A search's settings, frozen and validated."""

import secrets
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Annotated, Any

from gaseq_core.algorithms.hyperparameters import ALGORITHMS, Hyperparameters, hyperparameter_options
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.algorithms.user_algorithm import Algorithm, UserSettings
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, CodeLike, is_on_alphabet
from gaseq_core.codes.rounding import rounded_code
from gaseq_core.codes.taps import resolve_taps
from gaseq_core.compiler_status import check_compiler
from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.limits import MAX_KEEP, MAX_SEED, MIN_LENGTH, check_fits_in_memory
from gaseq_core.maths.cost import check_size, check_size_to_search
from gaseq_core.options import Option, options_of, parse_duration, parse_text, parse_whole, spelling, with_keywords
from gaseq_core.problems.problem import RANKING_OPTIONS, Problem, checked_options, search_limits

DEFAULT_KEEP = 100


@dataclass(frozen=True, slots=True)
class SearchConfig:
    """Everything that decides a run's result, frozen and checked. Make one with `SearchConfig.of`.

    Attributes
    ----------
    problem
        The `Problem` that it searches.
    hyperparameters
        The algorithm's own settings.
    stop_rule
        When the run stops: its `generations`, `seconds`, `max_states` and `target`.
    seed
        It fixes the run's course, whatever the number of threads.
    keep
        How many of the run's best distinct codes are returned and stored.
    init
        The codes that it starts from.

    Examples
    --------
    >>> config = SearchConfig.of(64, taps="3N", loss=1, seed=7)
    >>> config.problem, config.algorithm, config.stop_rule.seconds
    (<Problem N=64, 192 taps, loss ≤ 1 dB>, 'memetic', 16.0)
    """

    problem: Problem
    hyperparameters: Hyperparameters
    stop_rule: StopRule
    seed: Annotated[
        int,
        Option(
            "Seed",
            parse_whole,
            "With the number of generations, it fixes the run. Default: one is drawn and recorded.",
            "SEED",
            placeholder="random",
        ),
    ]
    keep: Annotated[
        int,
        Option(
            "Keep",
            parse_whole,
            f"How many of the run's best distinct codes to store. Default: {DEFAULT_KEEP}.",
            metavar="K",
            placeholder=str(DEFAULT_KEEP),
        ),
    ] = DEFAULT_KEEP
    init: tuple[Code, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        most_chips, most_taps = search_limits(self.problem.periodic)
        check_integer("N", self.problem.n, MIN_LENGTH, most_chips)
        check_integer("taps", self.problem.taps, self.problem.n, most_taps, "the limit for a search")
        check_integer("seed", self.seed, 0, MAX_SEED)
        check_integer("keep", self.keep, 0, MAX_KEEP)
        object.__setattr__(self, "init", tuple(map(self.problem.with_its_count, self.init)))
        self.hyperparameters.check(self.problem, self.init)

    @property
    def algorithm(self) -> str:
        """The name that the run is stored under."""
        return self.hyperparameters.algorithm

    @property
    def is_built_in(self) -> bool:
        """Whether the algorithm is one of gaseq's own, which the command line can run too."""
        return not isinstance(self.hyperparameters, UserSettings)

    @staticmethod
    def of(
        n: int | None = None,
        *,
        algorithm: str | Algorithm | type[Algorithm] | None = None,
        init: Iterable[CodeLike] | Code = (),
        time: float | str | None = None,
        **options: Any,
    ) -> "SearchConfig":
        """Check the options, fill in the algorithm's defaults, and draw a seed if there is none.

        The parameters are those of `search`.
        """

        def given(names: Iterable[str]) -> dict[str, Any]:
            return {name: options[name] for name in names if options.get(name) is not None}

        options["seconds"] = _seconds(options.get("seconds"), time)
        asked = given(RANKING_OPTIONS)
        if n is None:
            asked = checked_options(asked)
            n = Problem.of(**asked).n
        most_chips, most_taps = search_limits(options.get("periodic"))
        check_integer("N", n, MIN_LENGTH, most_chips)
        resolve_taps(options.get("taps"), n, most_taps)  # so that an error gives the limit for a search
        problem, settings = Problem.of(n, **asked).ranked, given(HYPERPARAMETERS)
        chosen = _hyperparameters(algorithm or default_algorithm(problem.alphabet, settings), settings)
        stop_rule = StopRule(**given(options_of(StopRule)))
        if not stop_rule.is_bounded:
            stop_rule = StopRule(**chosen.default_limits(problem), target=stop_rule.target)
        listed = [init] if isinstance(init, str | Code) else init
        starts = onto_alphabet([Code.of(code) for code in listed], problem.alphabet)
        own = {"seed": secrets.randbits(31)} | given(options_of(SearchConfig))
        return SearchConfig(problem, chosen, stop_rule, init=starts, **own)

    def check_runnable(self) -> None:
        """Refuse, before anything is stored, a search that this process cannot run. Its config stays valid."""
        if isinstance(self.hyperparameters, UserSettings) and self.hyperparameters.instance is None:
            raise InputError(
                f"{excerpt(self.algorithm, 62)} is not one of gaseq's own algorithms, and no code is ever loaded "
                "from a database: run it again from Python, with the same seed"
            )
        check_size(self.problem)
        check_size_to_search(self.problem)
        check_compiler()
        what = f"a population of {getattr(self.hyperparameters, 'population', 0)} at N={self.problem.n}"
        check_fits_in_memory(what, self.hyperparameters.bytes_needed(self.problem))

    def stated_hyperparameters(self) -> dict[str, Any]:
        """The algorithm's settings, with the number of generations, which the paper counts among them."""
        limit = {} if self.stop_rule.generations is None else {"generations": self.stop_rule.generations}
        return self.hyperparameters.values() | limit


def default_algorithm(alphabet: int, settings: Collection[str] = ()) -> str:
    """The strongest for the alphabet, unless a setting that only the paper's algorithm has asks for that one."""
    if alphabet == BINARY and set(settings) & (set(setting_names("gaseq")) - set(setting_names("memetic"))):
        return "gaseq"
    return "de" if alphabet == CONTINUOUS else "memetic"


def onto_alphabet(starts: Sequence[Code], alphabet: int) -> tuple[Code, ...]:
    """The starting codes on a search's alphabet, with a warning if any had to be rounded."""
    if count := sum(not is_on_alphabet(code, alphabet) for code in starts):
        which = "a starting code is" if count == 1 else f"{count:,} starting codes are"
        warnings.warn(f"{which} off the alphabet, and rounded to its {alphabet} phases", stacklevel=4)
    if alphabet == CONTINUOUS:
        return tuple(code.on_alphabet(alphabet) for code in starts)
    return tuple(rounded_code(code.phases, alphabet) for code in starts)


def _seconds(seconds: float | None, time: float | str | None) -> float | None:
    if seconds is not None and time is not None:
        raise InputError(f"give seconds ({seconds}) or time ({time}), not both")
    limit = time if seconds is None else seconds
    return parse_duration("time", limit) if isinstance(limit, str) else limit


def _hyperparameters(algorithm: object, values: Mapping[str, Any]) -> Hyperparameters:
    if not isinstance(algorithm, str):
        if values:
            raise InputError(f"{next(iter(values))} is for the built-in algorithms: give yours its settings itself")
        return UserSettings.of(algorithm)
    if algorithm not in ALGORITHMS:
        raise InputError(f"algorithm must be one of {', '.join(ALGORITHMS)}, not {excerpt(algorithm)}")
    for name in values.keys() - setting_names(algorithm):
        users = " or ".join(other for other in ALGORITHMS if name in setting_names(other))
        raise InputError(
            f"the {algorithm} algorithm takes no {spelling(name)} ({values[name]}): it belongs to --algorithm {users}"
        )
    return ALGORITHMS[algorithm](**values)


def setting_names(algorithm: str) -> list[str]:
    return [setting.name for setting in fields(ALGORITHMS[algorithm])]


HYPERPARAMETERS = hyperparameter_options()
_ALGORITHM = Option(
    "Algorithm", parse_text, f"{', '.join(ALGORITHMS)}. Default: memetic, or de if continuous.", metavar="NAME"
)
# All that a command or a form may pass to `SearchConfig.of`, apart from the length and the starting codes.
SEARCH_OPTIONS = {
    **RANKING_OPTIONS,
    "algorithm": _ALGORITHM,
    **options_of(SearchConfig),
    **options_of(StopRule),
    **HYPERPARAMETERS,
}
SearchConfig.of = staticmethod(with_keywords(SEARCH_OPTIONS)(SearchConfig.of))  # type: ignore[method-assign]
