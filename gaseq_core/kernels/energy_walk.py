"""Self-avoiding walks over binary codes on the exact sidelobe energy, which gives the matched filter's SCR.

A step scores every move in O(N) altogether, since it keeps three sequences up to date:

    C = s ⋆ s, the autocorrelation, whose transform is |S|²
    V = s * s, the code convolved with itself, whose transform is S²
    G = C * s, the energy's gradient but for a factor, whose transform is |S|²S

Flipping chip j adds 4(V[2j] - s[j]G[j] + 2N - 2) to the energy. docs/method.md has the derivation.

The first `core` chips stay skew-symmetric, by flipping in pairs. Any others are free. So a walk at an even length
searches the skew-symmetric codes with a few chips added, on the score of the whole.
"""

from typing import Any, NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import mix
from gaseq_core.kernels.jit import helper, inner, kernel
from gaseq_core.kernels.lanes import LANES_32, new_rows, slice_loader, store_slice
from gaseq_core.kernels.stream import random_below, random_word
from gaseq_core.kernels.walk import BARRED, MOVE_BITS, lowest_free

# Scores are raised by this, so that those near 0 are positive floats whose `MOVE_BITS` are clear.
_RAISED = 6144
_REMEMBERED = np.uint64(2**12)
# Barring a move for a step or two more keeps a walk from circling in one valley.
_LONGEST_TENURE = 2
_onward, _backward, _every_second, _every_third, _every_third_backward = map(slice_loader, (1, -1, 2, 3, -3))


class _State(NamedTuple):
    """Every sequence starts at `zero`, with zeros before and after it, so that no slice needs a mask.

    They hold whole numbers below N², which float32 does exactly.
    """

    zero: int
    chips: Array
    correlation: Array
    convolution: Array
    gradient: Array
    changes: Array  # a quarter of what flipping each chip adds to the energy
    is_paired: Array  # 1 at each distance from the core's middle that has two chips


def cost_of_step(n: int, core: int) -> float:
    """In the units of `cost_of_code`."""
    return 24 * n + 4000 if core else 14 * n + 2000


@helper
def _add_to_chip(state: _State, n: int, chip: int, change: Any) -> None:
    """Each update is the expansion of its transform at S + D, where D is that of the change."""
    zero, chips, correlation, convolution, gradient, _, _ = state
    square = change * change
    for j in range(0, n, LANES_32):
        own, lag, total = (
            _onward(chips, zero + j),
            _onward(correlation, zero + j - chip),
            _onward(convolution, zero + j + chip),
        )
        linear, quadratic = lag + lag + total, own + own + _backward(chips, zero + 2 * chip - j)
        store_slice(gradient, zero + j, _onward(gradient, zero + j) + linear * change + quadratic * square)
        store_slice(correlation, zero + j - chip, lag + own * change)
        store_slice(convolution, zero + j + chip, total + own * (2 * change))
    for j in range(0, n, LANES_32):
        place = zero + chip + 1 - n + j
        store_slice(correlation, place, _onward(correlation, place) + _backward(chips, zero + n - 1 - j) * change)
    gradient[zero + chip] += change * square
    correlation[zero] += square
    convolution[zero + 2 * chip] += square
    chips[zero + chip] += change


@helper
def _score_moves(state: _State, n: int, core: int, scores: Array) -> None:
    """Move k flips the chip k past the core's middle, and its mirror image if it has one."""
    zero, chips, correlation, convolution, gradient, changes, is_paired = state
    for j in range(0, n, LANES_32):
        own = _every_second(convolution, zero + 2 * j) - _onward(chips, zero + j) * _onward(gradient, zero + j)
        if core:
            store_slice(changes, zero + j, own + (2 * n - 2))
        else:
            store_slice(scores, j, own + (2 * n - 2 + _RAISED))
    middle = zero + core // 2
    for k in range(0, n - core // 2 if core else 0, LANES_32):
        high, low = _onward(chips, middle + k), _backward(chips, middle - k)
        shared = _every_second(correlation, zero + 2 * k) * 4 + 2 * convolution[zero + core - 1]
        beyond = low * _every_third(chips, middle + 3 * k) + high * _every_third_backward(chips, middle - 3 * k)
        mirrored = _backward(changes, middle - k) + high * low * shared - beyond * 4 - 8
        store_slice(scores, k, _onward(changes, middle + k) + mirrored * _onward(is_paired, zero + k) + _RAISED)


@helper
def _best_new_move(score_bits: Array, free_from: Array, step: int, visited: Array, here: Any) -> Any:
    """The best move to a code that the walk has not met, or -1."""
    while True:
        lowest = lowest_free(score_bits, free_from, step)
        if lowest == BARRED:
            return -1
        move = lowest & MOVE_BITS
        there = here ^ mix(np.uint64(move + 1))
        if visited[there % _REMEMBERED] != there:
            return move
        free_from[move] = step + 1


@inner
def _state_of(start: Array, core: int) -> _State:
    n = len(start)
    zero = 3 * LANES_32 * (n // LANES_32 + 2)
    rows = new_rows((6, 2 * zero), np.float32)
    state = _State(zero, rows[0], rows[1], rows[2], rows[3], rows[4], rows[5])
    for distance in range(1, core // 2 + 1):
        state.is_paired[zero + distance] = 1
    for chip in range(n):
        _add_to_chip(state, n, chip, np.float32(start[chip]))
    return state


@helper
def _flip(state: _State, n: int, chip: int) -> None:
    _add_to_chip(state, n, chip, np.float32(-2) * state.chips[state.zero + chip])


@kernel
def walk_on_energy(starts: Array, core: int, stride: int, found: Array, stream: Array) -> None:
    """Walk from each row of `starts`, which holds ±1 for each chip, and note the best code of every `stride` steps.

    The walks share the rows of `found` equally. A code is known by a hash of the moves that lead to it.
    """
    n, each, middle = starts.shape[1], len(found) // len(starts), core // 2
    lanes = -(-(n - middle) // LANES_32) * LANES_32
    scores, free_from = new_rows((lanes,), np.float32), np.empty(lanes, np.int32)
    score_bits, visited = scores.view(np.int32), np.zeros(_REMEMBERED, np.uint64)
    for start in range(len(starts)):
        state, here, energy, least = _state_of(starts[start], core), random_word(stream), 0.0, 0.0
        for move in range(lanes):
            free_from[move] = 0 if move < n - middle else BARRED
        for noted in range(each):
            for step in range(noted * stride, (noted + 1) * stride):
                _score_moves(state, n, core, scores)
                move = _best_new_move(score_bits, free_from, step, visited, here)
                if move >= 0:
                    here ^= mix(np.uint64(move + 1))
                    visited[here % _REMEMBERED] = here
                    energy += scores[move] - _RAISED
                    free_from[move] = step + 2 + random_below(stream, _LONGEST_TENURE)
                    _flip(state, n, middle + move)
                    if 0 < move <= middle:
                        _flip(state, n, middle - move)
                if energy < least or step == noted * stride:
                    least = energy
                    for chip in range(n):
                        found[start * each + noted, chip] = state.chips[np.uint64(state.zero + chip)]
