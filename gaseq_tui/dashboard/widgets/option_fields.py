"""Forms whose fields are made from the options that the core declares, so that they read as the command line does."""

from collections.abc import Collection, Mapping
from typing import Any, ClassVar

from textual import on
from textual.binding import Binding, BindingType
from textual.containers import Grid, Horizontal, VerticalScroll
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Button, Checkbox, Collapsible, Input, Label, Select

from gaseq_core.options import Option, parse_option, typed_text
from gaseq_core.problems.problem import RECEIVER_OPTIONS
from gaseq_core.problems.radar import OF_THE_RADAR

RECEIVER_FIELDS = OF_THE_RADAR | RECEIVER_OPTIONS  # with the radar first
# A switch that other options may decide has a third place.
_PLACES = {"automatic": None, "yes": True, "no": False}


def _place_of(value: object) -> str:
    return next(word for word, meaning in _PLACES.items() if meaning == value)


class Tick(Checkbox):
    """Textual's own shows a cross in both states, and only its colour differs."""

    def render(self) -> Content:
        self.BUTTON_INNER = "✓" if self.value else " "
        return super().render()


def field_row(name: str, option: Option, value: object = None, kind: type[Input] = Input) -> Widget:
    """The row has the id `field-NAME`, and its input the id `NAME`."""
    entry: Widget
    if option.parse is not None:
        entry = kind(typed_text(option, value), option.placeholder, compact=True, id=name)
    elif option.is_on is None:
        places = [(word, word) for word in _PLACES]
        entry = Select(places, value=_place_of(value), allow_blank=False, compact=True, id=name, tooltip=option.help)
    else:
        is_on = option.is_on if value is None else bool(value)
        return Tick(option.label, is_on, compact=True, id=f"field-{name}", tooltip=option.help)
    hint = Label(option.hint, classes="hint")
    return Horizontal(Label(option.label), entry, hint, classes="field", id=f"field-{name}")


def folded_receiver(without: Collection[str] = ()) -> Collapsible:
    rows = (field_row(name, option) for name, option in RECEIVER_FIELDS.items() if name not in without)
    return Collapsible(
        Grid(*rows, classes="fields"), title="The receiver: radar, pulse, train, period and echoes", id="receiver"
    )


class Form(VerticalScroll, can_focus=False, inherit_bindings=False):
    """Rows from `field_row`, and a button with the id `start`."""

    # With priority, the focus moves before the next key is delivered, however fast it comes.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,shift+tab", "move(-1)", show=False, priority=True),
        Binding("down,tab", "move(1)", show=False, priority=True),
        Binding("escape", "leave_field", "Leave the field", priority=True),
    ]

    @on(Input.Changed, "#pulse_width, #chip_rate")
    def _give_way_to_the_width(self) -> None:
        """The two stand for the length, and the one that the form began with would contradict them."""
        for length in self.query("#n, #subject").results(Input):
            if length.value.isdecimal() and self.text("pulse_width") and self.text("chip_rate"):
                length.value = ""

    def edit(self) -> None:
        self.screen.set_focus(first := self.query(Input).first())
        first.select_all()

    def action_leave_field(self) -> None:
        """A field would swallow the keys that switch screens or quit."""
        start = self.query_one("#start")
        self.screen.set_focus(None if start.disabled else start)

    def action_move(self, step: int) -> None:
        self.screen.focus_next() if step > 0 else self.screen.focus_previous()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if any(select.expanded for select in self.query(Select)):  # its list needs the keys
            return False
        return not (action == "leave_field" and isinstance(self.screen.focused, Button))

    def text(self, name: str) -> str:
        return self.query_one(f"#{name}", Input).value.strip()

    def stated(self, options: Mapping[str, Option]) -> dict[str, Any]:
        """The values of these options, without those of empty fields."""
        values: dict[str, Any] = {}
        for name, option in options.items():
            if option.is_on is None:
                values[name] = _PLACES[str(self.query_one(f"#{name}", Select).value)]
            elif option.parse is None:
                is_ticked = self.query_one(f"#field-{name}", Checkbox).value
                values[name] = is_ticked if is_ticked or option.is_on else None
            elif text := self.text(name):
                values[name] = parse_option(name, option, text)
        return {name: value for name, value in values.items() if value is not None}

    def fill(self, options: Mapping[str, Option], values: Mapping[str, Any]) -> None:
        """Set these options to the values, and clear those that have none."""
        for name, option in options.items():
            if option.is_on is None:
                self.query_one(f"#{name}", Select).value = _place_of(values.get(name))
            elif option.parse is None:
                self.query_one(f"#field-{name}", Checkbox).value = bool(values.get(name, option.is_on))
            else:
                self.query_one(f"#{name}", Input).value = typed_text(option, values.get(name))
