"""What a population of packed codes holds: which codes are copies, which were scored before, and which symbols.

Scores are remembered in a table of fixed size. An entry is 32 bits of a code's hash over its float32 fitness. Other
bits of the hash choose a bucket of eight entries, one cache line, and a full bucket forgets one of them. Two codes are
confused about twice in 1e9 look-ups, which can misrank a code but not misreport it: reported scores are recomputed.
"""

from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import ONE, get_symbol, hash_row, same_row
from gaseq_core.kernels.jit import helper, kernel

BUCKET = 8
_LOW_BIT_OF_EACH_BYTE = np.uint64(0x0101_0101_0101_0101)


@kernel
def first_copies(codes: Array) -> Array:
    """For each row, the number of the first row that equals it."""
    size = 4
    while size < 2 * len(codes):
        size *= 2
    table, first = np.full(size, -1, np.int32), np.empty(len(codes), np.int64)
    for row in range(len(codes)):
        slot = np.int64(hash_row(codes, row)) & (size - 1)
        while table[slot] >= 0 and not same_row(codes, row, codes, table[slot]):
            slot = (slot + 1) & (size - 1)
        if table[slot] < 0:
            table[slot] = row
        first[row] = table[slot]
    return first


def without_copies(rows: Array) -> Array:
    """The numbers of the rows that repeat no earlier one. The rows may be of phases, too."""
    return np.flatnonzero(first_copies(rows.view(np.uint64)) == np.arange(len(rows)))


@helper
def _locate(table: Array, digest: Any) -> Any:
    """The slot that holds this hash or else should take it, and the hash's tag."""
    start, tag = np.int64(digest) & (len(table) - BUCKET), max(digest >> 32, ONE)
    for slot in range(start, start + BUCKET):
        if table[slot] == 0 or table[slot] >> 32 == tag:
            return slot, tag
    return start + (np.int64(digest) & (BUCKET - 1)), tag


@kernel
def recall(table: Array, codes: Array, fitness: Array) -> Array:
    """Write the remembered codes' fitness, and return the row numbers of the others."""
    bits, unknown, count = fitness.view(np.uint32), np.empty(len(codes), np.int64), 0
    for row in range(len(codes)):
        slot, tag = _locate(table, hash_row(codes, row))
        bits[row] = table[slot]
        unknown[count] = row
        count += table[slot] >> 32 != tag
    return unknown[:count]


@kernel
def remember(table: Array, codes: Array, fitness: Array) -> None:
    bits = fitness.view(np.uint32)
    for row in range(len(codes)):
        slot, tag = _locate(table, hash_row(codes, row))
        table[slot] = tag << 32 | np.uint64(bits[row])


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
