"""A table of any length that builds only the rows which the user has scrolled near."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from rich.text import Text
from textual.message import Message
from textual.widgets import DataTable

from gaseq_core.files.text_tables import one_line

Item = TypeVar("Item")
PAGE = 150
_MARGIN = 40


class PagedTable(DataTable[Text], Generic[Item]):
    class Exhausted(Message):
        """The user is near the last item. An owner with more can `extend` the table."""

    def __init__(self, headings: Sequence[str], cells: Callable[[int, Item], Sequence[str]], numeric: int) -> None:
        """`cells` gives the row for an item and its place. The first `numeric` columns are set to the right."""
        super().__init__(cursor_type="row", zebra_stripes=True, classes="panel")
        self.items: list[Item] = []
        self._headings, self._cells, self._numeric = headings, cells, numeric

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
        self.scroll_to(x, y, animate=False, immediate=True)
        if to_cursor and not y <= self.cursor_row < y + self.size.height:
            self.move_cursor(row=self.cursor_row)

    def extend(self, items: Sequence[Item]) -> None:
        self.items += items
        self._build(self.row_count + PAGE)

    def _text(self, column: int, cell: str) -> Text:
        """As `Text`, brackets in a user's label are not markup."""
        return Text(one_line(cell), justify="right" if column < self._numeric else "left")

    def _rows(self, start: int, stop: int) -> list[list[Text]]:
        places = range(start, min(stop, len(self.items)))
        return [[self._text(*cell) for cell in enumerate(self._cells(place, self.items[place]))] for place in places]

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
        if new_value + self.size.height + _MARGIN >= self.row_count:
            if self.row_count == len(self.items):
                self.post_message(self.Exhausted())
            self._build(self.row_count + PAGE)
