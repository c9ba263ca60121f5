"""Sweeps on local cores, and on a real Dask scheduler with two worker processes, all on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import gaseq_core
from gaseq_core.engine import cluster, slices
from gaseq_db import Store, list_runs
from tests.support import essence, finish, start, wait_for

SWEEP = ("sweep", "40-42", "--seeds", 2, "--generations", 4, "--format", "json")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextmanager
def dask_cluster(worker_count, **environment):
    distributed = pytest.importorskip("distributed")
    port, dask = free_port(), [sys.executable, "-m", "dask"]
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    address = f"tcp://127.0.0.1:{port}"
    commands = [
        ["scheduler", "--port", str(port)],
        *[["worker", address, "--nthreads", "1", "--no-nanny"]] * worker_count,
    ]
    processes = [
        subprocess.Popen([*dask, *command, *quiet], stderr=subprocess.DEVNULL, env=os.environ | environment)
        for command in commands
    ]
    try:
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(worker_count, timeout=60)
            yield address, client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_sweep_stores_ordinary_runs_and_skips_them_next_time(gaseq, db, monkeypatch):
    monkeypatch.setattr(slices, "_SLICE_SECONDS", 0.0)  # every generation passes through a checkpoint
    runs = gaseq(*SWEEP).json
    assert [(run["n"], run["seed"]) for run in runs] == [(n, seed) for n in (40, 41, 42) for seed in (0, 1)]
    assert gaseq(*SWEEP).json == runs
    assert [run["run_id"] for run in gaseq(*SWEEP, "--seeds", 3).json] == [1, 2, 7, 3, 4, 8, 5, 6, 9]
    assert essence(gaseq("search", 41, "--seed", 1, *SWEEP[4:]).json) == essence(runs[3])


def test_a_sweep_from_the_best_codes_skips_too(gaseq, db):
    command = ("sweep", "257-258", "--init", "best", "--generations", 2, "--format", "json")
    assert gaseq(*command).json == gaseq(*command).json


@pytest.mark.slow
def test_an_interrupted_sweep_continues(gaseq, db, other_db):
    command = ("sweep", "100-102", "--generations", 40, "--threads", 1, "--format", "json")
    process = start(*command)
    with Store(db) as store:
        wait_for(lambda: len(list_runs(store)) >= 2)
    process.terminate()
    stopped = finish(process)
    assert stopped.status == 130 and json.loads(stopped.out)[-1]["status"] == "interrupted"
    continued = gaseq(*command).json
    assert [(run["run_id"], run["status"]) for run in continued] == [(run_id, "finished") for run_id in (1, 2, 3)]
    assert list(map(essence, continued)) == list(map(essence, gaseq(*command, "--db", "other.db").json))


@pytest.mark.slow
def test_dask_gives_the_local_results_even_when_a_worker_is_killed(gaseq, db):
    for name in ("local.db", "killed.db"):
        shutil.copy(db, name)
    long_sweep = ("sweep", "60-62", "--seeds", 2, "--algorithm", "gaseq", "--generations", 60, "--format", "json")
    enumeration = ("sweep", 27, "--algorithm", "exhaustive", "--format", "json")
    with dask_cluster(2) as (address, client):
        for command in (SWEEP, enumeration):
            remote = gaseq(*command, "--scheduler", address).json
            assert list(map(essence, remote)) == list(map(essence, gaseq(*command, "--db", "local.db").json))
        assert remote[0]["best"]["proven_optimal"]

        pids = client.run(os.getpid)
        process = start(*long_sweep, "--scheduler", address, "--db", "killed.db")
        busy = wait_for(lambda: [worker for worker, tasks in client.processing().items() if tasks])
        os.kill(pids[busy[0]], 9)
        survived = finish(process).json
    assert list(map(essence, survived)) == list(map(essence, gaseq(*long_sweep, "--db", "local.db").json))
    assert len(gaseq("runs", "--db", "killed.db", "--format", "json").json) == 6


def test_a_cluster_on_loopback(db):
    pytest.importorskip("distributed")
    result = finish(start("sweep", 13, "--generations", 3, "--scheduler", "local", "--threads", 1, "--format", "json"))
    assert result.json[0]["best"]["scr"] == pytest.approx(37)
    assert "Traceback" not in result.err


@pytest.mark.slow
def test_a_worker_with_another_version_is_named(gaseq, db, tmp_path):
    copy = shutil.copytree(Path(gaseq_core.__file__).parent, tmp_path / "old" / "gaseq_core")
    (copy / "version.py").write_text('VERSION = "0.0.1"\n')
    with dask_cluster(1, PYTHONPATH=str(copy.parent)) as (address, client):
        for change, told in {
            "": "has gaseq 0.0.1",
            "import sys; sys.modules['gaseq_core.version'] = None": "does not have gaseq",
            "import distributed.versions as v; v.get_system_info = lambda: {'python': '3.99.0'}": "runs Python 3.99",
        }.items():
            client.run(exec, change, {})
            result = gaseq(*SWEEP, "--scheduler", address)
            assert result.status == 1 and "the worker at tcp://127.0.0.1" in result.err and told in result.err
    assert gaseq("runs", "--format", "json").json == []


def test_an_unreachable_scheduler(gaseq, db, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    result = gaseq(*SWEEP, "--scheduler", f"127.0.0.1:{free_port()}")
    assert result.status == 1 and "cannot reach a Dask scheduler at 127.0.0.1" in result.err


@pytest.mark.parametrize(
    ("module", "option", "extra"),
    [("distributed", "--scheduler=local", "cluster"), ("psycopg", "--db=postgresql://127.0.0.1:1/x", "postgres")],
)
def test_a_missing_extra_is_named(gaseq, monkeypatch, module, option, extra):
    monkeypatch.setitem(sys.modules, module, None)
    result = gaseq(*SWEEP, option)
    assert result.status == 2 and f"the {extra} extra" in result.err
