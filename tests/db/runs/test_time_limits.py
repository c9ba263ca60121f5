"""What a run keeps when its time runs out within a generation, and when it is then extended."""

import time
from threading import Event

import pytest
from sqlalchemy import delete

from gaseq_core import SearchConfig, evaluate, search
from gaseq_core.algorithms.generational import RandomSearch
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.engine import search as engine
from gaseq_core.engine.control import Control
from gaseq_core.ranking.leaders import _Entrants
from gaseq_core.workers import Abandoned, Workers, polling
from gaseq_db import best, record_search
from gaseq_db.models import CheckpointRow
from gaseq_db.runs import claims, recorder
from gaseq_db.runs.claims import claim_existing
from gaseq_db.runs.queries import run_history
from gaseq_db.runs.recorded_search import run_claimed

RANDOM = {"algorithm": "random", "population": 50, "seed": 1}


def stall_at(monkeypatch, generation):
    """Make generations take 0.1 s, and this one last until it is abandoned."""
    step, taken = RandomSearch.step, []

    def slow_step(self):
        if self.problem.n == 30:  # and not the rehearsal
            taken.append(time.sleep(0.1))
            while len(taken) == generation:
                self.workers.poll()
                time.sleep(0.01)
        return step(self)

    monkeypatch.setattr(RandomSearch, "step", slow_step)


@pytest.mark.slow
def test_a_run_that_abandons_its_last_generation_keeps_a_checkpoint(empty_store, monkeypatch):
    monkeypatch.setattr(engine, "_QUICK_REPLAY_SECONDS", 0)
    stall_at(monkeypatch, 4)
    run = record_search(empty_store, SearchConfig.of(30, seconds=2, **RANDOM))
    assert (run.stop_reason, run.generations) == ("time", 3)
    claim, reports = claim_existing(empty_store, run.run_id, StopRule(generations=5)), []
    extended = run_claimed(empty_store, claim, Workers(), Control(), lambda report, _: reports.append(report)).run
    assert reports[0].generation > 1 and extended.seconds >= run.seconds
    assert extended.visited_states == search(30, generations=5, **RANDOM).visited_states


def test_stopping_a_replay_shrinks_neither_the_totals_nor_the_history(empty_store):
    run = record_search(empty_store, SearchConfig.of(30, generations=20, **RANDOM))
    history = run_history(empty_store, run.run_id)
    with empty_store.write() as connection:
        connection.execute(delete(CheckpointRow))
    claim, control = claim_existing(empty_store, run.run_id, StopRule(generations=40)), Control()
    cut = run_claimed(
        empty_store, claim, Workers(), control, lambda report, _: report.generation == 5 and control.stop()
    ).run
    assert (cut.status, cut.generations, cut.visited_states) == ("interrupted", 20, run.visited_states)
    assert cut.seconds >= run.seconds and run_history(empty_store, run.run_id) == history

    claim = claim_existing(empty_store, run.run_id, StopRule(generations=40))
    assert run_claimed(empty_store, claim, Workers(), Control()).run.generations == 40
    whole = run_history(empty_store, run.run_id)
    assert whole[:20] == history and [stats.generation for stats in whole] == list(range(1, 41))


def test_a_first_generation_that_outlasts_the_limit_leaves_the_starting_code(empty_store, monkeypatch):
    stall_at(monkeypatch, 1)
    start = "+++++--++-+-+" * 2 + "++-+"
    run = record_search(empty_store, SearchConfig.of(30, seconds=0.1, init=start, **RANDOM))
    assert (run.stop_reason, run.generations, run.best.scr) == ("time", 0, pytest.approx(evaluate(start).scr))


@pytest.mark.parametrize("options", [{}, {"alphabet": 8}, {"alphabet": 0}, {"alphabet": 0, "doppler": 0.1}, RANDOM])
def test_every_algorithm_has_an_opening(options):
    config = SearchConfig.of(300, **options)
    opening = engine.build(config, Workers(1)).opening()
    assert (opening.n, opening.alphabet) == (300, config.problem.alphabet)


def test_a_solve_for_real_echoes_can_be_abandoned():
    def give_up():
        raise Abandoned

    with pytest.raises(Abandoned), polling(give_up):
        evaluate("p4:77", samples_per_chip=3, shape="cpm")


@pytest.mark.parametrize("ends_in_time", [True, False])
def test_a_slow_ranking_does_not_hold_up_the_search(store, monkeypatch, ends_in_time):
    ranked, has_begun, known = _Entrants.leaders, Event(), best(store, 13, doppler=0.05).scr
    monkeypatch.setattr(claims, "_HEAD_START", 0)
    monkeypatch.setattr(recorder, "_RANKING_PATIENCE", 100 * ends_in_time)
    monkeypatch.setattr(_Entrants, "leaders", lambda self: has_begun.wait(100) and ranked(self))
    config = SearchConfig.of(13, doppler=0.05, seconds=0.2, seed=0)
    run = record_search(store, config, on_report=lambda _: ends_in_time and has_begun.set())
    has_begun.set()
    assert run.best is not None and run.known_scr == (known if ends_in_time else None)
