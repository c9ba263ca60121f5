"""Choosing a walk's next move."""

from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.jit import helper

MOVE_BITS = 2**11 - 1  # so a code may have this many moves
BARRED = np.int32(2**31 - 1)


@helper
def lowest_free(score_bits: Array, free_from: Array, step: int) -> Any:
    """The lowest score of a move that is free at this step, with that move's number in its `MOVE_BITS`, or `BARRED`.

    The bits of a positive float order as an integer's do. LLVM vectorises the loop only if it has no condition.
    """
    lowest = BARRED
    for move in range(len(score_bits)):
        key = np.int32((score_bits[move] & ~MOVE_BITS) | move)
        bar = np.int32(np.int32(np.int32(step) - free_from[move]) >> 31 ^ np.int32(-(2**31)))
        lowest = min(lowest, max(key, bar))
    return lowest
