"""A table of any length that builds only the rows which the user has scrolled near, and the fields that narrow it."""

from collections.abc import Callable, Sequence
from typing import ClassVar, Generic, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.coordinate import Coordinate
from textual.message import Message
from textual.widgets import DataTable, Input, Label

from gaseq_core.files.text_tables import one_line

Item = TypeVar("Item")
PAGE = 150
_MARGIN = 40
_UNMARKED = "\N{NO-BREAK SPACE}"
# With priority, the focus moves before the next key is delivered, however fast it comes.
FILTER = Binding("slash", "focus('FilterBar Input')", "Filter", show=False, priority=True, tooltip="Narrow the list")


class PagedTable(DataTable[Text], Generic[Item]):
    class Exhausted(Message):
        """The user is near the last item. An owner with more can `extend` the table."""

    def __init__(
        self,
        headings: Sequence[str],
        cells: Callable[[int, Item], Sequence[str]],
        numeric: int,
        is_marked: Callable[[Item], bool],
    ) -> None:
        """`cells` gives the row for an item and its place. The first `numeric` columns are set to the right."""
        super().__init__(cursor_type="row", zebra_stripes=True, classes="panel")
        self.items: list[Item] = []
        self._headings, self._cells, self._numeric, self._is_marked = headings, cells, numeric, is_marked

    @property
    def selected(self) -> Item | None:
        return self.items[self.cursor_row] if 0 <= self.cursor_row < self.row_count else None

    def show(
        self, items: Sequence[Item], cursor: int = 0, headings: Sequence[str] | None = None, built: int = 0
    ) -> None:
        self.items, self._headings, offset = list(items), headings or self._headings, self.scroll_offset
        self._lay_out(self._rows(0, max(cursor + PAGE, offset.y + self.size.height + PAGE, built)))
        self.call_after_refresh(self._restore, offset.x, offset.y if cursor or built else 0, not built)
        self.move_cursor(row=cursor, scroll=False)

    def _restore(self, x: int, y: int, to_cursor: bool) -> None:
        rows = self.scrollable_content_region.height - 1
        if to_cursor and not y <= self.cursor_row < y + rows:
            y = max(self.cursor_row - rows // 2, 0)
        self.scroll_to(x, y, animate=False, immediate=True)

    def extend(self, items: Sequence[Item]) -> None:
        self.items += items
        self._build(self.row_count + PAGE)

    def entitle(self, title: str, is_error: bool = False) -> None:
        self.border_title = Content(title)
        self.set_class(is_error, "-error")

    def show_marks(self) -> None:
        for place, item in enumerate(self.items[: self.row_count]):
            first = Coordinate(place, 0)
            if (text := self.get_cell_at(first).plain)[0] != (mark := self._mark(item)):
                self.update_cell_at(first, self._text(0, mark + text[1:]))

    def _mark(self, item: Item) -> str:
        return "●" if self._is_marked(item) else _UNMARKED

    def _text(self, column: int, cell: str) -> Text:
        """As `Text`, brackets in a user's label are not markup."""
        return Text(one_line(cell), justify="right" if column < self._numeric else "left")

    def _rows(self, start: int, stop: int) -> list[list[Text]]:
        rows = []
        for place, item in enumerate(self.items[start:stop], start):
            first, *others = self._cells(place, item)
            rows.append([self._text(*cell) for cell in enumerate([self._mark(item) + first, *others])])
        return rows

    def _lay_out(self, rows: list[list[Text]]) -> None:
        """Give the columns their widths outright. `DataTable` may draw, and cache, rows before it has measured them."""
        self.clear(columns=True)
        for column, heading in enumerate(self._headings):
            width = max([len(heading), *(row[column].cell_len for row in rows)])
            self.add_column(self._text(column, heading), width=width)
        self.add_rows(rows)

    def _build(self, stop: int) -> None:
        rows, columns = self._rows(self.row_count, stop), self.ordered_columns
        if any(cell.cell_len > column.width for row in rows for cell, column in zip(row, columns, strict=True)):
            self.show(self.items, self.cursor_row, built=stop)
        else:
            self.add_rows(rows)

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        # Clearing the table scrolls it too, while it has no columns.
        if self.columns and new_value + self.size.height + _MARGIN >= self.row_count:
            if self.row_count == len(self.items):
                self.post_message(self.Exhausted())
            self._build(self.row_count + PAGE)


class FilterBar(Horizontal):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,enter,down", "screen.focus('PagedTable')", "Back to the list", priority=True),
        Binding("tab", "app.focus_next", "Next field", priority=True),
    ]

    def __init__(self, *names: str) -> None:
        super().__init__()
        self._fields = [Input(placeholder=name, compact=True, id=f"filter-{name}") for name in names]

    def compose(self) -> ComposeResult:
        yield Label(" [bold $text-accent]/[/] Only")
        yield from self._fields

    @property
    def texts(self) -> list[str]:
        return [field.value.strip() for field in self._fields]
