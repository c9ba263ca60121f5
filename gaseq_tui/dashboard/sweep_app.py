"""The dashboard of a sweep."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Footer

from gaseq_core.engine.control import Control
from gaseq_db.boards.ranking import best_scr
from gaseq_db.records import FINISHED, RUNNING
from gaseq_db.runs.sweeps import Job, Sweep, SweepState
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.dashboard.saving_app import Background, SavingApp
from gaseq_tui.dashboard.widgets.start_up import StartUp
from gaseq_tui.dashboard.widgets.status_line import StatusLine
from gaseq_tui.dashboard.widgets.sweep_grid import SweepGrid


def _question(jobs: Sequence[Job]) -> str:
    """What all the lengths are searched under."""
    first, *others = (job.config.problem.short_name.split(", ") for job in jobs)
    return "".join(f", {part}" for part in first[1:] if all(part in other for other in others))


class SweepApp(SavingApp):
    TITLE = "gaseq sweep"

    def __init__(self, store: Store, sweep: Sweep, jobs: Sequence[Job], control: Control) -> None:
        super().__init__(control)
        problems = {job.config.problem for job in jobs}
        self._records = {problem.n: best_scr(store, problem) for problem in problems}
        self._question = _question(jobs)
        self._state: SweepState | None = None
        self.work = Background(lambda: sweep.run(self._note))

    def _note(self, state: SweepState) -> None:
        self._state = state

    def compose(self) -> ComposeResult:
        yield StatusLine()
        yield StartUp()
        with VerticalScroll(classes="panel") as panel:
            panel.border_title = "N, runs done, best SCR / best known, time left"
            yield SweepGrid(self._records)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self._grid, self._status = self.query_one(SweepGrid), self.query_one(StatusLine)
        self._start_up = self.query_one(StartUp)
        self.set_interval(0.5, self._look)
        self._look()

    def _look(self) -> None:
        if self.work.error:
            self.exit()
        self._start_up.look()
        self._start_up.display = self._start_up.is_compiling
        if state := self._state:
            self._grid.show(state)
            subject = f"{sum(job.progress >= 1 for job in state.jobs)} of {len(state.jobs)} runs{self._question}"
            if self.work.is_done:
                self._status.show(
                    FINISHED, subject, None, f"{wording.plural(self._grid.records, 'new record')}; q leaves"
                )
            else:
                self._status.show(RUNNING, subject, state.progress, wording.time_left(state.seconds_left()))

    def stop_and_save(self) -> None:
        self.leaving.stop()
        self.work.wait()
