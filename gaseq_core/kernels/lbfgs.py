"""L-BFGS on the phases of several codes in step, so that each evaluation fills the SIMD lanes.

SciPy's L-BFGS-B takes one code at a time and holds the GIL, and its overhead is many times this problem's cost.
"""

from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.general import score_phases
from gaseq_core.kernels.jit import helper, kernel
from gaseq_core.kernels.plan import Plan

_MEMORY = 8
_FIRST_STEP = 0.01
_SUFFICIENT_GAIN = 1e-4  # Armijo's constant
_CONVERGED = 1e-9  # the gain in ln(SINR) that a step must promise


class Ascent(NamedTuple):
    """One row for each code that is climbing."""

    phases: Array
    fitness: Array
    gradient: Array
    direction: Array
    step: Array  # along the direction; 0 once the code has converged
    moves: Array  # the last few changes of phases,
    turns: Array  # and of minus the gradient
    learned: Array
    loadings: Array
    gains: Array  # the noise that each filter passes, over the matched filter's


def start_ascent(plan: Plan, phases: Array, loadings: Array) -> Ascent:
    """Score a copy of `phases`, each at its own loading."""
    count, n = phases.shape
    (fitness, step, gains), (gradient, direction) = np.zeros((3, count)), np.zeros((2, count, n))
    (moves, turns), learned = np.zeros((2, count, _MEMORY, n)), np.zeros(count, np.int64)
    ascent = Ascent(phases.copy(), fitness, gradient, direction, step, moves, turns, learned, loadings.copy(), gains)
    rescore(plan, ascent)
    return ascent


def rescore(plan: Plan, ascent: Ascent) -> None:
    """Set every code climbing at its present loading. Codes beyond the cap on SNR loss stay where they are."""
    score_phases(plan._replace(loadings=ascent.loadings), ascent.phases, ascent.fitness, ascent.gradient, ascent.gains)
    ascent.step[:] = ascent.fitness > 0
    _aim_all(ascent)


@helper
def _dot(first: Array, second: Array) -> float:
    one = two = three = four = 0.0
    whole = len(first) & ~3
    for index in range(0, whole, 4):
        one += first[index] * second[index]
        two += first[index + 1] * second[index + 1]
        three += first[index + 2] * second[index + 2]
        four += first[index + 3] * second[index + 3]
    for index in range(whole, len(first)):
        one += first[index] * second[index]
    return one + two + three + four


@helper
def _add_multiple(target: Array, factor: float, source: Array) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@helper
def _aim(ascent: Ascent, code: int, scratch: Array) -> None:
    """The two-loop recursion: the gradient times the estimated inverse Hessian."""
    direction, moves, turns = ascent.direction[code], ascent.moves[code], ascent.turns[code]
    learned = ascent.learned[code]
    known = min(learned, _MEMORY)
    for index in range(len(direction)):
        direction[index] = ascent.gradient[code, index]
    for age in range(known):
        slot = (learned - 1 - age) % _MEMORY
        scratch[0, age] = _dot(moves[slot], turns[slot])
        scratch[1, age] = _dot(moves[slot], direction) / scratch[0, age]
        _add_multiple(direction, -scratch[1, age], turns[slot])
    newest = turns[(learned - 1) % _MEMORY]
    _add_multiple(direction, (scratch[0, 0] / _dot(newest, newest) if known else _FIRST_STEP) - 1, direction)
    for age in range(known - 1, -1, -1):
        slot = (learned - 1 - age) % _MEMORY
        _add_multiple(direction, scratch[1, age] - _dot(turns[slot], direction) / scratch[0, age], moves[slot])


@helper
def _accept(ascent: Ascent, code: int, phases: Array, gradient: Array) -> None:
    direction = ascent.direction[code]
    if _dot(direction, ascent.gradient[code]) > _dot(direction, gradient):  # only true curvature is remembered
        slot = ascent.learned[code] % _MEMORY
        ascent.learned[code] += 1
        for index in range(len(phases)):
            ascent.moves[code, slot, index] = phases[index] - ascent.phases[code, index]
            ascent.turns[code, slot, index] = ascent.gradient[code, index] - gradient[index]
    for index in range(len(phases)):
        ascent.phases[code, index], ascent.gradient[code, index] = phases[index], gradient[index]


@kernel
def _aim_all(ascent: Ascent) -> None:
    scratch = np.empty((2, _MEMORY))
    for code in range(len(ascent.phases)):
        _aim(ascent, code, scratch)


@kernel
def climb(plan: Plan, ascent: Ascent, rounds: int) -> int:
    """Give each unconverged code up to `rounds` evaluations, and return how many were made."""
    trials, gradients = np.empty_like(ascent.phases), np.empty_like(ascent.phases)
    scores, climbers = np.empty(len(trials)), np.empty(len(trials), np.int64)
    gains, loadings = np.empty(len(trials)), np.zeros(len(trials))
    loaded = Plan(plan.kernel, plan.n, plan.taps, plan.skew, plan.loss_cap, plan.width, plan.points, loadings)
    scratch, evaluations = np.empty((2, _MEMORY)), 0
    for _ in range(rounds):
        count = 0
        for code in range(len(trials)):
            if ascent.step[code] > 0:
                for index in range(trials.shape[1]):
                    trials[count, index] = (
                        ascent.phases[code, index] + ascent.step[code] * ascent.direction[code, index]
                    )
                climbers[count], loadings[count] = code, ascent.loadings[code]
                count += 1
        if count == 0:
            break
        score_phases(loaded, trials[:count], scores, gradients, gains)
        evaluations += count
        for row in range(count):
            code = climbers[row]
            promised = ascent.step[code] * _dot(ascent.direction[code], ascent.gradient[code])
            if not promised > _CONVERGED:
                ascent.step[code] = 0.0
            elif scores[row] > ascent.fitness[code] * (1 + _SUFFICIENT_GAIN * promised):
                _accept(ascent, code, trials[row], gradients[row])
                _aim(ascent, code, scratch)
                ascent.fitness[code], ascent.step[code], ascent.gains[code] = scores[row], 1.0, gains[row]
            else:
                ascent.step[code] *= 0.3
    return evaluations
