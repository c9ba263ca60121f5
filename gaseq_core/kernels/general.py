"""The general kernel: Levinson's recursion in float64, for any taps and alphabet, with SNR loss and phase gradient."""

from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import get_symbol
from gaseq_core.kernels.jit import helper, inner, kernel
from gaseq_core.kernels.lanes import LANES_64, conj, imag, load, new_rows, real, store, zero_like

# Below this, 1 - q is rounding noise. It caps a kernel's SCR at 1e14.
_SMALLEST_REMAINDER = 1e-14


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
def _solve(space: Any, n: int, taps: int, loadings: Array, first: int, with_filter: bool, figures: Array) -> None:
    """Levinson's recursion. Row 0 of `figures` gets q; with the filter x = (T + λI)⁻¹s, row 1 gets ‖x‖²."""
    chips, lags, predictor, weights = space
    for lane in range(LANES_64):
        figures[0, lane] = n * loadings[min(first + lane, len(loadings) - 1)]
    padding = (taps - n) >> 1
    _autocorrelate(chips, n, n, predictor, lags)
    error = real(load(lags, 0)) + load(figures, 0)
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
    store(figures, 0, q)
    store(figures, 1, norm)


@helper
def sinr(q: float) -> float:
    return q / max(1 - q, _SMALLEST_REMAINDER)


@helper
def _noise_gain(figures: Array, lane: int, n: int) -> Any:
    """The noise that the filter passes, over the matched filter's."""
    return figures[1, lane] * n / figures[0, lane] ** 2


@helper
def _fitness(figures: Array, lane: int, n: int, loss_cap: float) -> Any:
    """The SINR or, past the cap, minus the excess loss in dB: any code within the cap beats any beyond it."""
    if loss_cap < np.inf:
        excess = 10 * np.log10(_noise_gain(figures, lane, n)) - loss_cap
        if excess > 0:
            return -excess
    return sinr(figures[0, lane])


@inner
def _score_symbols(plan: Any, points: Array, codes: Array, scores: Array) -> None:
    """Write the fitness of each packed code to `scores`.

    `points` gives each symbol's chip: its shape is (2,) for real chips and (Q, 2) for complex ones.
    """
    n, taps, loss_cap, width, loadings = plan.n, plan.taps, plan.loss_cap, plan.width, plan.loadings
    row = points.shape[1:] + (LANES_64,)  # noqa: RUF005 - numba cannot unpack into a tuple
    rows = new_rows((2 * (n + taps),) + row, np.float64)  # noqa: RUF005
    space = rows[:n], rows[n : 2 * n], rows[2 * n : 2 * n + taps], rows[2 * n + taps :]
    figures = new_rows((2, LANES_64), np.float64)
    parts = points.ndim
    flat_chips, flat_points = rows.reshape(-1), points.reshape(-1)
    for first in range(0, len(codes), LANES_64):
        for lane in range(LANES_64):
            code = min(first + lane, len(codes) - 1)
            for index in range(n):
                symbol = get_symbol(codes, code, index, width)
                for part in range(parts):
                    flat_chips[(index * parts + part) * LANES_64 + lane] = flat_points[symbol * parts + part]
        _solve(space, n, taps, loadings, first, loss_cap < np.inf, figures)
        for lane in range(min(LANES_64, len(codes) - first)):
            scores[first + lane] = _fitness(figures, lane, n, loss_cap)


@kernel
def score_real_symbols(plan: Any, codes: Array, scores: Array) -> None:
    _score_symbols(plan, plan.points[:, 0].copy(), codes, scores)


@kernel
def score_complex_symbols(plan: Any, codes: Array, scores: Array) -> None:
    _score_symbols(plan, plan.points, codes, scores)


@helper
def _differentiate(space: Any, n: int, taps: int, slopes: Array) -> None:
    """∂q/∂φ. The derivative by the conjugate chips is the filter, less the code filtered by its autocorrelation."""
    chips, lags, scratch, weights = space
    _autocorrelate(weights, taps, n, scratch, lags)
    for lag in range(n):
        store(scratch, n - 1 + lag, load(lags, lag))
        store(scratch, n - 1 - lag, conj(load(lags, lag)))
    for index in range(n):
        by_chip = load(weights, index + ((taps - n) >> 1)) - _convolve_at(chips, scratch, n - 1 + index, 0, n)
        store(slopes, index, 2 * imag(by_chip * conj(load(chips, index))))


@kernel
def score_phases(plan: Any, phases: Array, scores: Array, gradients: Array, gains: Array) -> None:
    """Write the fitness of each row of phases to `scores`.

    Unless `gradients` is empty, it gets ∂ln(SINR)/∂φ, and `gains` the noise that each filter passes.
    """
    count, n, taps, loss_cap = len(phases), plan.n, plan.taps, plan.loss_cap
    rows = new_rows((4 * n + 2 * taps, 2, LANES_64), np.float64)
    space = rows[:n], rows[n : 2 * n], rows[2 * n : 4 * n + taps], rows[4 * n + taps :]
    figures, slopes = new_rows((2, LANES_64), np.float64), new_rows((n, LANES_64), np.float64)
    for first in range(0, count, LANES_64):
        for lane in range(LANES_64):
            for index in range(n):
                phase = phases[min(first + lane, count - 1), index]
                rows[index, 0, lane], rows[index, 1, lane] = np.cos(phase), np.sin(phase)
        _solve(space, n, taps, plan.loadings, first, len(gradients) > 0 or loss_cap < np.inf, figures)
        if len(gradients):
            _differentiate(space, n, taps, slopes)
        for lane in range(min(LANES_64, count - first)):
            scores[first + lane] = _fitness(figures, lane, n, loss_cap)
            if len(gradients):
                q, gains[first + lane] = figures[0, lane], _noise_gain(figures, lane, n)
                for index in range(n):
                    gradients[first + lane, index] = slopes[index, lane] * sinr(q) / (q * q)
