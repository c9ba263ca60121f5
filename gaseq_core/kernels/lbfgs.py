"""L-BFGS on the phases of several codes in step, so that each evaluation fills the SIMD lanes.

It maximises ln(SINR) - μ·Σ(1 - cos Qφ). The pull μ is 0 for continuous phases, and otherwise draws them onto Q steps.
SciPy's L-BFGS-B takes one code at a time and holds the GIL, and its overhead is many times this problem's cost.
"""

from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.jit import call_at, helper, kernel
from gaseq_core.kernels.plan import Plan

_MEMORY = 16
_FIRST_STEP = 0.01
_SUFFICIENT_GAIN = 1e-4  # Armijo's constant
_SHORTER, _LONGER = 0.3, 3.0  # the next step, after one that failed, and after one that did not lessen the slope
_CONVERGED = 1e-9  # the gain in ln(SINR) that a step must promise
# A chirp's score changes least with slow changes of its phases, which span √N chips or more. So the first guess at the
# inverse Hessian is this much larger for those. It halves the steps that a long code takes.
_BOOST_OF_SLOW_CHANGES = 50.0


class Ascent(NamedTuple):
    """One row for each code that is climbing."""

    phases: Array
    loadings: Array
    pulls: Array
    fitness: Array
    gains: Array  # the noise that each filter passes, over the matched filter's
    step: Array  # along the direction; 0 once the code has converged
    gradient: Array
    direction: Array
    moves: Array  # the last few changes of phases,
    turns: Array  # and of minus the gradient
    learned: Array


def start_ascent(plan: Plan, phases: Array, loadings: Array, pulls: Array | float = 0.0) -> Ascent:
    """Score a copy of `phases`, each at its own loading and pull."""
    count, n = phases.shape
    given = phases.copy(), loadings.copy(), np.zeros(count) + pulls
    (fitness, gains, step), (gradient, direction) = np.zeros((3, count)), np.zeros((2, count, n))
    (moves, turns), learned = np.zeros((2, count, _MEMORY, n)), np.zeros(count, np.int64)
    ascent = Ascent(*given, fitness, gains, step, gradient, direction, moves, turns, learned)
    rescore(plan, ascent)
    return ascent


def rescore(plan: Plan, ascent: Ascent) -> None:
    """Set every code climbing at its present loading and pull."""
    _rescore(plan._replace(loadings=ascent.loadings), ascent)


def climb(plan: Plan, ascent: Ascent, rounds: int) -> int:
    """Give each unconverged code up to `rounds` evaluations, and return how many were made."""
    return _climb(plan._replace(loadings=ascent.loadings.copy()), ascent, rounds)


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
def _precondition(values: Array, boost: float, result: Array) -> None:
    """The values, plus `boost` times what a one-pole low-pass filter leaves of them, run forward and then back."""
    n = len(values)
    leak, onward, backward = 1 / np.sqrt(n), 0.0, 0.0
    for index in range(n):
        onward = result[index] = onward + leak * (values[index] - onward)
    for index in range(n - 1, -1, -1):
        backward += leak * (result[index] - backward)
        result[index] = values[index] + boost * backward


@kernel
def _aim(ascent: Ascent, code: int) -> None:
    """The two-loop recursion: the gradient times the estimated inverse Hessian."""
    direction, moves, turns = ascent.direction[code], ascent.moves[code], ascent.turns[code]
    rest, curvatures, shares = ascent.gradient[code].copy(), np.empty(_MEMORY), np.empty(_MEMORY)
    newest, known = ascent.learned[code] - 1, min(ascent.learned[code], _MEMORY)
    for age in range(known):
        slot = (newest - age) % _MEMORY
        curvatures[age] = _dot(moves[slot], turns[slot])
        shares[age] = _dot(moves[slot], rest) / curvatures[age]
        _add_multiple(rest, -shares[age], turns[slot])
    # A pull resists slow changes as much as quick ones.
    boost = 0.0 if ascent.pulls[code] > 0 else _BOOST_OF_SLOW_CHANGES
    scale = _FIRST_STEP / (1 + boost)
    if known:
        _precondition(turns[newest % _MEMORY], boost, direction)
        scale = curvatures[0] / _dot(turns[newest % _MEMORY], direction)
    _precondition(rest, boost, direction)
    _add_multiple(direction, scale - 1, direction)
    for age in range(known - 1, -1, -1):
        slot = (newest - age) % _MEMORY
        _add_multiple(direction, shares[age] - _dot(turns[slot], direction) / curvatures[age], moves[slot])


