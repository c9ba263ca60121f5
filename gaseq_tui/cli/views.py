"""Codes and runs as people read them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from gaseq_core import units
from gaseq_core.codes.code import Code
from gaseq_core.codes.pulses import Sampled, sampling_words, sending_words
from gaseq_core.codes.responses import Response
from gaseq_core.errors import shorten
from gaseq_core.files.filter_notes import costs, has_costs
from gaseq_core.files.text_tables import to_json
from gaseq_core.maths.figures import Figures
from gaseq_core.options import Stated
from gaseq_core.problems.radar import chip_rate_among
from gaseq_core.receiver.designer import design_for
from gaseq_core.receiver.filters import Filter
from gaseq_db.boards.board import format_lengths
from gaseq_db.records import StoredCode, StoredRun
from gaseq_tui import wording
from gaseq_tui.cli.options import Format
from gaseq_tui.cli.output import emit, emit_rows, print_columns, print_details, tell, warn, write

FIGURE_HEADINGS = ("N", "SCR", "Loss dB", "PSL dB")
_REACH_OF_A_CODE = 0.8  # in chip rates, each side of its carrier


def figure_cells(figures: Figures[Code | None]) -> list[str]:
    length = str(figures.code.n) if figures.code else "-"
    return [length, wording.score(figures.scr), f"{figures.snr_loss_db:.3f}", wording.level(figures.psl_db)]


def tell_of_receivers(rows: Sequence[Figures[Code | None]]) -> None:
    """A table has no room for a real receiver's conditions, so a line above it gives each."""
    places = defaultdict(list)
    for place, problem in enumerate((figures.problem for figures in rows), 1):
        if problem.receiver:
            words = sending_words(problem.periodic, problem.count) + sampling_words(problem) + problem.echo_words()
            places[", ".join(words)].append(place)
    for receiver, own in places.items():
        tell(receiver if len(own) == len(rows) else f"row{'s' * (len(own) > 1)} {format_lengths(own)}: {receiver}")


def warn_of_band(sampled: Sampled) -> None:
    """A transducer passes only a band around its own frequency, and a code has little energy above its chip rate."""
    carrier = Response.of(sampled.response).carrier if sampled.response and sampled.shape else None
    if carrier and abs(carrier - (sampled.cycles_per_chip or 0)) > _REACH_OF_A_CODE:
        warn(
            f"the response passes a band around {carrier:.3g} chip rates, where the code has little energy: "
            "give that frequency as --if-frequency, or check the rates"
        )


def _code_details(figures: Figures, design: Filter | None = None) -> list[tuple[str, str]]:
    return [*wording.figure_lines(figures), *cost_lines(design), *wording.forms(figures.code)]


def cost_lines(design: Filter | None) -> list[tuple[str, str]]:
    if design is None or not has_costs(design):
        return []
    lines = [(name[0].upper() + name[1:], cost) for name, cost in costs(design).items()]
    return lines + [("Radar", str(design.radar))] * bool(design.radar.chip_rate)


def _cost_columns(designs: Sequence[Filter | None]) -> tuple[list[str], list[list[str]]]:
    """The headings and the cells that a table adds if any of its rows is for a real receiver, or has a chip rate."""
    known = [design if design and has_costs(design) else None for design in designs]
    is_in_metres = all(design.radar.chip_rate for design in known if design)

    def cells(design: Filter) -> list[str]:
        widths = [f"{design.resolution:.2f}", f"{design.bandwidth:.2f}"]
        if is_in_metres:
            widths = [units.shown(design.resolution_m or 0, "m"), units.shown(design.bandwidth_hz or 0, "Hz")]
        return [*widths, f"{design.straddle_loss_db:.2f}"]

    headings = ["Resolution", "Bandwidth", "Straddle"] * any(known)
    return headings, [cells(design) if design else ["-"] * len(headings) for design in known]


