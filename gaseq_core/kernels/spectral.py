"""(T + λI)x = s for complex codes, by preconditioned conjugate gradients through FFTs, with one code in each lane.

T is a corner of the circulant matrix whose eigenvalues are |S(f)|², and 1 / (|S(f)|² + λ) is the preconditioner. The
spectrum of a good code is nearly flat, so a dozen steps of O(L log L) do the work of Levinson's O(L²).

Invariant: a lane that has converged takes steps of zero, so no code affects another's solution.
"""

from typing import Any, NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.fft import forward, inverse
from gaseq_core.kernels.jit import helper, inner
from gaseq_core.kernels.lanes import LANES_64, conj, imag, load, new_rows, real, store, zero_like
from gaseq_core.kernels.solution import LOADING, NORM, REMAINDER, Q

# The error that may be left in q, as a share of q²(1 - q), which is about that of the SINR. A good code needs less than
# that: its gradient is as small as 1 - q, and errs by the root of the error.
_TOLERANCE, _SHARE_OF_SQUARED_REMAINDER, _ROUNDING = 1e-9, 1e-4, 1e-28
_NULL = 1e-7  # a spectrum is taken to vanish below this share of its mean
# Rows of `Workspace.numbers`
_Q_SO_FAR, _GAP, _LAST_GAP, _CURVATURE, _STRIDE, _MOMENTUM = range(6)


class Workspace(NamedTuple):
    spectrum: Array  # of the code, centred in its filter's span
    grid: Array  # where transforms are done
    gains: Array  # |S|² + λ, over the size of the grid
    inverse_gains: Array
    weights: Array
    residual: Array
    direction: Array
    numbers: Array


@inner
def new_workspace(size: int, taps: int) -> Workspace:
    rows, gains = new_rows((2 * size + 3 * taps, 2, LANES_64), np.float64), new_rows((2 * size, LANES_64), np.float64)
    vectors = rows[2 * size :]
    return Workspace(
        rows[:size],
        rows[size : 2 * size],
        gains[:size],
        gains[size:],
        vectors[:taps],
        vectors[taps : 2 * taps],
        vectors[2 * taps :],
        new_rows((6, LANES_64), np.float64),
    )


@helper
def _power(value: Any) -> Any:
    return real(value) * real(value) + imag(value) * imag(value)


@helper
def _dot(first: Array, second: Array) -> Any:
    total = zero_like(real(load(first, 0)))
    for index in range(len(first)):
        total += real(load(first, index) * conj(load(second, index)))
    return total


@helper
def _place(values: Array, first: int, rows: Array) -> None:
    """Copy the values into the rows from `first` on, with zeros around them."""
    for index in range(first):
        store(rows, index, 0)
    for index in range(len(values)):
        store(rows, first + index, load(values, index))
    for index in range(first + len(values), len(rows)):
        store(rows, index, 0)


@inner
def _filter(vector: Array, gains: Array, grid: Array, twiddles: Array) -> None:
    """Leave in `grid` the vector times the circulant matrix whose eigenvalues are `gains`."""
    _place(vector, 0, grid)
    forward(grid, twiddles)
    for index in range(len(grid)):
        store(grid, index, load(grid, index) * load(gains, index))
    inverse(grid, twiddles)


@helper
def _choose_momentum(numbers: Array, is_first: bool) -> bool:
    """Set the gap of each lane that has converged to 0, and return whether all have."""
    are_done = True
    for lane in range(LANES_64):
        q, gap = numbers[_Q_SO_FAR, lane], numbers[_GAP, lane]
        if gap <= max(min(_TOLERANCE * q * q, _SHARE_OF_SQUARED_REMAINDER * (1 - q)) * (1 - q), _ROUNDING):
            numbers[_GAP, lane] = numbers[_MOMENTUM, lane] = 0
        else:
            are_done, numbers[_MOMENTUM, lane] = False, 0 if is_first else gap / numbers[_LAST_GAP, lane]
        numbers[_LAST_GAP, lane] = gap
    return are_done


@helper
def _choose_strides(numbers: Array) -> None:
    for lane in range(LANES_64):
        gap = numbers[_GAP, lane]
        numbers[_STRIDE, lane] = gap / numbers[_CURVATURE, lane] if gap > 0 else 0
        numbers[_Q_SO_FAR, lane] += numbers[_STRIDE, lane] * gap


@inner
def _iterate(space: Workspace, twiddles: Array, most_steps: int) -> bool:
    """Return whether every lane has converged."""
    grid, numbers = space.grid, space.numbers
    weights, residual, direction = space.weights, space.residual, space.direction
    for step in range(most_steps):
        _filter(residual, space.inverse_gains, grid, twiddles)
        store(numbers, _GAP, _dot(residual, grid))
        if _choose_momentum(numbers, step == 0):
            return True
        for index in range(len(weights)):
            store(direction, index, load(grid, index) + load(direction, index) * load(numbers, _MOMENTUM))
        _filter(direction, space.gains, grid, twiddles)
        store(numbers, _CURVATURE, _dot(direction, grid))
        _choose_strides(numbers)
        stride = load(numbers, _STRIDE)
        for index in range(len(weights)):
            store(weights, index, load(weights, index) + load(direction, index) * stride)
            store(residual, index, load(residual, index) - load(grid, index) * stride)
    return False


@inner
def solve(space: Workspace, chips: Array, twiddles: Array, solution: Array, slopes: Array) -> bool:
    """Return whether the iteration converged. `slopes` gets ∂q/∂φ, unless it is empty."""
    spectrum, grid, weights = space.spectrum, space.grid, space.weights
    n, taps, size = len(chips), len(weights), len(grid)
    padding, loading = (taps - n) >> 1, load(solution, LOADING)
    _place(chips, padding, spectrum)
    forward(spectrum, twiddles)
    for index in range(size):
        gain = _power(load(spectrum, index)) + loading
        store(space.gains, index, gain * (1 / size))
        store(space.inverse_gains, index, (1 / size) / (gain + _NULL * n))
    _place(chips, padding, space.residual)
    _place(chips[:0], 0, weights)
    store(space.numbers, _Q_SO_FAR, 0)
    # By then, Levinson's recursion would have been quicker.
    if not _iterate(space, twiddles, 30 + taps // 24):
        return False

    # The remainder is summed from the output's error, since 1 - q would lose the digits of a very good code.
    _place(weights, 0, grid)
    forward(grid, twiddles)
    clutter, norm = zero_like(loading), _dot(weights, weights)
    for index in range(size):
        response = load(grid, index)
        output = conj(response) * load(spectrum, index)
        clutter += (1 - real(output)) * (1 - real(output)) + imag(output) * imag(output)
        store(grid, index, response - response * output)
    store(solution, Q, load(space.numbers, _Q_SO_FAR))
    store(solution, REMAINDER, clutter * (1 / size) + norm * loading)
    store(solution, NORM, norm)
    if len(slopes):
        inverse(grid, twiddles)
        for index in range(n):
            store(slopes, index, imag(load(grid, padding + index) * conj(load(chips, index))) * (2 / size))
    return True
