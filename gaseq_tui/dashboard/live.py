"""A search that runs beside the dashboard. Screens look at it on a timer, so a fast search cannot flood them."""

from collections import deque
from collections.abc import Sequence

from gaseq_core.engine.control import Control
from gaseq_core.engine.reports import Report
from gaseq_core.maths.figures import beats, is_record
from gaseq_core.workers import Workers
from gaseq_db.runs.claims import Claim
from gaseq_db.runs.history import GenerationStats
from gaseq_db.runs.queries import run_history
from gaseq_db.runs.recorded_search import run_claimed
from gaseq_db.runs.recorder import Outcome
from gaseq_db.store import Store
from gaseq_tui.dashboard.saving_app import in_background

_FINDS_KEPT = 200


def _improvements(history: Sequence[GenerationStats]) -> deque[GenerationStats]:
    finds: deque[GenerationStats] = deque(maxlen=_FINDS_KEPT)
    for stats in history:
        if beats(stats.best_scr or 0.0, finds[-1].best_scr if finds else None):
            finds.append(stats)
    return finds


class LiveSearch:
    def __init__(self, store: Store, claim: Claim, threads: int | None) -> None:
        self.claim, self.control = claim, Control()
        self.latest: Report | None = None
        self.history: list[GenerationStats] = []
        self.finds = _improvements([])
        self.store_failure: str | None = None
        self.work = in_background(lambda: self._run(store, threads))

    def _run(self, store: Store, threads: int | None) -> Outcome:
        self.history = run_history(store, self.claim.run_id)
        return run_claimed(store, self.claim, Workers(threads), self.control, self._note)

    def _note(self, report: Report, failure: str | None) -> None:
        if self.latest is None:  # a resumed run repeats the generations after its checkpoint
            self.history = [stats for stats in self.history if stats.generation < report.generation]
            self.finds = _improvements(self.history)
        if report.is_milestone:
            self.history.append(GenerationStats.of(report))
        if report.improved and report.best:
            self.finds.append(GenerationStats.of(report))
        self.latest, self.store_failure = report, failure

    @property
    def error(self) -> BaseException | None:
        return self.work.exception() if self.work.done() else None

    @property
    def outcome(self) -> Outcome | None:
        return self.work.result() if self.work.done() and not self.error else None

    @property
    def known_scr(self) -> float | None:
        return self.claim.known.scr or None

    def is_record(self, find: GenerationStats) -> bool:
        return is_record(find.best_scr or 0.0, self.known_scr)

    @property
    def state(self) -> str:
        if self.work.done():
            return self.outcome.run.status if self.outcome else "failed"
        if self.control.stopped:
            return "stopping"
        return "paused" if self.control.paused else "running" if self.latest else "starting"
