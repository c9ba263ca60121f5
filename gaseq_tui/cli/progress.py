"""Progress on stderr, for searches and sweeps without the dashboard."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

from gaseq_core.engine.reports import Report
from gaseq_core.maths.figures import is_record
from gaseq_db.records import RUNNING
from gaseq_db.runs.best_known import BestKnown
from gaseq_tui import wording
from gaseq_tui.cli import activity
from gaseq_tui.cli.output import console, tell, warn

if TYPE_CHECKING:
    from gaseq_db.runs.sweeps import SweepState

_MOST_CHIPS_TOLD = 4096  # with each improvement
_MOST_BARS = 12


@contextmanager
def _bars() -> Iterator[Progress]:
    columns = TextColumn("{task.description}"), BarColumn(20), TaskProgressColumn(), TextColumn("{task.fields[note]}")
    progress = Progress(*columns, console=console(stderr=True), refresh_per_second=4, redirect_stdout=False)
    with activity.hidden():
        progress.start()
        try:
            yield progress
        finally:
            with suppress(OSError):  # the terminal may have hung up
                progress.stop()


@contextmanager
def search_progress(title: str, known: BestKnown) -> Iterator[Callable[[Report, str | None], None]]:
    with _bars() as progress:
        bar = progress.add_task(title, total=1, note="preparing kernels (compiled once, on the first start)")
        failures: set[str] = set()

        def show(report: Report, failure: str | None) -> None:
            best, of = (report.best.figures.score, report.best.figures.problem) if report.best else (None, None)
            if failure and failure not in failures:
                failures.add(failure)
                warn(f"{failure}; the search goes on, and will try again")
            if report.improved and report.best and best:
                has_record = is_record(best, known.scr)
                code = report.best.figures.code
                news = f"generation {report.generation}: {wording.scored(best, 6, of)}{', a record' * has_record}"
                tell(
                    f"{news}  {code}" if code.is_binary and len(code.data) <= _MOST_CHIPS_TOLD else news,
                    "bold green" if has_record else "",
                )
            effort = f"{wording.count(report.visited_states)} states, {wording.duration(report.seconds_left)} left"
            progress.update(bar, completed=report.progress, note=f"{wording.scored(best, 2, of)}, {effort}")

        yield show


@contextmanager
def sweep_progress(title: str) -> Iterator[Callable[["SweepState"], None]]:
    with _bars() as progress:
        overall = progress.add_task(title, total=1, note="")
        bars: dict[int, TaskID] = {}

        def show(state: "SweepState") -> None:
            done = sum(job.progress >= 1 for job in state.jobs)
            note = f"{done} of {len(state.jobs)} runs, {wording.duration(state.seconds_left())} left"
            progress.update(overall, completed=state.progress, note=note)
            running = [place for place, job in enumerate(state.jobs) if job.status == RUNNING and not job.skipped]
            del running[_MOST_BARS:]
            for place in bars.keys() - running:
                progress.remove_task(bars.pop(place))
            for place in running:
                job = state.jobs[place]
                if place not in bars:
                    bars[place] = progress.add_task(f"  N={job.n}", total=1, note="")
                progress.update(bars[place], completed=job.progress, note=wording.scored(job.best_scr, 2))

        yield show
