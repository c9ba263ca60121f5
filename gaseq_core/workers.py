"""Spreading short jobs over threads, and abandoning them."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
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
    """Raise if the work is no longer wanted. Compiled code is deaf, so call this between short kernel calls."""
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
        self.closing = ExitStack()  # whatever must end with them

    def poll(self) -> None:
        """What the function `poll` does within a job."""
        if self.should_abandon():
            raise Abandoned

    def map(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
        listed = list(jobs)
        if len(listed) == 1:
            return [self._run(function, listed[0])]
        futures = [self._pool.submit(self._run, function, job) for job in listed]
        # The last job first, so that this thread does not wake for each one.
        return [self._await(future) for future in reversed(futures)][::-1]

    def stream(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
        """Lazily map over any number of self-contained jobs, which a cluster could run too. It works ahead."""
        started: deque[Future[Result]] = deque()
        depth = 2 * self._capacity()
        for job in jobs:
            started.append(self._send(function, job))
            if len(started) >= depth:
                yield self._await(started.popleft())
        yield from map(self._await, started)

    def _run(self, function: Callable[[Job], Result], job: Job) -> Result:
        self.poll()
        with polling(self.poll):
            return function(job)

    def _await(self, future: Future[Result]) -> Result:
        """Give up on it if the work is abandoned. For the longest codes, even one kernel call outlasts a stop."""
        # Not just `Future.result`: on Windows, no signal is heard during a wait that has no timeout.
        while not wait([future], timeout=_POLL_SECONDS).done:
            self.poll()
        return future.result()

    def _send(self, function: Callable[[Job], Result], job: Job) -> Future[Result]:
        return self._pool.submit(self._run, function, job)

    def _capacity(self) -> int:
        return self.threads

    def close(self) -> None:
        self.should_abandon = lambda: True  # which also lets go of the search, and its populations
        self._pool.shutdown(wait=False, cancel_futures=True)
        self.closing.close()
