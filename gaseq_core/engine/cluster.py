"""Running a sweep's slices on Dask. A task changes nothing outside itself, so Dask may repeat it after a crash."""

import logging
import pkgutil
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any

from gaseq_core.engine.control import Control
from gaseq_core.engine.slices import Slice, SliceResult, run_slice
from gaseq_core.errors import GaseqError, InputError
from gaseq_core.version import VERSION
from gaseq_core.workers import Job, Result, Workers, thread_count

_CONNECT_SECONDS = 8
_FIRST_WORKER_SECONDS = 120
_RECOUNT_SECONDS = 2.0


def _check_version(worker: str, found: str | None, wanted: str) -> None:
    if found != wanted:
        has = f"has gaseq {found}" if found else "does not have gaseq"
        raise GaseqError(f"{worker} {has}, and this client has {wanted}: install the same version everywhere")


def _check_pythons(report: dict[str, Any]) -> None:
    """Dask needs one minor version of Python throughout. `report` is that of `Client.get_versions`."""

    def python(member: dict[str, Any]) -> str:
        return ".".join(member["host"]["python"].split(".")[:2])

    wanted = python(report["client"])
    workers = {f"the worker at {address}": member for address, member in report["workers"].items()}
    for name, member in (workers | {"the scheduler": report["scheduler"]}).items():
        if python(member) != wanted:
            raise GaseqError(f"{name} runs Python {python(member)}, and this client {wanted}: use the same everywhere")


def _on_worker(version: str, function: Callable[..., Result], *arguments: Any) -> Result:
    _check_version("a worker that joined later", VERSION, version)
    return function(*arguments)


def _run_slice_alone(task: Slice) -> SliceResult:
    return run_slice(task, Workers(1), Control())


class _ClusterWorkers(Workers):
    """Sends an enumeration's shares to the cluster, while the search itself runs on the client.

    A worker cannot hear a stop. Its task is short, and the client does not wait for it.
    """

    def __init__(self, pool: "ClusterPool") -> None:
        super().__init__(1)
        self._cluster = pool

    def _send(self, function: Callable[[Job], Result], job: Job) -> Future[Result]:
        return self._cluster.send(function, job)

    def _capacity(self) -> int:
        return self._cluster.capacity()


class ClusterPool:
    """`address` is a scheduler's, or `local` to start `threads` one-thread workers on loopback."""

    def __init__(self, address: str, threads: int | None = None) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError('--scheduler needs the cluster extra: pip install ".[cluster]" in a clone') from error
        warnings.filterwarnings("ignore", "Sending large graph")  # a checkpoint
        with ExitStack() as resources:
            target = address
            if address == "local":
                quiet = {
                    "dashboard_address": None,
                    "silence_logs": logging.CRITICAL,
                    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
                }
                local = distributed.LocalCluster(
                    n_workers=thread_count(threads), threads_per_worker=1, host="127.0.0.1", **quiet
                )
                target = resources.enter_context(local)
            try:
                self._client = distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, RuntimeError) as error:
                raise GaseqError(f"cannot reach a Dask scheduler at {address}: {error}") from error
            resources.callback(self._client.close)
            self._check_workers(address)
            self._executor = self._client.get_executor(pure=False)
            self._drivers = ThreadPoolExecutor(1, "gaseq-enumeration")
            resources.callback(self._drivers.shutdown, wait=False, cancel_futures=True)
            self._resources = resources.pop_all()
        self._threads, self._counted_at = 1, -_RECOUNT_SECONDS

    def _check_workers(self, address: str) -> None:
        """Nothing here sends code, which would crash a worker of another Python."""
        try:
            self._client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError as error:
            raise GaseqError(f"no worker joined the scheduler at {address} in {_FIRST_WORKER_SECONDS} s") from error
        try:
            _check_pythons(self._client.get_versions())
            # The report knows only what pip recorded, which is missing or stale in a checkout.
            found = self._client.run(pkgutil.resolve_name, "gaseq_core.version:VERSION", on_error="return")
        except Exception as error:
            raise self.explain(error) from error
        for worker, version in found.items():
            _check_version(f"the worker at {worker}", version if isinstance(version, str) else None, VERSION)

    def capacity(self) -> int:
        """The cluster's threads, which may come and go, and a few more so that no worker waits for the client."""
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            try:
                self._threads, self._counted_at = sum(self._client.nthreads().values()), time.monotonic()
            except Exception as error:
                raise self.explain(error) from error
        return self._threads + 1 + self._threads // 8

    def send(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        try:
            # Dask would otherwise look inside tuples for tasks of its own.
            future: Future[Result] = self._executor.submit(partial(_on_worker, VERSION, function, *arguments).__call__)
        except Exception as error:
            raise self.explain(error) from error
        return future

    def submit(self, task: Slice, control: Control, running: int) -> Future[SliceResult]:
        if task.config.algorithm == "exhaustive":
            return self._drivers.submit(run_slice, task, _ClusterWorkers(self), control)
        return self.send(_run_slice_alone, task)

    def explain(self, error: BaseException) -> BaseException:
        if isinstance(error, GaseqError):
            return error
        reason = "the scheduler was lost" if isinstance(error, CancelledError) else str(error).partition("\n")[0]
        return GaseqError(
            f"the cluster failed ({reason or type(error).__name__}); the same command continues the sweep"
        )

    def close(self) -> None:
        self._resources.close()
