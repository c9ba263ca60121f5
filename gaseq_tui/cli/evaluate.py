"""Commands that score codes without storing them: eval and compare."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple, cast

from typer import Argument, Option

from gaseq_core.codes.code import Code
from gaseq_core.codes.pulses import Pulse
from gaseq_core.errors import InputError
from gaseq_core.files.atomic import format_from_suffix
from gaseq_core.maths.evaluation import evaluate, evaluate_many
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.conditions import DOPPLER, FILTER, PROBLEM, PULSE, Conditions
from gaseq_core.progress import track
from gaseq_core.receiver.comparison import Compared, beside_matched, compare_one
from gaseq_core.receiver.filters import Filter, design_with
from gaseq_core.receiver.saved import SavedFilter, UnknownPulse
from gaseq_tui import wording
from gaseq_tui.cli import views
from gaseq_tui.cli.codes import read_codes_or_filter
from gaseq_tui.cli.option_groups import Stated, with_option_groups
from gaseq_tui.cli.options import OutputFormat, SkipBad
from gaseq_tui.cli.output import emit, print_columns, print_details, tell, warn
from gaseq_tui.cli.output_file import OutputFile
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
    list[str],
    Argument(
        metavar="CODE|N|FILE...",
        help="A code, a name such as barker13, a length for its best stored code, a file, or - for stdin.",
    ),
]
_WORST_HEADINGS = ("Worst loss", "Worst PSL", "Worst ISL")


class _Scored(NamedTuple):
    figures: Figures
    label: str | None
    worst: Figures[Code | None] | None = None


def _worst_cells(worst: Figures[Code | None] | None) -> list[str]:
    return [f"{worst.snr_loss_db:.3f}", f"{worst.psl_db:.2f}", f"{worst.isl_db:.2f}"] if worst else []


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


def _take_saved(saved: SavedFilter, conditions: Conditions, given: list[str]) -> Filter | Code | Pulse:
    """A table's rows all have the same columns, so a saved filter keeps no Doppler shift of its own."""
    try:
        taken = take_saved(saved, conditions, given)
    except UnknownPulse as error:
        warn(f"{error}, so only its code is taken")
        return saved.subject()
    return replace(taken, worst=None) if isinstance(taken, Filter) and not conditions.has_doppler else taken


def _score_saved(saved: SavedFilter, conditions: Conditions, given: list[str]) -> _Scored:
    code = saved.subject()
    if not isinstance(code, Code):
        raise InputError(f"{saved.name} holds the filter for a measured pulse, and no code: `gaseq compare` takes it")
    if given and conditions.taps is None and saved.stated_taps:
        # `eval` scores a code at the number of taps that its file states, whatever the file.
        tell(f"took only the code from {saved.name}, to score it with {saved.stated_taps} new taps under --loss")
        design = design_with(replace(conditions, taps=saved.stated_taps), code)
    else:
        taken = _take_saved(saved, conditions, given)
        design = taken if isinstance(taken, Filter) else design_with(conditions, taken)
    return _Scored(cast(Figures, design.figures), None, design.worst)


def _under_doppler(row: _Scored, conditions: Conditions) -> _Scored:
    if row.worst is not None:  # it comes from a saved filter
        return row
    design = design_with(replace(conditions, taps=row.figures.taps, loss=row.figures.loss), row.figures.code)
    return row._replace(worst=design.worst)


def _stored_name(n: int) -> str:
    return f"best stored {n}"


def _length_to_score(source: str, options: SubjectOptions) -> int | None:
    """`eval` has always read a string of 0s and 1s as bits, and a file by any name."""
    n = options.length_in(source)
    if n is None or Path(source).is_file():
        return None
    if re.fullmatch("[01]{2,}", source):
        warn(f"{source} is read as {len(source)} bits; for the best stored code of that length, write N={source}")
        return None
    return n


def _show_scored(scored: list[_Scored]) -> None:
    first, _, worst = scored[0]
    if len(scored) == 1:
        lines = views.code_details(first)
        if worst:
            loss, psl, isl = _worst_cells(worst)
            text = f"within {worst.doppler:.4g} cycles, SNR loss {loss} dB, PSL {psl} dB, ISL {isl} dB"
            lines.insert(len(lines) - len(wording.forms(first.code)), ("Worst", text))
        print_details(lines)
        return
    numeric = (*views.FIGURE_HEADINGS, *_WORST_HEADINGS * bool(worst), "Merit")
    rows = [
        [
            *views.figure_cells(figures),
            *_worst_cells(worst),
            f"{figures.merit_factor:.3f}",
            wording.shorten(label or "", 24),
            wording.chips(figures.code),
        ]
        for figures, label, worst in scored
    ]
    print_columns((*numeric, "Label", "Code"), rows, len(numeric))


