"""From a specification to a code and its filter, as `gaseq design` does, with the response against the limits."""

import math
import re
from dataclasses import replace
from functools import partial
from typing import ClassVar, NamedTuple

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid, Horizontal
from textual.content import Content
from textual.widgets import Button, Collapsible, Input, Static

from gaseq_core.codes.code import Code
from gaseq_core.codes.pulses import Pulse
from gaseq_core.errors import GaseqError, InputError
from gaseq_core.files.filter_notes import costs_of
from gaseq_core.files.parsing.source import ReadOptions, load
from gaseq_core.files.saved_filters import parse_saved_filter
from gaseq_core.options import Option, Stated, parse_text
from gaseq_core.problems.problem import (
    CONDITIONS,
    RECEIVER_OPTIONS,
    check_for_codes,
    checked_options,
    options_in,
    pulse_under,
)
from gaseq_core.problems.radar import Radar
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.revision import settings_of, source_of
from gaseq_core.receiver.scales import drawn_psl
from gaseq_core.receiver.shortest_filter import fewest_taps
from gaseq_core.receiver.specification import LIMITS, Specification, SpecificationNotMet
from gaseq_db.boards.board import parse_lengths
from gaseq_db.boards.selection import design_over
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.actions import taps_prompt, waveform_prompt
from gaseq_tui.dashboard.screens.base import Page
from gaseq_tui.dashboard.screens.dialogs import Prompt
from gaseq_tui.dashboard.widgets import curves
from gaseq_tui.dashboard.widgets.chart import Chart
from gaseq_tui.dashboard.widgets.option_fields import Form, field_row, folded_receiver

_SUBJECT = Option("N, or a code", parse_text, "", placeholder="60-64, barker13")
# These stand in the open, and the rest of the receiver is folded away below them.
_RADAR = options_in("pulse_width", "chip_rate", "sample_rate", "carrier", "speed")
_CONDITIONS = options_in("loss", "bits", "phase_bits") | {
    "alphabet": replace(CONDITIONS["alphabet"], placeholder="automatic")
}
_FIELDS = {"subject": _SUBJECT} | _RADAR | LIMITS | _CONDITIONS
_FIRST_VALUES = {"subject": 64, "psl": -40, "loss": 1}


class _Answer(NamedTuple):
    """All that is shown of a design. It is worked out on a thread."""

    design: Filter
    is_met: bool
    lines: list[str]
    plot: curves.Plot


def _answer(design: Filter, limits: Stated, failure: str | None = None) -> _Answer:
    figures = design.figures
    levels = [
        f"{name.upper()} {wording.level(level, unit=' dB')}" + (f" (limit {limits[name]:g})" if name in limits else "")
        for name, level in (("psl", figures.psl_db), ("isl", figures.isl_db))
    ]
    reached = ", ".join([*levels, f"SNR loss {figures.snr_loss_db:.3f} dB"]) + figures.and_crosstalk
    lines = [failure or design.problem, reached, *design.between_samples_words, costs_of(design)]
    lines += filter(None, [design.stretch_advice])
    return _Answer(design, failure is None, lines, curves.limits_plot(design, limits.get("psl")))


def _saved_answer(name: str) -> _Answer:
    """Any doubt about the file is said with its figures."""
    data, origin = load(name)
    if (saved := parse_saved_filter(data, origin, ReadOptions())) is None:
        raise InputError(f"{origin} holds no filter that `design` or `filter` wrote")
    design = saved.design
    answer = _answer(design, design.specification, "; ".join(design.broken_limits) or None)
    return answer._replace(lines=answer.lines + saved.doubts())


