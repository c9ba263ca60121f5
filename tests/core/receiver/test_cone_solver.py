"""The cone algebra against dense matrices, and the interior-point solver against general-purpose optimisers."""

import numpy as np
import pytest
from scipy.linalg import convolution_matrix
from scipy.optimize import linprog, minimize

from gaseq_core import Problem, Pulse
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.echoes import FOR_MEAN, Echoes
from gaseq_core.maths.least_squares import least_squares
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.receiver.cones import Cones, Scaling
from gaseq_core.receiver.minimax import level, minimax
from gaseq_core.receiver.normal_band import NormalBand

TAILS = [1, 2, 2, 5]
CONES = Cones(TAILS)
# The places of each cone's head and tail in a vector.
PLACES = [[cone, *range(4 + sum(TAILS[:cone]), 4 + sum(TAILS[: cone + 1]))] for cone in range(4)]


def any_vector(seed):
    return np.random.default_rng(seed).normal(size=len(CONES.identity))


def inner_point(seed):
    point = any_vector(seed)
    for head, *tail in PLACES:
        point[head] = np.linalg.norm(point[tail]) + 0.1 + abs(point[head])
    return point


def margins(point):
    return np.array([point[head] - np.linalg.norm(point[tail]) for head, *tail in PLACES])


def test_the_product_is_that_of_the_arrow_matrices_and_divide_undoes_it():
    first, second = inner_point(0), any_vector(1)
    product = CONES.product(first, second)
    for places in PLACES:
        arrow = first[places[0]] * np.eye(len(places))
        arrow[0], arrow[:, 0] = first[places], first[places]
        assert product[places] == pytest.approx(arrow @ second[places])
    assert CONES.product(CONES.identity, second) == pytest.approx(second)
    assert CONES.divide(product, first) == pytest.approx(second)


@pytest.mark.parametrize("seed", range(5))
def test_the_longest_step_ends_on_the_nearest_boundary(seed):
    point, directions = inner_point(seed), [5 * any_vector(seed + offset) for offset in (10, 20)]
    step = CONES.longest_step(point, *directions)
    assert min(margins(point + step * direction).min() for direction in directions) == pytest.approx(0, abs=1e-9)
    assert CONES.longest_step(point, CONES.identity) == 2


def test_the_scaling_takes_the_primal_and_the_dual_point_to_one_point():
    primal, dual = inner_point(0), inner_point(1)
    scaling = Scaling(CONES, primal, dual)
    inverse = np.array([scaling.inverse(unit) for unit in np.eye(len(primal))]).T
    assert inverse @ primal == pytest.approx(np.linalg.solve(inverse, dual))
    assert margins(scaling.point).min() > 0
    for places, weight in zip(PLACES, scaling.weights, strict=True):
        axis, square = scaling.axis[places], (inverse @ inverse)[np.ix_(places, places)]
        assert square == pytest.approx(weight * (2 * np.outer(axis, axis) - np.diag(CONES.signs[places])))


def solve(code, taps, loss=None, **options):
    pulse = Pulse.of(code)
    convolution = Convolution(Echoes.at_rest(pulse, Problem.for_pulse(pulse, {"taps": taps, "loss": loss})))
    solved = minimax(convolution, *least_squares(convolution), **options)
    matrix = convolution_matrix(convolution.samples[0], taps)
    return solved, matrix[convolution.is_sidelobe[0]], matrix[convolution.peak]


def test_without_a_budget_it_reaches_the_optimum_of_the_linear_program():
    solved, sidelobes, peak = solve("legendre:11", 27)
    ones = np.ones((len(sidelobes), 1))
    limits = np.block([[sidelobes, -ones], [-sidelobes, -ones]])
    optimum = linprog([0] * 27 + [1], limits, np.zeros(len(limits)), [[*peak, 0]], [1], bounds=(None, None)).fun
    reached = np.abs(sidelobes @ solved.response).max()
    assert peak @ solved.response == pytest.approx(1)
    assert solved.bound <= optimum * (1 + 1e-9) and optimum <= reached * (1 + 1e-9)
    assert solved.bound == pytest.approx(reached, rel=2e-4)


@pytest.mark.parametrize("energy_ratio", [None, 2.5])
def test_with_complex_taps_and_a_budget_it_reaches_the_optimum_of_slsqp(energy_ratio):
    solved, sidelobes, peak = solve("p4:7", 11, 0.2, energy_ratio=energy_ratio)

    def slacks(unknowns):
        taps, height = unknowns[:-1].copy().view(complex), unknowns[-1]
        power = np.abs(sidelobes @ taps) ** 2
        noise = 1 + allowed_excess(0.2) - np.vdot(taps, taps).real
        energy = [((energy_ratio or 100) * height) ** 2 - power.sum()]
        return [*(height**2 - power), *energy, noise, (peak @ taps).real - 1, height]

    start = np.append(peak.conj().copy().view(float), 1)
    optimum = minimize(lambda x: x[-1], start, constraints={"type": "ineq", "fun": slacks}, method="SLSQP", tol=1e-12)
    assert level(sidelobes @ solved.response, energy_ratio) == pytest.approx(optimum.fun, rel=3e-4)
    assert solved.bound <= optimum.fun * (1 + 1e-6)
    assert np.vdot(solved.response, solved.response).real <= 1 + allowed_excess(0.2)


def test_it_gives_up_once_the_bound_rules_the_aim_out():
    finished, sidelobes, _ = solve("legendre:11", 27)
    abandoned, _, _ = solve("legendre:11", 27, give_up_above=0.9 * finished.bound)
    assert 0.9 * finished.bound <= abandoned.bound < finished.bound
    assert level(sidelobes @ abandoned.response, None) > level(sidelobes @ finished.response, None)


@pytest.mark.parametrize(("code", "doppler"), [("barker5", None), ("barker5", 0.3), ("p4:17", 0.3)])
def test_the_band_of_many_echoes_is_the_matrix_of_their_weighted_outputs(code, doppler):
    pulse = Pulse.of(code, 2, "cosine")
    echoes = Echoes.of(pulse, Problem.for_pulse(pulse, {"taps": 41, "mainlobe": 1.3, "doppler": doppler}), FOR_MEAN)
    generator = np.random.default_rng(0)
    convolution = Convolution(echoes, generator.uniform(1, 2, len(echoes)))
    of_power, real, imaginary = generator.normal(size=(3, *convolution.is_sidelobe.shape))
    of_square = real + 1j * imaginary if convolution.has_complex_outputs else real
    band = NormalBand(convolution)(of_power, of_square)
    taps = generator.normal(size=band.shape[1])
    outputs = np.array([np.convolve(row, taps.view(convolution.matched.dtype)) for row in convolution.samples])
    lower = sum(np.diag(row[: len(taps) - below], -below) for below, row in enumerate(band))
    expected = (of_power * np.abs(outputs) ** 2 + of_square * outputs**2).real.sum()
    assert taps @ (lower + np.tril(lower, -1).T) @ taps == pytest.approx(expected)
