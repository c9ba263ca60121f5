"""What programs rely on: the released fields and names, and an answer to the natural slips."""

import inspect
import pickle

import numpy as np
import pytest

import gaseq
from gaseq_core.algorithms.config import SEARCH_OPTIONS
from gaseq_core.problems.problem import OPTIONS, PROBLEM, RECEIVER_OPTIONS, options_in


def test_the_store_may_be_left_out(store):
    assert gaseq.best(13) == gaseq.best(n=13) == gaseq.best(store, 13) == gaseq.best(store=store, n=13) is not None
    assert gaseq.leaderboard() == gaseq.leaderboard(store) != []
    assert gaseq.trade_off(13) == gaseq.trade_off(store, 13)
    assert gaseq.choose_filter(13, "3N").figures == gaseq.choose_filter(store, 13, "3N").figures
    assert gaseq.design("11-13", psl=-25).figures == gaseq.design(store, "11-13", psl=-25).figures
    run = gaseq.record_search(gaseq.SearchConfig.of(8, algorithm="exhaustive"))
    assert [run] == [gaseq.get_run(run.run_id)] == gaseq.list_runs() == gaseq.list_runs(store)


def test_a_databases_name_in_place_of_a_store_is_explained(tmp_path):
    for name in ("mine.db", tmp_path / "mine.db"):
        with pytest.raises(gaseq.InputError, match=r"best takes an open store.*gaseq\.Store"):
            gaseq.best(name, 13)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("lengths", ["11-13", [11, 12, 13], range(11, 14), np.arange(11, 14)])
def test_lengths_stand_for_a_board(lengths, store):
    assert [stored.n for stored in gaseq.leaderboard(store, lengths)] == [11, 12, 13]
    assert gaseq.leaderboard(store, 13) == [gaseq.best(store, 13)]


def test_time_is_another_name_for_seconds():
    assert gaseq.search(20, time=0.05).stop_reason == "time"
    assert [gaseq.SearchConfig.of(40, time=time).stop_rule.seconds for time in (1, "5m")] == [1, 300]
    with pytest.raises(gaseq.InputError, match="not both"):
        gaseq.SearchConfig.of(40, time=1, seconds=2)


def test_a_filters_taps_are_its_coefficients():
    made = gaseq.design_filter("barker13", "3N")
    assert made.taps is made.coefficients and len(made.taps) == made.figures.taps == 39


def test_a_board_of_a_problem_asks_it_again():
    config = gaseq.SearchConfig.of(20, taps="3N", loss=2, doppler=0.1, robust=False, generations=3)
    assert gaseq.Board.of(config.problem).problems([20]) == [config.problem]
    assert gaseq.evaluate("barker13", loss=1).problem == gaseq.SearchConfig.of(13, loss=1).problem


@pytest.mark.parametrize(
    ("function", "argument", "keyword"),
    [
        (gaseq.search, 13, "max_loss"),
        (gaseq.SearchConfig.of, 13, "goal"),
        (gaseq.evaluate, "barker13", "bits"),
        (gaseq.design_filter, "barker13", "los"),
        (gaseq.Board, 13, "phase_bits"),
        (gaseq.Problem.of, 13, "seed"),
    ],
)
def test_a_keyword_that_does_not_apply_is_refused(function, argument, keyword):
    with pytest.raises(TypeError, match=f"unexpected keyword argument '{keyword}'"):
        function(argument, **{keyword: 1})


def test_every_public_function_can_be_sent_to_another_process():
    for function in filter(inspect.isfunction, (getattr(gaseq, name) for name in gaseq.__all__)):
        assert pickle.loads(pickle.dumps(function)) is function


def parameters(function):
    return set(inspect.signature(function).parameters)


def test_every_declared_option_is_a_keyword_where_it_applies():
    of_filters = set(OPTIONS)
    assert of_filters <= parameters(gaseq.choose_filter) & parameters(gaseq.Problem.of)
    assert of_filters - {"alphabet"} <= parameters(gaseq.design_filter) & parameters(gaseq.compare) & parameters(
        gaseq.read_filter
    )
    assert of_filters - {"taps", "goal"} <= parameters(gaseq.design)
    assert of_filters - {"alphabet", "taps", "goal"} <= parameters(gaseq.meet_specification)
    for function in (gaseq.best, gaseq.Board, gaseq.trade_off):
        assert set(options_in(PROBLEM)) <= parameters(function)
    for function in (gaseq.best, gaseq.Board, gaseq.evaluate):
        assert set(RECEIVER_OPTIONS) <= parameters(function)
    assert set(SEARCH_OPTIONS) <= parameters(gaseq.SearchConfig.of)
    assert parameters(gaseq.search) == parameters(gaseq.SearchConfig.of) | {"threads", "on_report"}
