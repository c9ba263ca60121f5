from dataclasses import replace
from threading import Timer

import numpy as np
import pytest

from gaseq_core import InputError, SearchConfig, canonical, evaluate, scr_batch, search
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.engine import snapshot
from gaseq_core.engine.control import Control
from gaseq_core.engine.search import Search
from gaseq_core.workers import Workers
from tests.support import BARKER_13, GASEQ_59, all_codes

SEARCHES = [
    {"n": 70, "algorithm": "gaseq", "population": 3000, "elites": 300},
    {"n": 12, "algorithm": "random", "population": 50, "alphabet": "continuous"},
    {"n": 40, "algorithm": "memetic", "islands": 2},
    {"n": 40, "algorithm": "memetic", "init": [BARKER_13, GASEQ_59], "taps": 43, "loss": 1.0},
    {"n": 20, "algorithm": "memetic", "alphabet": 4, "loss": 1.0, "islands": 2},
    {"n": 14, "algorithm": "memetic", "alphabet": 5, "islands": 2},
    {"n": 19, "algorithm": "exhaustive", "loss": 0.5},
    {"n": 12, "algorithm": "de", "alphabet": "continuous", "population": 40, "loss": 0.1, "taps": 25, "generations": 3},
]
SLOW_SEARCHES = [
    {"n": 70, "algorithm": "random", "population": 3000},
    {"n": 75, "algorithm": "memetic", "generations": 24},
    {"n": 40, "algorithm": "memetic", "init": [BARKER_13, GASEQ_59], "taps": 43},
    {"n": 20, "algorithm": "memetic", "alphabet": 4},
    {"n": 48, "algorithm": "memetic", "taps": "3N", "loss": 0.5, "islands": 2, "generations": 45},
    {"n": 24, "algorithm": "memetic", "alphabet": 16, "taps": "3N", "loss": 1.0, "islands": 2, "generations": 9},
    {"n": 40, "algorithm": "gaseq", "population": 500, "elites": 50, "loss": 1.0},
    {"n": 27, "algorithm": "exhaustive"},
    {"n": 16, "algorithm": "de", "alphabet": "continuous", "population": 40},
    {"n": 16, "algorithm": "de", "alphabet": "continuous", "refine": False},
    {"n": 12, "train": 2, "loss": 0.2, "islands": 2, "generations": 10},
    {"n": 9, "train": 3, "loss": 0.02, "algorithm": "gaseq", "population": 300, "elites": 30, "generations": 10},
    {"n": 10, "train": 2, "loss": 0.1, "alphabet": 8, "islands": 2, "generations": 14},
    {"n": 330, "periodic": True, "islands": 4, "generations": 12},
    {"n": 300, "periodic": True, "transmitters": 30, "loss": 1.0, "generations": 5},
    {"n": 40, "periodic": True, "transmitters": 2, "alphabet": 8, "gates": 10, "loss": 0, "generations": 6},
]


def essence(result):
    finds = [(find.figures.code, find.generation, find.visited_states) for find in (result.best, *result.top)]
    return result.generations, result.visited_states, finds


@pytest.mark.parametrize(
    "options",
    [*SEARCHES, *(pytest.param(options, marks=pytest.mark.slow) for options in SLOW_SEARCHES)],
    ids=lambda options: "-".join(map(str, options.values()))[:40],
)
def test_a_seed_gives_one_result_at_any_thread_count_and_through_checkpoints(options):
    options = {"seed": 7, "generations": 6, "keep": 12} | options
    whole = search(**options, threads=1)
    assert essence(search(**options, threads=3)) == essence(whole)

    config, checkpoint = SearchConfig.of(**options), None
    for _ in range(whole.generations):
        piece = Search(config, Workers(2), checkpoint=checkpoint)
        next(iter(piece))
        checkpoint = piece.snapshot()
    assert essence(piece.result()) == essence(whole)

    problem, codes = config.problem, [find.figures.code for find in whole.top]
    twins = {canonical(code, problem.taps, periodic=problem.periodic, gates=problem.gates) for code in codes}
    assert len(twins) == len(codes) == (12 if problem.transmitters < 30 else whole.generations)
    scores = [find.figures.score for find in whole.top]
    assert scores == sorted(scores, reverse=True)
    assert whole.best.figures.score == pytest.approx(scores[0])
    asked = {"loss": problem.loss, "periodic": problem.periodic, "gates": problem.gates}
    assert scores == pytest.approx([evaluate(code, problem.taps, **asked).score for code in codes])


def test_a_seed_is_drawn_and_repeats_the_run():
    first, second = (search(40, algorithm="random", generations=1) for _ in range(2))
    assert first.config.seed != second.config.seed
    assert essence(search(40, algorithm="random", generations=1, seed=first.config.seed)) == essence(first)


def test_each_stop():
    assert search(30, generations=3).generations == 3
    by_states = search(30, max_states=50_000, seed=0)
    assert (by_states.stop_reason, by_states.visited_states >= 50_000) == ("states", True)
    assert search(30, generations=by_states.generations - 1, seed=0).visited_states < 50_000
    by_time = search(30, seconds=0.05)
    assert (by_time.stop_reason, by_time.seconds >= 0.05) == ("time", True)
    assert search(13, target=37).stop_reason == "target"


