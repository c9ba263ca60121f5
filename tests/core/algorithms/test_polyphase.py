"""The default search at any number of phases. Runs are counted in generations, so no result depends on the clock."""

import numpy as np
import pytest

from gaseq_core import Code, InputError, SearchConfig, scr, search
from gaseq_core.codes.code import parse_alphabet
from gaseq_core.descent.steering import leaving_room_to_round
from gaseq_core.problems.problem import Problem


@pytest.mark.parametrize("options", [{"loss": 0}, {"loss": 0.1, "taps": 41}, {}])
@pytest.mark.parametrize("alphabet", [3, 12, 255])
def test_every_kind_of_problem_is_searched(alphabet, options):
    reports = []
    result = search(16, alphabet=alphabet, seed=1, generations=4, islands=1, on_report=reports.append, **options)
    figures = result.best.figures
    assert figures.scr == pytest.approx(scr(figures.code, figures.taps, loss=options.get("loss")))
    assert figures.scr > 4  # a random code has about 1
    assert all(np.isfinite(report.population.mean) for report in reports)
    assert (np.diff([report.visited_states for report in reports]) > 0).all()


@pytest.mark.slow
def test_four_phases_follow_the_binary_search_of_their_seed():
    options = {"taps": "3N", "loss": 1, "seed": 5, "islands": 2, "keep": 1}
    binary = search(70, generations=20, **options)
    quadriphase = search(70, alphabet=4, max_states=int(1.3 * binary.visited_states), **options)
    assert quadriphase.best.figures.scr >= binary.best.figures.scr * (1 - 1e-9)


def test_the_continuous_guide_leaves_room_for_the_noise_of_rounding():
    budgets = [leaving_room_to_round(Problem.of(20, None, alphabet, loss=0.5)).loss for alphabet in (3, 8, 16, 256)]
    assert 0 < budgets[0] < budgets[1] < budgets[2] < budgets[3] < 0.5
    assert leaving_room_to_round(Problem.of(20, None, 8)) == Problem.of(20, None, "continuous")


def test_a_starting_code_off_the_alphabet_is_rounded_with_a_warning():
    with pytest.warns(UserWarning, match="a starting code is off the alphabet, and rounded to its 4 phases"):
        config = SearchConfig.of(3, alphabet=4, init=[Code.from_phases([0.1, 1.4, -1.7]), "++-"])
    assert [code.values.tolist() for code in config.init] == [[0, 1, 3], [0, 0, 2]]


def test_alphabets_are_named_as_in_communications():
    assert [parse_alphabet(name) for name in ("8psk", "16PSK", "256-psk", "2psk", "qpsk")] == [8, 16, 256, 2, 4]
    for name in ("0psk", "1psk", "512psk", "psk"):
        with pytest.raises(InputError, match=f"such as 8 or 8psk, not '{name}'"):
            parse_alphabet(name)


def test_a_continuous_search_is_no_worse_than_its_starting_code():
    options = {"taps": "3N", "alphabet": "continuous", "loss": 1, "population": 8, "keep": 1}
    start = search(48, seed=0, generations=6, **options).best.figures
    assert search(48, seed=1, generations=1, init=[start.code], **options).best.figures.scr >= start.scr * (1 - 1e-6)
