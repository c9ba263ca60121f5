"""How a sweep scales with workers, locally and on Dask, and what each job costs the client."""

import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from statistics import median

from benchmarks.common import print_table, ratios, with_range
from gaseq_core import SearchConfig
from gaseq_core.engine.cluster import ClusterPool
from gaseq_core.engine.control import Control
from gaseq_core.engine.slices import LocalPool, SlicePool
from gaseq_db import Store
from gaseq_db.runs.sweeps import Job, Sweep

JOBS = 8
STATES = 8_000_000
ROUNDS = 3


class Timed:
    """A contender that starts its pool anew each round, since an idle cluster would take time from its rival."""

    def __init__(self, start_pool: Callable[[int], SlicePool], workers: int) -> None:
        self._start_pool, self._workers = start_pool, workers
        self.client_seconds: list[float] = []
        self.busy_shares: list[float] = []

    def __call__(self) -> float:
        with (
            tempfile.TemporaryDirectory() as folder,
            Store(f"{folder}/bench.db") as store,
            closing(self._start_pool(self._workers)) as pool,
        ):
            Sweep(store, jobs(1), pool, Control()).run()  # loads the kernels
            start, cpu = time.perf_counter(), time.thread_time()
            outcomes = Sweep(store, jobs(STATES), pool, Control()).run()
            seconds = time.perf_counter() - start
            self.client_seconds.append((time.thread_time() - cpu) / JOBS)
        self.busy_shares.append(sum(outcome.run.seconds for outcome in outcomes) / (self._workers * seconds))
        return seconds


def jobs(states: int) -> list[Job]:
    return [Job.of(SearchConfig.of(100, seed=seed, max_states=states)) for seed in range(JOBS)]


if __name__ == "__main__":
    local, dask = (
        [Timed(start, workers) for workers in (1, 2)] for start in (LocalPool, partial(ClusterPool, "local"))
    )
    rows = [
        ["Two local cores against one", with_range(ratios(*local, ROUNDS), "{:.2f}×")],
        ["Two Dask workers against one", with_range(ratios(*dask, ROUNDS), "{:.2f}×")],
        ["Share of their time that two Dask workers search", with_range(dask[1].busy_shares, "{:.0%}")],
        ["CPU time of the client's thread for a job", f"{1000 * median(dask[1].client_seconds):.0f} ms"],
    ]
    print_table(f"{JOBS} jobs of {STATES:,} states at N=100", ("Measure", "Result"), rows)
