"""Names beside their values, and small tables."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.console import Group
from rich.table import Table
from rich.text import Text
from textual.content import Content
from textual.widgets import Static

from gaseq_core.files.text_tables import one_line
from gaseq_tui.dashboard.widgets.themed import colour


class Facts(Static):
    def __init__(self, title: str = "", *, id: str | None = None) -> None:
        super().__init__(id=id, classes="panel" if title else "")
        self.border_title = title

    def show(self, lines: Sequence[tuple[str, str]]) -> None:
        grid = Table.grid(padding=(0, 1))
        grid.add_column(style="bold", no_wrap=True)
        grid.add_column(overflow="fold")
        for name, value in lines:
            grid.add_row(name, Text(one_line(value)))
        self.update(grid)

    def show_short(self, lines: Sequence[tuple[str, str]]) -> None:
        """For values that need no wrapping, in a panel of fixed size. It is several times cheaper to draw."""
        width = max((len(name) for name, _ in lines), default=0) + 1
        parts = (part for name, value in lines for part in ((name.ljust(width), "bold"), f"{value}\n"))
        self.update(Content.assemble(*parts), layout=False)


class ColouredCells(NamedTuple):
    cells: Sequence[str]
    colour: str = "foreground"


class Columns(Static):
    """A few rows, each with a name and then numbers."""

    DEFAULT_CLASSES = "panel"
    _shown: tuple[Sequence[str], Sequence[ColouredCells], str] = (), (), ""

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self._recolour())

    def _recolour(self) -> None:
        if not self.has_class("-error"):
            self.show(*self._shown)

    def show(self, headings: Sequence[str], rows: Sequence[ColouredCells], footnote: str = "") -> None:
        self._shown = headings, rows, footnote
        table = Table(box=None, pad_edge=False)
        for place, heading in enumerate(headings):
            table.add_column(heading, justify="right" if place else "left", no_wrap=bool(place))
        for cells, name in rows:
            table.add_row(*(Text(one_line(cell), no_wrap=True) for cell in cells), style=colour(self, name))
        self.update(Group(table, Text(footnote)) if footnote else table)
