"""Counting what a population holds."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import get_symbol
from gaseq_core.kernels.jit import kernel

_LOW_BIT_OF_EACH_BYTE = np.uint64(0x0101_0101_0101_0101)


@kernel
def count_symbols(codes: Array, n: int, alphabet: int, width: int) -> Array:
    """How many packed codes have each symbol at each chip, with shape (n, alphabet)."""
    counts = np.zeros((64 * codes.shape[1] // width, alphabet), np.int64)
    if alphabet > 2:
        for row in range(len(codes)):
            for chip in range(n):
                counts[chip, get_symbol(codes, row, chip, width)] += 1
        return counts[:n]
    # Eight byte-wide counters in a word count eight chips at once, for up to 255 codes.
    for first in range(0, len(codes), 255):
        for word in range(codes.shape[1]):
            for bit in range(8):
                total = np.uint64(0)
                for row in range(first, min(first + 255, len(codes))):
                    total += (codes[row, word] >> bit) & _LOW_BIT_OF_EACH_BYTE
                for byte in range(8):
                    counts[64 * word + 8 * byte + bit, 1] += np.int64(total >> (8 * byte)) & 255
    for chip in range(n):
        counts[chip, 0] = len(codes) - counts[chip, 1]
    return counts[:n]
