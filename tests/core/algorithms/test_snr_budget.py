"""Searching under an SNR budget."""

import numpy as np
import pytest

from gaseq_core import Code, canonical, evaluate, merit_factor, scr, scr_batch, search
from gaseq_core.algorithms.memetic.constructions import continued_legendre, nest
from gaseq_core.algorithms.memetic.epoch import with_mirror_images
from gaseq_core.algorithms.scorer import rows_of
from gaseq_core.algorithms.snr_budget import could_beat
from gaseq_core.kernels.plan import plan_for, score_rows
from gaseq_core.problems.problem import Problem
from tests.support import all_codes, random_codes

CODES = [*random_codes(12, 59), *map(Code.of, ("gaseq:59", "labs:59", "legendre:59", "+" * 59))]


@pytest.mark.parametrize("taps", [59, 80, 177])
@pytest.mark.parametrize("loss", [0, 0.001, 0.5, 2, 30])
def test_the_kernels_find_the_exact_score(taps, loss):
    assert scr_batch(CODES, taps, loss=loss) == pytest.approx([scr(code, taps, loss=loss) for code in CODES], rel=5e-6)


def test_polyphase_codes_too():
    for name in ("p4:59", "frank:16"):
        assert scr_batch([name], "3N", loss=0.05)[0] == pytest.approx(scr(name, "3N", loss=0.05), rel=5e-6)


@pytest.mark.parametrize("taps", [59, 177])
def test_the_bound_never_rules_out_a_codes_own_score_and_is_tight_at_its_own_loading(taps):
    problem = Problem.of(59, taps, loss=0.5)
    for code in CODES:
        figures, rows = evaluate(code, taps, loss=0.5), rows_of([code], problem)
        for loading in (1e-3, 0.05, 2.0, figures.loading / 59):
            sinr = score_rows(plan_for(problem, loading), rows)
            assert could_beat(problem, sinr, loading, figures.scr)[0]
        assert not could_beat(problem, sinr, loading, 1.1 * figures.scr)[0]


@pytest.mark.parametrize(
    ("n", "taps", "optima"),
    [
        (11, 11, (13.0, 17.956218, 25.0)),
        (11, 33, (34.963505, 58.882891, 627.555088)),
        (14, 14, (16.949856, 25.243530, 26.606370)),
        (14, 42, (29.138783, 126.705094, 833.534114)),
    ],
)
def test_exhaustive_optima(n, taps, optima):
    for loss, optimum in zip((0.25, 0.5, 1), optima, strict=True):
        result = search(n, algorithm="exhaustive", taps=taps, loss=loss, keep=0)
        assert result.best.figures.scr == pytest.approx(optimum, abs=1e-6)
        assert result.best in result.proven


@pytest.mark.parametrize(("taps", "loss"), [(10, 0), (10, 0.05), (13, 0.7), (30, 0.3), (30, 3), (60, 9)])
def test_a_proof_names_every_optimal_code(taps, loss):
    classes = {canonical(row, taps) for row in all_codes(10)}
    scores = {code: scr(code, taps, loss=loss) for code in classes}
    optimal = {code for code, score in scores.items() if score > max(scores.values()) * (1 - 1e-10)}
    result = search(10, algorithm="exhaustive", taps=taps, loss=loss, keep=0)
    assert {find.figures.code for find in result.proven} == optimal


@pytest.mark.parametrize("n", range(2, 9))
def test_every_algorithm_handles_the_shortest_codes(n):
    for taps, loss in ((n, 0), (3 * n, 0.5), (n + 1, 1)):
        optimum, asked = scr_batch(all_codes(n), taps, loss=loss).max(), {"taps": taps, "loss": loss, "seed": 0}
        for algorithm in ("memetic", "gaseq", "random"):
            found = search(n, algorithm=algorithm, generations=2, keep=1, **asked)
            assert found.best.figures.scr == pytest.approx(optimum, rel=1e-5)
    for alphabet in (4, "continuous"):
        assert search(n, alphabet=alphabet, generations=2, keep=1, **asked).best.figures.scr > 0.9 * optimum


@pytest.mark.parametrize("n", [150, 300, *(pytest.param(n, marks=pytest.mark.slow) for n in (1023, 4096))])
def test_a_continued_legendre_code_beats_the_rotated_one_and_comes_first(n):
    merits = [merit_factor(Code.from_values(row, 2)) for row in continued_legendre(n)[[0, 1, -1]]]
    assert merits[0] >= merits[1] >= merits[2] and merits[0] > 6


@pytest.mark.parametrize(
    ("options", "walks"),
    [
        ({}, False),
        ({"loss": 1, "algorithm": "gaseq"}, False),
        ({"loss": 1}, True),
        ({"loss": 0}, True),
        ({"loss": 1, "alphabet": 4}, True),
    ],
)
def test_a_walks_flips_are_visited_states_but_no_scored_codes(options, walks):
    reports = []
    result = search(40, **options, seed=0, generations=6, keep=1, on_report=reports.append)
    assert 0 < reports[0].scored_codes < reports[-1].scored_codes == result.scored_codes
    assert result.scored_codes < result.visited_states / 2 if walks else result.scored_codes == result.visited_states


def test_nesting_gives_kronecker_products_in_either_order():
    factor, barker = Code.of("++-+---"), Code.of("barker5")
    inside, outside = (nest(factor.values[None], nesting) for nesting in (5, -5))
    assert (1 - 2.0 * inside[0] == np.kron(barker.chips, factor.chips)).all()
    assert (1 - 2.0 * outside[0] == np.kron(factor.chips, barker.chips)).all()
    assert len({row.tobytes() for row in (*inside, *outside)}) > 2


@pytest.mark.parametrize("alphabet", [2, 4, 200])
def test_a_mirror_image_is_a_twin_with_mirrored_steps(alphabet):
    code, image = with_mirror_images(np.random.default_rng(0).integers(0, alphabet, (1, 30), np.uint8), alphabet)
    assert canonical(Code.from_values(code, alphabet)) == canonical(Code.from_values(image, alphabet))
    assert ((np.diff(image.astype(int)) + np.diff(code.astype(int))[::-1]) % alphabet == alphabet - 1).all()
