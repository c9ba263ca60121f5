"""(T + λI)x = s by Levinson's recursion in float64, for complex chips, with one code in each SIMD lane."""

from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.jit import helper, inner
from gaseq_core.kernels.lanes import LANES_64, conj, imag, load, new_rows, real, store, zero_like
from gaseq_core.kernels.solution import LOADING, NORM, REMAINDER, Q


@inner
def new_workspace(n: int, taps: int) -> tuple[Array, Array, Array]:
    """Rows for the autocorrelation, the predictor and the weights."""
    rows = new_rows((3 * n + 2 * taps, 2, LANES_64), np.float64)
    return rows[:n], rows[n : 3 * n + taps], rows[3 * n + taps :]


@helper
def _convolve_at(first: Array, second: Array, index: int, start: int, stop: int) -> Any:
    """The sum of first[i] · second[index - i] for i from `start` to before `stop`, in four chains to hide latency."""
    one = two = three = four = zero_like(load(first, 0))
    i = start
    while i + 4 <= stop:
        one += load(first, i) * load(second, index - i)
        two += load(first, i + 1) * load(second, index - i - 1)
        three += load(first, i + 2) * load(second, index - i - 2)
        four += load(first, i + 3) * load(second, index - i - 3)
        i += 4
    for rest in range(i, stop):
        one += load(first, rest) * load(second, index - rest)
    return (one + two) + (three + four)


@helper
def _autocorrelate(values: Array, length: int, count: int, scratch: Array, lags: Array) -> None:
    for index in range(length):
        store(scratch, index, conj(load(values, length - 1 - index)))
    for lag in range(count):
        store(lags, lag, _convolve_at(values, scratch, length - 1 + lag, lag, length))


@helper
def solve(space: Any, chips: Array, with_filter: bool, solution: Array) -> None:
    """The filter is left in the workspace. Without it the recursion is quicker, and the solution has no norm."""
    lags, predictor, weights = space
    n, taps = len(chips), len(weights)
    padding = (taps - n) >> 1
    _autocorrelate(chips, n, n, predictor, lags)
    error = real(load(lags, 0)) + load(solution, LOADING)
    q = norm = zero_like(error)
    store(predictor, 0, 1)
    for order in range(taps):
        if order:
            store(predictor, order, 0)
            reflection = _convolve_at(lags, predictor, order, 1, min(order + 1, n)) / (0 - error)
            error = error * (1 - real(reflection * conj(reflection)))
            for front in range((order >> 1) + 1):
                old_front, old_back = load(predictor, front), load(predictor, order - front)
                store(predictor, front, old_front + reflection * conj(old_back))
                store(predictor, order - front, old_back + reflection * conj(old_front))
        store(weights, order, 0)
        if order >= padding:
            projection = _convolve_at(chips, predictor, order - padding, 0, min(order - padding + 1, n))
            gain = projection / error
            q += real(gain * conj(projection))
            for index in range(order + 1 if with_filter else 0):
                store(weights, index, load(weights, index) + gain * conj(load(predictor, order - index)))
    for index in range(taps):
        norm += real(load(weights, index) * conj(load(weights, index)))
    store(solution, Q, q)
    store(solution, REMAINDER, 1 - q)
    store(solution, NORM, norm)


@helper
def differentiate(space: Any, chips: Array, slopes: Array) -> None:
    """∂q/∂φ. The derivative by the conjugate chips is the filter, less the code filtered by its autocorrelation."""
    lags, scratch, weights = space
    n, taps = len(chips), len(weights)
    _autocorrelate(weights, taps, n, scratch, lags)
    for lag in range(n):
        store(scratch, n - 1 + lag, load(lags, lag))
        store(scratch, n - 1 - lag, conj(load(lags, lag)))
    for index in range(n):
        by_chip = load(weights, index + ((taps - n) >> 1)) - _convolve_at(chips, scratch, n - 1 + index, 0, n)
        store(slopes, index, 2 * imag(by_chip * conj(load(chips, index))))
