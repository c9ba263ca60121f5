"""What a command about filters works on (a length, a code, a pulse or a saved filter), and their shared options."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from gaseq_core.codes.code import BINARY, Code
from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.shapes import RECTANGULAR
from gaseq_core.errors import InputError, excerpt
from gaseq_core.limits import MAX_LENGTH
from gaseq_core.options import Stated, spelling, typed_words
from gaseq_core.problems.problem import (
    PROBLEM,
    RATES,
    SAMPLED_LOSS,
    Problem,
    changed_options,
    checked_options,
    options_in,
    pulse_under,
)
from gaseq_core.problems.radar import Radar, chip_rate_among
from gaseq_core.receiver.designer import design_with
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.revision import AS_SAVED
from gaseq_core.receiver.saved import SavedFilter
from gaseq_db.boards.selection import stored_pulse
from gaseq_db.store import Store
from gaseq_tui.cli.codes import CodeAlphabet, read_codes_or_filter
from gaseq_tui.cli.options import Database, ReaderOptions, Takes, or_the_width
from gaseq_tui.cli.output import tell, warn
from gaseq_tui.cli.views import warn_of_band

if TYPE_CHECKING:
    from gaseq_core.files.reading import Reading

SUBJECT_HELP = "A length, for its best stored code; or a code, a name or a file."
Subject = Annotated[str | None, Argument(metavar="N|CODE", help=SUBJECT_HELP)]


def takes(*wanted: str, without: tuple[str, ...] = ()) -> Takes:
    """The alphabet is left to `SubjectOptions`, since here it also says how to read a code."""
    return Takes(options_in(*wanted, without=("alphabet", *without)), checked_options)


FilterOptions = Annotated[Stated, takes()]


def revised_filter(saved: SavedFilter, stated: Stated, *, for_new_echoes: bool = False) -> Filter:
    """A saved filter with the stated options in place of its own. One line says what became of it."""
    revision = saved.revised(stated)
    design, how = revision.design(for_new_echoes=for_new_echoes)
    tell(f"using the filter in {saved.name} {how}: {design.problem}")
    if how != AS_SAVED:
        tell_of_limits(revision.options, design)
    if design.broken_limits:
        warn(*design.broken_limits)
        tell(f"`gaseq design {saved.name}` with the same options looks for taps that meet its specification")
    return design


def asks_for_more_than_a_score(stated: Stated) -> bool:
    """Whether the filter is any other than the one that codes are ranked under for an ideal radar."""
    return bool(changed_options(stated) - options_in(PROBLEM).keys())


def _tell_of_unused_question(reading: "Reading") -> None:
    """A row of a leaderboard states the taps and the budget that it was ranked under, but it holds no filter."""
    entry = reading.entries[0]
    stated = [f"--taps {entry.taps}"] if entry.taps not in (None, entry.code.n) else []
    stated += [] if entry.loss is None else [f"--loss {entry.loss:g}"]
    if entry.found_for is not None:
        stated = typed_words(replace(entry.found_for, alphabet=BINARY).typed_options())
    if stated:
        tell(f"note: {reading.name} holds no filter, so only its code is taken; its figures are for {' '.join(stated)}")


def tell_of_limits(stated: Stated, *designs: Filter) -> None:
    """Say if the budget was chosen for the user, if a limit was not kept, or if the figures leave anything out."""
    doubts = (doubt for one in designs for doubt in (one.overrun, one.nulls, one.stretch_advice) if doubt)
    warn(*dict.fromkeys(doubts))
    if "loss" not in stated and designs[0].figures.loss is not None:
        tell(f"no --loss given, so the budget is {SAMPLED_LOSS:g} dB: such a filter would otherwise lose tens of dB")


def warn_of_sampling(pulse: Pulse, stated: Stated) -> None:
    rate = pulse.samples_per_chip
    warn_of_band(pulse)
    if pulse.code is None and pulse.looks_oversampled():
        warn(f"the pulse looks to have more samples a chip than {rate:g}: check --samples-per-chip")
    is_unseen = pulse.code is not None and pulse.shape != RECTANGULAR and len(pulse) == pulse.code.n * rate
    if is_unseen and not (pulse.response or pulse.periodic) and not Problem.for_pulse(pulse, stated).robust:
        warn(f"at {rate:g} samples a chip, the edges of {pulse.shape} fall between the samples and change nothing")


def _pulse_option(name: str, metavar: str, words: str) -> Any:
    return Option(name, metavar=metavar, help=words, rich_help_panel="A measured pulse")


def _parse_range(text: str) -> tuple[int | None, int | None]:
    if not (match := re.fullmatch(r"([0-9]{0,18}):([0-9]{0,18})", text.replace("_", ""))):
        raise InputError(f"pulse-range must be START:STOP, such as 1000:1400, not {excerpt(text)}")
    return int(match[1]) if match[1] else None, int(match[2]) if match[2] else None


@dataclass(frozen=True)
class MeasuredPulse:
    """The options that name a measured pulse and its part of a recording. It is true if `--pulse` was given."""

    path: Annotated[
        Path | None,
        _pulse_option(
            "--pulse", "FILE", "In place of the code: a table, .npy, .mat, WAV, SigMF, or raw .cf32 or .sc16."
        ),
    ] = None
    pulse_range: Annotated[
        str | None,
        _pulse_option("--pulse-range", "START:STOP", "Its samples in a longer recording, counted from 0."),
    ] = None
    pulse_columns: Annotated[
        str | None,
        _pulse_option("--pulse-columns", "NAME|I,Q", "Its columns or variables. Default: go by the headings."),
    ] = None
    pulse_recording: Annotated[
        str | None, _pulse_option("--pulse-recording", "NAME", "Its recording, in a SigMF archive of several.")
    ] = None
    pulse_capture: Annotated[
        int | None, _pulse_option("--pulse-capture", "K", "Its capture, from 0, in a SigMF recording of several.")
    ] = None

    def __post_init__(self) -> None:
        given = [name for name, value in vars(self).items() if value is not None]
        if given and self.path is None:
            raise InputError(f"--{spelling(given[0])} needs --pulse FILE")

    def __bool__(self) -> bool:
        return self.path is not None

    def __str__(self) -> str:
        return str(self.path)

    @property
    def files(self) -> list[Path]:
        if self.path is None:
            return []
        from gaseq_core.files.pulse_reading import input_files

        return input_files(self.path)

    def or_the_width(self, subject: str | None, stated: Stated) -> str | None:
        """The subject, or else the length that --pulse-width stands for."""
        return f"N={n}" if subject is None and not self and (n := or_the_width(None, stated)) else subject

    def read(self, stated: Stated, reader: ReaderOptions) -> Pulse:
        """One line says how it was read."""
        from gaseq_core.files.pulse_reading import Picks, read_recorded_pulse

        picks = Picks(
            sample_range=None if self.pulse_range is None else _parse_range(self.pulse_range),
            columns=self.pulse_columns.split(",") if self.pulse_columns else reader.only or (),
            recording=self.pulse_recording,
            capture=self.pulse_capture,
        )
        rates = stated.get("samples_per_chip"), chip_rate_among(stated), Radar.among(stated).samples_per_chip or 1
        found = read_recorded_pulse(str(self), picks, reader.for_alphabet(None), *rates)
        warn(*found.warnings)
        tell(found.summary, "dim")
        return pulse_under({**stated, "shape": None}, found.pulse)


@dataclass(frozen=True)
class SubjectOptions(ReaderOptions):
    alphabet: CodeAlphabet = None
    db: Database = None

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

    def with_alphabet(self, stated: Stated) -> dict[str, Any]:
        """For choosing among the stored codes."""
        return {**stated, "alphabet": self.alphabet or None}

    def stored(self, n: int, stated: Stated) -> Pulse:
        problem = Problem.of(n, **self.with_alphabet(stated))
        with Store(self.db) as store:
            return stored_pulse(store, problem)

    def _from_argument(self, subject: str, stated: Stated) -> SavedFilter | Code | Pulse:
        found = read_codes_or_filter(subject, self, self.alphabet, stated=stated)
        if isinstance(found, SavedFilter):
            return found.or_its_code(bool(stated.keys() & set(RATES)))
        if len(found.entries) > 1:
            raise InputError(
                f"{subject} holds {len(found.entries)} codes, and this command takes one: --only picks by name"
            )
        if not stated:
            _tell_of_unused_question(found)
        return found.entries[0].code

    def resolve(self, subject: str | None, measured: MeasuredPulse, stated: Stated) -> SavedFilter | Code | Pulse:
        found: SavedFilter | Code | Pulse
        subject = measured.or_the_width(subject, stated)
        if measured:
            if subject is not None or "shape" in stated:
                raise InputError("--pulse stands in place of the code and its --shape: give one or the other")
            found = measured.read(stated, self)
        elif subject is None:
            raise InputError("give a length, a code, --pulse-width and --chip-rate, or --pulse FILE")
        else:
            n = self.length_in(subject)
            found = self.stored(n, stated) if n else self._from_argument(subject, stated)
        if not isinstance(found, SavedFilter):
            warn_of_sampling(pulse_under(stated, found), stated)
        return found

    def design(self, subject: str | None, measured: MeasuredPulse, stated: Stated) -> Filter:
        found = self.resolve(subject, measured, stated)
        if isinstance(found, SavedFilter):
            return revised_filter(found, stated)
        design = design_with(stated, found)
        tell_of_limits(stated, design)
        return design
