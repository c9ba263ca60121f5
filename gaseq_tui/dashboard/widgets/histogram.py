"""The population's scores as a histogram."""

from collections.abc import Sequence

import numpy as np
from rich.text import Text
from textual.widget import Widget

from gaseq_tui import wording
from gaseq_tui.dashboard.widgets.themed import colour

_EIGHTHS = " ▁▂▃▄▅▆▇█"


class Histogram(Widget):
    counts: Sequence[int] = ()
    _highest = 0.0

    def show(self, counts: Sequence[int], highest: float) -> None:
        self.counts, self._highest = counts, highest
        self.refresh()

    def render(self) -> Text:
        width, height = self.size.width, self.size.height - 1
        if not any(self.counts) or width < 1 or height < 1:
            return Text()
        starts = np.arange(width) * len(self.counts) // width
        bars = np.maximum.reduceat(self.counts, starts)
        eighths = np.ceil(bars * (8 * height / bars.max())).astype(int)
        lines = (
            "".join(_EIGHTHS[part] for part in np.clip(eighths - 8 * row, 0, 8)) for row in reversed(range(height))
        )
        axis = "0" + wording.score(self._highest, 1).rjust(width - 1)
        return Text.assemble(
            ("\n".join(lines), colour(self, "primary")), "\n", (axis, colour(self, "muted")), no_wrap=True
        )
