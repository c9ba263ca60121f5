"""How numbers, codes and runs are put into words, alike on the command line and in the dashboard."""

import math
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import ALGORITHMS
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.codes.code import CONTINUOUS, Code
from gaseq_core.codes.text_form import code_to_text
from gaseq_core.errors import shorten
from gaseq_core.maths.figures import Figures, loss_if_cancelled
from gaseq_core.options import typed_words
from gaseq_core.problems.problem import Problem
from gaseq_db.boards.board import format_lengths
from gaseq_db.records import BELOW, RECORD, TIED, Provenance, StoredRun, verdict_on
from gaseq_tui.shell import command_line

if TYPE_CHECKING:
    from gaseq_db.removal import Removal

_DAY = 86_400
NO_ENERGY = 1e-9  # all that rounding leaves a complementary train
_FAR = "far"  # the margin between a sidelobe-free design and any other
# One core with AVX-512 scores about this many codes a second, times the squared number of taps.
_FAST_RATE, _GENERAL_RATE = 3e10, 6e9
_PERIODIC_RATE = 1e7  # the candidates that it sifts in a second


def count(number: float) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if number >= 0.9995 * size:
            return f"{number / size:.3g}{suffix}" if number < 1e15 else f"{number:.2e}"
    return f"{number:.0f}"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    if seconds >= 2 * _DAY:
        years = f" ({seconds / (365.25 * _DAY):,.0f} years)" if seconds > 730 * _DAY else ""
        return f"{seconds / _DAY:,.0f} days{years}"
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02} min" if minutes < 60 else f"{seconds / 3600:.1f} h"


def time_left(seconds: float | None) -> str:
    return "" if seconds is None else f"{duration(seconds)} left"


def date(moment: datetime, with_time: bool = False) -> str:
    """A stored time, in the user's own zone."""
    return moment.replace(tzinfo=UTC).astimezone().strftime("%Y-%m-%d %H:%M" if with_time else "%Y-%m-%d")


def _is_a_level(scr: float | None, of: Problem | None) -> bool:
    return of is not None and of.transmitters > 1 and bool(scr) and loss_if_cancelled(scr) is None


def score(scr: float | None, decimals: int = 4, of: Problem | None = None) -> str:
    """An SCR, or a `Figures.score`. That `of` a set is given as its highest false output."""
    if scr == math.inf:
        return "sidelobe-free"
    if (loss := loss_if_cancelled(scr)) is not None:
        return f"sidelobe-free at {loss:.3f} dB"
    if scr and _is_a_level(scr, of):
        return f"{-10 * math.log10(scr):.2f} dB"
    return "-" if scr is None else f"{scr:.{decimals}f}" if scr < 1e7 else f"{scr:.{decimals}e}"


def scored(scr: float | None, decimals: int = 4, of: Problem | None = None) -> str:
    """The same, where it stands with no heading."""
    name = "false output " if _is_a_level(scr, of) else "SCR " * (scr != math.inf and loss_if_cancelled(scr) is None)
    return name + score(scr, decimals, of)


def level(decibels: float, decimals: int = 2, unit: str = "") -> str:
    return "none" if decibels == -math.inf else f"{decibels:.{decimals}f}{unit}"


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def settings(hyperparameters: dict[str, Any] | None) -> str:
    return " ".join(f"{name}={value}" for name, value in (hyperparameters or {}).items())


def limits(stop_rule: StopRule) -> str:
    """When a search stops, as in `for 5:00 min or 200 generations`."""
    spans = (
        stop_rule.seconds and duration(stop_rule.seconds),
        stop_rule.generations and plural(stop_rule.generations, "generation"),
        stop_rule.max_states and plural(stop_rule.max_states, "state"),
    )
    span = " or ".join(part for part in spans if part)
    target = f", or until it reaches SCR {stop_rule.target:g}" if stop_rule.target else ""
    return (f"for {span}" if span else "until every code is scored") + target


