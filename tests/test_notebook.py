"""What users try first with `import gaseq`."""

from itertools import pairwise
from pathlib import Path

import pytest

import gaseq


@pytest.mark.parametrize(("lengths", "meant"), [(59, [59]), ("59", [59]), ("13-14", [13, 14]), (range(13, 14), [13])])
def test_lengths_may_be_a_number_or_text(store, lengths, meant):
    assert [stored.n for stored in gaseq.leaderboard(store, gaseq.Board(lengths))] == meant


def test_a_recorded_search_can_be_followed_and_found_again(store):
    reports = []
    config = gaseq.SearchConfig.of(13, algorithm="random", population=5, generations=2, seed=1, init=["barker13"])
    run = gaseq.record_search(store, config, on_report=reports.append)
    assert repr(reports[0].best).startswith("<Find N=13: SCR 37,") and run.verdict == "tied"
    assert [gaseq.list_runs(store, lengths=lengths) for lengths in (13, "10-20", "31")] == [[run], [run], []]


def test_results_have_short_reprs(store):
    reports = []
    result = gaseq.search(200, algorithm="random", population=50, generations=1, seed=1, on_report=reports.append)
    made = gaseq.choose_filter(store, 200, loss=1)
    for shown in (result, result.best, reports[0], reports[0].population, made, made.figures, gaseq.best(store, 200)):
        assert "SCR" in repr(shown) or "PSL" in repr(shown)
        assert len(repr(shown)) < 160
    assert repr(store) == f"<Store at {store.location}>"


def test_the_trade_off_rises_through_the_answer_for_a_budget(store):
    curve = gaseq.trade_off(store, 31, taps="3N", loss=0.1)
    assert all(later.scr >= earlier.scr * (1 - 1e-9) for earlier, later in pairwise(curve))
    (asked,) = [point.scr for point in curve if point.loss == 0.1]
    assert asked == pytest.approx(gaseq.best(store, 31, taps="3N", loss=0.1).scr)
    assert gaseq.trade_off_figure(curve).axes[0].get_title().endswith("N=31, 93 taps")


@pytest.mark.parametrize("plot", ["trade_off_figure", "leaderboard_figure", "comparison_figure"])
def test_nothing_to_plot_is_bad_input(plot):
    with pytest.raises(gaseq.InputError):
        getattr(gaseq, plot)([])


def test_a_result_stands_for_its_code(store):
    Path("codes.csv").write_text("code,label\nbarker13,mine\n")
    (entry,) = gaseq.read_codes("codes.csv")
    results = [entry, gaseq.best(store, 13), gaseq.evaluate("barker13", 39), gaseq.design_filter("barker13", loss=0)]
    assert [gaseq.scr(result) for result in results] == pytest.approx([37] * 4)
    assert [row.name for row in gaseq.compare(results[:2])] == ["mine", "code 2"]
    assert repr(entry) == "<Entry 'mine' of 13 chips, at line 2>"
    with pytest.raises(gaseq.InputError):
        gaseq.scr(gaseq.design_filter(gaseq.Pulse([1, 0.9, -0.8])))
