"""The fast Fourier transform of complex rows, in place, with one code in each SIMD lane.

`forward` decimates in frequency, and leaves the bins in digit-reversed order. `inverse` decimates in time, and takes
them in that order. A convolution only multiplies bin by bin, so neither sorts them. Sizes are 2ᵏ and 3·2ᵏ.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.jit import helper, inner
from gaseq_core.kernels.lanes import load, store, times_i

_SINE_OF_A_THIRD_TURN = 3**0.5 / 2


def transform_size(least: int) -> int:
    power = 1 << (least - 1).bit_length()
    return 3 * power // 4 if 3 * power // 4 >= least else power


@lru_cache(maxsize=16)
def twiddle_factors(size: int) -> Array:
    """The cosine and sine of each multiple of 2π / size."""
    angles = np.linspace(0, 2 * np.pi, size, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


@helper
def _turned(value: Any, twiddles: Array, index: int, sign: float) -> Any:
    return value * twiddles[index, 0] + times_i(value) * (sign * twiddles[index, 1])


@helper
def _dft_of_three(one: Any, two: Any, three: Any, sign: float) -> Any:
    along, across = one - (two + three) * 0.5, times_i(two - three) * (sign * _SINE_OF_A_THIRD_TURN)
    return one + two + three, along + across, along - across


@helper
def _dft_of_four(one: Any, two: Any, three: Any, four: Any) -> Any:
    """The forward transform. With `two` and `four` exchanged, it is the inverse."""
    even_sum, even_gap, odd_sum, odd_gap = one + three, one - three, two + four, times_i(four - two)
    return even_sum + odd_sum, even_gap + odd_gap, even_sum - odd_sum, even_gap - odd_gap


@helper
def _transform_pairs(rows: Array) -> None:
    for first in range(0, len(rows), 2):
        one, two = load(rows, first), load(rows, first + 1)
        store(rows, first, one + two)
        store(rows, first + 1, one - two)


@inner
def forward(rows: Array, twiddles: Array) -> None:
    size = block = len(rows)
    if size % 3 == 0:
        block //= 3
        for at in range(block):
            one, two, three = _dft_of_three(load(rows, at), load(rows, at + block), load(rows, at + 2 * block), -1.0)
            store(rows, at, one)
            store(rows, at + block, _turned(two, twiddles, at, -1.0))
            store(rows, at + 2 * block, _turned(three, twiddles, 2 * at, -1.0))
    while block >= 4:
        gap, stride = block // 4, size // block
        for start in range(0, size, block):
            for offset in range(gap):
                at, angle = start + offset, offset * stride
                one, two, three, four = _dft_of_four(
                    load(rows, at), load(rows, at + gap), load(rows, at + 2 * gap), load(rows, at + 3 * gap)
                )
                store(rows, at, one)
                store(rows, at + gap, _turned(two, twiddles, angle, -1.0))
                store(rows, at + 2 * gap, _turned(three, twiddles, 2 * angle, -1.0))
                store(rows, at + 3 * gap, _turned(four, twiddles, 3 * angle, -1.0))
        block = gap
    if block == 2:
        _transform_pairs(rows)


@inner
def inverse(rows: Array, twiddles: Array) -> None:
    """It does not divide by the size."""
    size = len(rows)
    largest = gap = size // 3 if size % 3 == 0 else size
    while gap >= 4:
        gap //= 4
    if gap == 2:
        _transform_pairs(rows)
    while gap < largest:
        block, stride = 4 * gap, size // (4 * gap)
        for start in range(0, size, block):
            for offset in range(gap):
                at, angle = start + offset, offset * stride
                two = _turned(load(rows, at + gap), twiddles, angle, 1.0)
                three = _turned(load(rows, at + 2 * gap), twiddles, 2 * angle, 1.0)
                four = _turned(load(rows, at + 3 * gap), twiddles, 3 * angle, 1.0)
                one, two, three, four = _dft_of_four(load(rows, at), four, three, two)
                store(rows, at, one)
                store(rows, at + gap, two)
                store(rows, at + 2 * gap, three)
                store(rows, at + 3 * gap, four)
        gap = block
    for at in range(gap if largest < size else 0):
        two = _turned(load(rows, at + gap), twiddles, at, 1.0)
        three = _turned(load(rows, at + 2 * gap), twiddles, 2 * at, 1.0)
        one, two, three = _dft_of_three(load(rows, at), two, three, 1.0)
        store(rows, at, one)
        store(rows, at + gap, two)
        store(rows, at + 2 * gap, three)
