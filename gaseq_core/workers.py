"""Spreading short jobs over threads, and abandoning them."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

from gaseq_core.errors import check_integer
from gaseq_core.limits import MAX_THREADS

Job = TypeVar("Job")
Result = TypeVar("Result")

_POLL_SECONDS = 0.05


class Abandoned(Exception):
    """A generation was given up half way. The algorithm's state is no longer usable."""


_poll: ContextVar[Callable[[], None]] = ContextVar("poll", default=lambda: None)


@contextmanager
def polling(check: Callable[[], None]) -> Iterator[None]:
    """In this block and this thread, `poll` calls `check`, which raises `Abandoned` if the work is no longer wanted."""
    token = _poll.set(check)
    try:
        yield
    finally:
        _poll.reset(token)


def poll() -> None:
    """For the steps of a long solve, which knows nothing of the search that waits for it."""
    _poll.get()()


def thread_count(threads: int | None) -> int:
    """`threads`, checked, or by default the number of cores that this process may use."""
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    check_integer("threads", threads, 1, MAX_THREADS)
    return threads


class Workers:
    """A thread pool for kernels that release the GIL. Results come in the jobs' order, whatever ran first."""

    def __init__(self, threads: int | None = None) -> None:
        self.threads = thread_count(threads)
        self._pool = ThreadPoolExecutor(self.threads, "gaseq-worker")
        self.should_abandon: Callable[[], bool] = lambda: False

    def poll(self) -> None:
        """Raise if the work is no longer wanted. Compiled code is deaf, so call this between short kernel calls."""
        if self.should_abandon():
            raise Abandoned

    def map(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
        def run(job: Job) -> Result:
            self.poll()
            return function(job)

        listed = list(jobs)
        if len(listed) == 1:
            return [run(listed[0])]
        futures = [self._pool.submit(run, job) for job in listed]
        # The last job first, so that this thread does not wake for each one.
        return [self.await_result(future) for future in reversed(futures)][::-1]

    def await_result(self, future: Future[Result]) -> Result:
        """Give up on it if the work is abandoned. For the longest codes, even one kernel call outlasts a stop."""
        while not wait([future], timeout=_POLL_SECONDS).done:
            self.poll()
        return future.result()

    def stream(self, function: Callable[[Job, Callable[[], None]], Result], jobs: Iterable[Job]) -> Iterator[Result]:
        """Lazily map over any number of self-contained jobs, which a cluster could run too. Each is given `poll`."""

        def start(job: Job) -> Callable[[], Result]:
            # Not `Future.result`: on Windows, no signal is heard during a wait that has no timeout.
            return partial(self.await_result, self._send(function, job))

        return run_ahead(start, jobs, 2 * self._capacity())

    def _send(self, function: Callable[[Job, Callable[[], None]], Result], job: Job) -> Future[Result]:
        return self._pool.submit(function, job, self.poll)

    def _capacity(self) -> int:
        return self.threads

    def close(self) -> None:
        self.should_abandon = lambda: True  # which also lets go of the search, and its populations
        self._pool.shutdown(wait=False, cancel_futures=True)


def run_ahead(start: Callable[[Job], Callable[[], Result]], jobs: Iterable[Job], depth: int) -> Iterator[Result]:
    """Keep `depth` jobs started, and yield their results in order. `start` returns the wait for one result."""
    waits: deque[Callable[[], Result]] = deque()
    for job in jobs:
        waits.append(start(job))
        if len(waits) >= depth:
            yield waits.popleft()()
    while waits:
        yield waits.popleft()()
