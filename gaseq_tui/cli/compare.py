"""The compare command."""

from pathlib import Path
from typing import Annotated

from typer import Option

from gaseq_core.codes.code import Code
from gaseq_core.codes.pulses import Pulse
from gaseq_core.files.atomic import format_from_suffix
from gaseq_core.options import Stated
from gaseq_core.progress import track
from gaseq_core.receiver.comparison import Compared, beside_matched, compare_one
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.saved import SavedFilter
from gaseq_tui import wording
from gaseq_tui.cli import views
from gaseq_tui.cli.codes import read_codes_or_filter
from gaseq_tui.cli.evaluate import Sources, check_sources, stored_name
from gaseq_tui.cli.measured import MeasuredPulse
from gaseq_tui.cli.option_groups import with_option_groups
from gaseq_tui.cli.options import OutputFormat, SkipBad
from gaseq_tui.cli.output import emit, print_columns
from gaseq_tui.cli.output_file import OutputFile
from gaseq_tui.cli.subjects import FilterOptions, SubjectOptions, revised_filter, tell_of_budget, warn_of_sampling


def _named(
    source: str, options: SubjectOptions, stated: Stated, skip_bad: bool
) -> list[tuple[str, Filter | Code | Pulse]]:
    if n := options.length_in(source):
        return [(stored_name(n), options.stored(n, stated))]
    found = read_codes_or_filter(source, options.reader, options.alphabet, skip_bad)
    origin = "stdin" if source == "-" else source.replace("−", "-")
    if isinstance(found, SavedFilter):
        taken = found.or_its_code(may_do_without_taps=True)
        return [(origin, revised_filter(taken, stated) if isinstance(taken, SavedFilter) else taken)]
    entries = found.entries
    return [
        (entry.label or (origin if len(entries) == 1 else f"{origin} #{place}"), entry.code)
        for place, entry in enumerate(entries, 1)
    ]


def _show_compared(rows: list[Compared]) -> None:
    views.tell_of_receivers([row.mismatched.figures for row in rows])
    further = views.further_headings([row.mismatched for row in rows])

    def cells(row: Compared) -> list[str]:
        matched, figures = row.matched.figures, row.mismatched.figures
        return [
            str(len(figures.code or ()) or "-"),
            *(f"{level:.2f}" for level in (matched.psl_db, matched.isl_db)),
            str(figures.taps),
            wording.score(figures.scr, 2),
            f"{figures.snr_loss_db:.3f}",
            *(f"{level:.2f}" for level in (figures.psl_db, figures.isl_db)),
            *views.further_cells(row.mismatched, further),
            row.name,
        ]

    numeric = ("N", "Matched PSL", "ISL", "Taps", "SCR", "Loss dB", "PSL dB", "ISL dB")
    numeric_headings = (*numeric, *further)
    print_columns((*numeric_headings, "Name"), list(map(cells, rows)), len(numeric_headings))


@with_option_groups
def compare(
    options: SubjectOptions,
    stated: FilterOptions,
    measured: MeasuredPulse,
    sources: Sources = None,
    skip_bad: SkipBad = False,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Overlay the responses in a .png, .svg or .pdf file."),
    ] = None,
    form: OutputFormat = None,
) -> None:
    """Set codes side by side, each under its matched and its mismatched filter."""
    sources, target = check_sources(sources, measured), None
    if output is not None:
        from gaseq_core.plots import code as plots
        from gaseq_core.plots import image_files

        format_from_suffix(output, image_files.SUFFIXES)
        target = OutputFile(output, *sources, *measured.files)
    named = [one for source in sources for one in _named(source, options, stated, skip_bad)]
    if measured:
        named.append((str(measured), measured.read(stated, options)))
    if target:
        plots.check_overlay(len(named))
    rows = [
        beside_matched(name, found) if isinstance(found, Filter) else compare_one(name, found, stated)
        for name, found in track("Comparing the codes", named)
    ]
    if designed := [row.mismatched for row, (_, found) in zip(rows, named, strict=True) if row.mismatched is not found]:
        warn_of_sampling(designed[0].pulse, stated)
        tell_of_budget(stated, *designed)
    if target:
        image_files.save(plots.comparison_figure(rows), target.path)
        target.announce()
    emit(form, lambda: [row.to_json() for row in rows], lambda: _show_compared(rows))
