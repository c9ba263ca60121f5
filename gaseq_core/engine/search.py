"""Running a search: one report for each generation, until a limit is reached or someone stops it."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from gaseq_core.algorithms.base import Population
from gaseq_core.algorithms.config import SEARCH_OPTIONS, SearchConfig
from gaseq_core.algorithms.scorer import rows_of
from gaseq_core.codes.code import Code, CodeLike
from gaseq_core.engine import snapshot
from gaseq_core.engine.control import Control
from gaseq_core.engine.diversity import describe
from gaseq_core.engine.hall_of_fame import HallOfFame
from gaseq_core.engine.reports import Report, SearchResult
from gaseq_core.engine.warm_up import build, warm_up
from gaseq_core.options import with_keywords
from gaseq_core.workers import Abandoned, Workers, polling

# How long a generation may run on, to end cleanly, after a stop or the time limit.
_GRACE_SECONDS = 0.3
_FIRST_SECONDS = 1.5  # the first generation gets so long under any limit, since it gives the first result
_SCORING_SECONDS = 0.7  # for the true scores of a run's codes, once its time is up
_QUICK_REPLAY_SECONDS = 3.0
_TIME_TO_A_FALLBACK = 100  # times as long as the last took, so that they cost a search at most 1%


class Search:
    """Iterate over it for reports. Between two reports, `snapshot` gives bytes from which it continues exactly.

    A checkpoint need not hold the algorithm's state. The algorithm then begins anew from the checkpoint's `starts`
    and `seed`, while the totals and the hall of fame go on.
    """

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
        self._hall_of_fame = HallOfFame(config.problem, config.keep, proving=config.algorithm == "exhaustive")
        self._generation, self._visited, self._scored, self._seconds = 0, 0, 0, 0.0
        self._abandoned, self._deadline, self._expected_end = False, math.inf, 0.0
        self._fallback: bytes | None = None
        self._fallback_due = 0.0
        state = {} if checkpoint is None else snapshot.decode(checkpoint)
        self._starts = [Code.from_values(values, config.problem.alphabet) for values in state.get("starts", ())]
        self._seed = state.get("seed", config.seed)
        init = (*self._starts, *config.init)[: config.hyperparameters.places_for_starting_codes()]
        self._algorithm = build(replace(config, init=init, seed=self._seed), self._workers)
        if state:
            self._generation, self._visited, self._scored, self._seconds = state["totals"]
            self._hall_of_fame.restore(state["hall_of_fame"])
            if state["algorithm"]:
                self._algorithm.restore(state["algorithm"])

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
            clock, last_seconds = perf_counter(), 0.0
            while self._stop_reason() is None:
                clock += self._control.wait_while_paused()
                if self._control.stopped:
                    return
                if (limit := self.config.stop_rule.seconds) is not None:
                    left = limit - self._seconds
                    self._deadline = clock + (left + _GRACE_SECONDS if self._generation else max(left, _FIRST_SECONDS))
                    if self._generation and limit >= _QUICK_REPLAY_SECONDS:
                        self._keep_a_fallback()
                self._expected_end = clock + last_seconds
                try:
                    with polling(self._workers.poll):
                        population = self._step()
                except Abandoned:
                    self._abandoned = True
                    if not self._generation and not self._control.stopped:
                        self._enter_the_opening()
                    return
                finally:
                    last_seconds = perf_counter() - clock
                    clock, self._seconds = clock + last_seconds, self._seconds + last_seconds
                yield self._report(population)

    def _step(self) -> Population:
        population, visited, flips = self._algorithm.counted_step()
        self._generation += 1
        self._visited += visited
        self._scored += visited - flips
        return population

    def _keep_a_fallback(self) -> None:
        """The time limit may fall within the next generation, whose state is then of no use."""
        if (began := perf_counter()) >= self._fallback_due:
            self._fallback = self.snapshot()
            self._fallback_due = began + _TIME_TO_A_FALLBACK * (perf_counter() - began)

    def _enter_the_opening(self) -> None:
        """The time ran out in the first generation, so all that the search has to show is where it began."""
        self._deadline = perf_counter() + 2 * _SCORING_SECONDS
        rows = rows_of([self._algorithm.opening()], self.config.problem)
        with suppress(Abandoned), polling(self._workers.poll):
            self._hall_of_fame.offer(rows, np.ones(1), (1, 1, self._seconds))
            self._visited = self._scored = 1

    def _is_overdue(self) -> bool:
        now = perf_counter()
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
            population=describe(*population, self.config.problem),
            scored_codes=self._scored,
        )

    def _stop_reason(self) -> str | None:
        if self._algorithm.coverage >= 1:
            return "exhausted"
        best, stop_rule = self._hall_of_fame.best, self.config.stop_rule
        # A search that remembers every code of a short length can never reach a larger count of states.
        if stop_rule.max_states is not None and self._algorithm.is_saturated:
            return "states"
        return stop_rule.reason_to_stop(
            self._generation, self._seconds, self._visited, best.figures.score if best else None
        )

    def snapshot(self) -> bytes | None:
        """A checkpoint, if the algorithm has them. After an abandoned generation, it is an earlier one or None."""
        if not self.config.is_built_in:  # the state is the user's, and could be stored only by pickling
            return None
        if self._abandoned:
            return self._fallback
        state = {
            "totals": [self._generation, self._visited, self._scored, self._seconds],
            "hall_of_fame": self._hall_of_fame.snapshot(),
            "starts": np.array([code.values for code in self._starts]),
            "seed": self._seed,
            "algorithm": self._algorithm.snapshot(),
        }
        return snapshot.encode(state)

    def last_snapshot(self) -> bytes | None:
        """The checkpoint to keep at the end: none for a finished run that is quick to replay."""
        return None if self._stop_reason() and self._seconds < _QUICK_REPLAY_SECONDS else self.snapshot()

    def result(self) -> SearchResult:
        reason = self._stop_reason()
        patience = _SCORING_SECONDS if reason in (None, "time") else math.inf
        return SearchResult(
            config=self.config,
            stop_reason=reason,
            generations=self._generation,
            visited_states=self._visited,
            seconds=self._seconds,
            best=self._hall_of_fame.best,
            top=tuple(self._hall_of_fame.top(_GRACE_SECONDS / 2 if self._control.stopped else patience)),
            proven=tuple(self._hall_of_fame.ties_for_best()) if reason == "exhausted" else (),
            scored_codes=self._scored,
        )


@with_keywords(SEARCH_OPTIONS)
def search(
    n: int | None = None,
    *,
    threads: int | None = None,
    on_report: Callable[[Report], object] | None = None,
    init: Iterable[CodeLike] | Code = (),
    time: float | str | None = None,
    **options: Any,
) -> SearchResult:
    """Search for the code of `n` chips with the highest SCR. Nothing is stored: `record_search` does that.

    The default is a memetic algorithm on islands, or differential evolution with L-BFGS for continuous phases. For Q
    phases the two work together. The first search on a machine compiles its kernels, which takes some seconds.

    The run ends at the first of its limits that is met. With none, it has the algorithm's own: N / 4 seconds (from 2
    to 120), or 200 generations for ``"gaseq"`` and ``"random"``, or none for ``"exhaustive"``.

    Parameters
    ----------
    n
        The code's length, from 2 to 4096, or to 16,384 if it is `periodic`. `pulse_width` and `chip_rate` may stand
        for it.
    threads
        The default is one for each core. It never changes the result.
    on_report
        Called with a `Report` after each generation.
    algorithm
        ``"memetic"``, ``"gaseq"`` for the paper's, ``"de"``, ``"random"``, ``"exhaustive"``, or your own `Algorithm`.
    init
        Codes to start from. One that is off the alphabet is rounded to it, with a warning.
    time
        `seconds` under the command line's name.
    **options

    Returns
    -------
    A `SearchResult`, whose `best.figures` has the code and its SCR.

    Examples
    --------
    >>> result = search(13, algorithm="exhaustive")
    >>> result.best.figures.code, round(result.best.figures.scr, 2)
    (Code.of('+++++--++-+-+'), 37.0)
    """
    running = Search(SearchConfig.of(n, init=init, time=time, **options), Workers(threads))
    for report in running:
        if on_report:
            on_report(report)
    return running.result()
