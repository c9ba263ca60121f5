"""What programs rely on: the released fields and names, and an answer to the natural slips."""

import inspect
import pickle
from dataclasses import asdict, fields, replace

import numpy as np
import pytest

import gaseq
from gaseq_core.algorithms.config import SEARCH_OPTIONS
from gaseq_core.problems.conditions import DOPPLER, ECHOES, FILTER, PROBLEM, PULSE, RECEIVER_OPTIONS, condition_options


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


def test_released_fields_keep_their_names_and_places():
    released = {
        gaseq.Board: "lengths taps alphabet max_loss source algorithm loss",
        gaseq.SearchConfig: "objective hyperparameters budget seed keep init",
        gaseq.Figures: "code taps scr snr_loss_db psl_db energy loss loading",
        gaseq.Filter: "coefficients figures scale bits loading goal sampled",
    }
    for kind, names in released.items():
        assert [field.name for field in fields(kind)][: len(names.split())] == names.split()
    config = gaseq.SearchConfig.of(20, taps="3N", max_loss=2, generations=3)
    assert (config.objective.n, config.objective.taps, config.objective.max_loss) == (20, 60, 2)
    assert asdict(replace(config, budget=replace(config.budget, target=9)).budget)["target"] == 9
    assert gaseq.Board.of(config.objective) == gaseq.Board([20], 60, 2, 2)
    assert gaseq.evaluate("barker13", loss=1).objective == gaseq.SearchConfig.of(13, loss=1).objective
    worst = gaseq.design_filter("barker13", doppler=0.1).worst
    assert worst.to_json() == {"doppler": 0.1} | {
        f"worst_{name}": getattr(worst, name) for name in ("psl_db", "isl_db", "snr_loss_db")
    }


def test_every_public_function_can_be_sent_to_another_process():
    for function in filter(inspect.isfunction, (getattr(gaseq, name) for name in gaseq.__all__)):
        assert pickle.loads(pickle.dumps(function)) is function


def parameters(function):
    return set(inspect.signature(function).parameters)


def test_every_declared_option_is_a_keyword_where_it_applies():
    of_filters = set(condition_options(PROBLEM, FILTER, PULSE, ECHOES, DOPPLER))
    assert of_filters <= parameters(gaseq.choose_filter)
    assert of_filters - {"alphabet"} <= parameters(gaseq.design_filter) & parameters(gaseq.compare)
    assert of_filters - {"taps", "goal"} <= parameters(gaseq.design)
    assert of_filters - {"alphabet", "taps", "goal"} <= parameters(gaseq.meet_specification)
    for function in (gaseq.best, gaseq.Board, gaseq.trade_off):
        assert set(condition_options(PROBLEM)) <= parameters(function)
    for function in (gaseq.best, gaseq.Board, gaseq.evaluate):
        assert set(RECEIVER_OPTIONS) <= parameters(function)
    assert set(SEARCH_OPTIONS) <= parameters(gaseq.SearchConfig.of)
    assert parameters(gaseq.search) == parameters(gaseq.SearchConfig.of) | {"threads", "on_report"}
