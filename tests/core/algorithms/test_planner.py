"""The planner of restarts, on its own: it draws plans and runs none."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from gaseq_core.algorithms.memetic import tuning
from gaseq_core.algorithms.memetic.restarts import Planner, Standing
from gaseq_core.algorithms.snr_budget import usual_loading
from gaseq_core.problems.problem import Problem

PROBLEMS = [
    Problem.of(n, **options)
    for n in (2, 13, 64, 301, 4096)
    for options in ({}, {"loss": 1}, {"taps": "3N", "loss": 0.5}, {"alphabet": 4})
]


def plans(problem, count=300, restarts=0, largest=512, given=(), records=None):
    standing = Standing({"given": list(given)}, 10.0, 0.05, records or {})
    generator = np.random.default_rng(0)
    return [Planner(problem, largest, restarts, standing, generator).plan() for _ in range(count)]


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_every_plan_can_be_run_and_ends_at_the_wanted_problem(problem):
    for plan in plans(problem, 60) + plans(problem, 60, restarts=9, largest=100, given=["a code"]):
        assert plan[-1].problem(problem) == problem and not plan[-1].mirrored
        assert plan[0].origin != "previous" and all(epoch.origin == "previous" for epoch in plan[1:])
        for epoch in plan:
            assert epoch.limit >= tuning.FEWEST_TRIES and 2 <= epoch.population <= 512
            assert epoch.n % 2 == 1 or not epoch.mirrored
            assert problem.alphabet == 2 or not (epoch.walk or epoch.nesting)
            assert (epoch.loading > 0) == (problem.loss is not None)
            assert epoch.n <= tuning.LONGEST_WALKED or not epoch.walk


def test_the_same_random_numbers_give_the_same_plans():
    problem = Problem.of(64, loss=1)
    first, again = plans(problem, 20), plans(problem, 20)
    assert first == again and first[0] != first[1]


def test_the_first_restart_takes_the_given_codes_and_no_migrants():
    problem = Problem.of(64)
    assert {plan[0].origin for plan in plans(problem, given=["a code"])} == {"given"}
    assert {plan[0].origin for plan in plans(problem)} == {"chirps"}
    later = Counter(plan[0].origin for plan in plans(problem, 2000, restarts=3))
    assert later["migrants"] / 2000 == pytest.approx(tuning.MIGRANT_ODDS, abs=0.03)


@pytest.mark.parametrize(
    ("problem", "strategies"),
    [
        (Problem.of(64), ["chirps"]),
        (Problem.of(64, alphabet=4, loss=1), ["chirps"]),
        (Problem.of(13, loss=1), ["chirps", "walks"]),
        (Problem.of(64, loss=1), ["chirps", "walks", "nesting"]),
        (Problem.of(500, loss=1), ["chirps", "nesting"]),
        (Problem.of(64, loss=0.5), ["energy", "chirps", "walks", "nesting"]),
        (Problem.of(64, loss=0), ["energy"]),
        (Problem.of(200, loss=0), ["energy", "legendre"]),
        (Problem.of(500, loss=0), ["legendre"]),
    ],
    ids=str,
)
def test_a_problem_gets_the_strategies_that_suit_it(problem, strategies):
    assert {plan[-1].strategy for plan in plans(problem)} == set(strategies)


@pytest.mark.slow
@pytest.mark.parametrize(("leader", "other"), [("chirps", "walks"), ("walks", "chirps")])
def test_the_strategy_that_has_done_better_is_drawn_more_often(leader, other):
    drawn = Counter(plan[0].strategy for plan in plans(Problem.of(13, loss=1), 2000, records={leader: 9, other: 8}))
    assert drawn[other] / drawn[leader] == pytest.approx(tuning.RUNNER_UP_WEIGHT, abs=0.06)


def test_a_nested_code_comes_out_near_its_epochs_length():
    steps = [pair for plan in plans(Problem.of(500, "3N", loss=1)) for pair in pairwise(plan)]
    nestings = [(factor, product) for factor, product in steps if product.nesting]
    assert {abs(product.nesting) for _, product in nestings} == {5, 7, 11, 13}
    for factor, product in nestings:
        barker = abs(product.nesting)
        assert factor.n == 2 or abs(factor.n * barker - product.n) <= tuning.PRODUCT_REACH + barker / 2


def test_later_restarts_get_more_work_and_larger_populations():
    early, late = ([plan[0] for plan in plans(Problem.of(100), restarts=restarts)] for restarts in (0, 30))
    assert max(epoch.population for epoch in early) == tuning.SMALLEST_POPULATION
    assert max(epoch.population for epoch in late) > tuning.SMALLEST_POPULATION
    assert np.median([epoch.limit for epoch in late]) > 2 * np.median([epoch.limit for epoch in early])


def test_loadings_lie_about_the_usual_one():
    problem = Problem.of(64, loss=1)
    assert np.median([plan[0].loading for plan in plans(problem)]) == pytest.approx(usual_loading(problem), rel=0.15)


@pytest.mark.slow
def test_later_restarts_of_a_short_binary_code_mostly_age_their_parents():
    def share_that_age(problem, restarts):
        fresh = [plan[0] for plan in plans(problem, 1000, restarts) if plan[0].strategy == "chirps"]
        return np.mean([epoch.ageing > 0 for epoch in fresh])

    assert share_that_age(Problem.of(100), 1) == pytest.approx(tuning.AGEING_ODDS, abs=0.05)
    assert share_that_age(Problem.of(100), 0) == 0
    assert share_that_age(Problem.of(500), 1) == share_that_age(Problem.of(100, alphabet=4), 1) == 0


def test_a_long_search_on_the_energy_gives_up_the_skew_symmetric_core():
    def share_of_free_walks(n, restarts):
        walks = [epoch for epoch, *_ in plans(Problem.of(n, loss=0), restarts=restarts) if epoch.strategy == "energy"]
        return np.mean([epoch.core == 0 for epoch in walks])

    assert share_of_free_walks(80, 0) == share_of_free_walks(80, 16) == 0
    assert share_of_free_walks(80, 200) > 0.6
    assert share_of_free_walks(150, 200) == 0
