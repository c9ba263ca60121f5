"""The phases of codes that have names: the classical families, and single published codes."""

import math
import re
from collections.abc import Callable
from functools import reduce

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes import finite_fields
from gaseq_core.codes.golay import golay_pair
from gaseq_core.errors import InputError
from gaseq_core.limits import check_length

BARKER = {2: "+-", 3: "++-", 4: "++-+", 5: "+++-+", 7: "+++--+-", 11: "+++---+--+-", 13: "+++++--++-+-+"}

_PUBLISHED_AT_59 = {
    "alphaseq": "++++++++++++++++--------+++--++-++-+--+-+-+--+-+-+-+-+-+-+-",
    "hpgan": "-+-+-+-+-+-+-+-++-+-+-+--+-+++--++----++++++---------------",
    "hpgan-printed": "-+-+-+-+-+-+-+-++-+-+-+--+-+++-++----++++++----------------",
    "gaseq": "+++++++++++++++++-----+++--+++-++--+--+-+--+-+-+-+-+-+-+-+-",
    "labs": "+++++++-------++----+--++----++-+--++---+-++--+-+-+--+-+-+-",
}
# Of a shift register of so many bits, besides its first.
_FEEDBACK_TAPS = {2: [1], 3: [2], 4: [3], 5: [3], 6: [5], 7: [6], 8: [7, 6, 1], 9: [5], 10: [7], 11: [9]}
_FEEDBACK_TAPS |= {12: [11, 10, 4], 13: [12, 11, 8], 14: [13, 12, 2]}


def _of_signs(signs: str) -> Array:
    return np.where([sign == "-" for sign in signs], np.pi, 0.0)


def _barker(n: int) -> Array:
    if n not in BARKER:
        raise InputError(f"a Barker code has length {', '.join(map(str, BARKER))}, not {n}")
    return _of_signs(BARKER[n])


def _nested_barker(lengths: list[int]) -> Array:
    """The Kronecker product: each chip of the first code carries a whole copy of the next."""
    factors = [_barker(n) for n in lengths]
    check_length(math.prod(lengths))
    return reduce(lambda outer, inner: np.add.outer(outer, inner).ravel() % (2 * np.pi), factors)


def is_odd_prime(n: int) -> bool:
    return n > 2 and finite_fields.prime_factors(n) == [n]


def _legendre(n: int) -> Array:
    """+ at 0 and at the quadratic residues."""
    if not is_odd_prime(n):
        raise InputError(f"a Legendre code's length must be an odd prime, not {n}")
    residues = {index * index % n for index in range(n)}
    return np.where([index in residues for index in range(n)], 0.0, np.pi)


def _rotated_legendre(n: int) -> Array:
    """Starting a quarter of the way in raises the merit factor of a long code from 1.5 to 6."""
    return np.roll(_legendre(n), -round(n / 4))


def _maximal_length(n: int) -> Array:
    """That of SciPy's `max_len_seq`, whose import takes longer than most queries."""
    if n & (n + 1):
        raise InputError(f"an m-sequence's length must be one less than a power of two, not {n}")
    degree = n.bit_length()
    bits = [1] * degree
    for first in range(n - degree):
        bits.append(sum(bits[first + tap] for tap in (0, *_FEEDBACK_TAPS[degree])) % 2)
    return np.where(bits, 0.0, np.pi)


def _frank(n: int) -> Array:
    side = math.isqrt(n)
    if side * side != n:
        raise InputError(f"a Frank code's length must be a square, not {n}")
    return 2 * np.pi * (np.outer(range(side), range(side)).ravel() % side) / side


def _quadratic(n: int, offset: int, sign: int) -> Array:
    index = np.arange(n)
    return np.pi * (sign * index * (index + offset) % (2 * n)) / n


FAMILY_PHASES: dict[str, Callable[[int], Array]] = {
    "barker": _barker,
    "legendre": _legendre,
    "legendre-rotated": _rotated_legendre,
    "rotated-legendre": _rotated_legendre,
    "mseq": _maximal_length,
    "golay": lambda n: np.pi * (golay_pair(n) < 0),  # a row for each of the two codes
    "frank": _frank,
    "p4": lambda n: _quadratic(n, -n, 1),
    "zadoff-chu": lambda n: _quadratic(n, n % 2, -1),  # root 1
}
# These are made for a radar that repeats its code. The last two are sets.
PERIODIC_SIGNS: dict[str, Callable[[int], Array]] = {
    "singer": finite_fields.singer,
    "ipatov": finite_fields.singer,
    "almost-perfect": finite_fields.almost_perfect,
    "gold": finite_fields.gold,
    "kasami": finite_fields.kasami,
}

_NAMES = "|".join(sorted({*FAMILY_PHASES, *PERIODIC_SIGNS, *_PUBLISHED_AT_59}, key=len, reverse=True))
_NAME = re.compile(rf"({_NAMES})\s*[:_ -]?\s*([0-9]{{1,9}})")
_NESTED = re.compile(r"barker\s*[:_ -]?\s*([0-9]{1,9}(?:[x×][0-9]{1,9})+)")


def named_phases(text: str) -> Array | None:
    """The radians for a name such as `barker13`, `barker13x5` or `legendre:59`, or None if the text is no such name."""
    name = text.strip().lower()
    if nested := _NESTED.fullmatch(name):
        return _nested_barker([int(length) for length in re.split("[x×]", nested[1])])
    match = _NAME.fullmatch(name)
    if match is None:
        return None
    family, n = match[1], int(match[2])
    check_length(n)
    if family in FAMILY_PHASES:
        return FAMILY_PHASES[family](n)
    if family in PERIODIC_SIGNS:
        return np.asarray(np.pi * PERIODIC_SIGNS[family](n))
    if n != 59:
        raise InputError(f"the published {family} code has length 59, not {n}")
    return _of_signs(_PUBLISHED_AT_59[family])
