"""One call that scores packed codes with whichever kernel suits the problem.

A plan's `loadings` are λ / N: one for each code, or one for all.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array, symbol_width
from gaseq_core.codes.code import BINARY
from gaseq_core.kernels.binary import score_in_float32, score_in_float64
from gaseq_core.kernels.fft import transform_size, twiddle_factors
from gaseq_core.kernels.general import score_complex_symbols, score_phases
from gaseq_core.kernels.jit import address_of
from gaseq_core.problems.problem import Problem

# float32's relative error grows with N and with the SCR; benchmarks/precision.py measures it.
LONGEST_FLOAT32_CODE = 1024
# Every code whose kernel score is within this share of the best is scored again in float64. Up to the
# 64 chips of an exhaustive search, that is over ten times float32's worst measured error (docs/performance.md).
RESCORE_MARGIN = 1e-3
# From this loading up, 1 - q is large enough for float32 under any filter.
LEAST_FLOAT32_LOADING = 1e-3
_OVERHEAD = 2000
_FEWEST_TAPS_BY_FFT, _FEWEST_UNLOADED_TAPS_BY_FFT = 48, 256


FLOAT32, FLOAT64, COMPLEX = range(3)
_KERNELS = (score_in_float32, score_in_float64, score_complex_symbols)


class Plan(NamedTuple):
    """Every kernel takes the same type, so that code which calls one by its address is compiled once for all."""

    kernel: int
    n: int
    taps: int
    skew: bool
    alphabet: int
    width: int
    loadings: Array
    twiddles: Array  # for solving through FFTs, and empty if Levinson's recursion is quicker
    phase_kernel: int = 0  # the address of `score_phases`, which takes too long to compile into each of its callers


def fits_float32(problem: Problem, loading: float = 0.0) -> bool:
    is_short = problem.taps == problem.n <= LONGEST_FLOAT32_CODE
    return problem.alphabet == BINARY and (is_short or loading >= LEAST_FLOAT32_LOADING)


def solves_by_fft(problem: Problem) -> bool:
    """With no loading, the nulls in a code's spectrum slow the iteration, so it takes a longer filter to pay."""
    fewest_taps = _FEWEST_UNLOADED_TAPS_BY_FFT if problem.loss is None else _FEWEST_TAPS_BY_FFT
    return problem.alphabet != BINARY and problem.taps >= fewest_taps


def plan_for(problem: Problem, loading: float = 0.0, *, skew: bool = False, float64: bool = False) -> Plan:
    """`skew` promises that every code will be skew-symmetric."""
    alphabet, kind = problem.alphabet, COMPLEX
    if alphabet == BINARY:
        kind = FLOAT32 if fits_float32(problem, loading) and not float64 else FLOAT64
    plan = Plan(
        kernel=kind,
        n=problem.n,
        taps=problem.taps,
        skew=bool(skew and problem.symmetries.reversal),
        alphabet=alphabet,
        width=symbol_width(alphabet),
        loadings=np.array([loading], float),
        twiddles=twiddle_factors(transform_size(problem.n + problem.taps - 1) if solves_by_fft(problem) else 0),
    )
    return plan._replace(phase_kernel=_phase_kernel()) if kind == COMPLEX else plan


@cache
def _phase_kernel() -> int:
    rows, column = np.empty((0, 0)), np.empty(0)
    return address_of(score_phases, plan_for(Problem.of(2)), rows, column, rows, column)


def cost_of_code(problem: Problem, skew: bool = False) -> float:
    """The work of making and scoring a code, in squared taps of the float32 kernel: about 20 ps each, on AVX-512.

    Batches are sized by this and never by the clock, so that a seed repeats its run.
    """
    if problem.periodic:
        solves = (1 if problem.loss is None else 20) * (40 if problem.gates else 1)
        return (300 * solves + 150 * problem.transmitters) * problem.chips * math.log2(problem.n) + 10 * _OVERHEAD
    if problem.train > 1:
        channels = problem.train * (1 if problem.alphabet == BINARY else 2)
        return 6 * problem.taps * (problem.n + 8) * channels**2 * (2 * channels + 3) + 10 * _OVERHEAD
    if solves_by_fft(problem):
        size = transform_size(problem.n + problem.taps - 1)
        return 450 * size * math.log2(size)
    if problem.alphabet != BINARY:
        return 20 * problem.taps**2 + _OVERHEAD
    slowdown = 1 if fits_float32(problem) or problem.loss is not None else 2
    return slowdown * problem.taps**2 / (3 if skew and problem.symmetries.reversal else 1) + _OVERHEAD


def codes_per_work(problem: Problem, work: float) -> int:
    return max(1, int(work / cost_of_code(problem)))


def score_rows(plan: Plan, rows: Array) -> Array:
    """The SINR of packed codes, or of rows of continuous phases."""
    scores = np.empty(len(rows))
    if rows.dtype == np.uint64:
        _KERNELS[plan.kernel](plan, rows, scores)
    else:
        score_phases(plan, rows, scores, np.empty((0, 0)), np.empty(0))
    return scores


def kernel_address(plan: Plan) -> int:
    """For `call_at`, with the plan, packed codes and float64 scores."""
    return address_of(_KERNELS[plan.kernel], plan, np.empty((0, 0), np.uint64), np.empty(0))
