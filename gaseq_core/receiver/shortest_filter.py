"""The pulse and filter that meet a specification with the fewest taps, by bisection on the filter's length.

Invariant: a filter padded with a zero is a longer filter, so exact figures at rest never worsen with more taps. A pulse
that fails at one length is therefore ruled out at every shorter one, and bisection finds its fewest taps.

Rounding and Doppler break that order by a dB or so. So the near misses are then tried at shorter lengths, tap by tap.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from gaseq_core.codes.code import Code
from gaseq_core.codes.pulses import Pulse, PulseLike
from gaseq_core.codes.taps import is_centred
from gaseq_core.errors import InputError
from gaseq_core.limits import MAX_TAPS
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.conditions import Conditions
from gaseq_core.receiver.filters import Designer, Filter
from gaseq_core.receiver.minimax import work
from gaseq_core.receiver.specification import Specification, SpecificationNotMet

# Given a number of taps, the pulses worth trying with it.
Candidates = Callable[[int], Sequence[Pulse]]
# It gets the number of taps in hand, and the share of the work that is done.
OnProgress = Callable[[int, float], None]

# The filter's length grows by this factor from one rung to the next, until some pulse meets the specification.
_GROWTH = 1.5
# A miss by less than this may be bad luck in the rounding, so it is worth trying at other lengths.
_NEAR_DB = 2.0
_FINE_ROUNDING_DB = -25.0  # rounding that leaves this much less than the limit moves a figure by under half a dB
# How many designs go into the near misses, and into finding the nearest. Both are cut down to about so much work.
_SECOND_TRIES, _NEAREST_TRIED, _WORK_OF_TRIES = 100, 12, 1e10
# Each further try of a pulse counts against it like this many dB, and its latest miss has this weight in its standing.
_PENALTY_DB, _WEIGHT_OF_LATEST = 0.05, 0.25


def _decibels(amplitude: float) -> float:
    return 20 * math.log10(max(amplitude, 1e-150))


class _Trial:
    """One pulse with one number of taps. Each figure is a miss in dB, and is worked out only when it is needed."""

    def __init__(self, specification: Specification, pulse: Pulse, taps: int) -> None:
        self.specification, self.pulse, self.taps = specification, pulse, taps
        self._designer = designer = Designer(pulse, replace(specification.conditions, taps=taps))
        psl, isl = specification.psl, specification.isl
        # No filter of this length, whatever its goal, misses by less.
        self.bound = max(
            -math.inf if psl is None else _decibels(designer.least_level()) - psl,
            -math.inf if isl is None else self._exact.isl_db - isl,
        )

    @cached_property
    def _exact(self) -> Figures[Code | None]:
        return self._designer.exact_figures()

    def _energy_ratio(self) -> float | None:
        """Under both limits, the filter keeps the same margin from each."""
        psl, isl = self.specification.psl, self.specification.isl
        return None if psl is None or isl is None else self._designer.energy_ratio(isl - psl)

    @cached_property
    def _plain(self) -> Filter:
        return self._designer.finish(hold_under_doppler=True)

    @cached_property
    def floor(self) -> float:
        """About what rounding alone leaves, whatever the goal, and Doppler if the filter is not designed for it."""
        specification, conditions = self.specification, self.specification.conditions
        if conditions.bits is None and (conditions.robust or not self._designer.doppler):
            return -math.inf
        reached = self._plain.judged
        levels = (
            (reached.psl_db, self._exact.psl_db, specification.psl),
            (reached.isl_db, self._exact.isl_db, specification.isl),
        )
        return max(
            _decibels(10 ** (level / 20) - 10 ** (exact / 20)) - limit
            for level, exact, limit in levels
            if limit is not None
        )

    @property
    def has_luck(self) -> bool:
        """Whether a shorter filter may happen to do better. For the worst echo, that takes coarse rounding."""
        return not self.specification.conditions.robust or (self.bound <= 0 and self.floor > _FINE_ROUNDING_DB)

    def design(self, *, even_if_hopeless: bool = False) -> Filter | None:
        """The better of the two goals' filters, or None if no filter of this length or a shorter one can do."""
        psl, hope = self.specification.psl, math.inf if even_if_hopeless else 0.0
        if self.bound > hope:
            return None
        if psl is None:
            return self._plain
        solved = self._designer.minimax(self._energy_ratio(), 10 ** ((psl + hope) / 20))
        self.bound = max(self.bound, _decibels(solved.bound) - psl)
        if self.bound > hope:
            return None
        return min(self._designer.finish(solved, hold_under_doppler=True), self._plain, key=self.specification.miss)


