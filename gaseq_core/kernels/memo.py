"""A fixed-size memory of scored codes.

An entry is 32 bits of a code's hash over its float32 fitness. Other bits of the hash choose a bucket of eight
entries, one cache line, and a full bucket forgets one of them. Two codes are confused about twice in 1e9 look-ups,
which can misrank a code but not misreport it: reported scores are always recomputed.
"""

from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import ONE, hash_row
from gaseq_core.kernels.jit import helper, kernel

BUCKET = 8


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
