"""The eval and compare commands, which score codes without storing them."""

import re
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Argument, Option

from gaseq_core.codes.code import Code, train_of
from gaseq_core.codes.families import PERIODIC_SIGNS
from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.trains import is_complementary
from gaseq_core.errors import InputError, shorten
from gaseq_core.files.atomic import format_from_suffix, write_atomically
from gaseq_core.files.code_tables import TABLES
from gaseq_core.limits import MAX_TRAIN
from gaseq_core.maths.evaluation import evaluate, evaluate_each
from gaseq_core.maths.figures import Figures
from gaseq_core.options import Stated
from gaseq_core.problems.problem import RATES, changed_options, pulse_under
from gaseq_core.progress import track
from gaseq_core.receiver.comparison import Compared, beside_matched, compare_one, repeats
from gaseq_core.receiver.designer import design_with
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.saved import SavedFilter
from gaseq_tui import wording
from gaseq_tui.cli import views
from gaseq_tui.cli.codes import read_codes_or_filter
from gaseq_tui.cli.options import Columns, OutputFormat, SkipBad, files_in, or_the_width
from gaseq_tui.cli.output import OutputFile, emit_rows, print_columns, print_details, tell, warn
from gaseq_tui.cli.subjects import (
    FilterOptions,
    MeasuredPulse,
    SubjectOptions,
    asks_for_more_than_a_score,
    revised_filter,
    tell_of_limits,
    warn_of_sampling,
)

if TYPE_CHECKING:
    from gaseq_core.files.reading import Reading

