"""The eval command, which scores codes without storing them."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Argument

from gaseq_core.codes.code import Code
from gaseq_core.codes.pulses import Pulse
from gaseq_core.errors import InputError
from gaseq_core.maths.evaluation import evaluate, evaluate_many
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.conditions import DOPPLER, ECHOES, FILTER, PROBLEM, PULSE, Conditions
from gaseq_core.progress import track
from gaseq_core.receiver.filters import Filter, design_with
from gaseq_core.receiver.saved import SavedFilter, UnknownPulse
from gaseq_tui import wording
from gaseq_tui.cli import views
from gaseq_tui.cli.codes import read_codes_or_filter
from gaseq_tui.cli.measured import MeasuredPulse
from gaseq_tui.cli.option_groups import Stated, with_option_groups
from gaseq_tui.cli.options import OutputFormat, SkipBad
from gaseq_tui.cli.output import emit, print_columns, print_details, tell, warn
from gaseq_tui.cli.subjects import (
    SubjectOptions,
    filter_conditions,
    options_given,
    take_saved,
    takes_conditions,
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


def _needs_a_design(conditions: Conditions) -> bool:
    return conditions != Conditions(taps=conditions.taps, loss=conditions.loss, chip_rate=conditions.chip_rate)


def _design_each(reading: "Reading", conditions: Conditions) -> list[_Scored]:
    """A file's taps count chips, unless it has a receiver of its own. They serve only the same kind of pulse."""
    from gaseq_db.boards.imports import taps_for

    scored = []
    for entry in track("Designing the filters", reading.entries):
        pulse, taps, found_for = conditions.pulse(entry.code), conditions.taps, entry.found_for
        if taps is None and found_for is not None and found_for.samples == len(pulse):
            taps = found_for.taps
        elif taps is None:
            taps = taps_for(entry, None) * len(pulse) // entry.code.n
        scored.append(_Scored.of(design_with(replace(conditions, taps=taps), pulse), entry.label))
    return scored


def _score(reading: "Reading", conditions: Conditions) -> list[_Scored]:
    from gaseq_db.boards.imports import check_stated_scores, taps_for

    entries, places = reading.entries, defaultdict(list)
    for place, entry in enumerate(entries):
        places[taps_for(entry, conditions.taps)].append(place)
    scored: dict[int, Figures] = {}
    for taps, group in places.items():
        codes = [entries[place].code for place in group]
        scored.update(zip(group, evaluate_many(codes, taps, loss=conditions.loss), strict=True))
    ordered = [scored[place] for place in range(len(scored))]
    check_stated_scores(reading, ordered)
    warn(*reading.warnings)
    return [_Scored(figures, entry.label) for figures, entry in zip(ordered, entries, strict=True)]


def _score_reading(reading: "Reading", conditions: Conditions) -> list[_Scored]:
    """At one sample a chip, the scores that the file states are checked too."""
    plain = _score(reading, conditions) if conditions.samples_per_chip in (None, 1) else []
    return _design_each(reading, conditions) if _needs_a_design(conditions) else plain


def take_saved_row(saved: SavedFilter, conditions: Conditions, given: list[str]) -> Filter | Code | Pulse:
    """A table's rows all have the same columns, so a saved filter keeps no `worst` figures of its own."""
    try:
        taken = take_saved(saved, conditions, given)
    except UnknownPulse as error:
        warn(f"{error}, so only its code is taken")
        return saved.subject()
    is_unasked = isinstance(taken, Filter) and not taken.robust and not conditions.has_doppler
    return replace(taken, worst=None) if isinstance(taken, Filter) and is_unasked else taken


def _score_saved(saved: SavedFilter, conditions: Conditions, given: list[str]) -> _Scored:
    if given == ["--loss"] and saved.stated_taps and isinstance(code := saved.subject(), Code):
        # `eval` scores a code at the number of taps that its file states, whatever the file.
        tell(f"took only the code from {saved.name}, to score it with {saved.stated_taps} new taps under --loss")
        return _Scored.of(design_with(replace(conditions, taps=saved.stated_taps), code))
    taken = take_saved_row(saved, conditions, given)
    return _Scored.of(taken if isinstance(taken, Filter) else design_with(conditions, taken))


def stored_name(n: int) -> str:
    return f"best stored {n}"


def _score_stored(n: int, options: SubjectOptions, conditions: Conditions) -> _Scored:
    pulse = options.stored(n, conditions)
    if pulse.code is None or _needs_a_design(conditions):
        return _Scored.of(design_with(conditions, pulse), stored_name(n))
    return _Scored(evaluate(pulse.code, conditions.taps, loss=conditions.loss), stored_name(n))


def _length_to_score(source: str, options: SubjectOptions) -> int | None:
    """`eval` has always read a string of 0s and 1s as bits, and a file by any name."""
    n = options.length_in(source)
    if n is None or Path(source).is_file():
        return None
    if re.fullmatch("[01]{2,}", source):
        warn(f"{source} is read as {len(source)} bits; for the best stored code of that length, write N={source}")
        return None
    return n


def _show_one(row: _Scored) -> None:
    figures, design, code = row.figures, row.design, row.figures.code
    is_ideal = design is None or (design.pulse.is_ideal and figures.reception.is_classical)
    lines = [("Problem", design.problem if design and not is_ideal else str(figures.problem))]
    lines += wording.figure_lines(figures)
    if design and (worst := design.worst) and not design.robust:
        levels = f"SNR loss {worst.snr_loss_db:.3f} dB, PSL {worst.psl_db:.2f} dB, ISL {worst.isl_db:.2f} dB"
        lines.append(("Worst", f"within {worst.doppler:.4g} cycles, {levels}"))
    if design and not is_ideal:
        lines += wording.cost_lines(design)
    print_details(lines + (wording.forms(code) if code else []))


def _show_scored(scored: list[_Scored]) -> None:
    if len(scored) == 1:
        _show_one(scored[0])
        return
    further = views.further_headings([row.design for row in scored])
    rows = [
        [
            *views.figure_cells(figures),
            *(views.further_figures(design).get(heading, "-") for heading in further),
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
    stated: Annotated[Stated, takes_conditions(PROBLEM, FILTER, PULSE, ECHOES, DOPPLER)],
    measured: MeasuredPulse,
    sources: Sources = None,
    skip_bad: SkipBad = False,
    form: OutputFormat = None,
) -> None:
    """Score codes without storing them."""
    conditions = filter_conditions(stated)
    scored = []
    for source in check_sources(sources, measured):
        if n := _length_to_score(source, options):
            scored.append(_score_stored(n, options, conditions))
        elif isinstance(found := read_codes_or_filter(source, options.reader, options.alphabet, skip_bad), SavedFilter):
            scored.append(_score_saved(found, conditions, options_given(stated)))
        else:
            scored += _score_reading(found, conditions)
    if measured:
        scored.append(_Scored.of(design_with(conditions, measured.read(conditions, options)), str(measured)))
    if (last := scored[-1].design) and (measured or conditions.samples_per_chip or conditions.bits):
        warn_of_sampling(last.pulse, conditions)
        tell_of_budget(conditions, last)
    emit(form, lambda: [row.to_json() for row in scored], lambda: _show_scored(scored))
