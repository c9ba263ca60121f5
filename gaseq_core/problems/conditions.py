"""All that can be asked of a code and its filter, apart from the code's length. Each option is declared here, once."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Annotated, Any, Literal

from gaseq_core.codes.code import BINARY, CONTINUOUS, parse_alphabet
from gaseq_core.codes.pulses import Pulse, PulseLike, check_phase_bits, check_samples_per_chip
from gaseq_core.codes.shapes import shape_kernel
from gaseq_core.codes.taps import Taps, fixed_taps, taps_multiple
from gaseq_core.errors import InputError, check_integer, check_positive, excerpt
from gaseq_core.options import Option, options_of, parse_decibels, parse_real, parse_text, parse_whole
from gaseq_core.problems.max_loss import LossCap

Goal = Literal["isl", "psl"]
ISL: Goal = "isl"
PSL: Goal = "psl"

# The groups of options. Every command takes the first, and those that design a filter take the others too.
PROBLEM, FILTER, PULSE, DOPPLER = "The problem", "The filter", "The pulse", "Doppler and timing"

# The default budget in dB for a pulse with several samples a chip. With none, its filter loses tens of dB.
SAMPLED_LOSS = 1.0
_MOST_CYCLES = 16


def _check_cycles(cycles: float) -> None:
    if cycles > _MOST_CYCLES:
        raise InputError(
            f"the Doppler shift must be at most {_MOST_CYCLES} cycles over the pulse, not {cycles:g}; "
            "doppler counts cycles, and doppler-hz and chip-rate are both in hertz"
        )


@dataclass(frozen=True, kw_only=True)
class Conditions(LossCap):
    """A question that holds for codes of any length, and for measured pulses. It is checked as it is made.

    `Problem` is the same question at one length.
    """

    taps: Annotated[
        Taps,
        Option(
            "Filter taps",
            parse_text,
            "The filter's length: a number, or 3N. Default: N.",
            metavar="L",
            group=PROBLEM,
            placeholder="N",
            hint="a number, or a multiple such as 3N",
        ),
    ] = None
    alphabet: Annotated[
        int,
        Option(
            "Alphabet",
            lambda _, text: parse_alphabet(text),
            "The phases that chips may take, such as 8 or 8psk. Default: binary.",
            metavar="binary|continuous|Q",
            group=PROBLEM,
            placeholder="binary",
            hint="qpsk, 8psk, continuous, or Q phases",
        ),
    ] = BINARY
    loss: Annotated[
        float | None,
        Option(
            "SNR budget, dB",
            parse_decibels,
            "The SNR budget: the most SNR that the filter may lose. 0 is the matched filter. Default: no limit.",
            metavar="DB",
            group=PROBLEM,
            placeholder="no limit",
            hint="the most that the filter may lose: try 1",
        ),
    ] = None
    goal: Annotated[
        Goal,
        Option(
            "Goal",
            lambda _, text: text.lower(),
            "The lowest summed sidelobes (default), or the lowest peak one.",
            metavar="isl|psl",
            group=FILTER,
        ),
    ] = ISL
    bits: Annotated[
        int | None,
        Option("Bits", parse_whole, "Round the taps to signed integers of B bits.", metavar="B", group=FILTER),
    ] = None
    samples_per_chip: Annotated[
        int | None,
        Option(
            "Samples a chip",
            parse_whole,
            "The receiver's rate. Taps then count samples, and --loss is 1 dB.",
            metavar="K",
            group=PULSE,
        ),
    ] = None
    shape: Annotated[
        str | None,
        Option(
            "Chip shape",
            parse_text,
            "rect (default), linear or cosine[:RISE in chips], gaussian or lowpass[:CUTOFF in chip rates].",
            metavar="NAME",
            group=PULSE,
        ),
    ] = None
    phase_bits: Annotated[
        int | None,
        Option(
            "Phase bits",
            parse_whole,
            "Round the code's phases to a DDS's words of B bits first. A length then stands for its best such code.",
            metavar="B",
            group=PULSE,
        ),
    ] = None
    doppler: Annotated[
        float | None,
        Option(
            "Doppler, cycles",
            parse_real,
            "Add the worst figures up to this shift, in cycles over the pulse.",
            metavar="CYCLES",
            group=DOPPLER,
        ),
    ] = None
    doppler_hz: Annotated[
        float | None,
        Option("Doppler, Hz", parse_real, "The same in hertz. It needs --chip-rate.", metavar="HZ", group=DOPPLER),
    ] = None
    chip_rate: Annotated[
        float | None,
        Option("Chip rate, Hz", parse_real, "Chips a second, such as 10e6.", metavar="HZ", group=DOPPLER),
    ] = None

    def __post_init__(self) -> None:
        if type(self.taps) is not int and taps_multiple(self.taps) is None:
            fixed_taps(self.taps)
        self.check_cap(self.loss)
        if self.loss is not None:
            check_positive("loss", self.loss, or_zero=True)
        if self.bits is not None:
            check_integer("bits", self.bits, 2, 32)
        if self.goal not in (ISL, PSL):
            raise InputError(f"goal must be isl or psl, not {excerpt(self.goal)}")
        if self.samples_per_chip is not None:
            check_samples_per_chip(self.samples_per_chip)
        if self.shape is not None:
            shape_kernel(self.shape, self.samples_per_chip or 1)
        if self.phase_bits is not None:
            check_phase_bits(self.phase_bits)
        self._check_doppler()

    def _check_doppler(self) -> None:
        if self.chip_rate is not None:
            check_positive("chip-rate", self.chip_rate)
        if self.doppler is not None:
            check_positive("doppler", self.doppler, or_zero=True)
            _check_cycles(self.doppler)
        if self.doppler_hz is not None:
            check_positive("doppler-hz", self.doppler_hz, or_zero=True)
            if self.doppler is not None:
                raise InputError(f"give doppler ({self.doppler:g}) or doppler-hz ({self.doppler_hz:g}), not both")
            if self.chip_rate is None:
                raise InputError("doppler-hz needs chip-rate, in chips a second, to tell how long the pulse lasts")

    @staticmethod
    def among(values: Mapping[str, Any]) -> "Conditions":
        """The conditions among a function's arguments, a command's options or a stored row. The rest is ignored."""
        own = condition_values(values)
        if own.get("alphabet") is None:  # a DDS can send any code, once it is rounded
            own["alphabet"] = BINARY if own.get("phase_bits") is None else CONTINUOUS
        own["alphabet"] = parse_alphabet(own["alphabet"])
        return Conditions(**own)

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in CONDITIONS}

    def changed_values(self) -> dict[str, Any]:
        """Those that are not at their defaults."""
        return {name: value for name, value in self.values().items() if value != _DEFAULTS[name]}

    @property
    def loss_limit(self) -> float:
        """No filter that answers the question loses more dB than this. It is infinite if there is no limit."""
        return self.loss_cap if self.loss is None else self.loss

    @property
    def has_doppler(self) -> bool:
        return self.doppler is not None or self.doppler_hz is not None

    def pulse(self, code: PulseLike) -> Pulse:
        return Pulse.of(code, self.samples_per_chip, self.shape, self.phase_bits)

    def budget(self, pulse: Pulse) -> float | None:
        """The SNR budget in dB for this pulse's filter."""
        return SAMPLED_LOSS if self.loss is None and not pulse.is_ideal else self.loss

    def cycles(self, pulse: Pulse) -> float | None:
        """The largest Doppler shift, in cycles over this pulse."""
        if self.doppler_hz is None or self.chip_rate is None:
            return self.doppler
        cycles = self.doppler_hz / self.chip_rate * len(pulse) / pulse.samples_per_chip
        _check_cycles(cycles)
        return cycles


# In the order in which they are shown, with the hidden ones last.
CONDITIONS = dict(sorted(options_of(Conditions).items(), key=lambda item: item[1].hidden))
_DEFAULTS = {field.name: field.default for field in fields(Conditions)}


def condition_values(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: values[name] for name in CONDITIONS if name in values}


def condition_options(*wanted: str, without: tuple[str, ...] = ()) -> dict[str, Option]:
    """The options of these groups or of these names."""
    return {
        name: option
        for name, option in CONDITIONS.items()
        if (option.group in wanted or name in wanted) and name not in without
    }
