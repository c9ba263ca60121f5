"""One call that scores packed codes with whichever kernel suits the objective."""

from typing import Any, NamedTuple

import numpy as np

from gaseq_core.arrays import Array, symbol_width
from gaseq_core.codes.code import BINARY, chips_of
from gaseq_core.codes.objective import Objective
from gaseq_core.kernels.binary import score_binary
from gaseq_core.kernels.general import score_symbols
from gaseq_core.kernels.jit import kernel, overload

# float32's relative error grows with N and with the SCR; benchmarks/precision.py measures it.
LONGEST_FLOAT32_CODE = 1024
# Every code whose kernel score is within this share of the best is scored again in float64. Up to the
# 64 chips of an exhaustive search, that is over ten times float32's worst measured error (docs/performance.md).
RESCORE_MARGIN = 1e-3


class FastPlan(NamedTuple):
    n: int
    skew: bool


class GeneralPlan(NamedTuple):
    n: int
    taps: int
    max_loss: float
    width: int
    points: Array


Plan = FastPlan | GeneralPlan


def loss_cap(objective: Objective) -> float:
    return np.inf if objective.max_loss is None else float(objective.max_loss)


def general_plan(objective: Objective) -> GeneralPlan:
    chips = chips_of(np.arange(objective.alphabet), objective.alphabet)
    points = chips if objective.alphabet == BINARY else np.column_stack([chips.real, chips.imag])
    return GeneralPlan(objective.n, objective.taps, loss_cap(objective), symbol_width(objective.alphabet), points)


def fits_fast_kernel(objective: Objective) -> bool:
    return objective.is_plain and objective.n <= LONGEST_FLOAT32_CODE


def plan_for(objective: Objective, skew: bool = False) -> Plan:
    """`skew` promises that every code will be skew-symmetric."""
    return FastPlan(objective.n, skew) if fits_fast_kernel(objective) else general_plan(objective)


def codes_per_work(objective: Objective, work: float) -> int:
    """How many codes cost as much as `work` squared taps do in the fast kernel: about 20 ps each, on AVX-512.

    Batches are sized by this and never by the clock, so that a seed repeats its run.
    """
    slowdown = 1 if fits_fast_kernel(objective) else 6 if objective.alphabet == BINARY else 20
    return max(1, int(work / (slowdown * objective.taps**2 + 2000)))


def _run_plan(plan: Plan, codes: Array, scores: Array) -> None:
    raise TypeError("only compiled code can call this")


@overload(_run_plan)
def _choose_kernel(plan: Any, codes: Any, scores: Any) -> Any:
    if plan.instance_class is FastPlan:
        return lambda plan, codes, scores: score_binary(codes, plan.n, plan.skew, scores)
    return lambda plan, codes, scores: score_symbols(
        codes, plan.n, plan.taps, plan.max_loss, plan.width, plan.points, scores
    )


@kernel
def score_packed(plan: Plan, codes: Array, scores: Array) -> None:
    _run_plan(plan, codes, scores)
