"""What a command about filters works on (a length, a code, a pulse or a saved filter), and their shared options."""

import re
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from gaseq_core.codes.code import BINARY, Code
from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.shapes import RECTANGULAR
from gaseq_core.errors import InputError
from gaseq_core.limits import MAX_LENGTH
from gaseq_core.options import spelling, typed_words
from gaseq_core.problems.conditions import (
    DOPPLER,
    ECHOES,
    FILTER,
    PROBLEM,
    PULSE,
    SAMPLED_LOSS,
    Conditions,
    condition_options,
)
from gaseq_core.problems.max_loss import LOSS_CAP, cap_as_budget
from gaseq_core.receiver.filters import Filter, design_with
from gaseq_core.receiver.saved import SavedFilter, UnknownPulse
from gaseq_db.boards.selection import choose_pulse
from gaseq_db.store import Store
from gaseq_tui.cli.codes import CodeAlphabet, read_codes_or_filter
from gaseq_tui.cli.measured import MeasuredPulse
from gaseq_tui.cli.option_groups import Stated, Takes
from gaseq_tui.cli.options import Database, ReaderOptions
from gaseq_tui.cli.output import tell, warn

if TYPE_CHECKING:
    from gaseq_core.files.reading import Reading


SUBJECT_HELP = "A length, for its best stored code; or a code, a name or a file."
Subject = Annotated[str | None, Argument(metavar="N|CODE", help=SUBJECT_HELP, show_default=False)]


def takes_conditions(*wanted: str, without: tuple[str, ...] = ()) -> Takes:
    """The alphabet is left to `SubjectOptions`, since here it also says how to read a code."""
    return Takes(condition_options(*wanted, without=("alphabet", *without)))


FilterOptions = Annotated[Stated, takes_conditions(PROBLEM, FILTER, PULSE, ECHOES, DOPPLER, LOSS_CAP)]


def filter_conditions(stated: Stated) -> Conditions:
    return Conditions.among(cap_as_budget(stated))


def options_given(stated: Stated) -> list[str]:
    """Those that say which filter to design, as they are typed. A Doppler shift only says how to measure it."""
    return [f"--{spelling(name)}" for name in stated if name not in condition_options(DOPPLER)]


def only_name_echoes(given: list[str]) -> bool:
    """Whether the options leave a saved filter's pulse and length as they are."""
    return set(given) <= {f"--{name}" for name in condition_options(ECHOES)}


def take_saved(saved: SavedFilter, conditions: Conditions, given: list[str]) -> Filter | Code | Pulse:
    """The filter as it was saved or, if filter options were `given`, only what it was for. One line says which.

    `--robust` and `--mainlobe` alone only say how to measure it.
    """
    if not only_name_echoes(given):
        subject = saved.subject()
        taken = "code" if isinstance(subject, Code) else "measured pulse"
        options = " and ".join(filter(None, [", ".join(given[:-1]), given[-1]]))
        tell(f"took only the {taken} from {saved.name}: with {options}, a new filter is designed")
        return subject
    design = saved.restore(conditions)
    tell(f"using the filter in {saved.name} as it was saved: {design.problem}")
    warn(*saved.doubts())
    return design


def tell_of_unused_question(reading: "Reading") -> None:
    """A row of a leaderboard states the taps and the budget that it was ranked under, but it holds no filter."""
    entry = reading.entries[0]
    stated = [f"--taps {entry.taps}"] if entry.taps not in (None, entry.code.n) else []
    stated += [] if entry.loss is None else [f"--loss {entry.loss:g}"]
    if entry.found_for is not None:
        stated = typed_words(replace(entry.found_for, alphabet=BINARY).typed_options())
    if stated:
        tell(f"note: {reading.name} holds no filter, so only its code is taken; its figures are for {' '.join(stated)}")


def tell_of_budget(conditions: Conditions, *designs: Filter) -> None:
    """Say if the budget was chosen for the user, or could not be kept."""
    warn(*(design.overrun for design in designs if design.overrun))
    if conditions.loss is None and not designs[0].pulse.is_ideal:
        tell(f"no --loss given, so the budget is {SAMPLED_LOSS:g} dB: such a filter would otherwise lose tens of dB")


