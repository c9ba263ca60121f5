"""From a specification to a code and its filter, as `gaseq design` does, with the response against the limits."""

import re
from typing import ClassVar, NamedTuple

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid, Horizontal
from textual.content import Content
from textual.widgets import Button, Collapsible, Input, Static

from gaseq_core.codes.code import Code
from gaseq_core.errors import GaseqError, InputError
from gaseq_core.files.filter_notes import costs_of
from gaseq_core.options import Option, parse_text
from gaseq_core.problems.problem import RECEIVER_OPTIONS, check_for_codes, options_in
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.shortest_filter import fewest_taps
from gaseq_core.receiver.specification import LIMITS, Specification, SpecificationNotMet
from gaseq_db.boards.board import parse_lengths
from gaseq_db.boards.selection import design_over
from gaseq_tui.dashboard.screens.actions import taps_prompt, waveform_prompt
from gaseq_tui.dashboard.screens.base import Page
from gaseq_tui.dashboard.widgets import curves
from gaseq_tui.dashboard.widgets.chart import Chart
from gaseq_tui.dashboard.widgets.option_fields import Form, field_row, folded_receiver

_SUBJECT = Option("N, or a code", parse_text, "", placeholder="60-64, barker13")
_CONDITIONS = options_in("loss", "alphabet", "bits", "phase_bits")
_FIRST_VALUES = {"subject": 64, "psl": -40, "loss": 1}


class _Answer(NamedTuple):
    """All that is shown of a design. It is worked out on a thread."""

    design: Filter
    is_met: bool
    lines: list[str]
    plot: curves.Plot
    chip_rate: float | None


def _answer(design: Filter, specification: Specification, failure: str | None) -> _Answer:
    figures, limits = design.figures, (specification.psl, specification.isl)
    levels = [
        f"{name} {level:.2f} dB" + ("" if limit is None else f" (limit {limit:g})")
        for name, level, limit in zip(("PSL", "ISL"), (figures.psl_db, figures.isl_db), limits, strict=True)
    ]
    reached = ", ".join([*levels, f"SNR loss {figures.snr_loss_db:.3f} dB"])
    lines = [failure or design.problem, reached, *design.between_samples_words, costs_of(design)]
    plot = curves.limits_plot(design, specification.psl)
    return _Answer(design, failure is None, lines, plot, specification.options.get("chip_rate"))


class DesignScreen(Page):
    section = "design"
    AUTO_FOCUS = "#subject"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "edit", "Edit", tooltip="Change the specification"),
        Binding("e", "save_taps", "Save the taps", tooltip="Write the filter to a file"),
        Binding("w", "save_waveform", "Save the waveform", tooltip="Write the pulse to send to a file"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._form, self._problem = Form(classes="panel"), Static(id="problem", markup=False)
        self._result = Static("Enter finds the code and the filter that meet it with the fewest taps.", id="result")
        self._asked: Specification | None = None
        self.answer: _Answer | None = None

    def compose_page(self) -> ComposeResult:
        with self._form:
            with Grid(classes="fields"):
                for name, option in ({"subject": _SUBJECT} | LIMITS | _CONDITIONS).items():
                    yield field_row(name, option, _FIRST_VALUES.get(name))
            yield folded_receiver()
            yield self._problem
            with Horizontal(id="buttons"):
                yield Button("Design", "primary", compact=True, id="start")
                yield Button("Save the taps", compact=True, id="save-taps", action="screen.save_taps")
                yield Button("Save the waveform", compact=True, id="save-waveform", action="screen.save_waveform")
        yield self._result.add_class("panel")
        yield Chart(curves.PULSE_TITLE)

    def on_mount(self) -> None:
        self._form.border_title, self._problem.display = "Specification", False
        self._present("No design yet", None)

    @on(Button.Pressed, "#start")
    @on(Input.Submitted)
    def _submit(self) -> None:
        form, text = self._form, self._form.text("subject")
        try:
            options = check_for_codes(form.stated(_CONDITIONS | RECEIVER_OPTIONS))
            subject = parse_lengths(text) if not text or re.match("[0-9]", text) else Code.of(text)
            specification = Specification(options, **form.stated(LIMITS))
        except InputError as error:
            self._problem.update(str(error))
            self._problem.display = True
            return
        self._problem.display = False
        form.action_leave_field()
        form.query_one(Collapsible).collapsed = True  # the response needs its room
        self._design(subject, specification)

    def _design(self, subject: list[int] | Code, specification: Specification) -> None:
        self._asked = specification

        def give_up_if_overtaken(taps: int, share: float) -> None:
            if self._asked is not specification:
                raise GaseqError("another specification has taken its place")

        def design() -> _Answer:
            try:
                if isinstance(subject, Code):
                    made = fewest_taps(specification, [subject], on_progress=give_up_if_overtaken)
                else:
                    made = design_over(self.store, subject, specification, give_up_if_overtaken)
            except SpecificationNotMet as failure:
                return _answer(failure.nearest, specification, str(failure))
            return _answer(made, specification, None)

        self._present("Designing…", None, "")
        self.fetch("design", design, self._show, lambda error: self._present("No such design", None, error, True))

    def _show(self, answer: _Answer) -> None:
        title = "The specification is met" if answer.is_met else "Not met: this is the nearest"
        self._present(title, answer, "\n".join(answer.lines), not answer.is_met)

    def _present(self, title: str, answer: _Answer | None, text: str | None = None, is_error: bool = False) -> None:
        self.answer, self._result.border_title = answer, title
        if text is not None:
            self._result.update(Content(text))
        self._result.set_class(is_error, "-error").set_class(self._is_met, "-record")
        self.query_one(Chart).show(*(answer.plot if answer else curves.Plot([])))
        for button in self.query("#save-taps, #save-waveform"):
            button.disabled = not self._is_met
        self.refresh_bindings()

    @property
    def _is_met(self) -> bool:
        return self.answer is not None and self.answer.is_met

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """As on the command line, a design that misses is never written."""
        return self._is_met or not action.startswith("save")

    def action_edit(self) -> None:
        self._form.edit()

    def action_save_taps(self) -> None:
        if self.answer:
            self.app.push_screen(taps_prompt(self.answer.design))

    def action_save_waveform(self) -> None:
        if self.answer:
            self.app.push_screen(waveform_prompt(self.answer.design, self.answer.chip_rate))
