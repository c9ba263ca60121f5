"""Codes that have names: the classical families, and single published codes. No search reads this module."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gaseq_core.codes.code import Code
from gaseq_core.errors import InputError
from gaseq_core.limits import check_length

_BARKER = {2: "+-", 3: "++-", 4: "++-+", 5: "+++-+", 7: "+++--+-", 11: "+++---+--+-", 13: "+++++--++-+-+"}


def barker(n: int) -> Code:
    if n not in _BARKER:
        raise InputError(f"a Barker code has length {', '.join(map(str, _BARKER))}, not {n}")
    return Code.of(_BARKER[n])


def legendre(n: int) -> Code:
    """+ at 0 and at the quadratic residues."""
    if n < 3 or any(n % factor == 0 for factor in range(2, math.isqrt(n) + 1)):
        raise InputError(f"a Legendre code's length must be an odd prime, not {n}")
    residues = {index * index % n for index in range(n)}
    return Code.of("".join("+" if index in residues else "-" for index in range(n)))


def maximal_length(n: int) -> Code:
    from scipy.signal import max_len_seq

    if n & (n + 1):
        raise InputError(f"an m-sequence's length must be one less than a power of two, not {n}")
    return Code.of(2 * max_len_seq(n.bit_length())[0] - 1)


def frank(n: int) -> Code:
    side = math.isqrt(n)
    if side * side != n:
        raise InputError(f"a Frank code's length must be a square, not {n}")
    return Code.from_phases(2 * np.pi * (np.outer(range(side), range(side)).ravel() % side) / side)


def _quadratic(n: int, offset: int, sign: int) -> Code:
    index = np.arange(n)
    return Code.from_phases(np.pi * (sign * index * (index + offset) % (2 * n)) / n)


FAMILIES: dict[str, Callable[[int], Code]] = {
    "barker": barker,
    "legendre": legendre,
    "mseq": maximal_length,
    "frank": frank,
    "p4": lambda n: _quadratic(n, -n, 1),
    "zadoff-chu": lambda n: _quadratic(n, n % 2, -1),  # root 1
}


class Published(NamedTuple):
    code: Code
    source: str
    note: str | None = None


PUBLISHED = {
    **{f"barker:{n}": Published(barker(n), "Barker") for n in _BARKER},
    "legendre:59": Published(legendre(59), "Legendre"),
    "alphaseq:59": Published(Code.of("++++++++++++++++--------+++--++-++-+--+-+-+--+-+-+-+-+-+-+-"), "AlphaSeq"),
    "hpgan:59": Published(
        Code.of("-+-+-+-+-+-+-+-++-+-+-+--+-+++--++----++++++---------------"), "HpGAN", "misprint corrected"
    ),
    "hpgan-printed:59": Published(
        Code.of("-+-+-+-+-+-+-+-++-+-+-+--+-+++-++----++++++----------------"), "HpGAN", "as the GASeq paper prints it"
    ),
    "gaseq:59": Published(
        Code.of("+++++++++++++++++-----+++--+++-++--+--+-+--+-+-+-+-+-+-+-+-"), "GASeq paper (Xie, Zhang, Shao, Lu)"
    ),
    "labs:59": Published(
        Code.of("+++++++-------++----+--++----++-+--++---+-++--+-+-+--+-+-+-"), "LABS literature", "best merit factor"
    ),
    "frank:16": Published(frank(16), "Frank"),
    "p4:59": Published(FAMILIES["p4"](59), "P4"),
}

_NAMES = "|".join(sorted({*FAMILIES, *(name.partition(":")[0] for name in PUBLISHED)}, key=len, reverse=True))
_NAME = re.compile(rf"({_NAMES})\s*[:_ -]?\s*([0-9]{{1,9}})")


def named_code(text: str) -> Code | None:
    """The code for a name such as `barker13` or `legendre:59`, or None if the text is no such name."""
    match = _NAME.fullmatch(text.strip().lower())
    if match is None:
        return None
    family, n = match[1], int(match[2])
    check_length(n)
    if family in FAMILIES:
        return FAMILIES[family](n)
    if f"{family}:{n}" not in PUBLISHED:
        raise InputError(f"the published {family} code has length 59, not {n}")
    return PUBLISHED[f"{family}:{n}"].code
