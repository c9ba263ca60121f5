"""Recording and claiming runs, on SQLite and on PostgreSQL."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import psutil
import pytest
from sqlalchemy import select, update

from gaseq_core import SearchConfig
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.engine.control import Control
from gaseq_core.workers import Workers
from gaseq_db import best, get_run, leaderboard, record_search
from gaseq_db.errors import RunIsBusy
from gaseq_db.models import CheckpointRow, RunRow, now
from gaseq_db.runs import checkpoints, liveness
from gaseq_db.runs.claims import claim_existing, claim_new
from gaseq_db.runs.queries import run_history
from gaseq_db.runs.recorded_search import run_claimed


def test_a_run_stores_its_improvements_top_codes_and_history(empty_store):
    config = SearchConfig.of(40, algorithm="gaseq", seed=2**62, generations=12, population=500, elites=50, keep=7)
    reports = []
    run = run_claimed(
        empty_store, claim_new(empty_store, config), Workers(), Control(), lambda report, _: reports.append(report)
    ).run
    assert (run.status, run.config, run.generations) == ("finished", config, 12)
    assert [stats.best_scr for stats in run_history(empty_store, run.run_id)] == [r.best.figures.scr for r in reports]
    stored = {code.figures.code: code for code in leaderboard(empty_store, top=None)}
    improvements = [report.best for report in reports if report.improved]
    assert len(improvements) > 2 and 7 < len(stored) <= 7 + len(improvements)
    for find in improvements:
        found = stored[find.figures.code].provenance
        assert (found.generation, found.visited_states, found.seed) == (find.generation, find.visited_states, 2**62)
        assert found.hyperparameters == config.stated_hyperparameters()
    assert run.best.figures == best(empty_store, 40).figures == reports[-1].best.figures


def test_a_best_code_is_committed_before_it_is_announced(empty_store):
    def check(report, _):
        assert best(empty_store, 40).figures == report.best.figures
        checked.append(report)

    checked = []
    config = SearchConfig.of(40, algorithm="gaseq", seed=0, generations=8)
    run_claimed(empty_store, claim_new(empty_store, config), Workers(), Control(), check)
    assert len(checked) == 8


def test_only_one_of_many_claims_on_a_run_succeeds(empty_store):
    run = record_search(empty_store, SearchConfig.of(20, generations=1))

    def attempt(_):
        try:
            return claim_existing(empty_store, run.run_id, StopRule(generations=2))
        except RunIsBusy:
            return None

    with ThreadPoolExecutor(4) as pool:
        assert sum(claim is not None for claim in pool.map(attempt, range(4))) == 1


def test_a_silent_run_on_another_machine_counts_as_interrupted_and_loses_its_claim(empty_store):
    claim = claim_new(empty_store, SearchConfig.of(20, generations=1))
    for silence, status in ((30, "running"), (120, "interrupted")):
        with empty_store.write() as connection:
            elsewhere = claim.owner | {"machine": "elsewhere"}
            connection.execute(update(RunRow).values(owner=elsewhere, heartbeat_at=now() - timedelta(seconds=silence)))
        assert get_run(empty_store, claim.run_id).status == status
    claim_existing(empty_store, claim.run_id, claim.config.stop_rule)
    with pytest.raises(RunIsBusy, match="taken it over"):
        run_claimed(empty_store, claim, Workers(), Control())


def test_checkpoints_stay_within_their_allowance(empty_store, monkeypatch):
    monkeypatch.setattr(checkpoints, "FINISHED_ALLOWANCE", 2500)
    ids = [record_search(empty_store, SearchConfig.of(9, generations=1, keep=0)).run_id for _ in range(6)]
    for run_id in (*ids, ids[-1]):
        with empty_store.write() as connection:
            checkpoints.save_checkpoint(connection, run_id, bytes(1000))
    with empty_store.read() as connection:
        assert sorted(connection.scalars(select(CheckpointRow.run_id))) == ids[-3:]


def test_off_linux_an_owner_outlives_a_change_of_the_clock(monkeypatch):
    monkeypatch.setattr(liveness, "_COUNTS_FROM_BOOT", False)
    owner, boot = liveness.new_owner(), psutil.boot_time()
    monkeypatch.setattr(psutil, "boot_time", lambda: boot + 60)
    assert liveness.is_alive(owner, now())
    assert not liveness.is_alive(owner | {"birth": owner["birth"] - 10}, now())
