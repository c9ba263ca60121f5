"""Packed codes: one row of 64-bit words a code, with symbol 0 in the lowest bits and zeros past the end."""

from typing import Any

import numpy as np
from numba import types

from gaseq_core.arrays import Array
from gaseq_core.kernels.jit import helper, intrinsic

ZERO, ONE = np.uint64(0), np.uint64(1)
ODD_BITS = np.uint64(0xAAAA_AAAA_AAAA_AAAA)
_LOWEST_BITS = np.array([2**count - 1 for count in range(65)], np.uint64)


@helper
def signed(word: Any) -> Any:
    """The same bits as an int64. numba would turn a sum of a signed and an unsigned integer into a float."""
    return np.int64(word)


@intrinsic
def reverse_bits(_: Any, word: Any) -> Any:
    return types.uint64(types.uint64), lambda _context, builder, _signature, words: builder.bitreverse(words[0])


@helper
def below(position: int, word: int) -> Any:
    """The mask, within one word of a row, of the bits before `position`."""
    return _LOWEST_BITS[min(max(position - 64 * word, 0), 64)]


@helper
def window(rows: Array, row: int, start: int) -> Any:
    """The 64 bits of a row from `start` on, with zeros outside the row."""
    word, shift = start >> 6, start & 63
    low = rows[row, word] if 0 <= word < rows.shape[1] else ZERO
    high = rows[row, word + 1] if 0 <= word + 1 < rows.shape[1] else ZERO
    return (low >> shift) | ((high << 1) << (63 - shift))


@helper
def get_symbol(rows: Array, row: int, index: int, width: int) -> Any:
    position = index * width
    return np.int64((rows[row, position >> 6] >> (position & 63)) & ((ONE << width) - ONE))


@helper
def set_symbol(rows: Array, row: int, index: int, width: int, value: int) -> None:
    position = index * width
    rows[row, position >> 6] ^= np.uint64(get_symbol(rows, row, index, width) ^ value) << (position & 63)


@helper
def copy_row(source: Array, source_row: int, target: Array, target_row: int) -> None:
    for word in range(source.shape[1]):
        target[target_row, word] = source[source_row, word]


@helper
def same_row(first: Array, first_row: int, second: Array, second_row: int) -> bool:
    difference = ZERO
    for word in range(first.shape[1]):
        difference |= first[first_row, word] ^ second[second_row, word]
    return bool(difference == ZERO)


@helper
def splice(parents: Array, head: int, tail: int, cut: int, children: Array, child: int) -> None:
    """One-point crossover: the bits of `head` before `cut`, then those of `tail`."""
    for word in range(parents.shape[1]):
        mask = below(cut, word)
        children[child, word] = (parents[head, word] & mask) | (parents[tail, word] & ~mask)


@helper
def mix(word: Any) -> Any:
    """The SplitMix64 finaliser: each input bit changes about half of the output bits."""
    word = (word ^ (word >> 30)) * np.uint64(0xBF58_476D_1CE4_E5B9)
    word = (word ^ (word >> 27)) * np.uint64(0x94D0_49BB_1331_11EB)
    return word ^ (word >> 31)


@helper
def hash_row(rows: Array, row: int) -> Any:
    digest = ODD_BITS
    for word in range(rows.shape[1]):
        digest = mix(digest ^ rows[row, word])
    return digest
