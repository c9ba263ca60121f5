"""The history of runs, with their curves overlaid."""

from itertools import cycle
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.coordinate import Coordinate

from gaseq_core.algorithms.config import Budget
from gaseq_core.errors import GaseqError, InputError, excerpt
from gaseq_db.records import FINISHED, StoredRun
from gaseq_db.runs.claims import Claim, budget_for_resuming, claim_existing
from gaseq_db.runs.queries import list_runs, run_history
from gaseq_tui import wording
from gaseq_tui.dashboard.screens.base import ClaimWanted, Page
from gaseq_tui.dashboard.screens.dialogs import Prompt
from gaseq_tui.dashboard.screens.inspector import InspectorScreen
from gaseq_tui.dashboard.screens.run_detail import RunDetailScreen
from gaseq_tui.dashboard.widgets.chart import Chart, Series
from gaseq_tui.dashboard.widgets.curves import curve
from gaseq_tui.dashboard.widgets.paged_table import PAGE, PagedTable
from gaseq_tui.dashboard.widgets.themed import SERIES

_POLL_SECONDS = 2.0
_HEADINGS = (" ", "Run", "Best SCR", "States", "Problem", "Algorithm", "Status", "Time", "Seed", "Hyperparameters")


class RunsScreen(Page):
    section = "runs"
    AUTO_FOCUS = "PagedTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "mark", "Overlay", tooltip="Add the run to the chart, or take it off"),
        Binding("r", "resume", "Resume", tooltip="Continue or extend the selected run"),
        Binding("i", "inspect", "Inspect", tooltip="Inspect the run's best code"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.table: PagedTable[StoredRun] = PagedTable(_HEADINGS, self._cells, 4)
        self._marked: list[int] = []
        self._wanted = PAGE

    def compose_page(self) -> ComposeResult:
        with Container(classes="split"):
            yield self.table
            yield Chart("Best SCR against generation")

    def _cells(self, _: int, run: StoredRun) -> list[str]:
        config, best = run.config, wording.score(run.best.figures.scr if run.best else None)
        summary = [
            str(run.run_id),
            best,
            wording.count(run.visited_states),
            str(config.objective),
            config.algorithm,
            run.state,
        ]
        details = [wording.duration(run.seconds), str(config.seed), wording.settings(config.stated_hyperparameters())]
        return ["●" if run.run_id in self._marked else " ", *summary, *details]

    def on_mount(self) -> None:
        self.set_interval(_POLL_SECONDS, self.on_screen_resume)

    def on_screen_resume(self) -> None:
        if self.is_current and not self.is_fetching("runs"):
            self.fetch("runs", lambda: list_runs(self.store, self._wanted), self._show)

    def on_paged_table_exhausted(self) -> None:
        self._wanted = len(self.table.items) + PAGE
        self.on_screen_resume()

    def _show(self, runs: list[StoredRun]) -> None:
        self.table.border_title = "Runs" if runs else "No runs yet: 1 starts a search"
        if runs != self.table.items:
            selected = self.table.selected and self.table.selected.run_id
            self.table.show(runs, next((place for place, run in enumerate(runs) if run.run_id == selected), 0))

    def on_data_table_row_highlighted(self) -> None:
        ids = list(dict.fromkeys([*self._marked, *([self.table.selected.run_id] if self.table.selected else [])]))

        def read() -> list[Series]:
            return [
                curve(run_history(self.store, run_id), "best_scr", f"run {run_id}", colour)
                for run_id, colour in zip(ids, cycle(SERIES))
            ]

        self.fetch("curves", read, lambda series: self.query_one(Chart).show(series, floor=0))

    def on_data_table_row_selected(self) -> None:
        if run := self.table.selected:
            self.app.push_screen(RunDetailScreen(run))

    def action_mark(self) -> None:
        if run := self.table.selected:
            (self._marked.remove if run.run_id in self._marked else self._marked.append)(run.run_id)
            self.table.update_cell_at(Coordinate(self.table.cursor_row, 0), Text(self._cells(0, run)[0]))
            self.on_data_table_row_highlighted()

    def action_inspect(self) -> None:
        if (run := self.table.selected) and run.best:
            self.app.push_screen(InspectorScreen(run.best.figures, self.section, run.best.proven_optimal))

    def action_resume(self) -> None:
        if (run := self.table.selected) is None:
            return
        if run.status != FINISHED or run.stop_reason == "exhausted":
            self._resume(run, None)
            return
        question = f"Run {run.run_id} finished after {run.generations:,} generations. Extend it to how many in all?"
        self.app.push_screen(
            Prompt(question, str(2 * run.generations)), lambda total: self._resume(run, total) if total else None
        )

    def _resume(self, run: StoredRun, generations: str | None) -> None:
        store = self.store

        def claim() -> Claim:
            if generations is not None and not (generations.isascii() and generations.isdigit()):
                raise InputError(f"generations must be a whole number, not {excerpt(generations)}")
            budget = budget_for_resuming(run, Budget(None if generations is None else int(generations)))
            if budget is None:
                raise GaseqError(f"run {run.run_id} has nothing left to do")
            return claim_existing(store, run.run_id, budget)

        self.post_message(ClaimWanted(claim))
