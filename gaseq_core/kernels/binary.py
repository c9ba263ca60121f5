"""The fast kernel: Levinson's recursion for the SINR of packed binary codes, one in each SIMD lane.

With no loading λ, the SINR is the SCR.

SINR = q / (1 - q) with q = sᵀ(T + λI)⁻¹s.
If a is the Levinson predictor of order k, with error e and reflection
coefficient ρ, then a ± reversed(a), centred on the code, are T-orthogonal to those of the orders k - 2, k - 4, ...
and have the squared T-norm 2e(1 ± ρ). So q is a sum over every other order, and each term needs only the code
folded about its middle. docs/method.md has the derivation.
"""

from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.jit import helper, kernel
from gaseq_core.kernels.lanes import LANES_32, LANES_64, count_bits, load, new_rows, store, to_float, zero_like
from gaseq_core.kernels.solution import sinr


@helper
def _autocorrelate(words: Array, n: int, stride: int, lags: Array) -> None:
    """Every `stride`-th lag, as the number of overlapping chips less twice the number that differ."""
    for index in range((n + stride - 1) // stride):
        lag = index * stride
        skip, shift, last = lag >> 5, lag & 31, (n - lag - 1) >> 5
        high = load(words, skip)
        differing, changed = zero_like(high), zero_like(high)
        for word in range(last + 1):
            differing += count_bits(changed)
            low, high = high, load(words, word + skip + 1)
            changed = load(words, word) ^ (low >> shift) ^ ((high << 1) << (31 - shift))
        differing += count_bits(changed << ((lag - n) & 31))
        store(lags, index, to_float((n - lag) - (differing << 1)))


@helper
def _chip(words: Array, index: int) -> Any:
    return to_float(1 - (((load(words, index >> 5) >> (index & 31)) & 1) << 1))


@helper
def _raise_order(
    predictor: Array,
    lags: Array,
    order: int,
    reflection: Any,
    folded: Any,
    start: int,
    stride: int,
    symmetric: bool,
    antisymmetric: bool,
) -> Any:
    """One Levinson step, fused with the next residual and the projections that are asked for."""
    sums, differences = folded
    front_residual = back_residual = along_sum = along_difference = zero_like(reflection)
    store(predictor, order, 0)
    for front in range((order + 1) >> 1):
        back = order - front
        old_front, old_back = load(predictor, front), load(predictor, back)
        new_front, new_back = old_front + reflection * old_back, old_back + reflection * old_front
        store(predictor, front, new_front)
        store(predictor, back, new_back)
        front_residual += new_front * load(lags, back + 1)
        back_residual += new_back * load(lags, front + 1)
        if symmetric:
            along_sum += (new_front + new_back) * load(sums, start + stride * front)
        if antisymmetric:
            along_difference += (new_front - new_back) * load(differences, start + stride * front)
    if order & 1 == 0:
        half = order >> 1
        middle = load(predictor, half) * (1 + reflection)
        store(predictor, half, middle)
        front_residual += middle * load(lags, half + 1)
        if symmetric:
            along_sum += middle * load(sums, start + stride * half)
    return front_residual + back_residual, along_sum, along_difference


@helper
def _quadratic_form(taps: int, skew: bool, lags: Array, folded: Any, predictor: Array) -> Any:
    """q for one block of codes.

    A skew-symmetric code has no odd lags, so the recursion runs over the even ones alone. The chips at an even
    distance from the middle are then symmetric and meet the even orders; the others meet the odd orders.
    """
    middle = taps >> 1
    error, residual = load(lags, 0), load(lags, 1)
    store(predictor, 0, 1)
    q = (taps & 1) / error
    for order in range(1, middle + 1 if skew else taps):
        reflection = (0 - residual) / error
        error += reflection * residual
        if skew and order & 1:
            residual, _, odd = _raise_order(predictor, lags, order, reflection, folded, middle - order, 2, False, True)
            q += odd * odd / (2 * error * (1 - reflection))
        elif skew:
            residual, even, _ = _raise_order(predictor, lags, order, reflection, folded, middle - order, 2, True, False)
            q += even * even / (2 * error * (1 + reflection))
        elif (taps - order) & 1:
            start = (taps - order) >> 1
            residual, even, odd = _raise_order(predictor, lags, order, reflection, folded, start, 1, True, True)
            plus, minus = 1 + reflection, 1 - reflection
            q += (even * even * minus + odd * odd * plus) / (2 * error * plus * minus)
        else:
            residual, _, _ = _raise_order(predictor, lags, order, reflection, folded, 0, 1, False, False)
    return q


@helper
def _prepare(codes: Array, first: int, n: int, taps: int, skew: bool, words: Array, rows: Array) -> None:
    """Fill `rows` for one block of codes: the lags, then the padded code folded into sums and into differences."""
    for word in range(codes.shape[1]):
        for lane in range(min(LANES_32, len(codes) - first)):
            words[2 * word, lane] = codes[first + lane, word]
            words[2 * word + 1, lane] = codes[first + lane, word] >> 32
    _autocorrelate(words, n, 2 if skew else 1, rows)
    half, padding = (taps + 1) >> 1, (taps - n) >> 1
    for index in range(padding, half):
        front, mirrored = _chip(words, index - padding), taps - 1 - index - padding
        back = _chip(words, mirrored) if mirrored < n else zero_like(front)
        store(rows, taps + 1 + index, front + back)
        store(rows, taps + 1 + half + index, front - back)


@helper
def _score_block(rows: Array, first: int, plan: Any, scores: Array) -> None:
    """`rows` are as `_prepare` leaves them, with room for the predictor behind."""
    taps, half = plan.taps, (plan.taps + 1) >> 1
    sums, differences, predictor = rows[taps + 1 :], rows[taps + 1 + half :], rows[taps + 1 + 2 * half :]
    for lane in range(rows.shape[1]):
        rows[0, lane] = plan.n * (1 + plan.loadings[min(first + lane, len(plan.loadings) - 1)])
    store(predictor, 0, _quadratic_form(taps, plan.skew, rows, (sums, differences), predictor))
    for lane in range(min(rows.shape[1], len(scores) - first)):
        q = predictor[0, lane]
        # In float32, the recursion can break down on a long code that is all but periodic, and so among the worst.
        scores[first + lane] = sinr(q, 1 - q) if rows.itemsize == 8 or 0 < q < 1 else 0.0


@kernel
def score_in_float32(plan: Any, codes: Array, scores: Array) -> None:
    """Write the SINR of each packed code to `scores`. With `plan.skew`, every code must be skew-symmetric."""
    words = new_rows((2 * codes.shape[1] + 1, LANES_32), np.uint32)
    rows = new_rows((3 * plan.taps + 4, LANES_32), np.float32)
    for first in range(0, len(codes), LANES_32):
        _prepare(codes, first, plan.n, plan.taps, plan.skew, words, rows)
        _score_block(rows, first, plan, scores)


@kernel
def score_in_float64(plan: Any, codes: Array, scores: Array) -> None:
    """The same in fewer and wider lanes. Lags and folded chips are small integers, so float32 holds them exactly."""
    words = new_rows((2 * codes.shape[1] + 1, LANES_32), np.uint32)
    narrow = new_rows((2 * plan.taps + 2, LANES_32), np.float32)
    rows = new_rows((3 * plan.taps + 4, LANES_64), np.float64)
    for first in range(0, len(codes), LANES_64):
        if first % LANES_32 == 0:
            _prepare(codes, first, plan.n, plan.taps, plan.skew, words, narrow)
        for row in range(len(narrow)):
            for lane in range(LANES_64):
                rows[row, lane] = narrow[row, first % LANES_32 + lane]
        _score_block(rows, first, plan, scores)
