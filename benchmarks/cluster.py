"""How a sweep scales with workers, locally and on Dask, and what each job costs the client."""

import itertools
import tempfile
import time
from collections.abc import Callable
from contextlib import closing

from distributed import LocalCluster

from benchmarks.common import print_table, ratios, with_range
from gaseq_core import SearchConfig
from gaseq_core.cluster import ClusterPool
from gaseq_core.control import Control
from gaseq_core.slices import LocalPool, SlicePool
from gaseq_db import Store
from gaseq_db.sweeping import Job, Sweep

JOBS = 6
STATES = 8_000_000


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
        local = ratios(sweeper(opened, LocalPool(1), []), sweeper(opened, LocalPool(2), []), rounds=5)
        dask = ratios(sweeper(opened, one_worker, []), sweeper(opened, two_workers, costs), rounds=5)
    rows = [
        ["Two local cores against one", with_range(local, "{:.2f}×")],
        ["Two Dask workers against one", with_range(dask, "{:.2f}×")],
        ["CPU time of the client for a job, with its schedulers", f"{1000 * sum(costs) / len(costs):.0f} ms"],
    ]
    print_table(f"{JOBS} jobs of {STATES:,} states at N=100", ("Measure", "Result"), rows)
