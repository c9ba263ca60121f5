import numpy as np
import pytest

from gaseq_core import Code, evaluate
from gaseq_core.codes.correlation import pad
from gaseq_core.codes.named import named_code
from gaseq_core.maths.evaluation import evaluate_each, evaluate_many
from gaseq_core.maths.toeplitz import ToeplitzEquations
from gaseq_core.problems.problem import Problem
from tests.support import random_codes


def dense(chips, taps, loading):
    signal = pad(chips, taps)
    shifted = np.array([np.eye(taps, k=shift) @ signal for shift in range(1 - taps, taps)])
    weights = np.linalg.solve(shifted.T @ shifted.conj() + loading * np.eye(taps), signal)
    return weights, 1 / np.vdot(signal, weights).real - 1


@pytest.mark.parametrize("code", [*random_codes(1, 130), named_code("p4:100"), Code.of("+" * 90)], ids=len)
def test_long_filters_are_those_of_a_dense_solve(code):
    for loading in (0.0, 0.3, 40.0):
        (weights,) = ToeplitzEquations([code.chips], 271).solve(np.array([0]), np.array([loading]))
        expected = dense(code.chips, 271, loading)[0]
        assert np.abs(weights[:271] - expected).max() < 1e-9 * np.abs(expected).max()


def test_a_wild_start_does_no_harm():
    (code,) = random_codes(1, 130)
    equations, rows, loadings = ToeplitzEquations([code.chips], 271), np.array([0]), np.array([1e4])
    cold = equations.solve(rows, loadings)
    assert np.abs(equations.solve(rows, loadings, 1e12 * cold) - cold).max() < 1e-12 * np.abs(cold).max()


@pytest.mark.parametrize("taps", [20, 33])
@pytest.mark.parametrize("loading", [0.0, 0.1, 5.0])
def test_bounds_never_pass_the_truth_and_approach_it(taps, loading):
    chips = np.array([code.chips for code in random_codes(40, 20)])
    truth = np.array([dense(row, taps, loading)[1] for row in chips])
    rough, fine = (ToeplitzEquations(chips, taps).least_costs(loading, enough) for enough in (1e-3, 1e9))
    assert (rough <= truth).all() and (fine <= truth).all()
    assert np.median(fine / truth) > 0.999


@pytest.mark.parametrize("loss", [1e-6, 1, 30])
def test_neither_company_nor_a_guess_changes_a_long_filter(loss):
    codes = [*random_codes(2, 150), *random_codes(2, 151), named_code("barker13x11")]
    together = evaluate_many(codes, "3N", loss=loss)
    assert together == [evaluate(code, "3N", loss=loss) for code in codes]
    assert all(figures.snr_loss_db <= loss for figures in together)
    assert all(figures.loading == 0 or figures.snr_loss_db == pytest.approx(loss) for figures in together)
    guessed = evaluate_each(
        codes,
        [Problem.of(code.n, "3N", code.alphabet, loss=loss) for code in codes],
        [0.0, 1e-9, 1e6, together[3].loading, 7.0],
    )
    assert [figures.scr for figures in guessed] == pytest.approx([figures.scr for figures in together], rel=1e-9)
