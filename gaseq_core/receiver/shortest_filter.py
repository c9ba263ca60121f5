"""The pulse and filter that meet a specification with the fewest taps, by bisection on the filter's length.

Invariant: a filter padded with a zero is a longer filter, so exact figures at rest never worsen with more taps. A pulse
that fails at one length is therefore ruled out at every shorter one, and bisection finds its fewest taps.

Rounding breaks that order by a dB or so. So the near misses are then tried at shorter lengths, tap by tap.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from gaseq_core.codes.code import BINARY, Code
from gaseq_core.codes.pulses import Pulse, PulseLike
from gaseq_core.codes.symmetry import canonical
from gaseq_core.codes.taps import is_centred
from gaseq_core.errors import InputError
from gaseq_core.maths.cost import multiplications
from gaseq_core.options import with_keywords
from gaseq_core.problems.problem import Problem
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.remedies import LikelyPulses, remedy
from gaseq_core.receiver.specification import (
    DESIGN_OPTIONS,
    LIMITS,
    Specification,
    SpecificationNotMet,
    specification_among,
)
from gaseq_core.receiver.trial import NEAR_DB, Trial

# It gets the number of taps in hand, and the share of the work that is done.
OnProgress = Callable[[int, float], None]

# The filter's length grows by this factor from one rung to the next, until some pulse meets the specification.
_GROWTH = 1.5
_WITHIN_LUCK = 1.2  # a lucky rounding saves fewer taps than this factor
_HOPELESS_DB = 3.0  # once all of a length's codes trail by this much, those of fewer phases are not tried
# How many designs go into the near misses, and into finding the nearest. Both are cut down to about so much work.
_SECOND_TRIES, _NEAREST_TRIED, _WORK_OF_TRIES = 100, 12, 1e10
# Each further try of a pulse counts against it like this many dB, and its latest miss has this weight in its standing.
_PENALTY_DB, _WEIGHT_OF_LATEST = 0.05, 0.25


class _Prospect(NamedTuple):
    """What is kept of a trial. Hundreds of whole ones would not fit in memory."""

    pulse: Pulse
    taps: int
    bound: float
    promise: float  # about how many dB it misses by at the least


def _affordable(tries: int, prospects: Sequence[_Prospect]) -> int:
    each = max((multiplications(one.pulse, one.taps) for one in prospects), default=1)
    return min(tries, 2 + int(_WORK_OF_TRIES / each))


def _identity(pulse: Pulse) -> Hashable:
    return pulse.code or pulse


class _Bisections:
    """`best` is the shortest design so far that meets the specification, and `nearest` the one that misses least."""

    def __init__(self, specification: Specification, problem: Problem) -> None:
        """`problem` is that of any length and taps."""
        self.specification = specification
        # A trial on the ideal echo takes a tenth of the time, and rules out most pulses.
        self._ideal = specification.changed({"robust": False}) if problem.is_ideal_but_for_delay else None
        self._ideal_bounds: dict[tuple[Code, int], float] = {}
        self._lucky: set[Hashable] = set()
        self.best: Filter | None = None
        self.nearest: Filter | None = None
        self._ruled_out: dict[Hashable, int] = {}
        self._misses: dict[tuple[Hashable, int], float] = {}

    def _consider(self, design: Filter | None) -> float:
        miss = self.specification.miss(design)
        if miss < self.specification.miss(self.nearest):
            self.nearest = design
        if design and miss <= 0 and design.figures.taps <= self.ceiling(design.figures.taps):
            self.best = design
        return miss

    def ceiling(self, taps: int) -> int:
        """These taps, or fewer if that is needed to beat the best design so far."""
        return taps if self.best is None else min(taps, self.best.figures.taps - 1)

    def _too_few(self, pulse: Pulse) -> int:
        """The most taps with which this pulse is known to fail."""
        return self._ruled_out.get(_identity(pulse), len(pulse) - 1)

    def _prospect(self, pulse: Pulse, taps: int) -> _Prospect:
        if not (self._ideal and pulse.code):
            trial = Trial(self.specification, pulse, taps)
            return _Prospect(
                pulse, taps, trial.bound, trial.bound if trial.bound > 0 else max(trial.bound, trial.floor)
            )
        if (key := (canonical(pulse.code, taps), taps)) not in self._ideal_bounds:
            self._ideal_bounds[key] = Trial(self._ideal, pulse, taps).bound
        return _Prospect(pulse, taps, self._ideal_bounds[key], self._ideal_bounds[key])

    def _try(self, pulse: Pulse, taps: int) -> float:
        """By how many dB the pulse misses with this many taps."""
        key = _identity(pulse), taps
        if taps <= self._too_few(pulse) or (self._ideal and self._prospect(pulse, taps).bound > 0):
            return math.inf
        if key not in self._misses:
            trial = Trial(self.specification, pulse, taps)
            self._misses[key] = trial.floor if trial.is_rounded_too_coarsely else self._consider(trial.design())
            if trial.bound > 0:
                self._ruled_out[key[0]] = taps
            if trial.has_luck:
                self._lucky.add(key[0])
        return self._misses[key]

    def _bisect(self, pulse: Pulse, enough: int) -> None:
        short = self._too_few(pulse)
        # A shaped or moving echo's sidelobes fall slowly with more taps, and each design takes long. Try the fewest.
        if self.specification.options["robust"] and not self._ideal and self._try(pulse, short + 1) <= 0:
            return
        while enough - short > 1:
            middle = (short + enough) // 2
            short, enough = (short, middle) if self._try(pulse, middle) <= 0 else (middle, enough)

    def _retry_near_misses(self, prospects: Sequence[_Prospect], misses: dict[int, float]) -> None:
        """Always the nearest miss next, with one tap fewer. A pulse that keeps missing gives way to the others."""
        next_taps, tries = {place: prospects[place].taps for place in misses}, dict.fromkeys(misses, 0)
        for _ in range(_affordable(_SECOND_TRIES, prospects)):
            if not (near := [place for place, miss in misses.items() if miss <= NEAR_DB]):
                return
            place = min(near, key=lambda place: misses[place] + _PENALTY_DB * tries[place])
            next_taps[place], tries[place] = self.ceiling(next_taps[place] - 1), tries[place] + 1
            # One unlucky rounding does not put a pulse out of the race.
            latest = self._try(prospects[place].pulse, next_taps[place])
            misses[place] = (1 - _WEIGHT_OF_LATEST) * misses[place] + _WEIGHT_OF_LATEST * latest

    def climb_to(self, taps: int, pulses: Sequence[Pulse], report: Callable[[float], None]) -> list[_Prospect]:
        """Try each pulse with up to this many taps, the most promising first."""
        prospects, misses = [], {}
        for place, pulse in enumerate(pulses):
            report(0.4 * place / len(pulses))
            if len(pulse) <= (most := min(taps, self.specification.most_taps(pulse))):
                prospects.append(one := self._prospect(pulse, most))
                if one.bound > 0:
                    self._ruled_out[_identity(pulse)] = max(most, self._too_few(pulse))
        prospects.sort(key=lambda one: one.promise)
        for place, one in enumerate(prospects):
            report(0.4 + 0.5 * place / len(prospects))
            most = self.ceiling(one.taps)
            misses[place] = self._try(one.pulse, most)
            if misses[place] <= 0:
                self._bisect(one.pulse, most)
        misses = {place: miss for place, miss in misses.items() if _identity(prospects[place].pulse) in self._lucky}
        self._retry_near_misses(prospects, misses)
        return prospects

    def try_reversed(self, prospects: Sequence[_Prospect]) -> None:
        """With an odd number of spare taps a code sits off centre, and its reverse may then need one tap fewer."""
        for one in prospects:
            code, taps = one.pulse.code, self.ceiling(one.taps)
            if code and not is_centred(len(one.pulse), taps) and self._too_few(one.pulse) <= taps:
                reverse = Code.from_values(np.flip(code.values), code.alphabet)
                self._try(self.specification.pulse(reverse), taps)

    def settle_nearest(self, prospects: Sequence[_Prospect]) -> Filter:
        """Once nothing has met the specification, finish the most promising designs, to report the nearest."""
        distinct = {_identity(one.pulse): one for one in prospects}.values()
        for one in sorted(distinct, key=lambda one: one.promise)[: _affordable(_NEAREST_TRIED, prospects)]:
            if one.bound < self.specification.miss(self.nearest):
                self._consider(Trial(self.specification, one.pulse, one.taps).design(even_if_hopeless=True))
        assert self.nearest is not None
        return self.nearest


def _rungs(fewest: int, most: int) -> Iterator[int]:
    """The filter lengths to try, which end on the longest allowed."""
    while (fewest := math.ceil(fewest * _GROWTH)) * 1.1 < most:
        yield fewest
    yield most


class _Climb:
    """Which pulses are tried, and in what order. `known` has one for each length."""

    def __init__(
        self, specification: Specification, known: list[Pulse], candidates: LikelyPulses, on_progress: OnProgress | None
    ) -> None:
        self._specification, self._known, self._candidates = specification, known, candidates
        self._rungs = list(_rungs(min(map(len, known)), max(map(specification.most_taps, known))))
        problem = specification.problem(known[0], len(known[0]))
        if problem.can_cancel:  # the shortest will often do, so its best lead
            self._rungs = sorted({min(map(len, known)), *self._rungs})
        self._place, self._on_progress = 0, on_progress
        self.search, self.prospects = _Bisections(specification, problem), list[_Prospect]()

    def _report(self, share: float) -> None:
        if self._on_progress:
            self._on_progress(self._rungs[self._place], (self._place + share) / len(self._rungs))

    def _pulses(self, asked: Specification, rungs: Sequence[int], known: Sequence[Pulse]) -> list[Pulse]:
        """The candidates at these rungs, of the lengths that may still win, as the radar in hand sends them."""
        own = self._specification
        spans = [(sized, min(taps, own.most_taps(sized))) for taps in rungs for sized in known]
        spans = [(sized, span) for sized, span in spans if len(sized) <= self.search.ceiling(span)]
        pulses = [pulse for sized, span in spans for pulse in self._candidates(asked, sized, span)]
        if asked is not own:
            pulses = [own.pulse(Code.of(pulse).on_alphabet(own.options["alphabet"])) for pulse in pulses]
        return list({_identity(pulse): pulse for pulse in pulses}.values())

    def until_one_meets(self) -> None:
        for place, taps in enumerate(self._rungs):
            self._place = place
            self._report(0)
            pulses = self._pulses(self._specification, [taps], self._known)
            self.prospects = self.search.climb_to(taps, pulses, self._report) or self.prospects
            if self.search.best:
                return

    def try_fewer_phases(self) -> None:
        """Coarse rounding now and then improves a code. Unless those are tried, more phases may give a worse answer."""
        taps, lowest, hopeful = self._rungs[self._place], 0.0, self._known
        # Their own climb may have ended a rung sooner, on other candidates.
        rungs = [rung for rung in self._rungs[: self._place + 1] if rung * _WITHIN_LUCK > self.search.ceiling(taps)]
        for asked in self._specification.with_fewer_phases():
            # Under a shift, binary codes are a kind of their own, so they are always tried.
            pulses = self._pulses(asked, rungs, self._known if asked.options["alphabet"] == BINARY else hopeful)
            found = self.search.climb_to(self.search.ceiling(taps), pulses, lambda _: self._report(0.9))
            lowest = min([lowest, *(one.bound for one in found)])
            lengths = {len(one.pulse) for one in found if one.bound <= lowest + _HOPELESS_DB}
            hopeful, self.prospects = [sized for sized in hopeful if len(sized) in lengths], self.prospects + found


def _missed(specification: Specification, nearest: Filter) -> str:
    misses = [f"its {name} by {miss:.3g} dB" for name, miss in specification.misses(nearest).items() if miss > 0]
    return f"nothing meets the specification; the nearest ({nearest.problem}) misses {' and '.join(misses)}"


def fewest_taps(
    specification: Specification,
    subjects: Sequence[PulseLike],
    candidates: LikelyPulses | None = None,
    on_progress: OnProgress | None = None,
) -> Filter:
    """Climb in steps of taps until a pulse meets the specification.

    Without `candidates` there is one subject. With them, each only stands for its length, and a code may come back
    reversed.
    """
    known = list(map(specification.pulse, subjects))
    shortest = min(map(len, known))
    if (specification.max_taps or shortest) < shortest:
        raise InputError(f"max-taps must be at least the pulse's length of {shortest}, not {specification.max_taps}")
    choose = candidates or (lambda asked, *_: [asked.pulse(subjects[0])])

    climb = _Climb(specification, known, choose, on_progress)
    climb.until_one_meets()
    search = climb.search
    if candidates:
        climb.try_fewer_phases()
    if candidates and search.best:
        search.try_reversed(climb.prospects)
    nearest = search.best or search.settle_nearest(climb.prospects)
    if search.best:
        return specification.kept_with(search.best)
    nearest = specification.kept_with(nearest)
    advice = remedy(specification, nearest, choose, chooses_the_code=candidates is not None)
    raise SpecificationNotMet(f"{_missed(specification, nearest)}\n{advice}", nearest)


@with_keywords(LIMITS | {name: option for name, option in DESIGN_OPTIONS.items() if name != "alphabet"})
def meet_specification(code: PulseLike, *, on_progress: OnProgress | None = None, **options: Any) -> Filter:
    """The shortest filter for one code or pulse that meets limits on its sidelobes, by bisection on its length.

    Give `psl` or `isl`, or both. They must hold after rounding to `bits`, at every Doppler shift up to `doppler`, and
    between samples unless `robust` is False.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, a name such as ``"barker13"``, or a measured `Pulse`.
    on_progress
        Called now and then with the number of taps in hand, and the share of the work that is done.
    **options

    Returns
    -------
    The `Filter`. `design` also chooses the code.

    Raises
    ------
    SpecificationNotMet
        If no filter of up to `max_taps` taps will do.

    Examples
    --------
    >>> made = meet_specification("barker13", psl=-40, loss=1)
    >>> made.figures.taps, round(made.figures.psl_db, 1)
    (43, -41.0)
    """
    return fewest_taps(specification_among(options), [code], on_progress=on_progress)