Sources = Annotated[
    list[str] | None,
    Argument(
        metavar="CODE|N|FILE...",
        help="A code, a name such as barker13, a length for its best stored code, a file, or - for stdin.",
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


def _check_sources(sources: list[str] | None, measured: MeasuredPulse, stated: Stated) -> list[str]:
    if not sources and (n := or_the_width(None, stated)):
        return [f"N={n}"]
    if not sources and not measured:
        raise InputError("give at least one code, length or file, or a measured pulse with --pulse FILE")
    return sources or []


def _measured_design(measured: MeasuredPulse, options: SubjectOptions, stated: Stated) -> Filter:
    """The pulse's width is that of the codes beside it."""
    own = {name: value for name, value in stated.items() if name not in ("pulse_width", "shape", "phase_bits")}
    design = design_with(own, measured.read(own, options))
    warn_of_sampling(design.pulse, own)
    return design


def _needs_designs(stated: Stated) -> bool:
    return asks_for_more_than_a_score(stated) or bool(stated.keys() & {"chip_rate", "pulse_width"})


def _design_each(reading: "Reading", stated: Stated) -> list[_Scored]:
    """A file's taps count chips, unless it has a receiver of its own. They serve only the same kind of pulse."""
    from gaseq_db.boards.imports import taps_for

    scored = []
    for entry in track("Designing the filters", reading.entries):
        taps, found_for = stated.get("taps"), entry.found_for
        own = {"periodic": True, "gates": found_for.gates, **stated} if found_for and found_for.periodic else stated
        pulse = pulse_under(own, entry.code)
        if taps is None and not pulse.periodic:
            is_the_same = found_for is not None and found_for.samples == len(pulse)
            taps = found_for.taps if found_for and is_the_same else taps_for(entry, None) * len(pulse) // entry.code.n
        scored.append(_Scored.of(design_with({**own, "taps": taps}, pulse), entry.label))
    return scored


def _score(reading: "Reading", stated: Stated) -> list[_Scored]:
    from gaseq_db.boards.imports import check_stated_scores, ideal_problem

    entries = reading.entries
    ordered = evaluate_each([entry.code for entry in entries], [ideal_problem(entry, stated) for entry in entries])
    check_stated_scores(reading, ordered)
    warn(*reading.warnings)
    return [_Scored(figures, entry.label) for figures, entry in zip(ordered, entries, strict=True)]


def _score_reading(reading: "Reading", stated: Stated) -> list[_Scored]:
    """At one sample a chip, the scores that the file states are checked too."""
    plain = [] if changed_options(stated) & {*RATES, "response"} else _score(reading, stated)
    return _design_each(reading, stated) if _needs_designs(stated) else plain


def _taken_from(saved: SavedFilter, stated: Stated) -> Filter | Code | Pulse:
    """Its filter under the stated options, or only what it sends if it has no taps to go by."""
    found = saved.or_its_code(may_do_without_taps=True)
    return revised_filter(found, stated) if isinstance(found, SavedFilter) else found


def _stored_name(n: int) -> str:
    return f"best stored {n}"


def _score_stored(n: int, options: SubjectOptions, stated: Stated) -> _Scored:
    pulse = options.stored(n, stated)
    if pulse.code is None or _needs_designs(stated):
        return _Scored.of(design_with(stated, pulse), _stored_name(n))
    return _Scored(evaluate(pulse.code, stated.get("taps"), loss=stated.get("loss")), _stored_name(n))


def _length_to_score(source: str, options: SubjectOptions) -> int | None:
    """A string of 0s and 1s is read as bits, and a file may have any name."""
    n = options.length_in(source)
    if n is None or Path(source).is_file():
        return None
    if re.fullmatch("[01]{2,}", source):
        warn(f"{source} is read as {len(source)} bits; for the best stored code of that length, write N={source}")
        return None
    return n


def _tell_if_complementary(rows: list[Figures[Code | None]]) -> None:
    """Such codes are poor one by one, and were surely meant to be sent in turn."""
    codes = [row.code for row in rows if row.code and row.problem.is_lone_pulse][:MAX_TRAIN]
    groups = [codes, *map(list, combinations(codes, 2))] if len(codes) > 1 else []
    for group in groups:
        if len({code.n for code in group}) == 1 and is_complementary(train_of(group)):
            which = "these codes" if len(group) == len(rows) else "two of these codes"
            tell(f"note: {which} are complementary: score them as one train, written CODE/CODE")
            return


def _tell_if_meant_to_repeat(sources: list[str], stated: Stated) -> None:
    names = [source for source in sources if re.fullmatch(rf"({'|'.join(PERIODIC_SIGNS)})\W?\d+", source.lower())]
    if names and not stated.get("periodic"):
        tell(f"note: {names[0]} is made to repeat with no gap: score it with --periodic")


def _show_one(row: _Scored) -> None:
    figures, design, code = row.figures, row.design, row.figures.code
    lines = [("Problem", design.problem if design else str(figures.problem)), *wording.figure_lines(figures)]
    print_details(lines + views.cost_lines(design) + (wording.forms(code) if code else []))


def _show_scored(scored: list[_Scored]) -> None:
    if len(scored) == 1:
        _show_one(scored[0])
        return
    views.tell_of_receivers([row.figures for row in scored])
    headings, further = views.further_columns([(row.figures, row.design) for row in scored])
    rows = [
        [
            *views.figure_cells(figures),
            *own,
            f"{figures.merit_factor:.3f}" if figures.code and figures.energy > wording.NO_ENERGY else "-",
            shorten(label or "", 24),
            wording.chips(figures.code) if figures.code else "",
        ]
        for (figures, label, _), own in zip(scored, further, strict=True)
    ]
    numeric = (*views.FIGURE_HEADINGS, *headings, "Merit")
    print_columns((*numeric, "Label", "Code"), rows, len(numeric))


def eval_(
    options: SubjectOptions,
    stated: FilterOptions,
    measured: MeasuredPulse,
    sources: Sources = None,
    skip_bad: SkipBad = False,
    columns: Columns = None,
    form: OutputFormat = None,
) -> None:
    """Score codes without storing them."""
    scored, designed = [], []
    for source in _check_sources(sources, measured, stated):
        if n := _length_to_score(source, options):
            designed = [_score_stored(n, options, stated)]
        elif isinstance(
            found := read_codes_or_filter(source, options, options.alphabet, skip_bad, stated), SavedFilter
        ):
            taken = _taken_from(found, stated)
            scored.append(_Scored.of(taken if isinstance(taken, Filter) else design_with(stated, taken)))
            continue
        else:
            designed = _score_reading(found, stated)
        scored += designed
    last = designed[-1].design if designed else None
    if last:
        warn_of_sampling(last.pulse, stated)
    if measured:
        scored.append(_Scored.of(last := _measured_design(measured, options, stated), str(measured)))
    if last:
        tell_of_limits(stated, last)
        nulls = {place: row.design and row.design.nulls for place, row in enumerate(scored[:-1], 1)}
        warn(*(f"row {place}: {words}" for place, words in nulls.items() if words))
    _tell_if_meant_to_repeat(sources or [], stated)
    _tell_if_complementary([row.figures for row in scored])
    emit_rows(form, scored, columns, lambda: _show_scored(scored))


def _named(
    source: str, options: SubjectOptions, stated: Stated, skip_bad: bool
) -> list[tuple[str, Filter | Code | Pulse]]:
    if n := options.length_in(source):
        return [(_stored_name(n), options.stored(n, stated))]
    found = read_codes_or_filter(source, options, options.alphabet, skip_bad, stated)
    origin = "stdin" if source == "-" else source.replace("−", "-")
    if isinstance(found, SavedFilter):
        return [(origin, _taken_from(found, stated))]
    entries = found.entries
    return [
        (entry.label or (origin if len(entries) == 1 else f"{origin} #{place}"), entry.code)
        for place, entry in enumerate(entries, 1)
    ]


def _show_compared(rows: list[Compared]) -> None:
    views.tell_of_receivers([row.mismatched.figures for row in rows])
    headings, further = views.further_columns([(row.figures, row.mismatched) for row in rows])

    def cells(row: Compared, own: list[str]) -> list[str]:
        matched, figures = row.matched.figures, row.mismatched.figures
        return [
            str(len(figures.code or ()) or "-"),
            *map(wording.level, (matched.psl_db, matched.isl_db)),
            *wording.filter_cells(figures, 2),
            *own,
            row.name,
        ]

    numeric = ("N", "Matched PSL", "ISL", "Taps", "SCR", "Loss dB", "PSL dB", "ISL dB", *headings)
    print_columns((*numeric, "Name"), list(map(cells, rows, further)), len(numeric))


def compare(
    options: SubjectOptions,
    stated: FilterOptions,
    measured: MeasuredPulse,
    sources: Sources = None,
    skip_bad: SkipBad = False,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A picture as .png, .svg or .pdf, or the table as .md, .tex, .csv, .json or .xlsx.",
        ),
    ] = None,
    columns: Columns = None,
    form: OutputFormat = None,
) -> None:
    """Set codes side by side, each under its matched and its mismatched filter. Give today's first."""
    sources, target = _check_sources(sources, measured, stated), None
    as_table = TABLES.get(output.suffix.lower()) if output else None
    if output and not as_table:
        from gaseq_core.plots import comparison, image_files

        format_from_suffix(output, (*image_files.SUFFIXES, *TABLES))
    if output:
        target = OutputFile(output, *sources, *measured.files, *files_in(stated))
    named = [one for source in sources for one in _named(source, options, stated, skip_bad)]
    if target and not as_table:
        comparison.check_overlay(len(named) + bool(measured))
    rows = [
        beside_matched(name, found) if isinstance(found, Filter) else compare_one(name, found, stated)
        for name, found in track("Comparing the codes", named)
    ]
    if designed := [row.mismatched for row, (_, found) in zip(rows, named, strict=True) if row.mismatched is not found]:
        warn_of_sampling(designed[0].pulse, stated)
    if measured:
        designed.append(_measured_design(measured, options, stated))
        rows.append(beside_matched(str(measured), designed[-1]))
    if designed:
        tell_of_limits(stated, *designed)
    _tell_if_complementary([row.figures for row in rows])
    for place, words in repeats(rows).items():
        tell(f"note: {rows[place].name} is {words}")
    if target and as_table:
        write_atomically(target.path, as_table(rows, columns))
    elif target:
        image_files.save(comparison.comparison_figure(rows), target.path)
    if target:
        target.announce()
    emit_rows(form, rows, columns, lambda: _show_compared(rows))
