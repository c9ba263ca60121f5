"""Enumeration of binary codes of up to 64 chips, one for each symmetry class."""

from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import ODD_BITS, ONE, ZERO, below, reverse_bits
from gaseq_core.kernels.jit import helper, kernel

# An odd multiplier permutes the candidates. That spreads the classes evenly, so progress is true to the work done.
_SCATTER = np.uint64(0x9E37_79B9_7F4A_7C15)


@kernel
def list_classes(n: int, reversible: bool, start: int, stop: int) -> Array:
    """The packed representatives among candidates `start` to `stop`, of 2^(n-2) in all.

    Negation and alternation fix the first two chips at +. Of a code and its reversal, so fixed, the smaller stays.
    """
    codes, count, mask = np.empty((stop - start, 1), np.uint64), 0, below(n, 0)
    for candidate in range(start, stop):
        code = ((np.uint64(candidate) * _SCATTER) << 2) & mask
        twin = reverse_bits(code) >> (64 - n)
        twin ^= ZERO - (twin & ONE)
        twin ^= (ZERO - ((twin >> 1) & ONE)) & ODD_BITS
        codes[count, 0] = code
        count += (code <= twin & mask) | (not reversible)
    return codes[:count]


@helper
def _has_a_lower_shift(image: Any, code: Any, n: int, alternation: Any) -> bool:
    mask = below(n, 0)
    for _ in range(n):
        twin = image ^ (ZERO - (image & ONE))
        twin ^= (ZERO - ((twin >> 1) & ONE)) & alternation
        if twin & mask < code and not (twin >> 1) & ONE:
            return True
        image = ((image >> 1) | (image << np.uint64(n - 1))) & mask
    return False


@kernel
def list_necklaces(n: int, factors: Array, start: int, stop: int) -> Array:
    """The same for periodic codes: those that are the smallest of all their shifts, decimated by each of `factors`.

    Alternation is a symmetry only of an even period. But an odd one always has two equal chips in a row to start with.
    """
    codes, count = np.empty((stop - start, 1), np.uint64), 0
    alternation = ZERO if n % 2 else ODD_BITS
    for candidate in range(start, stop):
        code = ((np.uint64(candidate) * _SCATTER) << 2) & below(n, 0)
        is_least = not _has_a_lower_shift(code, code, n, alternation)
        for factor in factors[1 : len(factors) * is_least]:
            image, place = ZERO, 0
            for chip in range(n):
                image |= ((code >> np.uint64(place)) & ONE) << np.uint64(chip)
                place = place + factor - n * (place + factor >= n)
            if _has_a_lower_shift(image, code, n, alternation):
                is_least = False
                break
        codes[count, 0] = code
        count += is_least
    return codes[:count]
