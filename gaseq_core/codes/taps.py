"""A filter's length as users give it: a number of taps, or a multiple of the code's length such as `3N`."""

import re

from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.limits import MAX_TAPS

# None stands for N.
Taps = int | str | None


def taps_multiple(taps: Taps) -> int | None:
    """k if the filter length is written as kN, as it is by default, or None if it is a number."""
    if taps is None:
        return 1
    match = re.fullmatch(r"([1-9][0-9]{0,4})?\s*[*x]?\s*N", str(taps).strip(), re.IGNORECASE)
    return int(match[1] or 1) if match else None


def fixed_taps(taps: Taps) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", str(taps).strip()):
        raise InputError(f"taps must be a whole number, or a multiple of the length such as 3N, not {excerpt(taps)}")
    return int(str(taps))


def checked_taps(taps: Taps) -> Taps:
    """Whatever the pulse's length."""
    return taps if type(taps) is int or taps_multiple(taps) else fixed_taps(taps)


def taps_at(taps: Taps, n: int) -> int:
    """The number that `taps` means for a pulse of length `n`, whatever its range."""
    multiple = taps_multiple(taps)
    return fixed_taps(taps) if multiple is None else multiple * n


def resolve_taps(taps: Taps, n: int, most: int = MAX_TAPS) -> int:
    """The filter length that `taps` (None, a number or `3N`) means for a code of `n` chips."""
    if type(taps) is int and n <= taps <= most:  # as for every stored row
        return taps
    count = taps_at(taps, n)
    why = f"a filter is no shorter than its code of {n} chips" if count < n else ""
    check_integer("taps", count, n, most, why)
    return count


def is_centred(n: int, taps: int) -> bool:
    """Whether the code sits in the middle of its filter's span. Only then does its reversal have the same score."""
    return (taps - n) % 2 == 0
