"""Small screens that lie over the others."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalGroup, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Label, Markdown, OptionList

from gaseq_core.errors import GaseqError, InputError
from gaseq_core.files.atomic import check_target
from gaseq_core.files.paths import user_path
from gaseq_core.problems.problem import RECEIVER_OPTIONS, check_for_codes
from gaseq_tui.dashboard.widgets.option_fields import RECEIVER_FIELDS, Form, field_row

Receiver = dict[str, Any]  # the values of `RECEIVER_OPTIONS` that are set


class HelpScreen(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,question_mark,f1,q", "dismiss", "Close")]

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog") as dialog:
            dialog.border_title, dialog.border_subtitle = "Help", "[@click=screen.dismiss]Esc closes[/]"
            yield Markdown((Path(__file__).parent / "help.md").read_text(encoding="utf-8"))


class Offer(NamedTuple):
    key: str
    label: str
    accept: Callable[[], object]


class Confirm(ModalScreen[None]):
    """Asks before something is lost. Enter alone cancels."""

    AUTO_FOCUS = "#cancel"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,n", "dismiss", "Cancel"),
        Binding("left", "app.focus_previous"),
        Binding("right", "app.focus_next"),
    ]

    def __init__(self, question: str, offers: Sequence[Offer]) -> None:
        super().__init__()
        self._question, self._offers = question, {offer.key: offer for offer in offers}
        for key in self._offers:
            self._bindings.bind(key, f"accept('{key}')")

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Label(self._question, markup=False)
            with Horizontal(id="buttons"):
                for key, label, _ in self._offers.values():
                    yield Button(f"{key} {label}", "error", compact=True, name=key)
                yield Button("Esc Cancel" if self._offers else "Esc Close", compact=True, id="cancel")

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.action_accept(event.button.name or "")

    def action_accept(self, key: str) -> None:
        if self.is_active:
            self.dismiss()
            if key in self._offers:
                self._offers[key].accept()


class _Dialog(ModalScreen[None]):
    """If `accept` refuses what was typed, the dialog says why and keeps it."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Cancel", priority=True)]

    def accept(self) -> None:
        raise NotImplementedError

    def compose_foot(self, *further: Button) -> ComposeResult:
        with VerticalGroup(id="foot"):
            yield Label(id="problem", markup=False)
            with Horizontal(id="buttons"):
                yield Button("OK", "primary", compact=True, id="start")
                yield from further
                yield Button("Cancel", compact=True, id="cancel", action="screen.dismiss")

    def refuse(self, error: GaseqError) -> None:
        self.query_one("#problem", Label).update(str(error))

    @on(Input.Submitted)
    @on(Button.Pressed, "#start")
    def _submit(self) -> None:
        try:
            if self.is_active:
                self.accept()
        except GaseqError as error:
            self.refuse(error)


class ReceiverDialog(_Dialog):
    """Asks for the conditions under which codes are ranked, or their filters designed."""

    AUTO_FOCUS = "Input"

    def __init__(self, receiver: Receiver, take: Callable[[Receiver], object]) -> None:
        super().__init__()
        self._receiver, self._take = receiver or {"robust": True}, take

    def compose(self) -> ComposeResult:
        with Form(classes="dialog") as form:
            form.border_title = "The receiver"
            for name, option in RECEIVER_FIELDS.items():
                yield field_row(name, option, self._receiver.get(name))
            yield from self.compose_foot(Button("Ideal radar", compact=True, id="ideal"))

    def accept(self) -> None:
        check_for_codes(stated := self.query_one(Form).stated(RECEIVER_OPTIONS))
        self.dismiss()
        self._take(stated)

    @on(Button.Pressed, "#ideal")
    def _clear(self) -> None:
        if self.is_active:
            self.dismiss()
            self._take({})


class Picker(ModalScreen[None]):
    """Asks for one of a list."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Cancel")]

    def __init__(self, title: str, choices: Mapping[str, Callable[[], object]]) -> None:
        super().__init__()
        self._title, self._choices = title, choices

    def compose(self) -> ComposeResult:
        yield (choices := OptionList(*map(Content, self._choices), classes="dialog"))
        choices.border_title, choices.border_subtitle = self._title, "Enter shows it, Esc cancels"

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.is_active:
            self.dismiss()
            [*self._choices.values()][event.option_index]()


class Prompt(_Dialog):
    """Asks for one line of text."""

    def __init__(self, question: str, answer: str, take: Callable[[str], object]) -> None:
        super().__init__()
        self._question, self._field, self._take = question, Input(answer), take

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Label(self._question, markup=False)
            yield self._field
            yield from self.compose_foot()

    def accept(self) -> None:
        self._take(self._field.value.strip())
        self.dismiss()


class SavePrompt(Prompt):
    """Asks for a file's name, and again before it replaces one. `write` runs on a thread, and says what it wrote."""

    def __init__(self, question: str, name: str, check: Callable[[Path], object], write: Callable[[Path], str]) -> None:
        super().__init__(question, name, lambda typed: check(Path(typed)))
        self._write = write

    def accept(self) -> None:
        self._take(answer := self._field.value.strip())
        try:
            path = user_path(answer).absolute()
        except OSError as error:
            raise InputError(f"cannot write {answer}: {error}") from error
        if check_target(path):
            replace = Offer("y", "Replace it", lambda: self.call_later(self._save, path))
            self.app.push_screen(Confirm(f"{path} exists already.", [replace]))
        else:
            self.call_later(self._save, path)

    async def _save(self, path: Path) -> None:
        """Later keys wait for this, so nothing is written twice."""
        try:
            written = await asyncio.to_thread(self._write, path)
        except GaseqError as error:
            self.refuse(error)
            return
        self.notify(f"Wrote {written} to {path}", markup=False)
        if self.is_active:
            self.dismiss()