def test_a_budget_of_more_states_than_there_are_codes_ends():
    result = search(4, algorithm="gaseq", population=20, elites=2, max_states=1000, seed=0)
    assert (result.stop_reason, result.visited_states) == ("states", 16)


def test_reports_follow_the_run():
    reports = []
    result = search(40, algorithm="gaseq", generations=20, seed=0, on_report=reports.append)
    bests = [report.best.figures.scr for report in reports]
    assert [report.generation for report in reports] == list(range(1, 21))
    assert [report.improved for report in reports] == [True, *(np.diff(bests) > 0)]
    assert (reports[9].progress, reports[-1].best) == (0.5, result.best)
    assert reports[0].population.hamming == pytest.approx(20, abs=0.1)
    assert reports[-1].population.mean_entropy < reports[0].population.mean_entropy
    kept = [replace(reports[-1], generation=number, improved=False).is_milestone for number in range(0, 10**6, 64)]
    assert 1000 < sum(kept) < 3400


@pytest.mark.parametrize("n", range(2, 9))
def test_every_algorithm_handles_the_shortest_codes(n):
    optimum = scr_batch(all_codes(n)).max()
    for algorithm in ("memetic", "gaseq", "random", "exhaustive"):
        assert search(n, algorithm=algorithm, generations=3, seed=0).best.figures.scr == pytest.approx(optimum)
    assert search(n, alphabet="continuous", generations=3, seed=0).best.figures.scr > 0.9 * optimum
    assert search(n, alphabet=4, generations=3, seed=0).best.figures.scr > 0.99 * optimum


def test_a_search_is_no_worse_than_its_starting_code():
    start = search(90, seed=0, max_states=300_000).best.figures
    assert search(90, seed=1, generations=1, init=[start.code]).best.figures.scr >= start.scr


@pytest.mark.parametrize(("n", "taps", "optimum"), [(11, 11, 25.0), (11, 33, 1225.114821), (14, 14, 26.606370)])
def test_exhaustive_optima(n, taps, optimum):
    result = search(n, algorithm="exhaustive", taps=taps)
    assert (result.stop_reason, result.best.figures.scr) == ("exhausted", pytest.approx(optimum, abs=1e-6))
    assert result.best in result.proven


def test_only_a_finished_enumeration_proves_and_it_proves_all_ties():
    assert search(30, algorithm="exhaustive", generations=1).proven == ()
    for n in range(2, 11):
        chips = all_codes(n)
        scores = scr_batch(chips)
        optimal = {canonical(row) for row in chips[scores > scores.max() * (1 - 1e-11)]}
        assert {find.figures.code for find in search(n, algorithm="exhaustive", keep=0).proven} == optimal


def test_refinement_beats_plain_differential_evolution():
    options = {"alphabet": "continuous", "population": 8, "seed": 0, "generations": 2, "keep": 1}
    refined, plain = (search(32, refine=refine, **options).best.figures.scr for refine in (True, False))
    assert refined > 1.5 * plain


def test_a_stop_abandons_a_long_generation_and_offers_no_checkpoint():
    control = Control()
    running = Search(SearchConfig.of(1000, algorithm="random", population=10**6), Workers(2), control)
    Timer(0.1, control.stop).start()
    assert list(running) == []
    assert (running.snapshot(), running.result().stop_reason) == (None, None)


@pytest.mark.parametrize("change", [-1, 1])
def test_an_unusable_checkpoint_falls_back_to_the_seed(monkeypatch, change):
    config = SearchConfig.of(30, seed=0, generations=4)
    half = Search(replace(config, stop_rule=StopRule(generations=2)))
    list(half)
    monkeypatch.setattr(snapshot, "FORMAT", snapshot.FORMAT + change)
    other = half.snapshot()
    monkeypatch.undo()
    for checkpoint in (other, other[:100], b"junk"):
        again = Search.continued(config, Workers(), Control(), checkpoint)
        assert [report.generation for report in again] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "gaseq", "alphabet": 4}, "cannot search alphabet 4: use memetic or random"),
        ({"algorithm": "de"}, "cannot search alphabet binary"),
        ({"algorithm": "gaseq", "init": ["++-"]}, "must have 20 chips, not 3"),
        ({"algorithm": "memetic", "elites": 5}, "belongs to --algorithm gaseq"),
        ({"population": 50, "elites": 50}, "from 0 to 49"),
        ({"algorithm": "exhaustive", "init": [BARKER_13]}, "room for 0"),
        ({"generations": 2.5}, "whole number"),
    ],
)
def test_impossible_searches_say_why(options, message):
    with pytest.raises(InputError, match=message):
        search(20, **options)


@pytest.mark.parametrize(("options", "least"), [({"n": 1000}, 40), ({"n": 511, "loss": 0}, 6)])
def test_a_long_search_reports_good_codes_from_its_first_generation(options, least):
    assert search(**options, seed=0, generations=1, islands=2, keep=1).best.figures.scr > least


def test_one_name_stands_for_a_list_of_codes():
    assert SearchConfig.of(13, init="barker13").init == (canonical(BARKER_13),)
    assert scr_batch("barker13") == pytest.approx([37])