def _affordable(tries: int, trials: Sequence[_Trial]) -> int:
    each = max((work(trial.pulse, trial.taps) for trial in trials), default=1)
    return min(tries, 2 + int(_WORK_OF_TRIES / each))


def _identity(pulse: Pulse) -> Hashable:
    return pulse.code or pulse


class _Search:
    """`best` is the shortest design so far that meets the specification, and `nearest` the one that misses least."""

    def __init__(self, specification: Specification) -> None:
        self.specification = specification
        self.best: Filter | None = None
        self.nearest: Filter | None = None
        self._ruled_out: dict[Hashable, int] = {}
        self._misses: dict[tuple[Hashable, int], float] = {}

    def _consider(self, design: Filter | None) -> float:
        miss = self.specification.miss(design)
        if miss < self.specification.miss(self.nearest):
            self.nearest = design
        if design and miss <= 0 and design.figures.taps <= self._ceiling(design.figures.taps):
            self.best = design
        return miss

    def _ceiling(self, taps: int) -> int:
        """These taps, or fewer if that is needed to beat the best design so far."""
        return taps if self.best is None else min(taps, self.best.figures.taps - 1)

    def _too_few(self, pulse: Pulse) -> int:
        """The most taps with which this pulse is known to fail."""
        return self._ruled_out.get(_identity(pulse), len(pulse) - 1)

    def _try(self, pulse: Pulse, taps: int, made: _Trial | None = None) -> float:
        """By how many dB the pulse misses with this many taps. `made` is a trial that may be this very one."""
        key = _identity(pulse), taps
        if taps <= self._too_few(pulse):
            return math.inf
        if key not in self._misses:
            trial = made if made and made.taps == taps else _Trial(self.specification, pulse, taps)
            is_far = trial.bound <= 0 and trial.floor > _NEAR_DB
            self._misses[key] = trial.floor if is_far else self._consider(trial.design())
            if trial.bound > 0:
                self._ruled_out[key[0]] = taps
        return self._misses[key]

    def _bisect(self, pulse: Pulse, enough: int) -> None:
        short = self._too_few(pulse)
        # The worst echo's sidelobes fall slowly with more taps, and each design takes long. Often the fewest will do.
        if self.specification.conditions.robust and self._try(pulse, short + 1) <= 0:
            return
        while enough - short > 1:
            middle = (short + enough) // 2
            short, enough = (short, middle) if self._try(pulse, middle) <= 0 else (middle, enough)

    def _retry_near_misses(self, trials: Sequence[_Trial], misses: dict[int, float]) -> None:
        """Always the nearest miss next, with one tap fewer. A pulse that keeps missing gives way to the others."""
        next_taps, tries = {place: trials[place].taps for place in misses}, dict.fromkeys(misses, 0)
        for _ in range(_affordable(_SECOND_TRIES, trials)):
            if not (near := [place for place, miss in misses.items() if miss <= _NEAR_DB]):
                return
            place = min(near, key=lambda place: misses[place] + _PENALTY_DB * tries[place])
            next_taps[place], tries[place] = self._ceiling(next_taps[place] - 1), tries[place] + 1
            # One unlucky rounding does not put a pulse out of the race.
            latest = self._try(trials[place].pulse, next_taps[place])
            misses[place] = (1 - _WEIGHT_OF_LATEST) * misses[place] + _WEIGHT_OF_LATEST * latest

    def climb_to(self, taps: int, pulses: Sequence[Pulse], report: Callable[[float], None]) -> list[_Trial]:
        """Try each pulse with up to this many taps, the most promising first."""
        trials, misses = [], {}
        for place, pulse in enumerate(pulses):
            report(0.4 * place / len(pulses))
            if len(pulse) <= (most := min(taps, self.specification.most_taps(pulse))):
                trials.append(_Trial(self.specification, pulse, most))
        trials.sort(key=lambda trial: trial.bound if trial.bound > 0 else max(trial.bound, trial.floor))
        for place, trial in enumerate(trials):
            report(0.4 + 0.5 * place / len(trials))
            most = trial.taps if trial.bound > 0 else self._ceiling(trial.taps)
            misses[place] = self._try(trial.pulse, most, trial)
            if misses[place] <= 0:
                self._bisect(trial.pulse, most)
        self._retry_near_misses(trials, {place: miss for place, miss in misses.items() if trials[place].has_luck})
        return trials

    def try_reversed(self, trials: Sequence[_Trial]) -> None:
        """With an odd number of spare taps a code sits off centre, and its reverse may then need one tap fewer."""
        for trial in trials:
            code, taps = trial.pulse.code, self._ceiling(trial.taps)
            if code and not is_centred(len(trial.pulse), taps) and self._too_few(trial.pulse) <= taps:
                reverse = Code.from_values(code.values[::-1], code.alphabet)
                self._try(self.specification.conditions.pulse(reverse), taps)

    def settle_nearest(self, trials: Sequence[_Trial]) -> Filter:
        """Once nothing has met the specification, finish the most promising designs, to report the nearest."""
        promising = sorted(trials, key=lambda trial: max(trial.bound, trial.floor))
        for trial in promising[: _affordable(_NEAREST_TRIED, trials)]:
            if trial.bound < self.specification.miss(self.nearest):
                self._consider(trial.design(even_if_hopeless=True))
        assert self.nearest is not None
        return self.nearest


