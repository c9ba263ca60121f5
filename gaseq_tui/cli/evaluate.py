"""The eval command, which scores codes without storing them."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Argument

from gaseq_core.codes.code import Code
from gaseq_core.errors import InputError
from gaseq_core.files.filter_notes import costs
from gaseq_core.maths.evaluation import evaluate, evaluate_each
from gaseq_core.maths.figures import Figures
from gaseq_core.options import Stated
from gaseq_core.problems.problem import (
    pulse_under,
    shared_problem,
)
from gaseq_core.progress import track
from gaseq_core.receiver.designer import design_with
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.saved import SavedFilter
from gaseq_tui import wording
from gaseq_tui.cli import views
from gaseq_tui.cli.codes import read_codes_or_filter
from gaseq_tui.cli.measured import MeasuredPulse
from gaseq_tui.cli.option_groups import with_option_groups
from gaseq_tui.cli.options import OutputFormat, SkipBad
from gaseq_tui.cli.output import emit, print_columns, print_details, warn
from gaseq_tui.cli.subjects import (
    FilterOptions,
    SubjectOptions,
    asks_for_more_than_a_score,
    revised_filter,
    tell_of_budget,
    warn_of_sampling,
)

if TYPE_CHECKING:
    from gaseq_core.files.reading import Reading

Sources = Annotated[
    list[str] | None,
    Argument(
        metavar="CODE|N|FILE...",
        help="A code, a name such as barker13, a length for its best stored code, a file, or - for stdin.",
        show_default=False,
    ),
]


class _Scored(NamedTuple):
    """Many codes are scored together, and get no `design`, unless the options ask for more than their SCR."""

    figures: Figures[Code | None]
    label: str | None
    design: Filter | None = None

    @staticmethod
    def of(design: Filter, label: str | None = None) -> "_Scored":
        return _Scored(design.figures, label, design)

    def to_json(self) -> dict[str, Any]:
        return (self.design or self.figures).to_json() | {"label": self.label}


def check_sources(sources: list[str] | None, measured: MeasuredPulse) -> list[str]:
    if not sources and not measured:
        raise InputError("give at least one code, length or file, or a measured pulse with --pulse FILE")
    return sources or []


def _design_each(reading: "Reading", stated: Stated) -> list[_Scored]:
    """A file's taps count chips, unless it has a receiver of its own. They serve only the same kind of pulse."""
    from gaseq_db.boards.imports import taps_for

    scored = []
    for entry in track("Designing the filters", reading.entries):
        pulse, taps, found_for = pulse_under(stated, entry.code), stated.get("taps"), entry.found_for
        if taps is None and found_for is not None and found_for.samples == len(pulse):
            taps = found_for.taps
        elif taps is None:
            taps = taps_for(entry, None) * len(pulse) // entry.code.n
        scored.append(_Scored.of(design_with({**stated, "taps": taps}, pulse), entry.label))
    return scored


def _score(reading: "Reading", stated: Stated) -> list[_Scored]:
    from gaseq_db.boards.imports import check_stated_scores, taps_for

    entries, taps, loss = reading.entries, stated.get("taps"), stated.get("loss")
    problems = [shared_problem(one.code.n, taps_for(one, taps), one.code.alphabet, loss=loss) for one in entries]
    ordered = evaluate_each([entry.code for entry in entries], problems)
    check_stated_scores(reading, ordered)
    warn(*reading.warnings)
    return [_Scored(figures, entry.label) for figures, entry in zip(ordered, entries, strict=True)]


def _score_reading(reading: "Reading", stated: Stated) -> list[_Scored]:
    """At one sample a chip, the scores that the file states are checked too."""
    plain = _score(reading, stated) if stated.get("samples_per_chip", 1) == 1 else []
    return _design_each(reading, stated) if asks_for_more_than_a_score(stated) else plain


def _score_saved(saved: SavedFilter, stated: Stated) -> _Scored:
    if isinstance(found := saved.or_its_code(may_do_without_taps=True), SavedFilter):
        return _Scored.of(revised_filter(found, stated))
    return _Scored.of(design_with(stated, found))


def stored_name(n: int) -> str:
    return f"best stored {n}"


def _score_stored(n: int, options: SubjectOptions, stated: Stated) -> _Scored:
    pulse = options.stored(n, stated)
    if pulse.code is None or asks_for_more_than_a_score(stated):
        return _Scored.of(design_with(stated, pulse), stored_name(n))
    return _Scored(evaluate(pulse.code, stated.get("taps"), loss=stated.get("loss")), stored_name(n))


def _length_to_score(source: str, options: SubjectOptions) -> int | None:
    """A string of 0s and 1s is read as bits, and a file may have any name."""
    n = options.length_in(source)
    if n is None or Path(source).is_file():
        return None
    if re.fullmatch("[01]{2,}", source):
        warn(f"{source} is read as {len(source)} bits; for the best stored code of that length, write N={source}")
        return None
    return n


def _show_one(row: _Scored) -> None:
    figures, design, code = row.figures, row.design, row.figures.code
    lines = [("Problem", design.problem if design else str(figures.problem)), *wording.figure_lines(figures)]
    if design and figures.problem.receiver:
        lines += [(name.capitalize(), cost) for name, cost in costs(design).items()]
    print_details(lines + (wording.forms(code) if code else []))


def _show_scored(scored: list[_Scored]) -> None:
    if len(scored) == 1:
        _show_one(scored[0])
        return
    views.tell_of_receivers([row.figures for row in scored])
    further = views.further_headings([row.design for row in scored])
    rows = [
        [
            *views.figure_cells(figures),
            *views.further_cells(design, further),
            f"{figures.merit_factor:.3f}" if figures.code else "-",
            wording.shorten(label or "", 24),
            wording.chips(figures.code) if figures.code else "",
        ]
        for figures, label, design in scored
    ]
    numeric = (*views.FIGURE_HEADINGS, *further, "Merit")
    print_columns((*numeric, "Label", "Code"), rows, len(numeric))


@with_option_groups
def eval_(
    options: SubjectOptions,
    stated: FilterOptions,
    measured: MeasuredPulse,
    sources: Sources = None,
    skip_bad: SkipBad = False,
    form: OutputFormat = None,
) -> None:
    """Score codes without storing them."""
    scored, designed = [], []
    for source in check_sources(sources, measured):
        if n := _length_to_score(source, options):
            designed = [_score_stored(n, options, stated)]
        elif isinstance(found := read_codes_or_filter(source, options.reader, options.alphabet, skip_bad), SavedFilter):
            scored.append(_score_saved(found, stated))
            continue
        else:
            designed = _score_reading(found, stated)
        scored += designed
    if measured:
        designed = [_Scored.of(design_with(stated, measured.read(stated, options)), str(measured))]
        scored += designed
    if designed and (last := designed[-1].design):
        warn_of_sampling(last.pulse, stated)
        tell_of_budget(stated, last)
    emit(form, lambda: [row.to_json() for row in scored], lambda: _show_scored(scored))
