"""The kernel and the gradients for trains, and the searches on them."""

import numpy as np
import pytest
from scipy.linalg import convolution_matrix

from gaseq_core import Algorithm, Code, InputError, Problem, evaluate, search
from gaseq_core.algorithms.train_scores import TrainScores
from gaseq_core.codes.code import chips_of
from gaseq_core.descent.train_descent import TrainDescent, weighted_shifts
from gaseq_core.maths.estimate import Estimate
from gaseq_core.maths.isl_gradient import log_isl_and_gradient
from tests.support import all_codes

MOVING = {"doppler": 0.01, "duty": 0.2}


def dense_cost(chips, problem, loading):
    """The least mean sidelobe energy + loading · noise gain, from every output of every shifted echo."""
    chips, peak = chips / np.sqrt(chips.size), problem.taps - 1 - (problem.taps - problem.n) // 2
    times = np.arange(problem.train)[:, None] / (problem.duty or 1) + np.arange(problem.n) / problem.n

    def outputs(shift):
        return np.hstack([convolution_matrix(one, problem.taps) for one in chips * np.exp(2j * np.pi * shift * times)])

    rows = np.vstack(
        [np.delete(outputs(nu), peak, 0) * share**0.5 for nu, share in zip(*weighted_shifts(problem), strict=True)]
    )
    matrix, signal = rows.conj().T @ rows + loading * np.eye(rows.shape[1]), outputs(0)[peak]
    return 1 / (signal @ np.linalg.solve(matrix, signal.conj())).real


@pytest.mark.parametrize(
    ("n", "taps", "train", "alphabet", "options"),
    [(16, 48, 2, 2, MOVING), (7, 7, 2, 2, {}), (5, 12, 3, 2, MOVING), (6, 9, 5, 8, MOVING), (2, 3, 2, 0, MOVING)],
)
def test_the_kernel_agrees_with_a_dense_solve(n, taps, train, alphabet, options):
    problem, generator = Problem.of(n, taps, alphabet, train=train, **options).surrogate, np.random.default_rng(n)
    values = generator.integers(alphabet, size=(11, n * train)) if alphabet else generator.normal(size=(11, n * train))
    loadings = np.geomspace(1e-5, 10, 11)
    trains = chips_of(values, alphabet).reshape(11, train, n)
    expected = [dense_cost(chips, problem, loading) for chips, loading in zip(trains, loadings, strict=True)]
    assert TrainScores(problem).costs(values, loadings) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("loss", [None, 1, 0.3])
def test_at_rest_the_kernel_gives_the_true_score(loss):
    pair = Code.of("+++++--++-+-+/+++---+--+-++")
    (score,), _ = TrainScores(Problem.of(13, "3N", train=2, loss=loss)).within_budget(pair.values.reshape(1, -1))
    assert score == pytest.approx(evaluate(pair, "3N", loss=loss).score, rel=5e-3)


def slope_along(function, phases, direction, step=1e-4):
    return (function(phases + step * direction)[0] - function(phases - step * direction)[0]) / (2 * step)


@pytest.mark.parametrize("options", [MOVING | {"loss": 1}, {}, MOVING | {"samples_per_chip": 2, "shape": "cosine"}])
def test_the_gradient_of_the_true_score(options):
    problem = Problem.of(6, "2N", "continuous", train=3, **options)
    phases, direction = np.random.default_rng(1).normal(size=(2, 3, 6))

    def level(phases):
        return log_isl_and_gradient(Estimate(problem.pulse(Code.from_values(phases, 0)), problem, tolerance=1e-13))

    assert np.vdot(level(phases)[1], direction) == pytest.approx(slope_along(level, phases, direction), rel=1e-2)


def test_the_gradient_of_the_surrogate():
    problem = Problem.of(6, 11, "continuous", train=2, **MOVING).surrogate
    phases, direction = np.random.default_rng(1).normal(size=(2, 12))

    def level(phases):
        return TrainDescent(problem).log_cost_and_gradient(phases, 0.01)

    assert np.exp(level(phases)[0]) == pytest.approx(dense_cost(np.exp(1j * phases).reshape(2, 6), problem, 0.01))
    assert level(phases)[1] @ direction == pytest.approx(slope_along(level, phases, direction), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, MOVING])
@pytest.mark.parametrize("algorithm", ["memetic", "gaseq"])
def test_a_search_finds_the_best_of_all_short_pairs(algorithm, options):
    codes = all_codes(5)[:16]  # each code's sign is free
    best = max(evaluate(np.array([a, b]), "2N", loss=1.5, **options).score for a in codes for b in codes)
    found = search(5, taps="2N", train=2, loss=1.5, algorithm=algorithm, seed=1, generations=12, **options)
    assert found.best.figures.score == pytest.approx(best, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("alphabet", [3, 8, "continuous"])
def test_more_phases_beat_the_golay_pair(alphabet):
    found = search(8, taps="2N", train=2, alphabet=alphabet, seed=1, generations=12, **MOVING).best.figures
    assert found.code.train == 2 and found.scr > evaluate("golay:8", "2N", **MOVING).scr
    assert found.scr == pytest.approx(evaluate(found.code, "2N", **MOVING).scr)


def test_a_users_algorithm_scores_trains():
    class Guess(Algorithm):
        def step(self):
            self.score(self.rng.choice([-1, 1], (20, self.problem.train, self.problem.n)))

    best = search(4, train=2, algorithm=Guess, seed=1, generations=2).best.figures
    assert best.sidelobe_free and best.snr_loss_db == 0


def test_searches_that_cannot_serve_a_train_are_refused():
    with pytest.raises(InputError, match="too large to search"):
        search(1024, train=4, taps="3N")
    with pytest.raises(InputError, match="use memetic"):
        search(4, train=2, algorithm="exhaustive")