@with_option_groups
def eval_(
    sources: Sources,
    options: SubjectOptions,
    stated: Annotated[Stated, takes_conditions(PROBLEM, DOPPLER)],
    skip_bad: SkipBad = False,
    form: OutputFormat = None,
) -> None:
    """Score codes without storing them."""
    conditions = filter_conditions(stated)
    scored = []
    for source in sources:
        if n := _length_to_score(source, options):
            code = options.stored(n, conditions).code
            assert code is not None
            scored.append(_Scored(evaluate(code, conditions.taps, loss=conditions.loss), _stored_name(n)))
        elif isinstance(found := read_codes_or_filter(source, options.reader, options.alphabet, skip_bad), SavedFilter):
            scored.append(_score_saved(found, conditions, options_given(stated)))
        else:
            scored += _score(found, conditions)
    if conditions.has_doppler:
        scored = [_under_doppler(row, conditions) for row in track("Shifting the echoes", scored)]
    emit(
        form,
        lambda: [
            row.figures.to_json() | {"label": row.label} | (row.worst.to_json() if row.worst else {}) for row in scored
        ],
        lambda: _show_scored(scored),
    )


def _named(
    source: str, options: SubjectOptions, conditions: Conditions, given: list[str], skip_bad: bool
) -> list[tuple[str, Filter | Code | Pulse]]:
    if n := options.length_in(source):
        return [(_stored_name(n), options.stored(n, conditions))]
    found = read_codes_or_filter(source, options.reader, options.alphabet, skip_bad)
    origin = "stdin" if source == "-" else source.replace("−", "-")
    if isinstance(found, SavedFilter):
        return [(origin, _take_saved(found, conditions, given))]
    entries = found.entries
    return [
        (entry.label or (origin if len(entries) == 1 else f"{origin} #{place}"), entry.code)
        for place, entry in enumerate(entries, 1)
    ]


def _show_compared(rows: list[Compared]) -> None:
    def cells(row: Compared) -> list[str]:
        matched, figures = row.matched.figures, row.mismatched.figures
        return [
            str(len(figures.code or ())),
            *(f"{level:.2f}" for level in (matched.psl_db, matched.isl_db)),
            str(figures.taps),
            wording.score(figures.scr, 2),
            f"{figures.snr_loss_db:.3f}",
            *(f"{level:.2f}" for level in (figures.psl_db, figures.isl_db)),
            *_worst_cells(row.mismatched.worst),
            row.name,
        ]

    numeric = ("N", "Matched PSL", "ISL", "Taps", "SCR", "Loss dB", "PSL dB", "ISL dB")
    numeric_headings = (*numeric, *_WORST_HEADINGS * bool(rows[0].mismatched.worst))
    print_columns((*numeric_headings, "Name"), list(map(cells, rows)), len(numeric_headings))


@with_option_groups
def compare(
    sources: Sources,
    options: SubjectOptions,
    stated: Annotated[Stated, takes_conditions(PROBLEM, FILTER, PULSE, DOPPLER)],
    skip_bad: SkipBad = False,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Overlay the responses in a .png, .svg or .pdf file."),
    ] = None,
    form: OutputFormat = None,
) -> None:
    """Set codes side by side, each under its matched and its mismatched filter."""
    conditions, target = filter_conditions(stated), None
    if output is not None:
        from gaseq_core.plots import code as plots
        from gaseq_core.plots import image_files

        format_from_suffix(output, image_files.SUFFIXES)
        target = OutputFile(output, *sources)
    given = options_given(stated)
    named = [one for source in sources for one in _named(source, options, conditions, given, skip_bad)]
    if target:
        plots.check_overlay(len(named))
    rows = [
        beside_matched(name, found) if isinstance(found, Filter) else compare_one(name, found, conditions)
        for name, found in track("Comparing the codes", named)
    ]
    if designed := [row.mismatched for row, (_, found) in zip(rows, named, strict=True) if row.mismatched is not found]:
        warn_of_sampling(designed[0].pulse)
        tell_of_budget(conditions, *designed)
    if target:
        image_files.save(plots.comparison_figure(rows), target.path)
        target.announce()
    emit(form, lambda: [row.to_json() for row in rows], lambda: _show_compared(rows))
