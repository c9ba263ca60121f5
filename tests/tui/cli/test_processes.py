"""Signals, crashes, sharing and awkward surroundings, with real processes."""

import json
import os
import random
import re
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from gaseq_core import Code, SearchConfig, search
from gaseq_core.engine.control import Control
from gaseq_core.workers import Workers
from gaseq_db import Board, Store, leaderboard, list_runs
from gaseq_db.runs import recorder
from gaseq_db.runs.claims import claim_new
from gaseq_db.runs.recorded_search import run_claimed
from tests.support import BARKER_13, COMMAND, drain, essence, finish, mostly_slow, read_until, start, wait_for

pty, resource, termios = map(pytest.importorskip, ("pty", "resource", "termios"))  # none is on Windows

SLOW_CLIMB = ("search", 300, "--algorithm", "gaseq", "--population", 2000, "--elites", 400, "--format", "json")
# `make crash-test` raises this to 100.
KILLS = int(os.environ.get("GASEQ_TEST_KILLS", "4"))
SIGNALS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]


@pytest.fixture(autouse=True, scope="module")
def compiled():
    for algorithm in ("gaseq", "memetic"):
        search(9, algorithm=algorithm, generations=1)


@pytest.mark.parametrize("number", mostly_slow(SIGNALS, signal.SIGINT), ids=lambda number: number.name)
def test_a_signal_saves_the_run_and_it_resumes_to_the_unbroken_result(number, db, gaseq):
    process = start("search", 120, "--seed", 4, "--generations", 10**6, "--format", "json", "--db", db)
    read_until(process.stderr, "generation")
    assert gaseq("resume", 1).err.startswith("error: run 1 is already running")
    process.send_signal(number)
    stopped = finish(process)
    run = json.loads(stopped.out)
    assert (stopped.status, run["status"]) == (130, "interrupted")
    assert f"gaseq resume 1 --db {db}" in stopped.err
    more = ("--generations", run["generations"] + 3, "--format", "json")
    assert essence(gaseq("resume", 1, *more).json) == essence(gaseq("search", 120, "--seed", 4, *more).json)


@pytest.mark.slow
def test_a_signal_ends_a_generation_that_would_take_hours(db, gaseq):
    process = start("search", 1024, "--algorithm", "random", "--population", 10**6, "--taps", "3N")
    read_until(process.stderr, "run 1")
    time.sleep(1.5)
    process.terminate()
    assert finish(process, timeout=60).status == 130
    assert gaseq("runs", "--format", "json").json[0]["status"] == "interrupted"


@pytest.mark.parametrize("seed", mostly_slow(range(KILLS), *range(KILLS)[1:2]))
def test_a_kill_loses_no_announced_code(seed, db, gaseq):
    early = seed % 5 == 1  # while the database is being created, or soon after
    if early:
        db.unlink()
    process, chance = start(*SLOW_CLIMB, "--seed", seed, "--generations", 10**6), random.Random(seed)
    wait_for(db.exists)
    told = "" if early else read_until(process.stderr, "generation")
    time.sleep(chance.uniform(0, 2 if early else 0.6))
    process.kill()
    told += process.stderr.read()
    finish(process)
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    with Store(db) as store:
        stored = {code.figures.code for code in leaderboard(store, Board([300]), None)}
        runs = list_runs(store)
    assert {Code.of(text) for text in re.findall(r"[-+]{300}", told)} <= stored
    assert [run.status for run in runs] == ["interrupted"] or (early and not runs)
    if runs and seed < 4:
        more = ("--generations", runs[0].generations + 30, "--format", "json")
        assert essence(gaseq("resume", 1, *more).json) == essence(gaseq(*SLOW_CLIMB, "--seed", seed, *more).json)


@pytest.mark.slow
def test_a_backup_during_a_search_and_the_file_without_its_log_both_hold_the_announced_code(gaseq, tmp_path):
    process = start(*SLOW_CLIMB, "--seed", 0, "--generations", 10**6)
    try:
        (announced,) = re.findall(r"[-+]{300}", read_until(process.stderr, "generation"))
        assert gaseq("backup", "backup.db").status == 0
        wait_for(lambda: announced.encode() in (tmp_path / "test.db").read_bytes())
    finally:
        process.kill()
        finish(process)
    with Store("backup.db") as backup:
        assert Code.of(announced) in {stored.figures.code for stored in leaderboard(backup, Board([300]), None)}


@pytest.mark.slow
def test_eight_searches_share_a_database_that_does_not_exist_yet(new_target):
    options = ("--algorithm", "gaseq", "--generations", 15, "--population", 500, "--elites", 50, "--format", "json")
    processes = [start("search", 12 + seed % 2, "--seed", seed, *options, "--db", new_target) for seed in range(8)]
    with Store(new_target) as store:
        while any(process.poll() is None for process in processes):
            assert len(leaderboard(store, Board(range(2, 42)))) == 40
            time.sleep(0.2)
        results = [finish(process) for process in processes]
        assert not any("warning" in result.err for result in results)
        assert sorted(result.json["run_id"] for result in results) == list(range(1, 9))
        assert {run.status for run in list_runs(store)} == {"finished"}
        codes = [stored.figures.code for stored in leaderboard(store, Board([12, 13]), None)]
        assert len(codes) == len(set(codes))
        with store.read() as connection:
            counts = connection.exec_driver_sql("SELECT count(*) FROM discoveries WHERE run_id > 0 GROUP BY run_id")
            assert [count >= 100 for (count,) in counts] == [True] * 8