def warn_of_sampling(pulse: Pulse, conditions: Conditions) -> None:
    rate = pulse.samples_per_chip
    if pulse.code is None and pulse.looks_oversampled():
        warn(f"the pulse looks to have more samples a chip than {rate}: check --samples-per-chip")
    is_unseen = pulse.code is not None and pulse.shape != RECTANGULAR and len(pulse) == pulse.code.n * rate
    if is_unseen and not conditions.robust:
        warn(f"at {rate} samples a chip, the edges of {pulse.shape} fall between the samples and change nothing")


@dataclass(frozen=True)
class SubjectOptions(ReaderOptions):
    alphabet: CodeAlphabet = None
    db: Database = None

    @property
    def reader(self) -> ReaderOptions:
        return ReaderOptions(**{field.name: getattr(self, field.name) for field in fields(ReaderOptions)})

    def length_in(self, subject: str) -> int | None:
        """A small number is a length, unless an option says how to read it as a code. `N=100` always is."""
        if stated := re.fullmatch("[Nn]=([1-9][0-9]{0,8})", subject):
            return int(stated[1])
        is_number = re.fullmatch("[1-9][0-9]{0,4}", subject) and self.notation is None and self.length is None
        return int(subject) if is_number and int(subject) <= MAX_LENGTH else None

    def is_lengths(self, subject: str) -> bool:
        """Whether this is a range or list of lengths. A list with a 1 in it is a code."""
        is_list = re.fullmatch(r"[1-9][0-9]*([-–,][1-9][0-9]*)+", subject) and not re.search(r"(^|,)1(,|$)", subject)
        return bool(is_list) and self.notation is None

    def with_alphabet(self, conditions: Conditions) -> Conditions:
        """For choosing among the stored codes."""
        return Conditions.among(conditions.values() | {"alphabet": self.alphabet or None})

    def stored(self, n: int, conditions: Conditions) -> Pulse:
        with Store(self.db) as store:
            return choose_pulse(store, n, self.with_alphabet(conditions))

    def _from_argument(self, subject: str, conditions: Conditions, given: list[str]) -> Filter | Code | Pulse:
        found = read_codes_or_filter(subject, self.reader, self.alphabet)
        if isinstance(found, SavedFilter):
            try:
                return take_saved(found, conditions, given)
            except UnknownPulse as error:
                advice = "give filter options to take only its code, or save the filter as .json"
                raise InputError(f"{error}: {advice}") from error
        if len(found.entries) > 1:
            raise InputError(f"{subject} holds {len(found.entries)} codes, and this command takes one")
        if not given:
            tell_of_unused_question(found)
        return found.entries[0].code

    def resolve(
        self, subject: str | None, measured: MeasuredPulse, conditions: Conditions, given: list[str]
    ) -> Pulse | Filter:
        """The pulse to design for, or a saved filter if no filter options were `given`."""
        if measured:
            if subject is not None or conditions.shape is not None:
                raise InputError("--pulse stands in place of the code and its --shape: give one or the other")
            pulse = measured.read(conditions, self)
        elif subject is None:
            raise InputError("give a length, a code, or a measured pulse with --pulse FILE")
        elif n := self.length_in(subject):
            pulse = self.stored(n, conditions)
        elif isinstance(found := self._from_argument(subject, conditions, given), Filter):
            return found
        else:
            pulse = conditions.pulse(found)
        warn_of_sampling(pulse, conditions)
        return pulse

    def pulse(self, subject: str | None, measured: MeasuredPulse, conditions: Conditions, given: list[str]) -> Pulse:
        found = self.resolve(subject, measured, conditions, given)
        return found.pulse if isinstance(found, Filter) else found

    def design(self, subject: str | None, measured: MeasuredPulse, conditions: Conditions, given: list[str]) -> Filter:
        found = self.resolve(subject, measured, conditions, given)
        if isinstance(found, Filter):
            return found
        design = design_with(conditions, found)
        tell_of_budget(conditions, design)
        return design
