"""A code drawn chip by chip, with the population's consensus as a shaded strip below it."""

from collections.abc import Sequence

import numpy as np
from rich.text import Text
from textual.color import Color
from textual.geometry import Size
from textual.widget import Widget

from gaseq_core.codes.code import Code
from gaseq_tui.dashboard.widgets.themed import colour

_ONE_CHIP = "▀▄"
_TWO_CHIPS = "▀▚▞▄"
_PHASES = "▁▂▃▄▅▆▇█"
_SHADES = " ░▒▓█"


class ChipStrip(Widget):
    def __init__(self, title: str = "", one_line: bool = False) -> None:
        """With `one_line`, the code is squeezed into one line, and the consensus has a second."""
        super().__init__(classes="panel" if title else "")
        self.border_title = title
        self.code: Code | None = None
        self.consensus: Sequence[float] = ()
        self._one_line = one_line

    def show(self, code: Code | None, consensus: Sequence[float] = ()) -> None:
        resized = (code and code.n, len(consensus)) != (self.code and self.code.n, len(self.consensus))
        self.code, self.consensus = code, consensus
        self.refresh(layout=resized)

    def _layout(self, width: int) -> tuple[int, int, int]:
        """Chips in a cell, columns for a cell, and lines of cells."""
        n = self.code.n if self.code else 1
        packed = 2 if self.code and self.code.is_binary and self._one_line and n > width else 1
        return packed, min(max(width // n, 1), 3), 1 if self._one_line else -(-n // max(width, 1))

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return 2 if self._one_line else self._layout(width)[2]

    def _chip_cells(self, code: Code, packed: int) -> list[tuple[str, str]]:
        if not code.is_binary:
            turns = code.phases / (2 * np.pi) % 1
            return [(_PHASES[int(turn * 8) % 8], Color.from_hsl(turn, 0.6, 0.5).hex6) for turn in turns]
        colours = colour(self, "primary"), colour(self, "warning")
        if packed == 1:
            return [(_ONE_CHIP[symbol], colours[symbol]) for symbol in code.data]
        pairs = zip(code.data[::2], code.data[1::2] + code.data[-1:], strict=False)
        return [(_TWO_CHIPS[2 * first + second], colours[first]) for first, second in pairs]

    def _heat_cells(self, packed: int) -> list[tuple[str, str]]:
        """The denser the shade, the more the members agree; the colour is that of the sign they favour."""
        colours, values = (colour(self, "primary"), colour(self, "warning")), self.consensus
        groups = (values[start : start + packed] for start in range(0, len(values), packed))
        return [(_SHADES[round(4 * sum(map(abs, group)) / len(group))], colours[group[0] < 0]) for group in groups]

    def render(self) -> Text:
        if self.code is None:
            return Text("no code yet", "dim")
        width = max(self.size.width, 1)
        packed, columns, lines = self._layout(width)
        strips, text = [self._chip_cells(self.code, packed), self._heat_cells(packed)], Text(no_wrap=True)
        for line in range(lines):
            for cells in filter(None, strips):
                shown = cells[line * width : (line + 1) * width]
                if line == lines - 1 and len(cells) > lines * width:
                    shown[-1] = ("…", "")
                for glyph, style in shown:
                    text.append(glyph * columns, style)
                text.append("\n")
        return text
