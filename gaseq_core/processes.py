"""Spreading jobs that hold Python's lock over processes. On threads, they are slower than on one.

The pools of `multiprocessing` run a caller's script again, fail while Textual holds stderr, and outlive a kill. These
*helpers* only read jobs from a pipe, and end when it closes.

Invariant: a job's result does not depend on where it runs. So this process takes any job for which no helper is free.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from gaseq_core.workers import Job, Result, Workers

_WORTH_STARTING = 0.5  # seconds of jobs, which is about what a helper takes to start
_LOST = (OSError, EOFError, ValueError, pickle.UnpicklingError)


class _Helper:
    def __init__(self) -> None:
        variables = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=variables | {"OPENBLAS_NUM_THREADS": "1"},
        )

    def call(self, function: Callable[[Job], Result], job: Job) -> Result:
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(pickle.dumps((function, job)))
        self._process.stdin.flush()
        result: Result = pickle.load(self._process.stdout)
        return result

    def close(self) -> None:
        with suppress(OSError), self._process:
            self._process.kill()


class Processes:
    """For one module-level `function`. They end when `workers` are closed."""

    def __init__(self, workers: Workers, function: Callable[[Any], Any]) -> None:
        self._workers, self._function = workers, function
        self._free: SimpleQueue[_Helper | None] = SimpleQueue()  # None stands for this process
        self._free.put(None)
        self._seconds, self._started = 0.0, 0

    def _enlist(self, helper: _Helper) -> None:
        with suppress(*_LOST):
            helper.call(repr, self._function)  # which imports it
            self._free.put(helper)

    def _run(self, job: Any) -> Any:
        while True:
            self._workers.poll()
            with suppress(Empty, *_LOST):  # a helper that is lost is not put back, and its job runs again
                if (helper := self._free.get(timeout=0.05)) is None:
                    break
                result = helper.call(self._function, job)
                self._free.put(helper)
                return result
        try:
            return self._function(job)
        finally:
            self._free.put(None)

    def map(self, jobs: Sequence[Any]) -> list[Any]:
        while self._seconds > _WORTH_STARTING and self._started < min(self._workers.threads, len(jobs)) - 1:
            self._started += 1
            self._workers.closing.callback((helper := _Helper()).close)
            threading.Thread(target=self._enlist, args=[helper], daemon=True).start()
        began = time.monotonic()
        results = self._workers.map(self._run, jobs)
        self._seconds += time.monotonic() - began
        return results


if __name__ == "__main__":
    while True:
        function, job = pickle.load(sys.stdin.buffer)
        sys.stdout.buffer.write(pickle.dumps(function(job)))
        sys.stdout.buffer.flush()
