"""Codes and runs as people read them."""

from collections import defaultdict
from collections.abc import Sequence

from gaseq_core.codes.code import Code
from gaseq_core.codes.pulses import sampling_words
from gaseq_core.maths.figures import Figures
from gaseq_db.boards.board import format_lengths
from gaseq_db.records import StoredCode, StoredRun
from gaseq_tui import wording
from gaseq_tui.cli.options import Format
from gaseq_tui.cli.output import emit, print_columns, print_details, tell

FIGURE_HEADINGS = ("N", "SCR", "Loss dB", "PSL dB")


def figure_cells(figures: Figures[Code | None]) -> list[str]:
    length = str(figures.code.n) if figures.code else "-"
    return [length, wording.score(figures.scr), f"{figures.snr_loss_db:.3f}", f"{figures.psl_db:.2f}"]


def tell_of_receivers(rows: Sequence[Figures[Code | None]]) -> None:
    """A table has no room for a real receiver's conditions, so a line above it gives each."""
    places = defaultdict(list)
    for place, problem in enumerate((figures.problem for figures in rows), 1):
        if problem.receiver:
            words = sampling_words(problem.samples_per_chip, problem.shape) + problem.echo_words()
            places[", ".join(words)].append(place)
    for receiver, own in places.items():
        tell(receiver if len(own) == len(rows) else f"row{'s' * (len(own) > 1)} {format_lengths(own)}: {receiver}")


def _code_details(figures: Figures) -> list[tuple[str, str]]:
    return [*wording.figure_lines(figures), *wording.forms(figures.code)]


def _stored_details(stored: StoredCode) -> list[tuple[str, str]]:
    command = wording.command_for_find(stored.provenance)
    return [
        ("Problem", str(stored.figures.problem)),
        *_code_details(stored.figures),
        ("Optimal", "proven" if stored.proven_optimal else "not proven"),
        ("Source", wording.finder(stored.provenance)),
        *([("Repeat", command)] if command else []),
    ]


def show_code(stored: StoredCode, form: Format | None) -> None:
    emit(form, stored.to_json, lambda: print_details(_stored_details(stored)))


def show_codes(codes: Sequence[StoredCode], form: Format | None) -> None:
    def cells(stored: StoredCode) -> list[str]:
        return [
            *figure_cells(stored.figures),
            "yes" * stored.proven_optimal,
            wording.shorten(stored.provenance.name, 16),
            wording.chips(stored.figures.code),
        ]

    def show_table() -> None:
        tell_of_receivers([stored.figures for stored in codes])
        print_columns((*FIGURE_HEADINGS, "Proven", "Source", "Code"), list(map(cells, codes)), 4)

    emit(form, lambda: [stored.to_json() for stored in codes], show_table)


def _run_details(run: StoredRun) -> list[tuple[str, str]]:
    lines = wording.run_lines(run)
    if run.best:
        found = run.best.provenance
        lines += _code_details(run.best.figures)
        lines.append(("Found", f"in generation {found.generation}, after {found.visited_states:,} states"))
        lines += [("Optimal", "proven")] * run.best.proven_optimal
    verdict = wording.verdict(run.best.scr if run.best else None, run.known_scr)
    return [*lines, ("Verdict", verdict), *wording.repeat_lines(run)]


def show_run(run: StoredRun, form: Format | None) -> None:
    emit(form, run.to_json, lambda: print_details(_run_details(run)))


def show_runs(runs: Sequence[StoredRun], form: Format | None) -> None:
    def cells(run: StoredRun) -> list[str]:
        config = run.config
        return [
            str(run.run_id),
            wording.score(run.best.scr if run.best else None),
            wording.duration(run.seconds),
            wording.short_verdict(run),
            wording.date(run.started_at),
            run.state,
            f"{run.question}; {config.algorithm}, seed {config.seed}, {wording.count(run.visited_states)} states",
        ]

    headings = ("Run", "Best SCR", "Time", "Verdict", "Date", "Status", "Search")
    emit(form, lambda: [run.to_json() for run in runs], lambda: print_columns(headings, list(map(cells, runs)), 3))
