"""Names beside their values."""

from collections.abc import Sequence

from rich.table import Table
from rich.text import Text
from textual.content import Content
from textual.widgets import Static

from gaseq_core.files.text_tables import one_line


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
