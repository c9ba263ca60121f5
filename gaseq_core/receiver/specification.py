"""The limits that a design must meet, and by how much a filter misses them."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Annotated

from gaseq_core.codes.code import BINARY, CONTINUOUS, can_send
from gaseq_core.codes.pulses import Pulse, PulseLike
from gaseq_core.errors import GaseqError, InputError, check_integer
from gaseq_core.limits import MAX_TAPS
from gaseq_core.maths.cost import excess
from gaseq_core.options import Option, Stated, check_option, options_of, parse_decibels, parse_whole
from gaseq_core.problems.problem import (
    ISL,
    PROBLEM,
    PSL,
    Problem,
    alphabet_among,
    checked_options,
    options_in,
    overridden,
    pulse_under,
)
from gaseq_core.receiver.filters import UNSEEN_LOSS, Filter

_LOWEST_DB = -200
_DEFAULT_MULTIPLE = 8
_MOST_LUCKY_BITS = 8  # rounding to finer phases than these changes a code too little to help it


class SpecificationNotMet(GaseqError):
    """No filter meets every limit. The message names the fewest changes that would do.

    Attributes
    ----------
    nearest
        The `Filter` that comes closest.

    Examples
    --------
    >>> try:
    ...     meet_specification("barker13", psl=-60, max_taps=26)
    ... except SpecificationNotMet as failure:
    ...     print(round(failure.nearest.figures.psl_db))
    -26
    """

    def __init__(self, message: str, nearest: Filter) -> None:
        super().__init__(message)
        self.nearest = nearest


@dataclass(frozen=True)
class Specification:
    """The highest sidelobes allowed, in dB. They hold after rounding, and for echoes between samples by default."""

    options: Stated  # of the problem, which has a form for each length and number of taps
    psl: Annotated[
        float | None,
        Option("PSL, dB", parse_decibels, "The highest peak sidelobe or cross-talk in dB, such as -45.", "DB", PROBLEM),
    ] = None
    isl: Annotated[
        float | None,
        Option("ISL, dB", parse_decibels, "The highest summed sidelobes allowed in dB, such as -30.", "DB", PROBLEM),
    ] = None
    max_taps: Annotated[
        int | None, Option("Most taps", parse_whole, "The longest filter. Default: 8 times the pulse.", "L", PROBLEM)
    ] = None

    def __post_init__(self) -> None:
        for name, stated in self.limits.items():
            object.__setattr__(self, name, check_option(name, LIMITS[name], stated))
        if self.psl is None and self.isl is None:
            raise InputError("a design needs a limit on the sidelobes: give psl or isl, or both, in dB, such as -45")
        for name, limit in (("psl", self.psl), ("isl", self.isl)):
            if limit is not None and not (isinstance(limit, Real) and _LOWEST_DB <= float(limit) < 0):
                raise InputError(f"{name} must be below 0 and at least {_LOWEST_DB} dB, such as -45, not {limit!r}")
        if self.max_taps is not None:
            check_integer("max-taps", self.max_taps, 2, MAX_TAPS)
        given, goal = checked_options(self.options), ISL if self.psl is None else PSL
        object.__setattr__(
            self, "options", {"robust": True} | given | {"alphabet": alphabet_among(given), "goal": goal}
        )

    @property
    def limits(self) -> dict[str, float]:
        """Those that were given."""
        return {name: limit for name in LIMITS if (limit := getattr(self, name)) is not None}

    def kept_with(self, design: Filter) -> Filter:
        return replace(design.for_radar(self.options), specification=self.limits)

    def changed(self, changes: Stated) -> "Specification":
        """With these limits and options in place of its own."""
        options = overridden(self.options, changes)
        return replace(self, max_taps=options.pop("max_taps", self.max_taps), options=options)

    def with_fewer_phases(self) -> list["Specification"]:
        """The same for each coarser transmitter whose codes this one can send, the finest first."""
        if (alphabet := self.options["alphabet"]) != CONTINUOUS:
            return [self.changed({"alphabet": q}) for q in range(alphabet - 1, 1, -1) if can_send(alphabet, q)]
        most = min(_MOST_LUCKY_BITS, self.options.get("phase_bits", math.inf) - 1)
        coarser = [self.changed({"phase_bits": bits}) for bits in range(most, 0, -1)]
        return [*coarser, self.changed({"alphabet": BINARY, "phase_bits": None})]

    def pulse(self, code: PulseLike) -> Pulse:
        return pulse_under(self.options, code)

    def problem(self, pulse: Pulse, taps: int) -> Problem:
        return Problem.for_pulse(pulse, {**self.options, "taps": taps})

    def most_taps(self, pulse: Pulse) -> int:
        if pulse.periodic:
            return len(pulse)
        taps = self.max_taps or min(_DEFAULT_MULTIPLE * len(pulse), MAX_TAPS)
        while taps > len(pulse) and excess(self.problem(pulse, taps), pulse):
            taps = max(taps * 7 // 8, len(pulse))
        return taps

    def misses(self, design: Filter) -> dict[str, float]:
        """By how many dB each limit is passed. It is met at 0 or below."""
        figures, budget = design.figures, design.figures.loss
        limits = {"PSL": (figures.psl_db, self.psl), "ISL": (figures.isl_db, self.isl)}
        limits |= {} if figures.crosstalk_db is None else {"cross-talk": (figures.crosstalk_db, self.psl)}
        misses = {name: level - limit for name, (level, limit) in limits.items() if limit is not None}
        if budget is not None and figures.snr_loss_db > (budget + 1e-12 if budget else UNSEEN_LOSS):
            misses["SNR loss"] = figures.snr_loss_db - budget
        return misses

    def miss(self, design: Filter | None) -> float:
        return math.inf if design is None else max(self.misses(design).values())


LIMITS = options_of(Specification)
# A design chooses its own taps and goal.
DESIGN_OPTIONS = options_in(without=("taps", "goal"))


def specification_among(stated: Stated) -> Specification:
    limits = {name: stated.get(name) for name in LIMITS}
    return Specification({name: value for name, value in stated.items() if name not in LIMITS}, **limits)
