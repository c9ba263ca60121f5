"""Tabu walks over Q-phase codes, steered by the gradient, with one walker in each SIMD lane.

A move turns one chip, two neighbours, or a whole suffix by one step of the alphabet. Scoring all 6N moves before each
step would be slow. So a move's change in the cost, 1 / SINR, is predicted: its slope comes from the gradient, and its
curvature is what it was when the move was last tried. Only the most promising move is scored.

Invariant: predictions only choose what is tried. A walker's cost, and that of its best code, are true ones.
"""

from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.jit import call_at, helper, kernel
from gaseq_core.kernels.plan import Plan
from gaseq_core.kernels.stream import random_below

# A move is numbered by its kind, then its first chip, and then its sense: 0 to add a step, and 1 to take one away.
_CHIP, _PAIR, _SUFFIX = range(3)
_SHORTEST_TENURE, _TENURE_RANGE = 5, 30  # a move may not be undone for so many steps


class Walkers(NamedTuple):
    """One row for each walker."""

    phases: Array
    loadings: Array
    fitness: Array
    gains: Array  # the noise that each filter passes, over the matched filter's
    gradient: Array
    curvatures: Array  # for each move, and 0 until it is tried
    tabu: Array  # for each move, the steps for which it is still forbidden
    best_phases: Array
    best_scr: Array  # of a filter that was within the budget, and 0 until there was one


def start_walkers(phases: Array, loadings: Array) -> Walkers:
    count, n = phases.shape
    (fitness, gains, best_scr), moves = np.zeros((3, count)), (count, 6 * n)
    gradient, curvatures, tabu = np.zeros((count, n)), np.zeros(moves), np.zeros(moves, np.int8)
    return Walkers(phases.copy(), loadings.copy(), fitness, gains, gradient, curvatures, tabu, phases.copy(), best_scr)


@helper
def _slopes(gradient: Array, scale: float, slopes: Array) -> None:
    """For each kind and first chip, the sum of the gradient over the chips that the move turns."""
    n, suffix, following = len(gradient), 0.0, 0.0
    for chip in range(n - 1, -1, -1):
        own = scale * gradient[chip]
        suffix += own
        slopes[_CHIP * n + chip], slopes[_PAIR * n + chip], slopes[_SUFFIX * n + chip] = own, own + following, suffix
        following = own


@helper
def _two_best_moves(slopes: Array, curvatures: Array, tabu: Array) -> tuple[int, float, float]:
    """The most promising free move, its slope, and the change that is predicted for the runner-up."""
    n = len(slopes) // 3
    chosen, chosen_slope, lowest, second = 0, slopes[0], np.inf, np.inf
    for move in range(len(tabu)):
        slope = -slopes[move >> 1] if move & 1 else slopes[move >> 1]
        change = slope + curvatures[move]
        if tabu[move]:
            tabu[move] -= 1
        elif change < second and move >> 1 != _SUFFIX * n:  # turning every chip changes nothing
            second = max(change, lowest)
            if change < lowest:
                chosen, chosen_slope, lowest = move, slope, change
    return chosen, chosen_slope, second


@helper
def _apply(move: int, step: float, phases: Array, moved: Array) -> None:
    n = len(phases)
    kind, first = divmod(move >> 1, n)
    last = n - 1 if kind == _SUFFIX else first + kind
    for chip in range(n):
        moved[chip] = phases[chip] + ((-step if move & 1 else step) if first <= chip <= last else 0.0)


@helper
def _note_if_best(walkers: Walkers, walker: int, phases: Array, fitness: float, gain: float, most_gain: float) -> None:
    clutter = 1 / fitness - walkers.loadings[walker] * gain
    if gain <= most_gain and clutter > 0 and 1 / clutter > walkers.best_scr[walker]:
        walkers.best_scr[walker] = 1 / clutter
        for chip in range(len(phases)):
            walkers.best_phases[walker, chip] = phases[chip]


@kernel
def walk(plan: Plan, walkers: Walkers, steps: int, most_gain: float, stream: Array) -> None:
    """Score each walker anew, and let it try so many moves. The plan's loadings must be the walkers' own."""
    count, step = len(walkers.phases), 2 * np.pi / plan.alphabet
    trials, gradients, slopes = np.empty_like(walkers.phases), np.empty_like(walkers.phases), np.empty(3 * plan.n)
    scores, gains, moves = np.empty(count), np.empty(count), np.empty(count, np.int64)
    chosen_slopes, runners_up = np.empty(count), np.empty(count)
    call_at(plan.phase_kernel, (plan, walkers.phases, walkers.fitness, walkers.gradient, walkers.gains))
    for walker in range(count):
        fitness, gain = walkers.fitness[walker], walkers.gains[walker]
        _note_if_best(walkers, walker, walkers.phases[walker], fitness, gain, most_gain)
    for _ in range(steps):
        for walker in range(count):
            _slopes(walkers.gradient[walker], -step / walkers.fitness[walker], slopes)
            moves[walker], chosen_slopes[walker], runners_up[walker] = _two_best_moves(
                slopes, walkers.curvatures[walker], walkers.tabu[walker]
            )
            _apply(moves[walker], step, walkers.phases[walker], trials[walker])
        call_at(plan.phase_kernel, (plan, trials, scores, gradients, gains))
        for walker in range(count):
            _note_if_best(walkers, walker, trials[walker], scores[walker], gains[walker], most_gain)
            move, opposite, change = moves[walker], moves[walker] ^ 1, 1 / scores[walker] - 1 / walkers.fitness[walker]
            walkers.curvatures[walker, move] = change - chosen_slopes[walker]
            if walkers.curvatures[walker, opposite] == 0:
                walkers.curvatures[walker, opposite] = walkers.curvatures[walker, move]
            # A tabu walk takes the best move even if that is uphill.
            if change < max(runners_up[walker], 0.0):
                walkers.fitness[walker], walkers.gains[walker] = scores[walker], gains[walker]
                walkers.tabu[walker, opposite] = _SHORTEST_TENURE + random_below(stream, _TENURE_RANGE)
                for chip in range(plan.n):
                    walkers.phases[walker, chip] = trials[walker, chip]
                    walkers.gradient[walker, chip] = gradients[walker, chip]
