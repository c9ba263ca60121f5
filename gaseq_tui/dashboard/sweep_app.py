"""The dashboard of a sweep."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Footer

from gaseq_core.engine.control import Control
from gaseq_db.boards.ranking import best_scr
from gaseq_db.records import RUNNING
from gaseq_db.runs.sweeping import Job, Sweep, SweepState
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.dashboard.saving_app import Background, SavingApp
from gaseq_tui.dashboard.widgets.status_line import StatusLine
from gaseq_tui.dashboard.widgets.sweep_grid import SweepGrid


class SweepApp(SavingApp):
    TITLE = "gaseq sweep"

    def __init__(self, store: Store, sweep: Sweep, jobs: Sequence[Job], control: Control) -> None:
        super().__init__(control)
        objectives = {job.config.objective for job in jobs}
        self._records = {objective.n: best_scr(store, objective) for objective in objectives}
        self._state: SweepState | None = None
        self.work = Background(lambda: sweep.run(self._note))

    def _note(self, state: SweepState) -> None:
        self._state = state

    def compose(self) -> ComposeResult:
        yield StatusLine()
        with VerticalScroll(classes="panel") as panel:
            panel.border_title = "N, runs done, best SCR / record, time left"
            yield SweepGrid(self._records)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self._grid, self._status = self.query_one(SweepGrid), self.query_one(StatusLine)
        self.set_interval(0.5, self._look)
        self._look()

    def _look(self) -> None:
        if self.work.error:
            self.exit()
        if state := self._state:
            done = sum(job.progress >= 1 for job in state.jobs)
            left = "q leaves" if self.work.is_done else f"{wording.duration(state.seconds_left())} left"
            self._status.show(
                "finished" if self.work.is_done else RUNNING, f"{done} of {len(state.jobs)} runs", state.progress, left
            )
            self._grid.show(state)

    def stop_and_save(self) -> None:
        self.leaving.stop()
        self.work.wait()
