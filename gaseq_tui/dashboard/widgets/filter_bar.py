"""The fields that narrow a table."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Input, Label

# With priority, the focus moves before the next key is delivered, however fast it comes.
FILTER = Binding("slash", "filter", "Filter", show=False, priority=True, tooltip="Narrow the list")


class FilterBar(Horizontal):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,enter,down", "leave", "Back to the list", priority=True),
        Binding("tab", "app.focus_next", "Next field", priority=True),
    ]

    def __init__(self, table: Widget, *names: str) -> None:
        super().__init__()
        self._table = table
        self._fields = [Input(placeholder=name, compact=True, id=f"filter-{name}") for name in names]

    def compose(self) -> ComposeResult:
        yield Label(" [bold $text-accent]/[/] Only")
        yield from self._fields

    @property
    def texts(self) -> list[str]:
        return [field.value.strip() for field in self._fields]

    def enter(self) -> None:
        self.screen.set_focus(self._fields[0])

    def action_leave(self) -> None:
        self.screen.set_focus(self._table)
