"""Codes that repeat with no gap, and sets of them for several transmitters."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.named import members_of
from gaseq_core.errors import InputError

SET_FAMILIES = ("kasami", "gold")
NULL = 1e-12  # a spectrum is taken to vanish below this share of its mean power
_SMOOTHING, _FIRST_SHARE = 0.3, 0.15  # the loading of a quick descent, and how many of the chips it flips at first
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


def flattened(signs: Array, steps: int) -> Array:
    """Rows of ±1 with flatter spectra. Each step flips the chips that promise most, and fewer than the step before."""
    n, signs, flipped = signs.shape[1], signs.astype(float), np.zeros((len(signs), 0), int)
    for step in range(steps):
        spectra = np.fft.rfft(signs)
        promise = signs * np.fft.irfft(spectra / (spectra.real**2 + spectra.imag**2 + _SMOOTHING * n) ** 2, n)
        np.put_along_axis(promise, flipped, np.inf, axis=1)  # or two steps would undo each other
        count = 1 + int(_FIRST_SHARE * n / steps**0.5 * (1 - step / steps))
        flipped = np.argpartition(promise, count - 1)[:, :count]
        np.put_along_axis(signs, flipped, -np.take_along_axis(signs, flipped, axis=1), axis=1)
    return signs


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