def _rungs(fewest: int, most: int) -> Iterator[int]:
    """The filter lengths to try, which end on the longest allowed."""
    while (fewest := math.ceil(fewest * _GROWTH)) * 1.1 < most:
        yield fewest
    yield most


def _obstacles(specification: Specification, nearest: Filter) -> list[str]:
    """The limits of which lifting any one would let the nearest miss's pulse meet the rest."""
    pulse, conditions, budget = (
        nearest.pulse,
        specification.conditions.with_doppler(nearest.doppler),
        nearest.figures.loss,
    )
    most = specification.most_taps(pulse)

    def lifted(taps: int = most, **changes: Any) -> Filter | None:
        design = _Trial(replace(specification, conditions=replace(conditions, **changes)), pulse, taps).design()
        return design if specification.miss(design) <= 0 else None

    found = []
    more = min(max(2 * most, 8 * len(pulse)), replace(specification, max_taps=MAX_TAPS).most_taps(pulse))
    if more > most and lifted(more):
        found.append(f"the limit of {most} taps (max-taps {more} would do)")
    if budget is not None:
        budgets = (round(budget + extra, 3) for extra in (0.1, 0.25, 0.5, 1, 2, 4, 10))
        if wider := next((wider for wider in budgets if lifted(loss=wider)), None):
            found.append(f"the loss of {budget:g} dB ({wider:g} dB would do)")
    lobes = (nearest.mainlobe + extra for extra in (0.5, 1, 2) if nearest.mainlobe + extra <= pulse.duration - 1)
    if lobe := next((lobe for lobe in lobes if lifted(mainlobe=lobe)), None):
        own = f"{nearest.mainlobe:g} chip{'s' * (nearest.mainlobe != 1)}"
        found.append(f"the main lobe of {own} (mainlobe {lobe:g} would do)")
    if conditions.bits is not None:
        widths = (bits for bits in (4, 6, 8, 10, 12, 14, 16, 20, 24, 32) if bits > (conditions.bits or 0))
        if lifted(bits=None) and (bits := next((bits for bits in widths if lifted(bits=bits)), None)):
            found.append(f"the rounding to {conditions.bits} bits ({bits} bits would do)")
    if nearest.doppler and lifted(doppler=None):
        shifts = (float(f"{nearest.doppler / divisor:.2g}") for divisor in (1.5, 2, 3, 5, 10, 30, 100))
        smaller = next((shift for shift in shifts if lifted(doppler=shift)), 0)
        found.append(f"the Doppler shift of {nearest.doppler:.3g} cycles ({smaller:g} would do)")
    return found


