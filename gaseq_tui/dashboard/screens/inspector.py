"""One code in full: its filter for any budget and goal, the responses, its forms and its finders."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widget import Widget

from gaseq_core.errors import shorten
from gaseq_core.files.filter_notes import costs_of, has_costs
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures, beats
from gaseq_core.problems.problem import Problem, receiver_in
from gaseq_core.receiver.comparison import Compared
from gaseq_db.boards.credit import finders_of
from gaseq_db.boards.ranking import best_for
from gaseq_db.records import Provenance, StoredCode
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.actions import taps_prompt
from gaseq_tui.dashboard.screens.base import FormWanted
from gaseq_tui.dashboard.screens.dialogs import Receiver
from gaseq_tui.dashboard.screens.workbench import FIGURE_HEADINGS, WorkbenchPage
from gaseq_tui.dashboard.widgets import curves
from gaseq_tui.dashboard.widgets.chart import Chart
from gaseq_tui.dashboard.widgets.chip_strip import ChipStrip
from gaseq_tui.dashboard.widgets.facts import ColouredCells, Facts

_FINDERS_SHOWN = 8
_LONGEST_FORM = 600


class InspectorScreen(WorkbenchPage):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "save", "Save filter", tooltip="Write the filter to a file"),
        Binding("s", "search", "Search", tooltip="Search for a better code under this SNR budget"),
        Binding("c", "copy", "Copy code", tooltip="Copy the code"),
        Binding("r", "copy_command", "Copy command", show=False, tooltip="Copy the command that finds this code again"),
        Binding(
            "o", "open_best", "Open the best", show=False, tooltip="Inspect the best code for this SNR budget instead"
        ),
    ]

    def __init__(self, figures: Figures, section: str, receiver: Receiver | None = None) -> None:
        """`receiver` is that of the figures as the user stated it, which may be in the radar's terms."""
        problem, self._code = figures.problem, figures.code
        receiver = receiver or receiver_in(problem.typed_options())
        super().__init__({self._code: f"N={problem.n}"}, section, problem.taps_rule, problem.loss, receiver)
        self._opened_with = figures
        self._command: str | None = None
        self._better: StoredCode | None = None

    def compose_views(self) -> Sequence[Widget]:
        details = VerticalScroll(ChipStrip(), Facts(id="details"), id="code", classes="panel")
        details.border_title = "Code"
        return [
            Chart(curves.PULSE_TITLE, id="pulse"),
            Chart(curves.DOPPLER_TITLE, id="doppler"),
            Chart("Taps, in the order and to the scale of the chips", id="taps", whole_x=True),
            Chart("SNR loss, dB", id="doppler-loss"),
            details,
        ]

    def on_mount(self) -> None:
        self._take(self._opened_with)

    def _take(self, figures: Figures) -> None:
        self._code, self.codes = figures.code, {figures.code: f"N={figures.code.n}"}
        self.query_one(ChipStrip).show(figures.code)
        self.fetch("finders", partial(finders_of, self.store, figures), partial(self._show_details, figures))

    def _show_details(self, figures: Figures, finders: list[Provenance]) -> None:
        lines = [
            ("Also" if place else "Credit", wording.finder(found))
            for place, found in enumerate(finders[:_FINDERS_SHOWN])
        ]
        if len(finders) > _FINDERS_SHOWN:
            lines.append(("", f"and {len(finders) - _FINDERS_SHOWN:,} more"))
        self._command = next(filter(None, map(wording.command_for_find, finders)), None)
        lines += [("Repeat", self._command)] if self._command else []
        lines += [(name, shorten(form, _LONGEST_FORM)) for name, form in wording.forms(figures.code)]
        self.query_one("#details", Facts).show([*lines, *wording.autocorrelation_lines(figures)])

    def plots(self, designs: Sequence[Compared]) -> dict[str, curves.Plot]:
        _, matched, mismatched = designs[0]
        drawn = [curves.Drawn("matched", matched, "muted"), curves.Drawn("this filter", mismatched, "primary")]
        return {
            "pulse": curves.pulse_plot(drawn),
            "doppler": curves.doppler_plot(drawn),
            "taps": curves.taps_plot(mismatched),
            "doppler-loss": curves.doppler_loss_plot(drawn),
        }

    def reload(self) -> None:
        self._better = None
        self.cancel_fetch("standing")
        super().reload()

    @property
    def _problem(self) -> Problem:
        """The nearest question that codes are ranked under."""
        return self.designs[0].mismatched.figures.problem.ranked

    def show_figures(self) -> None:
        (_, matched, mismatched), problem, code = self.designs[0], self._problem, self._code
        self.entitle(mismatched.problem)
        rows = [
            ColouredCells(["This filter", *wording.filter_cells(mismatched.figures)], "primary"),
            ColouredCells(["Matched", *wording.filter_cells(matched.figures)]),
        ]
        footnote = [", ".join(problem.echo_words()), costs_of(mismatched)] if has_costs(mismatched) else []
        if (crosstalk := mismatched.figures.crosstalk_db) is not None:
            levels = (wording.level(level or 0, unit=" dB") for level in (crosstalk, matched.figures.crosstalk_db))
            footnote.append("cross-talk: {}, and {} under the matched filters".format(*levels))
        self.figures.show(("", *FIGURE_HEADINGS), rows, "\n".join(filter(None, footnote)))

        def read() -> tuple[float, StoredCode | None]:
            return evaluate_each([code], [problem])[0].score, best_for(self.store, problem)

        self.fetch("standing", read, lambda answer: self._show_standing(*answer))

    def _show_standing(self, scr: float, best: StoredCode | None) -> None:
        """The code stays when the budget changes, though another may then be better."""
        if best and beats(best.figures.score, scr):
            self._better = best
            better = wording.scored(best.figures.score, of=best.figures.problem)
            standing = f"[$text-warning @click=screen.open_best]o opens a better code, with {better}"
        else:
            kind = "possible" if best and best.proven_optimal else "known"
            ranked_by = "false output" if self._problem.transmitters > 1 else "SCR"
            standing = f"by {ranked_by}, the best {kind} code for this SNR budget"
        self.figures.border_subtitle = standing

    def action_open_best(self) -> None:
        if self._better:
            self._take(self._better.figures)
            self.reload()

    def action_search(self) -> None:
        if self.designs:
            self.post_message(FormWanted(self._problem))

    def action_save(self) -> None:
        if not self.designs:
            self.notify("There is no filter to save yet.", severity="warning")
            return
        self.app.push_screen(taps_prompt(self.designs[0].mismatched))

    def action_copy(self) -> None:
        self.app.copy_to_clipboard(str(self._code))
        self.notify("Copied the code")

    def action_copy_command(self) -> None:
        if self._command:
            self.app.copy_to_clipboard(self._command)
        self.notify("Copied the command" if self._command else "No search found this code, so there is no command")
