"""What a command about filters works on (a length, a code or a measured pulse), and the options that they share."""

import re
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from gaseq_core.codes.code import BINARY, Code
from gaseq_core.errors import InputError
from gaseq_core.limits import MAX_LENGTH
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.pulses import Pulse
from gaseq_core.receiver.settings import SAMPLED_LOSS, Settings
from gaseq_core.receiver.shapes import RECTANGULAR
from gaseq_db.boards.choosing import choose_pulse
from gaseq_db.store import Store
from gaseq_tui.cli.codes import CodeAlphabet, read
from gaseq_tui.cli.options import Database, Loss, ReaderOptions, Taps
from gaseq_tui.cli.output import tell, warn


def in_panel(panel: str, *names: str, **details: Any) -> Any:
    return Option(*names, rich_help_panel=panel, show_default=False, **details)


SUBJECT_HELP = "A length, for its best stored code; or a code, a name or a file."
Subject = Annotated[str | None, Argument(metavar="N|CODE", help=SUBJECT_HELP, show_default=False)]
Goal = Annotated[
    str, in_panel("Objective", metavar="isl|psl", help="The lowest summed sidelobes (default), or the lowest peak one.")
]
Bits = Annotated[int | None, in_panel("Objective", metavar="B", help="Round the taps to signed integers of B bits.")]
PulseFile = Annotated[
    Path | None,
    in_panel(
        "The pulse",
        "--pulse",
        metavar="FILE",
        help="A measured pulse, in place of the code: .npy, .mat, .cf32, SigMF, or text with columns of I and Q.",
    ),
]
ChipRate = Annotated[float | None, in_panel("The pulse", metavar="HZ", help="Chips a second, such as 10e6.")]


@dataclass(frozen=True)
class DopplerOptions:
    doppler: Annotated[
        float | None,
        in_panel("Doppler", metavar="CYCLES", help="Add the worst figures up to this shift, in cycles over the pulse."),
    ] = None
    doppler_hz: Annotated[
        float | None, in_panel("Doppler", metavar="HZ", help="The same in hertz. It needs --chip-rate.")
    ] = None
    chip_rate: ChipRate = None


@dataclass(frozen=True)
class Sampling:
    samples_per_chip: Annotated[
        int | None,
        in_panel("The pulse", metavar="K", help="The receiver's rate. Taps then count samples, and --loss is 1 dB."),
    ] = None
    shape: Annotated[
        str | None,
        in_panel(
            "The pulse",
            metavar="NAME",
            help="rect (default), linear or cosine\\[:RISE in chips], gaussian or lowpass\\[:CUTOFF in chip rates].",
        ),
    ] = None


@dataclass(frozen=True)
class FilterOptions:
    taps: Taps = None
    loss: Loss = None
    goal: Goal = "isl"
    bits: Bits = None


def settings_of(*groups: Any, **given: Any) -> Settings:
    stated = {field.name: getattr(group, field.name) for group in groups for field in fields(group)} | given
    return Settings(**stated | {"goal": stated.get("goal", "isl").lower()})


def pulse_files(path: Path | None) -> list[Path]:
    from gaseq_core.files.waveform_files import files_of

    return [] if path is None else files_of(path)


def tell_of_budget(settings: Settings, *designs: Filter) -> None:
    """Say if the budget was chosen for the user, or could not be kept."""
    warn(*(design.overrun for design in designs if design.overrun))
    if settings.loss is None and not designs[0].pulse.is_ideal:
        tell(f"no --loss given, so the budget is {SAMPLED_LOSS:g} dB: such a filter would otherwise lose tens of dB")


def warn_of_sampling(pulse: Pulse) -> None:
    rate = pulse.samples_per_chip
    if pulse.code is None and pulse.looks_oversampled():
        warn(f"the pulse looks to have more samples a chip than {rate}: check --samples-per-chip")
    if pulse.code is not None and pulse.shape != RECTANGULAR and len(pulse) == pulse.code.n * rate:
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

    def stored(self, n: int, settings: Settings) -> Pulse:
        with Store(self.db) as store:
            return choose_pulse(store, n, settings, self.alphabet or BINARY)

    def one_code(self, subject: str) -> Code:
        entries = read(subject, self.reader, self.alphabet).entries
        if len(entries) > 1:
            raise InputError(f"{subject} holds {len(entries)} codes, and this command takes one")
        return entries[0].code

    def pulse(self, subject: str | None, measured: Path | None, settings: Settings) -> Pulse:
        if measured is not None:
            from gaseq_core.files.pulse_reading import read_pulse

            if subject is not None or settings.shape is not None:
                raise InputError("--pulse stands in place of the code and its --shape: give one or the other")
            pulse = read_pulse(measured, settings.samples_per_chip, chip_rate=settings.chip_rate)
        elif subject is None:
            raise InputError("give a length, a code, or a measured pulse with --pulse FILE")
        else:
            n = self.length_in(subject)
            pulse = self.stored(n, settings) if n else settings.pulse(self.one_code(subject))
        warn_of_sampling(pulse)
        return pulse
