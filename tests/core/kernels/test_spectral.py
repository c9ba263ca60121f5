"""The FFT solver and the walk over Q phases, each beside a plain reference."""

import numpy as np
import pytest

from gaseq_core import scr, scr_batch
from gaseq_core.codes.named import named_code
from gaseq_core.codes.rounding import rounded_phases
from gaseq_core.kernels import fft
from gaseq_core.kernels.general import score_phases
from gaseq_core.kernels.jit import kernel
from gaseq_core.kernels.lanes import LANES_64
from gaseq_core.kernels.lbfgs import climb, start_ascent
from gaseq_core.kernels.phase_walk import start_walkers, walk
from gaseq_core.kernels.plan import plan_for
from gaseq_core.kernels.stream import new_stream
from gaseq_core.problems.problem import Problem
from tests.support import literal


@kernel
def convolve(first, second, twiddles):
    fft.forward(first, twiddles)
    fft.forward(second, twiddles)
    for row in range(len(first)):
        for lane in range(LANES_64):
            a, b, c, d = first[row, 0, lane], first[row, 1, lane], second[row, 0, lane], second[row, 1, lane]
            first[row, 0, lane], first[row, 1, lane] = a * c - b * d, a * d + b * c
    fft.inverse(first, twiddles)


@pytest.mark.slow
@pytest.mark.parametrize("size", [3, 4, 6, 8, 12, 48, 64, 96, 128])
def test_the_transforms_convolve_as_numpys_do(size):
    first, second = np.random.default_rng(size).normal(size=(2, size, 2, LANES_64))
    spectra = [np.fft.fft(rows[:, 0] + 1j * rows[:, 1], axis=0) for rows in (first, second)]
    convolve(first, second, fft.twiddle_factors(size))
    assert (first[:, 0] + 1j * first[:, 1]) / size == pytest.approx(np.fft.ifft(spectra[0] * spectra[1], axis=0))


def noisy_chirps(n, noise, count=9):
    return named_code(f"p4:{n}").phases + np.random.default_rng(n).normal(0, noise, (count, n))


def solved(plan, phases):
    scores, gradients, gains = np.empty(len(phases)), np.empty(phases.shape), np.empty(len(phases))
    score_phases(plan, phases, scores, gradients, gains)
    return scores, gradients, gains


@pytest.mark.parametrize(("n", "taps"), [(48, 48), (33, 64), (31, 93), (65, 130)])
@pytest.mark.parametrize(("noise", "loading"), [(0.1, 0.0), (0.1, 1e-4), (3, 1e-9), (3, 0.05), (0.1, 1e5)])
def test_conjugate_gradients_agree_with_levinsons_recursion(n, taps, noise, loading):
    plan, phases = plan_for(Problem.of(n, taps, 0, loss=1), loading), noisy_chirps(n, noise)
    assert len(plan.twiddles)
    scores, gradients, gains = solved(plan, phases)
    exact_scores, exact_gradients, exact_gains = solved(plan._replace(twiddles=fft.twiddle_factors(0)), phases)
    assert scores == pytest.approx(exact_scores, rel=1e-8)
    assert scores[8] == pytest.approx(literal(np.exp(1j * phases[8]), taps, loading * n)[0], rel=1e-8)
    assert gains == pytest.approx(exact_gains, rel=1e-3)
    assert np.linalg.norm(gradients - exact_gradients) <= 1e-2 * np.linalg.norm(exact_gradients)


def test_a_null_in_the_spectrum_falls_back_on_the_recursion():
    chips = np.exp(1j * np.array([np.zeros(300), noisy_chirps(300, 0.1)[0]]))
    assert scr_batch(list(chips)) == pytest.approx([scr(row) for row in chips], rel=1e-8)


def test_a_pull_draws_the_phases_onto_the_alphabet():
    plan, phases = plan_for(Problem.of(24, 24, 8)), noisy_chirps(24, 0.2)
    free, pulled = (start_ascent(plan, phases, np.zeros(9), pull) for pull in (0.0, 5.0))
    climb(plan, free, 200)
    climb(plan, pulled, 200)
    assert np.abs(pulled.phases - rounded_phases(pulled.phases, 8) + np.pi) % (2 * np.pi) == pytest.approx(
        np.pi, abs=0.01
    )
    assert np.cos(8 * free.phases).mean() < 0.5


def test_a_walk_stays_on_the_alphabet_and_notes_true_scores_within_the_budget():
    problem, starts = Problem.of(20, 60, 8, loss=1), rounded_phases(noisy_chirps(20, 0.1), 8)
    walkers = start_walkers(starts, np.full(9, 0.01))
    walk(plan_for(problem)._replace(loadings=walkers.loadings), walkers, 300, 10**0.1, new_stream(0))
    assert np.cos(8 * walkers.best_phases) == pytest.approx(1)
    before, after = ([scr(np.exp(1j * row), 60, loss=1) for row in rows] for rows in (starts, walkers.best_phases))
    assert (walkers.best_scr <= np.array(after) * (1 + 1e-4)).all()
    assert np.median(walkers.best_scr) > 3 * np.median(before)
