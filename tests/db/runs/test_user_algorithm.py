"""A user's own algorithm, from the search to the database and the command line."""

import sys
from threading import Lock

import numpy as np
import pytest
from sqlalchemy import update

from gaseq_core import Algorithm, Code, InputError, SearchConfig, canonical, scr, search
from gaseq_db import Board, get_run, leaderboard, record_search
from gaseq_db.models import RunRow
from tests.support import BARKER_13, all_codes


class Guess(Algorithm):
    name = "guess"

    def __init__(self, batch=20):
        self.batch, self.steps = batch, []

    def step(self):
        self.steps.append(None)
        size = self.problem.alphabet or 1000
        turns = self.rng.integers(size, size=(self.batch, self.problem.n)) / size
        self.score(np.exp(2j * np.pi * turns))


def scripted(*steps):
    """An algorithm that scores these in turn, and the list that its scores go to."""
    scores = []

    class Scripted(Algorithm):
        def step(self):
            scores.append(self.score(steps[len(scores)]))

    return Scripted, scores


@pytest.mark.parametrize("problem", [{}, {"taps": "3N", "loss": 1}, {"alphabet": 32}, {"alphabet": "continuous"}])
def test_a_seed_repeats_its_run_under_any_problem(problem):
    mine = Guess()
    first, again, other = (search(16, algorithm=mine, seed=seed, generations=5, **problem) for seed in (1, 1, 2))
    codes = [[find.figures.code for find in result.top] for result in (first, again, other)]
    assert codes[0] == codes[1] != codes[2]
    assert first.best.figures.problem == first.config.problem
    assert first.visited_states == 100 and mine.steps == []


def test_each_distinct_code_is_one_visited_state_and_gets_its_true_score():
    codes = all_codes(8)[100:140]
    algorithm, scores = scripted(codes[:30], np.concatenate([codes[20:], codes[35:]]))
    result = search(8, algorithm=algorithm, generations=2, taps=12, loss=0.5)
    expected = [scr(code, 12, loss=0.5) for code in codes]
    assert result.visited_states == 40
    assert scores[0] == pytest.approx(expected[:30], rel=1e-5) and scores[1][:20] == pytest.approx(
        expected[20:], rel=1e-5
    )
    assert result.best.figures.scr == pytest.approx(max(expected))


def test_a_code_may_come_in_any_form():
    code = Code.of(BARKER_13)
    forms = [code, BARKER_13, code.chips, code.chips.tolist(), ["barker13"], [code.chips.tolist()], code.chips[None]]
    algorithm, scores = scripted(*forms)
    assert search(13, algorithm=algorithm, generations=len(forms)).visited_states == 1
    assert np.concatenate(scores) == pytest.approx([37] * len(forms), rel=1e-5)


def test_codes_scored_at_the_start_or_among_very_many_are_not_lost():
    class Flood(Algorithm):
        def start(self):
            self.score(self.starting_codes)

        def step(self):
            for _ in range(3):
                self.score(self.rng.choice([-1, 1], (40_000, 59)))

    result = search(59, algorithm=Flood, init=["gaseq:59"], seed=0, generations=1)
    assert (result.best.figures.code, result.visited_states) == (canonical("gaseq:59"), 120_001)


@pytest.mark.parametrize(
    ("codes", "complaint"),
    [
        (["barker11"], "must have 13 chips, not 11"),
        (["p4:13"], "alphabet of 2"),
        (np.zeros((1, 13)), "chip 1 is 0"),
        ([], "scored no code"),
    ],
)
def test_a_wrong_step_is_explained(codes, complaint):
    with pytest.raises(InputError, match=complaint):
        search(13, algorithm=scripted(codes)[0], generations=1)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"algorithm": type("GASeq", (Guess,), {"name": ""})}, "built-in"),
        ({"algorithm": type("Marked", (Guess,), {"name": "[red]\n"})}, "name must be"),
        ({"algorithm": Guess(batch=Lock())}, "works on a copy"),
        ({"algorithm": print}, "subclass of Algorithm"),
        ({"algorithm": Guess, "population": 5}, "for the built-in algorithms"),
    ],
)
def test_a_wrong_algorithm_is_explained(options, complaint):
    with pytest.raises(InputError, match=complaint):
        SearchConfig.of(13, **options)


def test_its_finds_are_stored_under_its_name(empty_store):
    config = SearchConfig.of(20, algorithm=Guess(batch=7), seed=3, generations=4)
    run = record_search(empty_store, config)
    assert (run.config, run.visited_states, run.verdict) == (config, 28, "record")
    (stored,) = leaderboard(empty_store, Board(20, algorithm="Guess"))
    assert stored.provenance.hyperparameters == {"batch": 7, "generations": 4}
    assert (
        stored.scr
        == pytest.approx(scr(stored.code))
        == search(20, algorithm=Guess(7), seed=3, generations=4).best.figures.scr
    )


def test_the_command_line_shows_and_merges_its_runs_but_never_imports_it(gaseq, store, other_db, tmp_path, monkeypatch):
    run_id = record_search(store, SearchConfig.of(70, algorithm=Guess, generations=2)).run_id
    (tmp_path / "guess.py").write_text("raise SystemExit('imported')")
    monkeypatch.syspath_prepend(tmp_path)
    shown = gaseq("runs", run_id)
    assert "guess" in shown.out and "batch=20" in shown.out and "Repeat" not in shown.out
    assert gaseq("leaderboard", 70, "--source", f"run {run_id}", "--format", "json").json[0]["algorithm"] == "guess"
    refused = gaseq("resume", run_id, "--generations", 9)
    assert refused.status == 2 and "run it again from Python" in refused.err
    assert get_run(store, run_id).status == "finished" and "guess" not in sys.modules
    assert gaseq("import", store.location.path, "--db", "other.db").status == 0
    assert gaseq("runs", "--db", "other.db", "--format", "json").json[0]["algorithm"] == "guess"


def test_its_run_stays_its_own_if_a_built_in_algorithm_takes_its_name(store):
    run_id = record_search(store, SearchConfig.of(20, algorithm=Guess, generations=1)).run_id
    with store.write() as connection:
        connection.execute(update(RunRow).values(algorithm="memetic"))
    config = get_run(store, run_id).config
    assert not config.is_built_in and config.stated_hyperparameters() == {"batch": 20, "generations": 1}


def test_an_error_in_it_keeps_what_it_had_found(store):
    with pytest.raises(IndexError):
        record_search(store, SearchConfig.of(13, algorithm=scripted(["barker13"])[0], generations=2))
    run = get_run(store, 1)
    assert (run.status, run.best.code) == ("interrupted", BARKER_13)