def _not_met(specification: Specification, nearest: Filter) -> SpecificationNotMet:
    misses = [f"its {name} by {miss:.3g} dB" for name, miss in specification.misses(nearest).items() if miss > 0]
    lines = [f"nothing meets the specification; the nearest ({nearest.problem}) misses {' and '.join(misses)}"]
    if obstacles := _obstacles(specification, nearest):
        lines.append(f"in the way: {', or '.join(obstacles)}")
    else:
        lines.append("lifting no one limit on taps, loss, main lobe, bits or Doppler is enough for this pulse")
    return SpecificationNotMet("\n".join(lines), nearest)


def fewest_taps(
    specification: Specification,
    known: Sequence[Pulse],
    candidates: Candidates | None = None,
    on_progress: OnProgress | None = None,
) -> Filter:
    """Climb in steps of taps until a pulse meets the specification.

    With `candidates`, `known` only stands for their lengths, and a code may come back reversed.
    """
    shortest = min(map(len, known))
    if (specification.max_taps or shortest) < shortest:
        raise InputError(f"max-taps must be at least the pulse's length of {shortest}, not {specification.max_taps}")
    search, trials = _Search(specification), list[_Trial]()
    rungs = list(_rungs(shortest, max(map(specification.most_taps, known))))
    for place, taps in enumerate(rungs):

        def report(share: float, place: int = place) -> None:
            if on_progress:
                on_progress(rungs[place], (place + share) / len(rungs))

        report(0)
        trials = search.climb_to(taps, candidates(taps) if candidates else known, report) or trials
        if search.best and candidates:
            search.try_reversed(trials)
        if search.best:
            return search.best
    nearest = search.settle_nearest(trials)
    if search.best:
        return search.best
    raise _not_met(specification, nearest)


def meet_specification(
    code: PulseLike,
    *,
    psl: float | None = None,
    isl: float | None = None,
    max_taps: int | None = None,
    on_progress: OnProgress | None = None,
    loss: float | None = None,
    bits: int | None = None,
    samples_per_chip: int | None = None,
    shape: str | None = None,
    doppler: float | None = None,
    doppler_hz: float | None = None,
    chip_rate: float | None = None,
    phase_bits: int | None = None,
    robust: bool = False,
    mainlobe: float | None = None,
    speed: float | None = None,
    carrier: float | None = None,
) -> Filter:
    """The shortest filter for one code or pulse that meets limits on its sidelobes, by bisection on its length.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, a name such as ``"barker13"``, or a measured `Pulse`.
    psl, isl
        The highest peak and summed sidelobe levels allowed, in dB, such as -45. Give one or both. They must hold
        after rounding to `bits`, and at every Doppler shift up to `doppler`.
    max_taps
        The longest filter to consider. The default is 8 times the pulse's length.
    on_progress
        Called now and then with the number of taps in hand, and the share of the work that is done.
    loss, bits, samples_per_chip, shape, doppler, doppler_hz, chip_rate, phase_bits
        As in `design_filter`.
    robust, mainlobe, speed, carrier
        For real echoes, as there too.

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
    (35, -41.4)
    """
    specification = Specification(Conditions.among(locals()), psl, isl, max_taps)
    return fewest_taps(specification, [specification.conditions.pulse(code)], on_progress=on_progress)
