"""One stored run and its curves."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Container

from gaseq_db.records import StoredRun
from gaseq_db.runs.history import GenerationStats
from gaseq_db.runs.queries import run_history
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.base import BACK, Page
from gaseq_tui.dashboard.widgets.chart import Chart
from gaseq_tui.dashboard.widgets.curves import curve, score_curves
from gaseq_tui.dashboard.widgets.facts import Facts


class RunDetailScreen(Page):
    section = "runs"
    BINDINGS: ClassVar[list[BindingType]] = [BACK]

    def __init__(self, run: StoredRun) -> None:
        super().__init__()
        self._run = run

    def compose_page(self) -> ComposeResult:
        yield Facts(f"Run {self._run.run_id}")
        with Container(id="run-charts"):
            yield Chart("SCR against generation", id="scores", whole_x=True)
            yield Chart("Diversity against generation", id="diversity", whole_x=True)

    def on_mount(self) -> None:
        run = self._run
        scr = run.best.scr if run.best else None
        result = ("Result", f"SCR {wording.score(scr, 6)}, {wording.verdict(scr, run.known_scr)}")
        self.query_one(Facts).show([*wording.run_lines(run), result, *wording.repeat_lines(run)])
        self.fetch("history", lambda: run_history(self.store, run.run_id), self._show)

    def _show(self, history: list[GenerationStats]) -> None:
        self.query_one("#scores", Chart).show(score_curves(history), floor=0)
        diversity = [
            curve(history, "distinct_share", "distinct", "primary"),
            curve(history, "entropy", "entropy", "warning"),
        ]
        self.query_one("#diversity", Chart).show(diversity, floor=0)
