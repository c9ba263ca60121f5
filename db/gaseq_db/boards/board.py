"""Which codes are ranked together."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from itertools import groupby
from numbers import Integral

from gaseq_core.codes.code import BINARY
from gaseq_core.codes.shapes import Shape
from gaseq_core.codes.taps import Taps, fixed_taps, taps_at, taps_multiple
from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.limits import MAX_LENGTH, MAX_TAPS, MIN_LENGTH
from gaseq_core.problems.conditions import Conditions
from gaseq_core.problems.problem import Problem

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
    """Which codes `leaderboard` ranks, and for what problem. The default is the paper's problem at every length.

    Attributes
    ----------
    lengths
        One length, several, or text such as ``"60-100"``. The default is all that are stored.
    taps
        The filter's length: a number, or a multiple of each code's such as ``"3N"``. The default is N.
    alphabet
        ``"binary"``, ``"continuous"`` or a number of phases.
    max_loss
        In place of `loss`: load no filter, and admit only the codes whose best filter loses at most this many dB.
    source
        Only codes whose credited source holds this text, in any letter case, or those of a run, as in ``"run 14"``.
    algorithm
        Only codes that the algorithm of this name, in any letter case, found first.
    loss
        The SNR budget in dB. The default is no limit.
    robust, mainlobe, samples_per_chip, shape, doppler, doppler_hz, speed, carrier, chip_rate
        A real receiver, as in `design_filter`. The SCR is then that of the worst echo.

    Examples
    --------
    >>> Board("11-13", taps="3N", loss=1).lengths
    [11, 12, 13]
    """

    lengths: Collection[int] | None = None
    taps: Taps = None
    alphabet: str | int = BINARY
    max_loss: float | None = None
    source: str | None = None
    algorithm: str | None = None
    loss: float | None = None
    robust: bool | None = None
    mainlobe: float | None = None
    samples_per_chip: int | None = None
    shape: str | None = None
    doppler: float | None = None
    doppler_hz: float | None = None
    speed: float | None = None
    carrier: float | None = None
    chip_rate: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.lengths, str | Integral):
            object.__setattr__(self, "lengths", parse_lengths(str(self.lengths)))
        self.conditions.check_for_codes()
        if taps_multiple(self.taps) is None:
            check_integer("taps", fixed_taps(self.taps), MIN_LENGTH, MAX_TAPS)

    @staticmethod
    def of(problem: Problem) -> "Board":
        """The board of one problem, such as a `SearchConfig.problem`."""
        names = {field.name for field in fields(Board)}
        return Board([problem.n], **{name: value for name, value in problem.changed_values().items() if name in names})

    @property
    def conditions(self) -> Conditions:
        """What is asked of every length."""
        return Conditions.among(vars(self))

    def taps_at(self, n: int) -> int:
        """The filter's length for a code of `n` chips."""
        return taps_at(self.taps, Shape.of(self.shape, self.samples_per_chip or 1).count_samples(n))