@helper
def _accept(ascent: Ascent, code: int, phases: Array, gradient: Array) -> None:
    direction = ascent.direction[code]
    if _dot(direction, ascent.gradient[code]) > _dot(direction, gradient):  # only true curvature is remembered
        slot = ascent.learned[code] % _MEMORY
        ascent.learned[code] += 1
        ascent.step[code] = 1.0
        for index in range(len(phases)):
            ascent.moves[code, slot, index] = phases[index] - ascent.phases[code, index]
            ascent.turns[code, slot, index] = ascent.gradient[code, index] - gradient[index]
    else:
        ascent.step[code] *= _LONGER
    for index in range(len(phases)):
        ascent.phases[code, index], ascent.gradient[code, index] = phases[index], gradient[index]


@helper
def _evaluate(plan: Plan, pulls: Array, phases: Array, scores: Array, gradients: Array, gains: Array) -> None:
    call_at(plan.phase_kernel, (plan, phases, scores, gradients, gains))
    for code in range(len(phases)):
        penalty = 0.0
        for index in range(plan.n if pulls[code] > 0 else 0):
            angle = plan.alphabet * phases[code, index]
            penalty += 1 - np.cos(angle)
            gradients[code, index] -= pulls[code] * plan.alphabet * np.sin(angle)
        scores[code] *= np.exp(-pulls[code] * penalty)


@kernel
def _rescore(plan: Plan, ascent: Ascent) -> None:
    _evaluate(plan, ascent.pulls, ascent.phases, ascent.fitness, ascent.gradient, ascent.gains)
    for code in range(len(ascent.phases)):
        ascent.step[code] = 1.0
        _aim(ascent, code)


@kernel
def _climb(plan: Plan, ascent: Ascent, rounds: int) -> int:
    """The unconverged codes are packed into the first rows of each array, the plan's loadings among them."""
    trials, gradients = np.empty_like(ascent.phases), np.empty_like(ascent.phases)
    scores, climbers = np.empty(len(trials)), np.empty(len(trials), np.int64)
    gains, pulls, evaluations = np.empty(len(trials)), np.empty(len(trials)), 0
    for _ in range(rounds):
        count = 0
        for code in range(len(trials)):
            if ascent.step[code] > 0:
                for index in range(trials.shape[1]):
                    trials[count, index] = (
                        ascent.phases[code, index] + ascent.step[code] * ascent.direction[code, index]
                    )
                climbers[count], plan.loadings[count], pulls[count] = code, ascent.loadings[code], ascent.pulls[code]
                count += 1
        if count == 0:
            break
        _evaluate(plan, pulls, trials[:count], scores, gradients, gains)
        evaluations += count
        for row in range(count):
            code = climbers[row]
            promised = ascent.step[code] * _dot(ascent.direction[code], ascent.gradient[code])
            if not promised > _CONVERGED:
                ascent.step[code] = 0.0
            elif scores[row] > ascent.fitness[code] * (1 + _SUFFICIENT_GAIN * promised):
                _accept(ascent, code, trials[row], gradients[row])
                _aim(ascent, code)
                ascent.fitness[code], ascent.gains[code] = scores[row], gains[row]
            else:
                ascent.step[code] *= _SHORTER
    return evaluations
