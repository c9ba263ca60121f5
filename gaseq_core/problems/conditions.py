"""All that can be asked of a code and its filter, apart from the code's length. Each option is declared here, once."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, Literal, Self

import numpy as np

from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, parse_alphabet
from gaseq_core.codes.pulses import MAX_SAMPLES_PER_CHIP, Pulse, PulseLike, check_phase_bits, checked_samples_per_chip
from gaseq_core.codes.shapes import RECTANGULAR, Shape
from gaseq_core.codes.taps import Taps, fixed_taps, taps_multiple
from gaseq_core.errors import InputError, check_integer, check_positive, excerpt
from gaseq_core.options import Option, options_of, parse_decibels, parse_real, parse_text, parse_whole, spelling
from gaseq_core.problems.max_loss import LossCap
from gaseq_core.problems.reception import Reception

Goal = Literal["isl", "psl"]
ISL: Goal = "isl"
PSL: Goal = "psl"

# The groups of options. Every command takes the first, and those that design a filter take the others too.
PROBLEM, FILTER, PULSE, ECHOES, DOPPLER = "The problem", "The filter", "The pulse", "Real echoes", "Doppler and timing"

# The default budget in dB for a pulse with several samples a chip. With none, its filter loses tens of dB.
SAMPLED_LOSS = 1.0
_MOST_CYCLES = 16
SHIFTS = ("doppler", "doppler_hz", "speed")  # the ways to give a Doppler shift
_SPEED_OF_LIGHT = 299_792_458.0  # m/s
# The default main lobe in chips, for the worst echo of a shaped or measured pulse. Its skirt reaches past one chip.
_SHAPED_MAIN_LOBE = 2.0


def _check_cycles(cycles: float) -> None:
    if cycles > _MOST_CYCLES:
        raise InputError(
            f"the Doppler shift must be at most {_MOST_CYCLES} cycles over the pulse, not {cycles:g}; "
            "doppler counts cycles, doppler-hz, carrier and chip-rate are in hertz, and speed is in m/s"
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
        float | None,
        Option(
            "Samples a chip",
            parse_real,
            "The receiver's rate. Taps then count samples, and --loss is 1 dB.",
            metavar="K",
            group=PULSE,
            placeholder="1",
            hint="taps then count samples",
        ),
    ] = None
    shape: Annotated[
        str | None,
        Option(
            "Chip shape",
            parse_text,
            "rect (default), linear, cosine or cpm[:RISE in chips], gaussian or lowpass[:CUTOFF in chip rates].",
            metavar="NAME",
            group=PULSE,
            placeholder=RECTANGULAR,
            hint="cosine, cpm, linear:0.5, lowpass…",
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
    robust: Annotated[
        bool | None,
        Option(
            "Any delay",
            None,
            "Whether echoes fall between the samples. Default: they do for design, and with several samples a chip, "
            "a shape, a measured pulse, a main lobe or a shift.",
            group=ECHOES,
            hint="echoes between the samples too",
            is_on=None,
        ),
    ] = None
    mainlobe: Annotated[
        float | None,
        Option(
            "Main lobe",
            parse_real,
            "How far from the echo the output is left free. Default: 1, or 2 for the worst echo of a shaped pulse.",
            metavar="CHIPS",
            group=ECHOES,
            placeholder="automatic",
            hint="chips each side that are left free",
        ),
    ] = None
    doppler: Annotated[
        float | None,
        Option(
            "Doppler",
            parse_real,
            "The largest Doppler shift, in cycles over the pulse. The filter and its figures cover it.",
            metavar="CYCLES",
            group=DOPPLER,
            placeholder="none",
            hint="the largest, in cycles over the pulse",
        ),
    ] = None
    doppler_hz: Annotated[
        float | None,
        Option(
            "Doppler, Hz", parse_real, "The same in hertz. It needs --chip-rate.", "HZ", DOPPLER, hint="or in hertz"
        ),
    ] = None
    speed: Annotated[
        float | None,
        Option(
            "Speed, m/s",
            parse_real,
            "The same as a target's radial speed. It needs --carrier and --chip-rate.",
            metavar="M/S",
            group=DOPPLER,
            hint="or the fastest target, with the carrier",
        ),
    ] = None
    carrier: Annotated[
        float | None,
        Option("Carrier, Hz", parse_real, "The radio frequency, such as 9.4e9.", "HZ", DOPPLER, hint="such as 9.4e9"),
    ] = None
    chip_rate: Annotated[
        float | None,
        Option(
            "Chip rate, Hz",
            parse_real,
            "Chips a second, such as 10e6.",
            "HZ",
            DOPPLER,
            hint="for hertz and m/s, such as 5e6",
        ),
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
            object.__setattr__(self, "samples_per_chip", checked_samples_per_chip(self.samples_per_chip))
        if self.shape is not None:
            Shape.of(self.shape, self.samples_per_chip or MAX_SAMPLES_PER_CHIP)  # a pulse may yet bring its own rate
        if self.phase_bits is not None:
            check_phase_bits(self.phase_bits)
        if self.robust not in (True, False, None):
            raise InputError(f"robust must be True, False or None, not {excerpt(self.robust)}")
        if self.mainlobe is not None:
            check_positive("mainlobe", self.mainlobe)
        self._check_doppler()

    def _check_doppler(self) -> None:
        for name in ("chip_rate", "carrier"):
            if getattr(self, name) is not None:
                check_positive(spelling(name), getattr(self, name))
        shifts = {spelling(name): getattr(self, name) for name in SHIFTS if getattr(self, name) is not None}
        for name, shift in shifts.items():
            check_positive(name, shift, or_zero=True)
        if len(shifts) > 1:
            first, second, *_ = (f"{name} ({shift:g})" for name, shift in shifts.items())
            raise InputError(f"give {first} or {second}, not both")
        if (self.speed is None) != (self.carrier is None):
            raise InputError("speed, in m/s, and carrier, in hertz, give the Doppler shift together: give both")
        if self.carrier is not None and self.chip_rate is not None and self.carrier < self.chip_rate:
            raise InputError(
                f"a carrier of {self.carrier:g} Hz is below the chip rate of {self.chip_rate:g}: "
                "give both in hertz, as in 5.6e9 and 2e6"
            )
        if self.doppler is not None:
            _check_cycles(self.doppler)
        elif shifts and self.chip_rate is None:
            raise InputError(f"{min(shifts)} needs chip-rate, in chips a second, to tell how long the pulse lasts")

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
        return any(getattr(self, name) for name in SHIFTS)

    def with_doppler(self, cycles: float | None) -> Self:
        return replace(self, doppler=cycles, doppler_hz=None, speed=None, carrier=None)

    @property
    def names_a_receiver(self) -> bool:
        """Whether the sampling, the shape, the main lobe or a shift is not the paper's."""
        is_shaped = self.shape is not None and Shape.of(self.shape, MAX_SAMPLES_PER_CHIP).family != RECTANGULAR
        return is_shaped or self.has_doppler or not {self.samples_per_chip, self.mainlobe} <= {None, 1}

    @property
    def is_ideal(self) -> bool:
        """Whether it asks about the paper's echo of a code: sampled once a chip, on time and at rest."""
        return not (self.robust or self.names_a_receiver)

    def check_for_codes(self) -> None:
        """A saved or measured pulse brings its own rate. A code has only this one, which must suit the shape."""
        Shape.of(self.shape, self.samples_per_chip or 1)

    def pulse(self, code: PulseLike) -> Pulse:
        return Pulse.of(code, self.samples_per_chip, self.shape, self.phase_bits)

    def any_pulse(self, n: int) -> Pulse:
        """One that stands for every code of `n` chips: it is as long, and complex if they are."""
        return self.pulse(Code.from_values(np.arange(n) % 2, self.alphabet))

    def budget(self, pulse: Pulse) -> float | None:
        """The SNR budget in dB for this pulse's filter."""
        return SAMPLED_LOSS if self.loss is None and not pulse.is_ideal else self.loss

    def cycles(self, pulse: Pulse) -> float | None:
        """The largest Doppler shift, in cycles over this pulse. It is None if there is none."""
        if not self.has_doppler:
            return None
        hertz = self.doppler_hz
        if self.speed is not None and self.carrier is not None:
            hertz = 2 * self.speed * self.carrier / _SPEED_OF_LIGHT
        if hertz is None or self.chip_rate is None:
            return self.doppler
        cycles = hertz / self.chip_rate * len(pulse) / pulse.samples_per_chip
        _check_cycles(cycles)
        return cycles

    def _main_lobe(self, pulse: Pulse, robust: bool) -> float:
        widest = max(pulse.duration - 1, 1)
        if self.mainlobe is None:
            return min(_SHAPED_MAIN_LOBE, widest) if robust and pulse.shape != RECTANGULAR else 1.0
        # An echo that falls half way between two samples must have one of them in its main lobe.
        if not (narrowest := 0.5 / pulse.samples_per_chip) < self.mainlobe <= widest:
            raise InputError(
                f"mainlobe must be above {narrowest:g} (half a sample) and at most {widest:g} chips "
                f"(one less than the pulse), not {self.mainlobe:g}"
            )
        return float(self.mainlobe)

    def reception_of(self, pulse: Pulse) -> Reception:
        """A real receiver cannot choose when an echo arrives. So unless `robust` says, it gets the worst delay."""
        robust = (self.names_a_receiver or not pulse.is_ideal) if self.robust is None else bool(self.robust)
        main_lobe, doppler = self._main_lobe(pulse, robust), self.cycles(pulse)
        return Reception(pulse.samples_per_chip, pulse.shape, main_lobe, robust, float(doppler) if doppler else None)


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


# What a search or a ranking may be told of the receiver.
RECEIVER_OPTIONS = condition_options("samples_per_chip", "shape", ECHOES, DOPPLER)
