"""Gradient ascent on continuous phases, by L-BFGS.

Under a budget, that is the gradient of the SINR at the code's own loading. So a code climbs in spells, each at a fixed
loading, and between them the loading moves toward the one that just spends the budget.
"""

from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.scorer import WORK_PER_CALL
from gaseq_core.algorithms.snr_budget import true_fitness
from gaseq_core.arrays import Array
from gaseq_core.codes.symmetry import wrap
from gaseq_core.descent.steering import NEGLIGIBLE_LOADING, steered_loadings
from gaseq_core.kernels.lbfgs import Ascent, climb, rescore, start_ascent
from gaseq_core.kernels.own_loading import score_within_budget
from gaseq_core.kernels.plan import Plan, codes_per_work, plan_for, score_rows
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

_SPELL = 20  # evaluations at one loading
_FIRST_LOADING = 0.02  # a heavy loading smooths the landscape, so a fresh code starts there
# Under a long filter, a code's loss hardly depends on the loading, and the least excess costs most of its SCR.
_SHARE_OF_BUDGET = 0.9995
_ON_BUDGET = 1e-3  # a loading that would change by less than this share has settled


class Refined(NamedTuple):
    phases: Array
    fitness: Array
    loadings: Array
    climbing: Array  # which codes have yet to converge
    evaluations: Array


def first_loading(problem: Problem) -> float:
    return 0.0 if problem.loss is None else _FIRST_LOADING


def where_to_begin(problem: Problem, phases: Array) -> tuple[Array, Array]:
    """The fitness of known codes, and the loadings to climb on from: their own, or at most a fresh code's."""
    if problem.loss is None:
        return score_rows(plan_for(problem), phases), np.zeros(len(phases))
    fitness, loadings = score_within_budget(problem, phases, _FIRST_LOADING)
    return fitness, np.clip(loadings, NEGLIGIBLE_LOADING / fitness, _FIRST_LOADING)


def climb_for(problem: Problem, plan: Plan, ascent: Ascent, rounds: int) -> int:
    """`climb`, in calls that are short enough to hear a stop."""
    per_call, evaluations = max(codes_per_work(problem, WORK_PER_CALL) // len(ascent.phases), 1), 0
    for done in range(0, rounds, per_call):
        poll()
        evaluations += climb(plan, ascent, min(per_call, rounds - done))
    return evaluations


def refine(problem: Problem, phases: Array, loadings: Array, rounds: int) -> Refined:
    """Give each code about `rounds` evaluations, or fewer if it converges."""
    plan, count = plan_for(problem), len(phases)
    ascent, evaluations = start_ascent(plan, phases, loadings), 0
    for _ in range(0, rounds, _SPELL):
        evaluations += climb_for(problem, plan, ascent, _SPELL)
        if problem.loss is not None:
            steered = steered_loadings(problem, ascent.loadings, ascent.fitness, ascent.gains, _SHARE_OF_BUDGET)
            climbing = (ascent.step > 0) | (np.abs(steered / ascent.loadings - 1) > _ON_BUDGET)
            ascent.loadings[climbing] = steered[climbing]
            rescore(plan, ascent)
            ascent.step[~climbing] = 0
            evaluations += count
        if not ascent.step.any():
            break
    fitness = true_fitness(problem, ascent.phases, ascent.loadings)
    return Refined(wrap(ascent.phases), fitness, ascent.loadings, ascent.step > 0, np.array([evaluations]))
