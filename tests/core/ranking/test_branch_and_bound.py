"""The ranking on its own, with no database."""

import pytest

from gaseq_core import canonical, evaluate
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.problems.problem import Problem
from gaseq_core.ranking import branch_and_bound
from gaseq_core.ranking.candidates import Candidate, Candidates
from tests.support import random_codes


def unscored(problem, count):
    codes = dict.fromkeys(map(canonical, random_codes(count, problem.n)))
    rows = [Candidate(code.n, place, code.data, 2, str(code), code.n, *[None] * 6) for place, code in enumerate(codes)]
    return Candidates(problem, rows, {})


@pytest.fixture
def scored(monkeypatch):
    """The codes that have been given an exact score."""
    codes = []
    monkeypatch.setattr(
        branch_and_bound, "evaluate_each", lambda *asked: codes.extend(asked[0]) or evaluate_each(*asked)
    )
    return codes


@pytest.mark.parametrize("loss", [None, 0, 1])
def test_it_finds_the_best_of_each_set_and_scores_few_of_the_rest(loss, scored):
    sets = [unscored(Problem.of(n, taps, loss=loss), 400) for n, taps in ((24, 24), (31, 61))]
    for candidates, leaders in zip(sets, branch_and_bound.branch_and_bound(sets, 3), strict=True):
        everyone = [evaluate(row.code, candidates.problem.taps, loss=loss).scr for row in candidates.rows]
        assert [leader.figures.scr for leader in leaders] == pytest.approx(sorted(everyone, reverse=True)[:3])
    assert len(scored) == len(set(scored)) < 200


def test_what_is_learnt_under_one_budget_holds_under_another():
    candidates = unscored(Problem.of(24, loss=1), 400)
    assert not candidates.clutter_bounds().any()
    branch_and_bound.branch_and_bound([candidates], 1)
    bounds = candidates.within(0.5).clutter_bounds()
    assert (bounds > 0).mean() > 0.9
    assert (bounds <= [1 / evaluate(row.code, loss=0.5).scr for row in candidates.rows]).all()