def figure_lines(figures: Figures[Code | None]) -> list[tuple[str, str]]:
    return [
        ("SCR", score(figures.scr, 6)),
        ("SNR loss", f"{figures.snr_loss_db:.3f} dB"),
        ("PSL", level(figures.psl_db, unit=" dB")),
        ("ISL", level(figures.isl_db, unit=" dB")),
        *([] if figures.crosstalk_db is None else [("Cross-talk", level(figures.crosstalk_db, unit=" dB"))]),
        *autocorrelation_lines(figures),
    ]


def filter_cells(figures: Figures[Code | None], decimals: int = 4) -> list[str]:
    """The taps, SCR, SNR loss, PSL and ISL, as a table's row."""
    levels = f"{figures.snr_loss_db:.3f}", level(figures.psl_db), level(figures.isl_db)
    return [str(figures.taps), score(figures.scr, decimals), *levels]


def autocorrelation_lines(figures: Figures[Code | None]) -> list[tuple[str, str]]:
    if figures.code is None:
        return []
    no_energy = "perfect" if figures.problem.periodic else "complementary"
    return [
        ("Energy", f"{figures.energy:,.0f}" if figures.code.is_binary else f"{figures.energy:,.3f}"),
        ("Merit factor", f"{figures.merit_factor:.4f}" if figures.energy > NO_ENERGY else no_energy),
    ]


def chips(code: Code) -> str:
    """A code as people read it: signs, whole steps of its alphabet, or degrees. Files hold the exact radians."""
    if code.alphabet != CONTINUOUS:
        return code_to_text(code)
    return "/".join(
        " ".join(f"{round(math.degrees(phase), 2) % 360:.2f}°" for phase in one.phases.tolist()) for one in code.codes
    )


def forms(code: Code) -> list[tuple[str, str]]:
    """The code in each notation."""
    if code.is_binary and code.train > 1:
        return [("Codes", str(code)), ("Hex", "/".join(f"0x{one.hex}" for one in code.codes))]
    if code.is_binary:
        return [("Code", str(code)), ("Hex", f"0x{code.hex}"), ("Runs", " ".join(map(str, code.run_lengths)))]
    return [("Degrees" if code.alphabet == CONTINUOUS else "Steps", chips(code))]


def _margin(scr: float, known_scr: float, of: Problem | None) -> str:
    loss, known_loss = loss_if_cancelled(scr), loss_if_cancelled(known_scr)
    if loss is not None or known_loss is not None:
        return _FAR if loss is None or known_loss is None else f"{abs(loss - known_loss):.2g} dB"
    if _is_a_level(scr, of):
        return f"{abs(10 * math.log10(scr / known_scr)):.2g} dB"
    percent = 100 * abs(scr / known_scr - 1)
    return f"{percent:,.1f}%" if percent >= 1 else f"{percent:.2g}%" if percent >= 0.001 else "<0.001%"


def verdict(scr: float | None, known_scr: float | None, of: Problem | None = None) -> str:
    """What a search gained, against the best that was stored when it began."""
    if scr is None:
        return "no code was found"
    if not known_scr:
        return "not judged: `gaseq best` ranks it" if known_scr is None else "a record, as no code was stored"
    margin, known = _margin(scr, known_scr, of), score(known_scr, of=of)
    above, below = ("better than", "worse than") if _is_a_level(known_scr, of) else ("above", "below")
    return {
        RECORD: f"a new record, {margin} {above} {known}",
        TIED: "tied with the best known",
        BELOW: f"{margin} {below} the best known, {known}",
    }[verdict_on(scr, known_scr) or TIED]


def short_verdict(run: StoredRun) -> str:
    if run.best is None or not run.known_scr or run.verdict == TIED:
        return run.verdict or ""
    margin = _margin(run.best.figures.score, run.known_scr, run.config.problem)
    return f"{run.verdict} {'+' if run.verdict == RECORD else '-'}{margin}" if margin != _FAR else run.verdict or ""


