"""A search as a chain of short, self-contained tasks, which a thread or a cluster's worker can run with no database."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from typing import NamedTuple, Protocol

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.engine.control import Control
from gaseq_core.engine.reports import Report, SearchResult
from gaseq_core.workers import Workers, thread_count

_SLICE_SECONDS = 5.0
# An enumeration works ahead, and that work is lost at the end of a slice.
_EXHAUSTIVE_SLICE_SECONDS = 20.0


class Slice(NamedTuple):
    config: SearchConfig
    checkpoint: bytes | None


class SliceResult(NamedTuple):
    reports: list[Report]
    result: SearchResult
    checkpoint: bytes | None


def run_slice(task: Slice, workers: Workers, control: Control) -> SliceResult:
    from gaseq_core.engine.search import Search  # loads numba, which a cluster's client can do without

    with closing(workers):
        search = Search.continued(task.config, workers, control, task.checkpoint)
        seconds = _EXHAUSTIVE_SLICE_SECONDS if task.config.algorithm == "exhaustive" else _SLICE_SECONDS
        deadline, reports, last = time.monotonic() + seconds, [], None
        for last in search:
            if last.is_milestone:
                reports.append(last)
            if time.monotonic() > deadline:
                break
        if last is not None and not last.is_milestone:
            reports.append(last)
        return SliceResult(reports, search.result(), search.last_snapshot())


class SlicePool(Protocol):
    def capacity(self) -> int:
        """How many searches to keep under way."""

    def submit(self, task: Slice, control: Control, running: int) -> Future[SliceResult]:
        """`running` is the number of searches that are sharing the pool."""

    def explain(self, error: BaseException) -> BaseException:
        """What to raise for a task that failed."""

    def close(self) -> None: ...


class LocalPool:
    """One search on each core. With fewer searches than cores, each gets several."""

    def __init__(self, threads: int | None = None) -> None:
        self._threads = thread_count(threads)
        self._executor = ThreadPoolExecutor(self._threads, "gaseq-sweep")

    def capacity(self) -> int:
        return self._threads

    def submit(self, task: Slice, control: Control, running: int) -> Future[SliceResult]:
        return self._executor.submit(run_slice, task, Workers(max(1, self._threads // running)), control)

    def explain(self, error: BaseException) -> BaseException:
        return error

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
