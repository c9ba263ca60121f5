"""The array type of the whole package, and packing of symbols into 64-bit words."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def symbol_width(alphabet: int) -> int:
    """Bits for one symbol: a power of two, so that no symbol straddles two words."""
    return next(width for width in (1, 2, 4, 8) if alphabet <= 1 << width)


def word_count(length: int, alphabet: int) -> int:
    return max(1, -(-length * symbol_width(alphabet) // 64))


def pack(symbols: Array, alphabet: int) -> Array:
    """Rows of symbols as rows of words, with symbol 0 in the lowest bits."""
    count, length = symbols.shape
    width = symbol_width(alphabet)
    bits = symbols.astype(np.uint8, copy=False)
    if width > 1:
        bits = np.unpackbits(bits[:, :, None], axis=2, count=width, bitorder="little").reshape(count, length * width)
    packed = np.zeros((count, 8 * word_count(length, alphabet)), np.uint8)
    packed[:, : -(-length * width // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return packed.view(np.uint64)


def unpack(words: Array, length: int, alphabet: int) -> Array:
    width = symbol_width(alphabet)
    bits = np.unpackbits(np.ascontiguousarray(words).view(np.uint8), axis=1, count=length * width, bitorder="little")
    if width == 1:
        return bits
    return np.packbits(bits.reshape(len(words), length, width), axis=2, bitorder="little")[:, :, 0]