def removal_lines(removal: "Removal", done: bool) -> list[str]:
    def runs(ids: tuple[int, ...]) -> str:
        return f"run{'s' * (len(ids) > 1)} {format_lengths(ids)}"

    going = [runs(removal.runs)] if removal.runs else []
    if removal.codes:
        going.append(f"{plural(removal.codes, 'code')} at N={shorten(format_lengths(removal.lengths), 60)}")
    if removal.credits:
        going.append(f"a finder's credit for {plural(removal.credits, 'code')}")
    lines = [f"{'removed' if done else 'would remove'} {'; '.join(going)}" if going else "nothing can be removed"]
    keeping = [
        plural(removal.kept_shipped, "shipped code") * bool(removal.kept_shipped),
        f"{plural(removal.kept_found_by_others, 'code')} that another run or source found"
        * bool(removal.kept_found_by_others),
        f"{runs(removal.kept_running)}, still going" * bool(removal.kept_running),
    ]
    return lines + [f"{'kept' if done else 'keeping'} {kept}" for kept in keeping if kept]


def run_lines(run: StoredRun) -> list[tuple[str, str]]:
    config = run.config
    in_full = "" if run.scored_codes in (None, run.visited_states) else f" ({run.scored_codes:,} scored in full)"
    effort = plural(run.generations, "generation"), plural(run.visited_states, "state") + in_full, duration(run.seconds)
    return [
        ("Run", f"{run.run_id}, {run.state}" + (f" ({run.stop_reason})" if run.stop_reason else "")),
        ("Started", date(run.started_at, with_time=True) + (f", by the {run.study} study" if run.study else "")),
        ("Problem", run.question),
        ("Algorithm", f"{config.algorithm}, seed {config.seed}  {settings(config.stated_hyperparameters())}"),
        ("Effort", ", ".join(effort)),
    ]


def states(number: float) -> str:
    return f"{count(number)} state{'s' * (number != 1)}"


def finder(found: Provenance) -> str:
    how = f", {found.algorithm}, seed {found.seed}, at {states(found.visited_states or 0)}" if found.algorithm else ""
    return found.name + (f" ({found.label})" if found.label else "") + how


def _search_command(problem: Problem, algorithm: str, seed: int | None, given: dict[str, Any], init: str | None) -> str:
    defaults = ALGORITHMS[algorithm]().values()
    options = {
        "algorithm": algorithm,
        "seed": seed,
        **problem.typed_options(),
        **{name: value for name, value in given.items() if value != defaults.get(name)},
        "init": init,
    }
    return command_line(["gaseq", "search", str(problem.n), *typed_words(options)])


def command_for_find(found: Provenance) -> str | None:
    """The search that finds this code again. It counts generations, so the machine's speed does not matter.

    A find has no generation if its seed no longer repeats it. No command takes a cap.
    """
    if found.algorithm not in ALGORITHMS or found.problem is None or found.max_loss is not None:
        return None
    if found.generation is None and found.algorithm != "exhaustive":
        return None
    init = None if not found.starting_codes else "best" if found.run_id is None else f"run:{found.run_id}"
    generations = None if found.algorithm == "exhaustive" else found.generation
    given = (found.hyperparameters or {}) | {"generations": generations}
    return _search_command(found.problem, found.algorithm, found.seed, given, init)


def repeat_lines(run: StoredRun) -> list[tuple[str, str]]:
    """The search that repeats a run. A user's own algorithm runs only from Python, so it has none."""
    config = run.config
    if not config.is_built_in or run.max_loss is not None:
        return []
    given = config.hyperparameters.values() | {"generations": run.generations or None}
    init = f"run:{run.run_id}" if config.init else None
    return [("Repeat", _search_command(config.problem, config.algorithm, config.seed, given, init))]


def long_enumeration_warning(config: SearchConfig, threads: int) -> str | None:
    problem = config.problem
    if config.algorithm != "exhaustive":
        return None
    classes = 2.0 ** (problem.n - (3 if problem.symmetries.reversal else 2))
    seconds = classes * problem.taps**2 / (_FAST_RATE if problem.is_plain else _GENERAL_RATE) / threads
    if problem.periodic:
        classes, seconds = classes / problem.n, classes / _PERIODIC_RATE / threads
    if seconds < 3600:
        return None
    wait = f"{duration(seconds)} on {plural(threads, 'thread')}"
    return f"enumerating {count(classes)} codes at {problem} will take about {wait}"
