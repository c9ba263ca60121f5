"""One call that scores packed codes with whichever kernel suits the objective.

A plan's `loadings` are λ / N: one for each code, or one for all.
"""

from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array, symbol_width
from gaseq_core.codes.code import BINARY, CONTINUOUS, chips_of
from gaseq_core.codes.objective import Objective
from gaseq_core.kernels.binary import score_in_float32, score_in_float64
from gaseq_core.kernels.general import score_complex_symbols, score_phases, score_real_symbols
from gaseq_core.kernels.jit import address_of

# float32's relative error grows with N and with the SCR; benchmarks/precision.py measures it.
LONGEST_FLOAT32_CODE = 1024
# Every code whose kernel score is within this share of the best is scored again in float64. Up to the
# 64 chips of an exhaustive search, that is over ten times float32's worst measured error (docs/performance.md).
RESCORE_MARGIN = 1e-3
# From this loading up, 1 - q is large enough for float32 under any filter.
LEAST_FLOAT32_LOADING = 1e-3
_OVERHEAD = 2000


FLOAT32, FLOAT64, REAL, COMPLEX = range(4)
_KERNELS = (score_in_float32, score_in_float64, score_real_symbols, score_complex_symbols)


class Plan(NamedTuple):
    """Every kernel takes the same type, so that code which calls one by its address is compiled once for all."""

    kernel: int
    n: int
    taps: int
    skew: bool
    max_loss: float
    width: int
    points: Array  # the real and imaginary part of each symbol's chip
    loadings: Array


def fits_fast_kernel(objective: Objective) -> bool:
    return objective.alphabet == BINARY and objective.max_loss is None


def fits_float32(objective: Objective, loading: float = 0.0) -> bool:
    is_short = objective.taps == objective.n <= LONGEST_FLOAT32_CODE
    return fits_fast_kernel(objective) and (is_short or loading >= LEAST_FLOAT32_LOADING)


def plan_for(objective: Objective, loading: float = 0.0, *, skew: bool = False, float64: bool = False) -> Plan:
    """`skew` promises that every code will be skew-symmetric."""
    alphabet = objective.alphabet
    if fits_fast_kernel(objective):
        kind = FLOAT32 if fits_float32(objective, loading) and not float64 else FLOAT64
    else:
        kind = REAL if alphabet == BINARY else COMPLEX
    chips = np.empty(0, complex) if alphabet == CONTINUOUS else chips_of(np.arange(alphabet), alphabet)
    return Plan(
        kernel=kind,
        n=objective.n,
        taps=objective.taps,
        skew=bool(skew and objective.reversible),
        max_loss=np.inf if objective.max_loss is None else float(objective.max_loss),
        width=symbol_width(alphabet),
        points=np.column_stack([chips.real, chips.imag]),
        loadings=np.array([loading], float),
    )


def cost_of_code(objective: Objective, skew: bool = False) -> float:
    """The work of making and scoring a code, in squared taps of the float32 kernel: about 20 ps each, on AVX-512.

    Batches are sized by this and never by the clock, so that a seed repeats its run.
    """
    if not fits_fast_kernel(objective):
        return (6 if objective.alphabet == BINARY else 20) * objective.taps**2 + _OVERHEAD
    slowdown = 1 if fits_float32(objective) or objective.loss is not None else 2
    return slowdown * objective.taps**2 / (3 if skew and objective.reversible else 1) + _OVERHEAD


def codes_per_work(objective: Objective, work: float) -> int:
    return max(1, int(work / cost_of_code(objective)))


def score_rows(plan: Plan, rows: Array) -> Array:
    """The fitness of packed codes, or of rows of continuous phases."""
    scores = np.empty(len(rows))
    if rows.dtype == np.uint64:
        _KERNELS[plan.kernel](plan, rows, scores)
    else:
        score_phases(plan, rows, scores, np.empty((0, 0)), np.empty(0))
    return scores


def kernel_address(plan: Plan) -> int:
    """For `call_at`, with the plan, packed codes and float64 scores."""
    return address_of(_KERNELS[plan.kernel], plan, np.empty((0, 0), np.uint64), np.empty(0))
