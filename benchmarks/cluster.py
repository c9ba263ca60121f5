"""How a sweep scales with workers, locally and on Dask, and what each job costs the client."""

import itertools
import tempfile
import time
from collections.abc import Callable
from contextlib import closing

from distributed import LocalCluster

from benchmarks.common import print_table, side_by_side
from gaseq_core import SearchConfig
from gaseq_core.cluster import ClusterPool
from gaseq_core.control import Control
from gaseq_core.slices import LocalPool, SlicePool
from gaseq_db import Store
from gaseq_db.sweeping import Job, Sweep

JOBS = 6
STATES = 6_000_000


def sweeper(store: Store, pool: SlicePool, client_costs: list[float]) -> Callable[[], float]:
    def sweep(states: int = STATES) -> float:
        config = {"max_states": states, "keep": 100}
        jobs = [Job(SearchConfig.of(100, seed=seed, **config), f"job {next(keys)}") for seed in range(JOBS)]
        start, cpu = time.perf_counter(), time.process_time()
        Sweep(store, jobs, pool, Control()).run()
        client_costs.append((time.process_time() - cpu) / JOBS)
        return time.perf_counter() - start

    sweep(1)  # loads the kernels
    client_costs.clear()
    return sweep


keys = itertools.count()

if __name__ == "__main__":
    loopback = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        tempfile.TemporaryDirectory() as folder,
        Store(f"{folder}/bench.db") as opened,
        LocalCluster(n_workers=1, **loopback) as single,
        LocalCluster(n_workers=2, **loopback) as double,
        closing(ClusterPool(single.scheduler_address)) as one_worker,
        closing(ClusterPool(double.scheduler_address)) as two_workers,
    ):
        costs: list[float] = []
        contenders = [
            sweeper(opened, pool, costs if pool is two_workers else [])
            for pool in (LocalPool(1), LocalPool(2), one_worker, two_workers)
        ]
        local_one, local_two, dask_one, dask_two = side_by_side(*contenders, rounds=5)
    rows = [
        ["Two local cores against one", f"{local_one / local_two:.2f}×"],
        ["Two Dask workers against one", f"{dask_one / dask_two:.2f}×"],
        ["CPU time of the client for a job, with its schedulers", f"{1000 * sum(costs) / len(costs):.0f} ms"],
    ]
    print_table(f"{JOBS} jobs of {dask_one / JOBS:.1f} s at N=100", ("Measure", "Result"), rows)
