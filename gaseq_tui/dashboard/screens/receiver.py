"""The dialog for the receiver's conditions, under which the inspector and the comparison design their filters."""

from collections.abc import Callable
from typing import Any, ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Label

from gaseq_core.errors import InputError
from gaseq_core.problems.problem import (
    RECEIVER_OPTIONS,
    check_for_codes,
)
from gaseq_tui.dashboard.widgets.option_fields import Form, field_row

Receiver = dict[str, Any]  # the values of `RECEIVER_OPTIONS` that are set


class ReceiverDialog(ModalScreen[None]):
    AUTO_FOCUS = "#samples_per_chip"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Cancel", priority=True)]

    def __init__(self, receiver: Receiver, take: Callable[[Receiver], object]) -> None:
        super().__init__()
        self._receiver, self._take = receiver or {"robust": True}, take

    def compose(self) -> ComposeResult:
        with Form(classes="dialog") as form:
            form.border_title = "The receiver"
            for name, option in RECEIVER_OPTIONS.items():
                yield field_row(name, option, self._receiver.get(name))
            yield Label(id="problem", markup=False)
            with Horizontal(id="buttons"):
                yield Button("OK", "primary", compact=True, id="start")
                yield Button("Ideal radar", compact=True, id="ideal")
                yield Button("Cancel", compact=True, id="cancel", action="screen.dismiss")

    def _close_with(self, receiver: Receiver) -> None:
        if self.is_active:
            self.dismiss()
            self._take(receiver)

    @on(Input.Submitted)
    @on(Button.Pressed, "#start")
    def _submit(self) -> None:
        try:
            stated = self.query_one(Form).stated(RECEIVER_OPTIONS)
            check_for_codes(stated)
        except InputError as error:
            self.query_one("#problem", Label).update(str(error))
            return
        self._close_with({name: value for name, value in stated.items() if value is not None})

    @on(Button.Pressed, "#ideal")
    def _clear(self) -> None:
        self._close_with({})
