"""Names beside their values."""

from collections.abc import Sequence

from rich.table import Table
from rich.text import Text
from textual.widgets import Static

from gaseq_db.writing.text_tables import one_line


class Facts(Static):
    lines: Sequence[tuple[str, str]] = ()

    def __init__(self, title: str = "", *, id: str | None = None) -> None:
        super().__init__(id=id, classes="panel" if title else "")
        self.border_title = title

    def show(self, lines: Sequence[tuple[str, str]], *, layout: bool = True) -> None:
        self.lines = lines
        grid = Table.grid(padding=(0, 1))
        grid.add_column(style="bold", no_wrap=True)
        grid.add_column(overflow="fold")
        for name, value in lines:
            grid.add_row(name, Text(one_line(value)))
        self.update(grid, layout=layout)
