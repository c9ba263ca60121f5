"""Options that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

from typer import Option

from gaseq_core.algorithms.config import DEFAULT_KEEP, SearchConfig
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_tui.wording import parse_duration


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    MARKDOWN = "markdown"


def _in(panel: str) -> Callable[..., Any]:
    return lambda *names, **details: Option(*names, rich_help_panel=panel, show_default=False, **details)


_objective, _reading, _stopping, _tuning = map(_in, ("Objective", "Reading codes", "When to stop", "Hyperparameters"))

Database = Annotated[
    str | None,
    Option("--db", metavar="PATH|URL", help="The database. Default: $GASEQ_DB, else one in your data folder."),
]
OutputFormat = Annotated[
    Format | None,
    Option("--format", metavar="FORM", case_sensitive=False, help="table (default), json, csv or markdown."),
]
Threads = Annotated[
    int | None, Option(metavar="K", help="Default: all cores. It never changes a result.", show_default=False)
]
NoTui = Annotated[bool, Option("--no-tui", help="Show plain progress in place of the dashboard.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS|local", help="Run on a Dask cluster, or start one on loopback.")
]
Taps = Annotated[str | None, _objective(metavar="L", help="The filter's length: a number, or 3N. Default: N.")]
Loss = Annotated[
    float | None,
    _objective(metavar="DB", help="The most SNR that the filter may lose; 0 is the matched filter. Default: no limit."),
]
MaxLoss = Annotated[float | None, _objective(metavar="DB", hidden=True)]
Alphabet = Annotated[
    str, _objective(metavar="binary|continuous|Q", help="The phases that chips may take. Default: binary.")
]
SkipBad = Annotated[bool, _reading("--skip-bad", help="Take the good rows of a file that has bad ones.")]


@dataclass(frozen=True)
class ObjectiveOptions:
    taps: Taps = None
    alphabet: Alphabet = "binary"
    max_loss: MaxLoss = None
    loss: Loss = None


@dataclass(frozen=True)
class ReaderOptions:
    notation: Annotated[
        str | None,
        _reading(
            metavar="NAME", help="signs, bits, list, hex, runs, name, steps, radians or degrees. Default: detect it."
        ),
    ] = None
    length: Annotated[int | None, _reading(metavar="N", help="The number of chips in a code. Hex needs it.")] = None
    encoding: Annotated[
        str | None, _reading(metavar="NAME", help="A text file's encoding, if it has no mark and is not UTF-8.")
    ] = None


@dataclass(frozen=True)
class StopOptions:
    time: Annotated[str | None, _stopping(metavar="TIME", help="Searching time in total: seconds, or 90s, 5m, 8h.")] = (
        None
    )
    generations: Annotated[int | None, _stopping(help="Generations, in total.")] = None
    max_states: Annotated[int | None, _stopping(help="Visited states, in total.")] = None
    target: Annotated[float | None, _stopping(metavar="SCR", help="Stop early on reaching this SCR.")] = None

    def stop_rule(self) -> StopRule:
        seconds = None if self.time is None else parse_duration(self.time)
        return StopRule(self.generations, seconds, self.max_states, self.target)


@dataclass(frozen=True)
class SearchOptions(StopOptions, ObjectiveOptions):
    algorithm: Annotated[
        str | None,
        Option(metavar="NAME", help="memetic (default), gaseq, random, exhaustive, or de (default if continuous)."),
    ] = None
    keep: Annotated[int, Option(metavar="K", help="How many of the run's best distinct codes to store.")] = DEFAULT_KEEP
    population: Annotated[int | None, _tuning(help="gaseq and random: 10000. memetic: 512 an island. de: 64.")] = None
    elites: Annotated[int | None, _tuning(help="gaseq: 2000.")] = None
    tournament: Annotated[int | None, _tuning(help="gaseq: 5.")] = None
    p_mutation: Annotated[float | None, _tuning(help="gaseq: 0.3.")] = None
    p_convergence: Annotated[float | None, _tuning(help="gaseq: 0.7.")] = None
    islands: Annotated[int | None, _tuning(help="memetic: 8. Raise it to use more than 8 cores.")] = None
    refine: Annotated[
        bool | None, _tuning("--refine/--no-refine", help="de: refine members by L-BFGS. Default: yes.")
    ] = None

    def config(self, n: int, seed: int | None) -> SearchConfig:
        given = {name: value for name, value in asdict(self).items() if name != "time"}
        config = SearchConfig.of(n, seed=seed, seconds=self.stop_rule().seconds, **given)
        config.check_runnable()
        return config


Init = Annotated[
    list[str] | None,
    Option(
        metavar="FILE|CODE|best|run:ID",
        help="Starting codes: from a file, the best stored, or those of a run. Repeatable.",
    ),
]


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of options as one parameter. Typer sees the fields as parameters of their own."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: parameter.annotation for name, parameter in own.items() if is_dataclass(parameter.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def expanded(**values: Any) -> None:
        grouped = {
            name: group(**{field: values.pop(field) for field in members[name]}) for name, group in groups.items()
        }
        command(**values, **grouped)

    flat = [member for name in own for member in (members[name].values() if name in groups else [own[name]])]
    expanded.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    )
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return expanded
