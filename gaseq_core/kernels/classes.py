"""Enumeration of binary codes of up to 64 chips, one for each symmetry class."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import ODD_BITS, ONE, ZERO, below, reverse_bits
from gaseq_core.kernels.jit import kernel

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