@pytest.mark.slow
def test_a_full_disk_still_prints_and_saves_the_codes(db, gaseq, tmp_path):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    result = finish(start(*SLOW_CLIMB, "--seed", 0, "--generations", 40, "--keep", 20, preexec_fn=limit_file_size))
    best = json.loads(result.out)["best"]
    assert result.status == 1 and f"not stored: SCR {best['scr']:.6f}  {best['code']}" in result.err
    (rescue,) = tmp_path.glob("gaseq-rescue-*.json")
    assert gaseq("import", rescue).status == 0
    assert gaseq("best", 300, "--format", "json").json["code"] == best["code"]


@pytest.mark.parametrize("released", [True, False])
def test_a_lock_delays_saving_but_never_the_result(store, db, monkeypatch, released):
    monkeypatch.setattr(recorder, "_LOCK_PATIENCE", 0.1)
    config, failures = SearchConfig.of(300, algorithm="gaseq", population=100, elites=9, generations=9, keep=5), []
    claim = claim_new(store, config)
    with closing(sqlite3.connect(db)) as rival:

        def on_report(report, failure):
            failures.append(failure)
            if released and report.generation == 8:
                rival.rollback()

        rival.execute("BEGIN IMMEDIATE")
        outcome = run_claimed(store, claim, Workers(), Control(), on_report)
    assert "stays locked" in failures[0]
    kept = leaderboard(store, Board([300]), 5) if released else outcome.unsaved
    assert (outcome.failure is None, len(kept), kept[0].figures) == (released, 5, outcome.run.best.figures)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["q", "ctrl-c", "terminate", "hang-up"])
def test_the_dashboard_saves_and_restores_the_terminal(how, db, gaseq):
    controller, terminal = pty.openpty()
    settings = termios.tcgetattr(terminal)
    process = subprocess.Popen(
        [*COMMAND, "search", "100", "--time", "600"], preexec_fn=lambda: os.login_tty(terminal), close_fds=True
    )
    screen = bytearray()

    def has_shown(text):
        return text in drain(controller, screen)

    try:
        wait_for(lambda: has_shown(b"Hamming"))
        if how == "hang-up":
            os.close(controller)
        else:
            process.terminate() if how == "terminate" else os.write(controller, b"q" if how == "q" else b"\x03")
            wait_for(lambda: has_shown(b"gaseq resume 1"), timeout=30)
            assert screen.rindex(b"\x1b[?1049l") > screen.rindex(b"\x1b[?1049h")  # back from the alternate screen
            assert termios.tcgetattr(terminal) == settings
        assert process.wait(30) == 130
    finally:
        process.kill()
    (run,) = gaseq("runs", "--format", "json").json
    assert (run["status"], len(gaseq("leaderboard", 100, "--top", 50, "--format", "json").json)) == ("interrupted", 50)


@pytest.mark.slow
def test_pipes_and_an_ascii_locale(db, gaseq):
    gaseq("import", "+" * 300, "--source", "Zoë")
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "NO_COLOR": "1"}
    best = finish(start("best", 300, env=plain))
    assert best.status == 0 and "Zo\\xeb" in best.out and "\x1b" not in best.out
    piped = subprocess.run(
        [*COMMAND, "eval", "-", "--format", "json"],
        input=BARKER_13.replace("-", "−").encode(),
        capture_output=True,
        env=plain,
    )
    assert json.loads(piped.stdout)[0]["code"] == BARKER_13
    process = start("leaderboard", "2-200", "--format", "json")
    process.stdout.close()
    assert process.stderr.read() == ""
    process.wait()


@pytest.mark.slow
def test_no_writable_cache_and_no_vector_instructions(db):
    bare = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": "/dev/null/cache", "HOME": "/dev/null/home"}
    run = finish(start("search", 14, "--algorithm", "exhaustive", "--format", "json", env=bare)).json
    assert run["best"]["scr"] == pytest.approx(26.606370)


@pytest.mark.slow
def test_a_second_start_compiles_nothing():
    script = (
        "from numba.core import event; import gaseq_core\n"
        "with event.install_recorder('numba:compile') as compiled: gaseq_core.search(70, generations=20)\n"
        "print(len(compiled.buffer))"
    )
    assert subprocess.check_output([COMMAND[0], "-c", script], text=True) == "0\n"


@pytest.mark.slow
def test_without_the_compiler_a_search_is_refused_before_it_is_stored_and_queries_work(db, gaseq):
    without = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    for command in ("search 13", "sweep 13-14", "study init -o out"):
        refusal = finish(start(*command.split(), env=without))
        assert (refusal.status, refusal.err.count("\n")) == (2, 1) and "NUMBA_DISABLE_JIT" in refusal.err
    assert gaseq("runs", "--format", "json").json == []
    assert finish(start("filter", 13, "--loss", 1, env=without)).status == 0
    for call in ("search(13)", "scr_batch(['++-'])"):
        script = subprocess.run([sys.executable, "-c", f"import gaseq; gaseq.{call}"], env=without, capture_output=True)
        assert b"InputError: NUMBA_DISABLE_JIT" in script.stderr
