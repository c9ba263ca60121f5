"""A sweep's lengths as a grid."""

from itertools import groupby

from rich.text import Text
from textual.geometry import Size
from textual.widget import Widget

from gaseq_core.maths.figures import is_record
from gaseq_db.records import RUNNING
from gaseq_db.runs.sweeps import JobState, SweepState
from gaseq_tui import wording
from gaseq_tui.dashboard.widgets.themed import colour

_CELL_WIDTH = 38


def _short(scr: float | None) -> str:
    """In six characters, though long filters reach millions."""
    if scr is None or scr < 999.5:
        return wording.score(scr, 2)
    return f"{scr:.0f}" if scr < 99_999.5 else wording.count(scr)


class SweepGrid(Widget):
    _state: SweepState | None = None

    def __init__(self, records: dict[int, float | None]) -> None:
        super().__init__()
        self._records = records

    def show(self, state: SweepState) -> None:
        self._state = state
        self.refresh()

    @property
    def records(self) -> int:
        """At how many lengths the sweep has beaten a stored code."""
        jobs = self._state.jobs if self._state else ()
        return len({job.n for job in jobs if is_record(job.best_scr or 0.0, self._records[job.n])})

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return -(-len(self._records) // max(width // _CELL_WIDTH, 1))

    def _cell(self, n: int, jobs: list[JobState], seconds_left: float | None) -> Text:
        done, record = sum(job.progress >= 1 for job in jobs), self._records[n]
        best = max((job.best_scr for job in jobs if job.best_scr), default=None)
        is_running = any(job.status == RUNNING for job in jobs)
        has_record = best is not None and is_record(best, record)
        state = "done" if done == len(jobs) else wording.duration(seconds_left)
        mark = "★" if has_record else "✓" if done == len(jobs) else "▶" if is_running else "·"
        scores = f"{_short(best):>6} / {_short(record):<6}"
        style = "success" if has_record else "primary" if is_running else "foreground" if done else "muted"
        cell = Text(f"{mark}{n:>4} {f'{done}/{len(jobs)}':>5} {scores} {state:>9}", colour(self, style))
        cell.truncate(_CELL_WIDTH, overflow="ellipsis", pad=True)
        return cell

    def render(self) -> Text:
        if self._state is None:
            return Text()
        left = self._state.seconds_left_by_length()
        cells = [self._cell(n, list(jobs), left[n]) for n, jobs in groupby(self._state.jobs, lambda job: job.n)]
        rows = self.get_content_height(self.size, self.size, self.size.width)
        return Text("\n", no_wrap=True).join(Text().join(cells[row::rows]) for row in range(rows))
