"""One code in full: its forms, figures, finders, filter and responses."""

from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Grid, Vertical, VerticalScroll

from gaseq_core.codes.figures import Figures
from gaseq_core.receiver.filters import best_filter
from gaseq_core.receiver.response import delays, doppler_response, pulse_response_db
from gaseq_db.boards.ranking import finders_of
from gaseq_db.records import Provenance
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.base import BACK, Page
from gaseq_tui.dashboard.widgets.chart import Chart, Series
from gaseq_tui.dashboard.widgets.chip_strip import ChipStrip
from gaseq_tui.dashboard.widgets.facts import Facts

_SHIFTS = np.linspace(0, 1, 41)
_FINDERS_SHOWN = 8
_LONGEST_FORM = 600


def _responses(figures: Figures) -> dict[str, list[Series]]:
    code = figures.code
    weights = best_filter(code, figures.taps, loss=figures.loss)
    filters = (("matched", code.chips, "muted"), ("mismatched", weights, "primary"))
    doppler = [(name, doppler_response(code, taps, _SHIFTS), colour) for name, taps, colour in filters]
    taps = weights if code.is_binary else np.abs(weights)
    return {
        "pulse": [Series(name, delays(taps), pulse_response_db(code, taps), colour) for name, taps, colour in filters],
        "taps": [
            Series("weights × N" if code.is_binary else "|weights| × N", np.arange(len(taps)), taps * code.n, "primary")
        ],
        "doppler-scr": [Series(name, _SHIFTS, response.scr, colour) for name, response, colour in doppler],
        "doppler-loss": [
            Series(name, _SHIFTS, np.minimum(response.peak_loss_db, 20), colour) for name, response, colour in doppler
        ],
    }


class InspectorScreen(Page):
    AUTO_FOCUS = "VerticalScroll"
    BINDINGS: ClassVar[list[BindingType]] = [
        BACK,
        Binding("c", "copy", "Copy code", tooltip="Copy the code"),
        Binding("r", "copy_command", "Copy command", tooltip="Copy the command that finds this code again"),
    ]

    def __init__(self, figures: Figures, section: str, proven: bool = False) -> None:
        super().__init__()
        self.section, self._figures, self._proven = section, figures, proven
        self._command: str | None = None

    def compose_page(self) -> ComposeResult:
        with VerticalScroll():
            yield ChipStrip(f"{self._figures.objective}{', proven optimal' * self._proven}")
            with Container(id="inspector-facts"):
                yield Facts("Figures", id="figures")
                with Vertical():
                    yield Facts("Found by", id="finders")
                    yield Facts("Code", id="forms")
            with Grid(id="inspector-charts"):
                yield Chart("Pulse response: dB against delay", id="pulse")
                yield Chart("Filter taps", id="taps")
                yield Chart("SCR against Doppler shift, cycles a pulse", id="doppler-scr")
                yield Chart("Peak loss, dB, against Doppler shift", id="doppler-loss")

    def on_mount(self) -> None:
        figures = self._figures
        self.query_one(ChipStrip).show(figures.code)
        self.query_one("#figures", Facts).show(wording.figure_lines(figures))
        self.query_one("#forms", Facts).show(
            [(name, wording.shorten(form, _LONGEST_FORM)) for name, form in wording.forms(figures.code)]
        )
        self.fetch("finders", lambda: finders_of(self.store, figures), self._show_finders)
        self.fetch("responses", lambda: _responses(figures), self._show_responses)

    def _show_finders(self, finders: list[Provenance]) -> None:
        lines = [
            ("Also" if place else "Credit", wording.finder(found))
            for place, found in enumerate(finders[:_FINDERS_SHOWN])
        ]
        if len(finders) > _FINDERS_SHOWN:
            lines.append(("", f"and {len(finders) - _FINDERS_SHOWN:,} more"))
        self._command = next(filter(None, (wording.command_for_find(self._figures, found) for found in finders)), None)
        self.query_one("#finders", Facts).show([*lines, *([("Repeat", self._command)] if self._command else [])])

    def _show_responses(self, responses: dict[str, list[Series]]) -> None:
        floors = {"pulse": 10 * np.floor(self._figures.psl_db / 10) - 20, "taps": None}
        for name, series in responses.items():
            self.query_one(f"#{name}", Chart).show(series, floors.get(name, 0))

    def action_copy(self) -> None:
        self.app.copy_to_clipboard(str(self._figures.code))
        self.notify("Copied the code")

    def action_copy_command(self) -> None:
        if self._command:
            self.app.copy_to_clipboard(self._command)
        self.notify("Copied the command" if self._command else "No search found this code, so there is no command")
