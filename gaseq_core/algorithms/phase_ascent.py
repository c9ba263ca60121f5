"""Gradient ascent on continuous phases, by L-BFGS.

Under a budget, that is the gradient of the SINR at the code's own loading. So a code climbs in spells, each at a fixed
loading, and between them the loading moves toward the one that just spends the budget.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.scorer import WORK_PER_CALL
from gaseq_core.arrays import Array
from gaseq_core.codes.symmetry import wrap
from gaseq_core.kernels.lbfgs import climb, rescore, start_ascent
from gaseq_core.kernels.own_loading import score_within_budget
from gaseq_core.kernels.plan import codes_per_work, plan_for
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.problems.problem import Problem

_SPELL = 25  # evaluations at one loading
_FIRST_LOADING = 0.02  # a heavy loading smooths the landscape, so a fresh code starts there
_LOADINGS = 1e-12, 1e3
_LOADING_FACTORS = 0.4, 2.5  # the most by which one spell changes the loading
_ON_BUDGET = 1e-3  # a loading that would change by less than this share has settled


class Refined(NamedTuple):
    phases: Array
    fitness: Array
    loadings: Array
    climbing: Array  # which codes have yet to converge
    evaluations: Array


def first_loading(problem: Problem) -> float:
    return 0.0 if problem.loss is None else _FIRST_LOADING


def refine(problem: Problem, phases: Array, loadings: Array, rounds: int, poll: Callable[[], None]) -> Refined:
    """Give each code up to `rounds` evaluations."""
    plan, count = plan_for(problem), len(phases)
    ascent, evaluations = start_ascent(plan, phases, loadings), 0
    per_call = min(max(1, codes_per_work(problem, WORK_PER_CALL) // count), _SPELL)
    for done in range(per_call, rounds + per_call, per_call):
        poll()
        evaluations += climb(plan, ascent, per_call)
        if problem.loss is not None and (done % _SPELL < per_call or done >= rounds):
            climbing = ascent.step > 0
            overspent = np.maximum(ascent.gains - 1, 1e-12) / max(allowed_excess(problem.loss), 1e-12)
            steered = np.clip(ascent.loadings * np.clip(overspent**2, *_LOADING_FACTORS), *_LOADINGS)
            climbing |= np.abs(steered / ascent.loadings - 1) > _ON_BUDGET
            ascent.loadings[climbing] = steered[climbing]
            rescore(plan, ascent)
            ascent.step[~climbing] = 0
            evaluations += count
        if not ascent.step.any():
            break
    fitness = ascent.fitness
    if problem.loss is not None:
        fitness = score_within_budget(problem, ascent.phases, ascent.loadings)[0]
    return Refined(wrap(ascent.phases), fitness, ascent.loadings, ascent.step > 0, np.array([evaluations]))