def further_columns(rows: Sequence[tuple[Figures[Code | None], Filter | None]]) -> tuple[list[str], list[list[str]]]:
    """Those, after the cross-talk if any row is a set."""
    (headings, cells), levels = _cost_columns([design for _, design in rows]), [one.crosstalk_db for one, _ in rows]
    if all(level is None for level in levels):
        return headings, cells
    words = ["-" if level is None else wording.level(level) for level in levels]
    return ["Cross-talk", *headings], [[word, *own] for word, own in zip(words, cells, strict=True)]


class Listed(NamedTuple):
    """A stored code as it is shown. With a chip rate it has its filter too, for the sake of the metres and hertz."""

    stored: StoredCode
    design: Filter | None

    @staticmethod
    def of(stored: StoredCode, stated: Stated) -> "Listed":
        figures = stored.figures
        if not chip_rate_among(stated, figures.code.n):
            return Listed(stored, None)
        return Listed(stored, design_for(figures.problem, figures.problem.pulse(figures.code)).for_radar(stated))

    @property
    def figures(self) -> Figures:
        return self.stored.figures

    @property
    def proven_optimal(self) -> bool:
        return self.stored.proven_optimal

    def to_json(self) -> dict[str, Any]:
        return self.stored.to_json() | (self.design.in_the_radars_terms if self.design else {})


def _stored_details(listed: Listed) -> list[tuple[str, str]]:
    stored, command = listed.stored, wording.command_for_find(listed.stored.provenance)
    return [
        ("Problem", str(stored.figures.problem)),
        *_code_details(stored.figures, listed.design),
        ("Optimal", "proven" if stored.proven_optimal else "not proven"),
        ("Source", wording.finder(stored.provenance)),
        *([("Repeat", command)] if command else []),
    ]


def show_code(listed: Listed, form: Format | None, columns: str | None) -> None:
    if form is Format.JSON and columns is None:
        write(to_json(listed.to_json()))
    else:
        emit_rows(form, [listed], columns, lambda: print_details(_stored_details(listed)))


def show_codes(codes: Sequence[Listed], form: Format | None, columns: str | None) -> None:
    def show_table() -> None:
        tell_of_receivers([listed.figures for listed in codes])
        headings, further = further_columns([(listed.figures, listed.design) for listed in codes])
        rows = [
            [
                *figure_cells(stored.figures),
                *own,
                "yes" * stored.proven_optimal,
                shorten(stored.provenance.name, 16),
                wording.chips(stored.figures.code),
            ]
            for (stored, _), own in zip(codes, further, strict=True)
        ]
        print_columns((*FIGURE_HEADINGS, *headings, "Proven", "Source", "Code"), rows, 4 + len(headings))

    emit_rows(form, codes, columns, show_table)


def _run_details(run: StoredRun) -> list[tuple[str, str]]:
    lines = wording.run_lines(run)
    if run.best:
        found = run.best.provenance
        lines += _code_details(run.best.figures)
        lines.append(("Found", f"in generation {found.generation}, after {found.visited_states:,} states"))
        lines += [("Optimal", "proven")] * run.best.proven_optimal
    verdict = wording.verdict(run.score, run.known_scr, run.config.problem)
    return [*lines, ("Verdict", verdict), *wording.repeat_lines(run)]


def show_run(run: StoredRun, form: Format | None) -> None:
    emit(form, run.to_json, lambda: print_details(_run_details(run)))


def show_runs(runs: Sequence[StoredRun], form: Format | None) -> None:
    def cells(run: StoredRun) -> list[str]:
        config = run.config
        return [
            str(run.run_id),
            wording.score(run.score, of=config.problem),
            wording.duration(run.seconds),
            wording.short_verdict(run),
            wording.date(run.started_at),
            run.state,
            f"{run.question}; {config.algorithm}, seed {config.seed}, {wording.count(run.visited_states)} states",
        ]

    headings = ("Run", "Best SCR", "Time", "Verdict", "Date", "Status", "Search")
    emit(form, lambda: [run.to_json() for run in runs], lambda: print_columns(headings, list(map(cells, runs)), 3))
