"""The marked codes side by side, under the same choice of filter."""

from collections.abc import Sequence
from string import ascii_uppercase

from textual.widget import Widget

from gaseq_core.receiver.comparison import Compared
from gaseq_tui.dashboard.screens.workbench import FIGURE_HEADINGS, WorkbenchPage
from gaseq_tui.dashboard.widgets.chart import Chart
from gaseq_tui.dashboard.widgets.curves import DOPPLER_TITLE, PULSE_TITLE, Drawn, Plot, doppler_plot, pulse_plot
from gaseq_tui.dashboard.widgets.facts import ColouredCells
from gaseq_tui.dashboard.widgets.themed import SERIES
from gaseq_tui.wording import filter_cells, level

_KINDS = {"mismatched": "", "matched": "Matched filters. "}


class ComparisonScreen(WorkbenchPage):
    def compose_views(self) -> Sequence[Widget]:
        return [
            Chart(prefix + title, id=f"{kind}-{name}")
            for kind, prefix in _KINDS.items()
            for name, title in (("pulse", PULSE_TITLE), ("doppler", DOPPLER_TITLE))
        ]

    def plots(self, designs: Sequence[Compared]) -> dict[str, Plot]:
        plots: dict[str, Plot] = {}
        for kind in _KINDS:
            drawn = list(map(Drawn, ascii_uppercase, [getattr(design, kind) for design in designs], SERIES))
            plots |= {f"{kind}-pulse": pulse_plot(drawn), f"{kind}-doppler": doppler_plot(drawn)}
        return plots

    def show_figures(self) -> None:
        self.entitle(f"{len(self.designs)} codes")
        rows = [
            ColouredCells(
                [
                    f"{letter} {name}{mismatched.figures.and_crosstalk}",
                    *filter_cells(mismatched.figures),
                    level(matched.figures.psl_db),
                ],
                colour,
            )
            for letter, (name, matched, mismatched), colour in zip(ascii_uppercase, self.designs, SERIES, strict=False)
        ]
        self.figures.show(("", *FIGURE_HEADINGS, "Matched PSL"), rows)