class DesignScreen(Page):
    section = "design"
    AUTO_FOCUS = ""  # or the focus would return to a form that is hidden
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "edit", "Edit", priority=True, tooltip="Change the specification"),
        Binding("o", "open", "Open", tooltip="Open a saved design"),
        Binding("e", "save_taps", "Save the taps", tooltip="Write the filter to a file"),
        Binding("w", "save_waveform", "Save the waveform", tooltip="Write the pulse to send to a file"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._form, self._problem = Form(classes="panel"), Static(id="problem", markup=False)
        self._result = Static("Enter finds the code and the filter that meet it with the fewest taps.", id="result")
        self._asked: Specification | None = None
        self._opened: dict[str, Code | Pulse] = {}  # what each opened file sends, by the name that stands for it
        self.answer: _Answer | None = None

    def compose_page(self) -> ComposeResult:
        with self._form:
            with Grid(classes="fields"):
                for name, option in _FIELDS.items():
                    yield field_row(name, option, _FIRST_VALUES.get(name))
            yield folded_receiver(without=_RADAR)
            yield self._problem
            with Horizontal(id="buttons"):
                yield Button("Design", "primary", compact=True, id="start")
                yield Button("Open", compact=True, id="open", action="screen.open")
                yield Button("Save the taps", compact=True, id="save-taps", action="screen.save_taps")
                yield Button("Save the waveform", compact=True, id="save-waveform", action="screen.save_waveform")
        yield self._result.add_class("panel")
        yield Chart(curves.PULSE_TITLE)

    def on_mount(self) -> None:
        self._form.border_title, self._problem.display = "Specification", False
        self._present("No design yet", None)
        self._form.edit()

    def _subject(self, options: Stated) -> list[int] | Code | Pulse:
        if not (text := self._form.text("subject")):
            return [Radar.among(options).length]
        return self._opened.get(text) or (parse_lengths(text) if re.match("[0-9]", text) else Code.of(text))

    @on(Button.Pressed, "#start")
    @on(Input.Submitted)
    def _submit(self) -> None:
        try:
            options = checked_options(self._form.stated(_CONDITIONS | RECEIVER_OPTIONS))
            if isinstance(subject := self._subject(options), list):
                check_for_codes(options)
            else:
                pulse_under(options, subject)
            specification = Specification(options, **self._form.stated(LIMITS))
        except InputError as error:
            self._problem.update(str(error))
            self._problem.display = True
            self.call_after_refresh(self._problem.scroll_visible, animate=False)
            return
        self._design(subject, specification)

    def _design(self, subject: list[int] | Code | Pulse, specification: Specification) -> None:
        def give_up_if_overtaken(taps: int, share: float) -> None:
            if self._asked is not specification:
                raise GaseqError("another specification has taken its place")

        def design() -> _Answer:
            try:
                if isinstance(subject, list):
                    made = design_over(self.store, subject, specification, give_up_if_overtaken)
                else:
                    made = fewest_taps(specification, [subject], on_progress=give_up_if_overtaken)
            except SpecificationNotMet as failure:
                return _answer(failure.nearest, specification.limits, str(failure))
            return _answer(made, specification.limits)

        self._await("Designing…", specification)
        self.fetch("design", design, self._show, partial(self._fail, "No such design"))

    def action_open(self) -> None:
        def show(name: str, answer: _Answer) -> None:
            design = answer.design
            # A filter that was saved with no specification is held to what it reaches.
            limits = design.specification or {"psl": math.ceil(10 * drawn_psl(design)) / 10}
            settings = settings_of(design) | {"subject": name, **limits, "alphabet": None}
            self._opened[name] = source_of(design.pulse)
            self._form.fill(_FIELDS | RECEIVER_OPTIONS, settings)
            self._show(answer, f"Opened {name}")

        def take(name: str) -> None:
            self._await("Opening…", None)
            self.fetch("design", partial(_saved_answer, name), partial(show, name), partial(self._fail, "Not opened"))

        self.app.push_screen(Prompt("Open the design that is saved in the file", "", take))

    def _await(self, title: str, specification: Specification | None) -> None:
        self._asked, self._problem.display = specification, False
        self._form.query_one(Collapsible).collapsed = True  # the response needs its room
        self._form.action_leave_field()
        self._present(title, None, "")

    def _fail(self, title: str, error_text: str) -> None:
        self._present(title, None, error_text, is_error=True)

    def _show(self, answer: _Answer, title: str = "") -> None:
        title = title or ("The specification is met" if answer.is_met else "Not met: this is the nearest")
        self._present(title, answer, "\n".join(answer.lines), not answer.is_met)

    def _present(self, title: str, answer: _Answer | None, text: str | None = None, is_error: bool = False) -> None:
        self.answer, self._result.border_title = answer, Content(title)
        # On a short terminal an answer takes the form's room, unless the user is typing there again.
        self.set_class(answer is not None and not isinstance(self.focused, Input), "-answered")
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
        self.remove_class("-answered")
        self._form.edit()

    def action_save_taps(self) -> None:
        name = self._form.text("subject")
        if self.answer:
            self.app.push_screen(taps_prompt(self.answer.design, name if name in self._opened else None))

    def action_save_waveform(self) -> None:
        if self.answer:
            self.app.push_screen(waveform_prompt(self.answer.design))
