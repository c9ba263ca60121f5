"""A search's settings, frozen and validated."""

import secrets
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from gaseq_core.algorithms.hyperparameters import ALGORITHMS, Hyperparameters
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, CodeLike
from gaseq_core.codes.objective import Objective, Taps, resolve_taps
from gaseq_core.compiler_status import check_compiler
from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.limits import MAX_KEEP, MAX_SEARCH_LENGTH, MAX_SEARCH_TAPS, MAX_SEED, MIN_LENGTH, check_fits_in_memory

DEFAULT_KEEP = 100


@dataclass(frozen=True, slots=True)
class SearchConfig:
    """Everything that decides a run's result. The thread count is not part of it."""

    objective: Objective
    hyperparameters: Hyperparameters
    budget: StopRule
    seed: int
    keep: int = DEFAULT_KEEP
    init: tuple[Code, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        check_integer("N", self.objective.n, MIN_LENGTH, MAX_SEARCH_LENGTH)
        check_integer("taps", self.objective.taps, self.objective.n, MAX_SEARCH_TAPS, "the limit for a search")
        check_integer("seed", self.seed, 0, MAX_SEED)
        check_integer("keep", self.keep, 0, MAX_KEEP)
        self.hyperparameters.check(self.objective, self.init)

    @property
    def stop_rule(self) -> StopRule:
        return self.budget

    def with_stop_rule(self, stop_rule: StopRule) -> "SearchConfig":
        return replace(self, budget=stop_rule)

    @property
    def algorithm(self) -> str:
        return self.hyperparameters.algorithm

    @staticmethod
    def of(
        n: int,
        *,
        algorithm: str | None = None,
        seed: int | None = None,
        taps: Taps = None,
        alphabet: str | int = BINARY,
        loss: float | None = None,
        max_loss: float | None = None,
        generations: int | None = None,
        seconds: float | None = None,
        max_states: int | None = None,
        target: float | None = None,
        keep: int = DEFAULT_KEEP,
        init: Iterable[CodeLike] | Code = (),
        **hyperparameters: Any,
    ) -> "SearchConfig":
        """Validate plain options, fill in the algorithm's defaults, and draw a seed if there is none."""
        check_integer("N", n, MIN_LENGTH, MAX_SEARCH_LENGTH)
        objective = Objective.of(n, resolve_taps(taps, n, MAX_SEARCH_TAPS), alphabet, max_loss, loss)
        given = {name: value for name, value in hyperparameters.items() if value is not None}
        chosen = _hyperparameters(algorithm or default_algorithm(objective.alphabet, given), given)
        stop_rule = StopRule(generations, seconds, max_states, target)
        if not stop_rule.is_bounded:
            stop_rule = StopRule(**chosen.default_limits(objective), target=target)
        listed = [init] if isinstance(init, str | Code) else init
        starts = tuple(Code.of(code).on_alphabet(objective.alphabet) for code in listed)
        return SearchConfig(objective, chosen, stop_rule, secrets.randbits(31) if seed is None else seed, keep, starts)

    def check_memory(self) -> None:
        """Refuse a population that this machine cannot hold. A stored config stays valid on a smaller machine."""
        what = f"a population of {getattr(self.hyperparameters, 'population', 0)} at N={self.objective.n}"
        check_fits_in_memory(what, self.hyperparameters.bytes_needed(self.objective))

    def check_runnable(self) -> None:
        """Refuse, before anything is stored, a search that this process cannot run."""
        check_compiler()
        self.check_memory()

    def stated_hyperparameters(self) -> dict[str, Any]:
        """The algorithm's settings, with the number of generations, which the paper counts among them."""
        limit = {} if self.stop_rule.generations is None else {"generations": self.stop_rule.generations}
        return asdict(self.hyperparameters) | limit


def default_algorithm(alphabet: int, settings: Collection[str] = ()) -> str:
    """The strongest for the alphabet, unless a setting that only the paper's algorithm has asks for that one."""
    if alphabet == BINARY and set(settings) & (set(setting_names("gaseq")) - set(setting_names("memetic"))):
        return "gaseq"
    return "de" if alphabet == CONTINUOUS else "memetic"


def _hyperparameters(algorithm: str, values: Mapping[str, Any]) -> Hyperparameters:
    if algorithm not in ALGORITHMS:
        raise InputError(f"algorithm must be one of {', '.join(ALGORITHMS)}, not {excerpt(algorithm)}")
    for name in values.keys() - setting_names(algorithm):
        users = [other for other in ALGORITHMS if name in setting_names(other)]
        advice = f"it belongs to --algorithm {' or '.join(users)}" if users else "no algorithm has it"
        raise InputError(f"the {algorithm} algorithm takes no {name.replace('_', '-')} ({values[name]}): {advice}")
    return ALGORITHMS[algorithm](**values)


def setting_names(algorithm: str) -> list[str]:
    return [setting.name for setting in fields(ALGORITHMS[algorithm])]
