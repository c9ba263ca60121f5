"""Running a search: one report for each generation, until the stop rule is spent or someone stops it."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any

from gaseq_core.algorithms.base import Population
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.engine import snapshot
from gaseq_core.engine.control import Control
from gaseq_core.engine.diversity import describe
from gaseq_core.engine.hall_of_fame import HallOfFame
from gaseq_core.engine.reports import Report, SearchResult
from gaseq_core.engine.warm_up import build, warm_up
from gaseq_core.workers import Abandoned, Workers

# How long a generation may run on, to end cleanly, after a stop or the time limit.
_GRACE_SECONDS = 0.3
_QUICK_REPLAY_SECONDS = 3.0
_HALL_OF_FAME_KEY = "podium"  # as released checkpoints have it


class Search:
    """Iterate over it for reports. Between two reports, `snapshot` gives bytes from which it continues exactly."""

    def __init__(
        self,
        config: SearchConfig,
        workers: Workers | None = None,
        control: Control | None = None,
        checkpoint: bytes | None = None,
    ) -> None:
        config.check_runnable()
        self.config = config
        self._workers, self._control = workers or Workers(), control or Control()
        warm_up(config, self._control)
        self._algorithm = build(config, self._workers)
        self._hall_of_fame = HallOfFame(config.objective, config.keep, proving=config.algorithm == "exhaustive")
        self._generation, self._visited, self._seconds = 0, 0, 0.0
        self._abandoned, self._deadline, self._expected_end = False, math.inf, 0.0
        if checkpoint is not None:
            state = snapshot.decode(checkpoint)
            self._algorithm.restore(state["algorithm"])
            self._hall_of_fame.restore(state[_HALL_OF_FAME_KEY])
            self._generation, self._visited, self._seconds = state["totals"]

    @staticmethod
    def continued(config: SearchConfig, workers: Workers, control: Control, checkpoint: bytes | None) -> "Search":
        """From the checkpoint if it is usable, and otherwise from the seed, which passes through the same states."""
        try:
            return Search(config, workers, control, checkpoint)
        except snapshot.UnusableCheckpoint:
            return Search(config, workers, control)

    def __iter__(self) -> Iterator[Report]:
        self._workers.should_abandon = self._is_overdue
        with closing(self._workers):
            clock, last_seconds = time.perf_counter(), 0.0
            while self._stop_reason() is None:
                clock += self._control.wait_while_paused()
                if self._control.stopped:
                    return
                if self.config.stop_rule.seconds is not None and self._generation:
                    self._deadline = clock + self.config.stop_rule.seconds - self._seconds + _GRACE_SECONDS
                self._expected_end = clock + last_seconds
                try:
                    population = self._algorithm.step()
                except Abandoned:
                    self._abandoned = True
                    return
                finally:
                    last_seconds = time.perf_counter() - clock
                    clock, self._seconds = clock + last_seconds, self._seconds + last_seconds
                self._generation, self._visited = self._generation + 1, self._algorithm.visited_states
                yield self._report(population)

    def _is_overdue(self) -> bool:
        now = time.perf_counter()
        # Waiting is pointless for a generation that, going by the last one, is nowhere near its end.
        grace = 0.0 if self._expected_end - now > 2 * _GRACE_SECONDS else _GRACE_SECONDS
        return self._control.seconds_since_stop > grace or now > self._deadline

    def _report(self, population: Population) -> Report:
        totals = self._generation, self._seconds, self._visited
        improved = self._hall_of_fame.offer(*population, (self._generation, self._visited, self._seconds))
        progress = max(self.config.stop_rule.progress(*totals), self._algorithm.coverage)
        return Report(
            generation=self._generation,
            visited_states=self._visited,
            seconds=self._seconds,
            progress=progress,
            seconds_left=self._seconds * (1 - progress) / progress if progress else None,
            best=self._hall_of_fame.best,
            improved=improved,
            population=describe(*population, self.config.objective),
        )

    def _stop_reason(self) -> str | None:
        if self._algorithm.coverage >= 1:
            return "exhausted"
        best, stop_rule = self._hall_of_fame.best, self.config.stop_rule
        # A search that remembers every code of a short length can never reach a larger count of states.
        if stop_rule.max_states is not None and self._algorithm.is_saturated:
            return "states"
        return stop_rule.reason_to_stop(
            self._generation, self._seconds, self._visited, best.figures.scr if best else None
        )

    def snapshot(self) -> bytes | None:
        """A checkpoint, or None if the last generation was abandoned half way."""
        if self._abandoned:
            return None
        totals = [self._generation, self._visited, self._seconds]
        parts = {"algorithm": self._algorithm.snapshot(), _HALL_OF_FAME_KEY: self._hall_of_fame.snapshot()}
        return snapshot.encode(parts | {"totals": totals})

    def last_snapshot(self) -> bytes | None:
        """The checkpoint to keep at the end: none for a finished run that is quick to replay."""
        return None if self._stop_reason() and self._seconds < _QUICK_REPLAY_SECONDS else self.snapshot()

    def result(self) -> SearchResult:
        reason = self._stop_reason()
        return SearchResult(
            config=self.config,
            stop_reason=reason,
            generations=self._generation,
            visited_states=self._visited,
            seconds=self._seconds,
            best=self._hall_of_fame.best,
            top=tuple(self._hall_of_fame.top(_GRACE_SECONDS / 2 if self._control.stopped else math.inf)),
            proven=tuple(self._hall_of_fame.ties_for_best()) if reason == "exhausted" else (),
        )


def search(
    n: int, *, threads: int | None = None, on_report: Callable[[Report], object] | None = None, **options: Any
) -> SearchResult:
    """Search for the best code of `n` chips, and store nothing. `options` are those of `SearchConfig.of`."""
    running = Search(SearchConfig.of(n, **options), Workers(threads))
    for report in running:
        if on_report:
            on_report(report)
    return running.result()
