"""Codes that repeat with no gap, and sets of them for several transmitters."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.named import members_of
from gaseq_core.errors import InputError

SET_FAMILIES = ("kasami", "gold")
NULL = 1e-12  # a spectrum is taken to vanish below this share of its mean power
_ROUNDING = 1e-6  # of a correlation, as a share of the peak


def signed_lags(period: int) -> Array:
    """The lag of each output of a circular correlation: 0, 1, 2, … -2, -1."""
    return (np.arange(period) + period // 2) % period - period // 2


def units(n: int) -> Array:
    """The numbers by which a period of `n` chips can be decimated."""
    return np.flatnonzero(np.gcd(np.arange(n), n) == 1)


def count_nulls(code: Code) -> int:
    """At how many frequencies a code has no power: the most of any code in a set."""
    return int((np.abs(np.fft.fft(code.chips)) ** 2 < NULL * code.n).sum(axis=-1).max())


def first_codes(code: Code, count: int) -> Code:
    return Code.from_values(np.atleast_2d(code.values)[:count], code.alphabet)


def as_set(code: Code, count: int | None) -> Code:
    """The code itself if it has `count` codes. A whole Gold or Kasami set gives its first so many."""
    if count is None or count == code.train:
        return code
    if count < code.train and code in (one.on_alphabet(code.alphabet) for one in _named_sets(code.n)):
        return first_codes(code, count)
    held = "is a single code: write CODE/CODE, or give a file of them" if code.train == 1 else f"has {code.train}"
    raise InputError(f"codes for {count} transmitter{'s' * (count > 1)} were asked for, and this {held}")


def _named_sets(n: int) -> list[Code]:
    return list(members_of(SET_FAMILIES, n).values())


def shifts_of(code: Code, count: int, spacing: int) -> Code:
    """A set in which each transmitter sends the one code so many chips later than the one before."""
    return Code.from_values(np.array([np.roll(code.values, spacing * place) for place in range(count)]), code.alphabet)


def widest_shift(codes: Code) -> int | None:
    """If a set's codes are all cyclic shifts of one, the most chips by which any two lie apart."""
    first, offsets = np.fft.fft(codes.codes[0].chips).conj(), []
    for code in codes.codes:
        correlation = np.abs(np.fft.ifft(np.fft.fft(code.chips) * first))
        if correlation.max() < codes.n * (1 - _ROUNDING):
            return None
        offsets.append(correlation.argmax())
    return int(np.abs(signed_lags(codes.n)[np.subtract.outer(offsets, offsets)]).max())
