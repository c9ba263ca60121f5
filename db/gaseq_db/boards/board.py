"""Which codes are ranked together."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import groupby
from numbers import Integral

from gaseq_core.codes.code import BINARY, parse_alphabet
from gaseq_core.codes.objective import Objective, Taps, check_losses, fixed_taps, taps_multiple
from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.limits import MAX_LENGTH, MAX_TAPS, MIN_LENGTH

Lengths = int | str | Iterable[int]


def parse_lengths(text: str) -> list[int]:
    """`59`, `60-100` or `13,59,100`, in order and without repeats."""
    lengths: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-–]\s*([0-9]{1,9})\s*)?", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise InputError(f"lengths must look like 59, 60-100 or 13,59,100, not {excerpt(text)}")
        first, last = int(match[1]), int(match[2] or match[1])
        for end in (first, last):
            check_integer("N", end, MIN_LENGTH, MAX_LENGTH)
        lengths.update(range(first, last + 1))
    return sorted(lengths)


def lengths_in(lengths: Lengths) -> list[int]:
    """One length, several, or the text that `parse_lengths` reads."""
    if isinstance(lengths, Iterable) and not isinstance(lengths, str):
        return sorted({*map(int, lengths)})
    return parse_lengths(str(lengths))


def format_lengths(lengths: Iterable[int]) -> str:
    """The inverse of `parse_lengths`."""
    spans = [[n for _, n in span] for _, span in groupby(enumerate(sorted(lengths)), lambda pair: pair[1] - pair[0])]
    return ",".join(str(span[0]) if len(span) == 1 else f"{span[0]}-{span[-1]}" for span in spans)


@dataclass(frozen=True)
class Board:
    """One alphabet and one rule for the filter's length, narrowed by the other fields. The default is the paper's.

    `lengths` may also be one length, or text such as `60-100`.
    `source` matches any part of the credited source, in any letter case, or names a run, as in `run 14`.
    """

    lengths: Collection[int] | None = None
    taps: Taps = None
    alphabet: str | int = BINARY
    max_loss: float | None = None
    source: str | None = None
    algorithm: str | None = None
    loss: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.lengths, str | Integral):
            object.__setattr__(self, "lengths", parse_lengths(str(self.lengths)))
        parse_alphabet(self.alphabet)
        if taps_multiple(self.taps) is None:
            check_integer("taps", fixed_taps(self.taps), MIN_LENGTH, MAX_TAPS)
        check_losses(self.loss, self.max_loss)

    @staticmethod
    def of(objective: Objective) -> "Board":
        return Board([objective.n], objective.taps, objective.alphabet, objective.max_loss, loss=objective.loss)

    def taps_at(self, n: int) -> int:
        multiple = taps_multiple(self.taps)
        return fixed_taps(self.taps) if multiple is None else multiple * n
