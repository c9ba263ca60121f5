"""The kernels on one core, beside SciPy."""

from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.common import print_table, rate, scipy_cost_and_gradient, scipy_scr, side_by_side
from gaseq_core.algorithms.snr_budget import usual_loading
from gaseq_core.arrays import Array, pack
from gaseq_core.codes.code import CONTINUOUS, chips_of
from gaseq_core.kernels.general import score_phases
from gaseq_core.kernels.plan import plan_for, score_rows
from gaseq_core.problems.problem import Problem

BATCH = 4096


def random_symbols(problem: Problem) -> Array:
    return np.random.default_rng(0).integers(0, problem.alphabet, (BATCH, problem.n))


def kernel_rate(problem: Problem, seconds: float = 0.2) -> Callable[[], float]:
    plan, codes = plan_for(problem, usual_loading(problem)), pack(random_symbols(problem), problem.alphabet)
    return rate(lambda: score_rows(plan, codes), BATCH, seconds)


def row(problem: Problem) -> list[str]:
    chips = chips_of(random_symbols(problem)[0], problem.alphabet)
    ours, scipy = side_by_side(kernel_rate(problem), rate(lambda: scipy_scr(chips, problem.taps), 1))
    return [str(problem), f"{ours:,.0f}", f"{ours / scipy:.0f}×"]


def rows() -> Iterator[list[str]]:
    for n in (59, 100, 256):
        yield row(Problem.of(n))
    for options in ({"loss": 1.0}, {"taps": "3N", "loss": 1.0}, {"taps": "3N"}, {"alphabet": 4}):
        yield row(Problem.of(59, **options))
    phases, scores, gradients = np.random.default_rng(0).uniform(-3, 3, (64, 59)), np.empty(64), np.empty((64, 59))
    plan, gains = plan_for(Problem.of(59, alphabet=CONTINUOUS)), np.empty(64)
    ours, scipy = side_by_side(
        rate(lambda: score_phases(plan, phases, scores, gradients, gains), 64),
        rate(lambda: scipy_cost_and_gradient(phases[0]), 1),
    )
    yield ["N=59, continuous, with gradient", f"{ours:,.0f}", f"{ours / scipy:.0f}×"]


if __name__ == "__main__":
    headings = ("Problem", "Codes a second", "Against SciPy")
    print_table("Kernels, one core", headings, rows())
