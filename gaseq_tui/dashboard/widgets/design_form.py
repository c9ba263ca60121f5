"""The form for a specification."""

import re
from dataclasses import dataclass

from textual import on
from textual.app import ComposeResult
from textual.containers import Grid, Horizontal
from textual.message import Message
from textual.widgets import Button, Collapsible, Input, Static

from gaseq_core.codes.code import Code
from gaseq_core.errors import InputError
from gaseq_core.options import Option, parse_text
from gaseq_core.problems.problem import RECEIVER_OPTIONS, check_for_codes, options_in
from gaseq_core.receiver.specification import LIMITS, Specification
from gaseq_db.boards.board import parse_lengths
from gaseq_tui.dashboard.widgets.option_fields import Form, field_row, folded_receiver

_SUBJECT = Option("N, or a code", parse_text, "", placeholder="60-64, barker13")
_CONDITIONS = options_in("loss", "alphabet", "bits", "phase_bits")
_FIRST_VALUES = {"subject": 64, "psl": -40, "loss": 1}


class DesignForm(Form):
    @dataclass
    class Submitted(Message):
        subject: list[int] | Code
        specification: Specification

    def compose(self) -> ComposeResult:
        with Grid(classes="fields"):
            for name, option in ({"subject": _SUBJECT} | LIMITS | _CONDITIONS).items():
                yield field_row(name, option, _FIRST_VALUES.get(name))
        yield folded_receiver()
        yield Static(id="problem", markup=False)
        with Horizontal(id="buttons"):
            yield Button("Design", "primary", compact=True, id="start")
            yield Button("Save the taps", compact=True, id="save-taps", action="screen.save_taps")
            yield Button("Save the waveform", compact=True, id="save-waveform", action="screen.save_waveform")

    def on_mount(self) -> None:
        self.border_title = "Specification"
        self._say("")

    def edit(self) -> None:
        self.screen.set_focus(subject := self.query_one("#subject", Input))
        subject.select_all()

    def _say(self, error_text: str) -> None:
        problem = self.query_one("#problem", Static)
        problem.update(error_text)
        problem.display = bool(error_text)

    def _subject(self) -> list[int] | Code:
        text = self.text("subject")
        return parse_lengths(text) if not text or re.match("[0-9]", text) else Code.of(text)

    @on(Button.Pressed, "#start")
    @on(Input.Submitted)
    def _submit(self) -> None:
        try:
            options = check_for_codes(self.stated(_CONDITIONS | RECEIVER_OPTIONS))
            submitted = self.Submitted(self._subject(), Specification(options, **self.stated(LIMITS)))
        except InputError as error:
            self._say(str(error))
            return
        self._say("")
        self.leave_field()
        self.query_one(Collapsible).collapsed = True  # the response needs its room
        self.post_message(submitted)
