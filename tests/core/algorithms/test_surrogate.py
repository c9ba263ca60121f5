"""The search on a surrogate, for real echoes."""

import pytest

from gaseq_core import Algorithm, InputError, SearchConfig, canonical, design_filter, evaluate, search
from gaseq_core.codes.chirps import Chirp
from gaseq_core.codes.code import CONTINUOUS
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.descent.real_descent import Descent
from gaseq_core.engine import snapshot
from gaseq_core.engine.search import Search
from gaseq_core.files.filter_records import filter_json
from gaseq_core.kernels.plan import cost_of_code
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers
from tests.core.receiver.continuous import truly

RECEIVER = {"taps": "2N", "samples_per_chip": 2, "shape": "cpm", "doppler": 0.05, "loss": 1}
SEARCHES = [
    {"n": 9, "alphabet": "continuous", "population": 8, "robust": False, "generations": 2},
    pytest.param({"n": 20, "islands": 2, "init": ["barker13", "+" * 20]}, marks=pytest.mark.slow),
    {"n": 2, "alphabet": 3, "algorithm": "random", "population": 5},
    pytest.param({"n": 9, "alphabet": "continuous", "population": 8}, marks=pytest.mark.slow),
    pytest.param({"n": 9, "alphabet": 8, "islands": 2}, marks=pytest.mark.slow),
    pytest.param({"n": 150, "alphabet": "continuous", "population": 8}, marks=pytest.mark.slow),
    pytest.param({"n": 20, "algorithm": "gaseq", "population": 60, "elites": 10}, marks=pytest.mark.slow),
]


def essence(result):
    return result.visited_states, [(find.figures.code, find.generation) for find in (result.best, *result.top)]


@pytest.mark.parametrize("options", SEARCHES, ids=lambda options: "-".join(map(str, options.values()))[:30])
def test_a_seed_fixes_the_run_through_checkpoints_and_its_scores_are_true(options):
    options = {"seed": 3, "generations": 4} | RECEIVER | options
    whole, checkpoint = search(**options, threads=1), None
    for _ in range(whole.generations):
        piece = Search(SearchConfig.of(**options), Workers(2), checkpoint=checkpoint)
        next(iter(piece))
        checkpoint = piece.snapshot()
    assert essence(piece.result()) == essence(whole)

    assert len({canonical(find.figures.code) for find in whole.top}) == len(whole.top)
    best = whole.best.figures
    assert best.problem == whole.config.problem and best.scr == pytest.approx(whole.top[0].figures.scr)
    assert (best.psl_db, best.isl_db) == truly(
        filter_json(design_filter(best.code, robust=options.get("robust"), **RECEIVER))
    )


def test_a_descent_beats_its_chirp_and_an_anneal_beats_rounding():
    problem = Problem.of(24, "2N", 8, loss=1, mainlobe=2, doppler=0.1)
    descent, chirp = Descent(problem), Chirp(0.9, 0.3).code(24, CONTINUOUS)
    phases, _ = descent.descend(chirp.phases, 30)
    assert descent.estimate(nearest_code(phases, CONTINUOUS)).isl < descent.estimate(chirp).isl
    starts = [phases + offset for offset in (0.2, 0.35, 0.5, 0.65)]  # each has other steps near
    annealed, rounded = [descent.anneal(start) for start in starts], [nearest_code(start, 8) for start in starts]
    assert {code.alphabet for code in annealed} == {8}
    assert sum(descent.estimate(code).isl for code in annealed) < sum(descent.estimate(code).isl for code in rounded)


def test_the_guide_is_not_charged_a_full_score_for_a_flip():
    """If it were, a binary guide would get a small part of its share of the work."""
    config = SearchConfig.of(200, seed=0, generations=1, **RECEIVER)
    running = Search(config, Workers(1))
    report = next(iter(running))
    clocks = snapshot.decode(running.snapshot())["algorithm"]["clocks"]
    assert report.visited_states > 100 * report.scored_codes
    assert 0 < clocks["guide"] < report.visited_states * cost_of_code(config.problem.surrogate) / 10


@pytest.mark.slow
def test_a_starting_code_keeps_its_ramp():
    code = search(12, alphabet="continuous", seed=0, generations=2, **RECEIVER).best.figures.code
    again = search(12, alphabet="continuous", algorithm="random", population=2, generations=1, init=[code], **RECEIVER)
    assert again.best.figures.code == code
    assert again.best.figures.scr > 2 * evaluate(canonical(code), robust=True, **RECEIVER).scr


def test_a_users_algorithm_gets_the_true_score():
    class Twins(Algorithm):
        def step(self):
            scores = self.score(["+++++--++-+-+", "+-+-++--+++++"[::-1], "+-+-++--+++++"])
            assert scores[0] == pytest.approx(evaluate("barker13", robust=True, **RECEIVER).scr)

    assert len(search(13, algorithm=Twins, generations=1, **RECEIVER).top) == 1


def test_a_proof_is_refused():
    with pytest.raises(InputError, match="ideal echoes"):
        SearchConfig.of(13, doppler=0.1, algorithm="exhaustive")
