"""The one question that gaseq answers. Each condition is declared here, once, as a field.

A field gives its option to every command, form and function that takes its group. Its default is the paper's radar,
and never changes: stored keys and saved designs leave defaults out.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache, partial
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

import numpy as np

from gaseq_core import units
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, alphabet_name, can_send, parse_alphabet
from gaseq_core.codes.periodic import as_set
from gaseq_core.codes.periodic_twins import periodic_twin
from gaseq_core.codes.pulses import (
    MAX_SAMPLES_PER_CHIP,
    Pulse,
    PulseLike,
    check_phase_bits,
    check_pulse_size,
    checked_samples_per_chip,
    sampling_words,
    sending_words,
)
from gaseq_core.codes.responses import Response
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.codes.sampling import Sampler
from gaseq_core.codes.shapes import RECTANGULAR, Shape
from gaseq_core.codes.taps import Taps, checked_taps, is_centred, resolve_taps, taps_at
from gaseq_core.codes.trains import as_train
from gaseq_core.errors import InputError, check_integer, check_positive, excerpt
from gaseq_core.limits import (
    MAX_LENGTH,
    MAX_SEARCH_LENGTH,
    MAX_SEARCH_TAPS,
    MAX_TAPS,
    MAX_TRAIN,
    MAX_TRANSMITTERS,
    MIN_LENGTH,
)
from gaseq_core.options import (
    Option,
    Stated,
    check_option,
    options_of,
    parse_decibels,
    parse_in,
    parse_real,
    parse_text,
    parse_whole,
    spelling,
    with_keywords,
)
from gaseq_core.problems.radar import OF_THE_RADAR, Radar, chip_rate_among, parameter_with_unit
from gaseq_core.problems.stated_response import at_the_receivers_rate, response_name

Loading = TypeVar("Loading", float, Array)
Goal = Literal["isl", "psl"]
ISL: Goal = "isl"
PSL: Goal = "psl"
# The groups of options, with `RADAR`. Every command takes the first.
PROBLEM, FILTER, PULSE, ECHOES = "The problem", "The filter", "The pulse", "Real echoes"
SHIFTS = ("doppler", "doppler_hz", "speed")  # the ways to give a Doppler shift
RATES, _IFS = ("samples_per_chip", "sample_rate"), ("cycles_per_chip", "if_frequency")
_SPACINGS = ("duty", "prf")
TRAIN, PERIODIC = "A train of pulses", "A code that repeats"
# What a pulse says itself of how it is sent and sampled.
OF_THE_PULSE = ("samples_per_chip", "shape", "phase_bits", "cycles_per_chip", "response", "periodic")
# These shape one code's filter. Codes are searched for and ranked without them.
OF_ONE_FILTER = ("goal", "bits", "phase_bits")
# Scripts and SQL find these for every real receiver, at their defaults too.
ALWAYS_STATED = ("samples_per_chip", "shape", "mainlobe", "robust", "doppler")
# The default budget in dB for a pulse with several samples a chip, or a moving train or periodic code.
# With none, it loses tens of dB.
SAMPLED_LOSS = 1.0
# The default main lobe in chips, for the worst echo of a shaped or measured pulse. Its skirt reaches past one chip.
_SHAPED_MAIN_LOBE = 2.0
_MOST_CYCLES = 16
USUAL_DUTY = 0.1  # at which plots and advice shift a train whose spacing was not given


def _check_goal(name: str, goal: object) -> object:
    if goal not in (ISL, PSL):
        raise InputError(f"{name} must be isl or psl, not {excerpt(goal)}")
    return goal


def _check_switch(name: str, value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} must be True, False or None, not {excerpt(value)}")
    return bool(value)


def _check_cycles(name: str, value: object) -> float:
    if (cycles := check_positive(name, value, or_zero=True)) > _MOST_CYCLES:
        raise InputError(
            f"the Doppler shift must be at most {_MOST_CYCLES} cycles over the pulse, not {cycles:g}; "
            "a bare doppler counts cycles, and the others take units, as in 1.5kHz and 40m/s"
        )
    return cycles


def _parse_share(name: str, text: str) -> float:
    return parse_real(name, text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1)


def _check_duty(name: str, value: object) -> float:
    if (duty := check_positive(name, value)) > 1:
        raise InputError(f"a duty of {duty:.4g} is above 1, so the pulses would overlap: it is their share of the time")
    return duty


class Symmetries(NamedTuple):
    """Which changes of a code keep its score. At baseband with no response, a constant phase and conjugation do."""

    ramps: bool  # which move its spectrum, so a real receiver tells them apart
    reversal: bool  # with an odd number of spare taps, the code lies off the filter's centre


@dataclass(frozen=True, repr=False)
class Problem:
    """What is sent, what comes back, and what is asked of the filter. Make one with `Problem.of`.

    It is frozen and checked, and every default is filled in. Each result has the problem that it answers.

    Attributes
    ----------
    n, alphabet, shape, phase_bits, cycles_per_chip
        What is sent. `alphabet` is the number of phases, or 0 if they are continuous. A measured pulse has no `shape`,
        and its `n` counts samples. `cycles_per_chip` is the IF in chip rates, or None at baseband.
    train, duty
        How many codes are sent on successive pulses, and a pulse's share of the time from one to the next.
    periodic, gates, transmitters
        Whether the code repeats with no gap, the range gates that hold echoes, and how many codes are sent at once.
        `gates` is None if every lag counts.
    response, robust, mainlobe, doppler
        What comes back: the name of the response that echoes pass, whether they fall between the samples, the chips
        around an echo that are left free, and the largest shift in cycles over the pulse.
    samples_per_chip, taps, loss, goal, bits
        What is asked of the filter. `taps` is a number of samples.

    Examples
    --------
    >>> problem = Problem.of(64, "3N", loss=1, samples_per_chip=2)
    >>> problem
    <Problem N=64, 2 samples a chip, 384 taps, loss ≤ 1 dB, worst echo>
    >>> problem.to_json()
    {'n': 64, 'taps': 384, 'loss': 1.0, 'samples_per_chip': 2, 'robust': True}
    >>> problem.surrogate
    <Problem N=64, 192 taps, loss ≤ 1 dB>
    """

    n: int
    taps: Annotated[
        int,
        Option(
            "Filter taps",
            parse_text,
            "The filter's length: a number, or a multiple of the pulse's such as 3N. Default: N.",
            metavar="L",
            group=PROBLEM,
            placeholder="N",
            hint="a number, or a multiple such as 3N",
            check=lambda _, taps: checked_taps(taps),
        ),
    ] = "N"  # type: ignore[assignment]  # it is counted as the problem is made
    alphabet: Annotated[
        int,
        Option(
            "Alphabet",
            parse_text,
            "The phases that chips may take: binary (default), continuous, or a number such as 8 or 8psk.",
            metavar="binary|continuous|Q",
            group=PROBLEM,
            placeholder="binary",
            hint="qpsk, 8psk, continuous, or Q phases",
            check=lambda _, alphabet: parse_alphabet(alphabet),
        ),
    ] = BINARY
    loss: Annotated[
        float | None,
        Option(
            "SNR budget, dB",
            parse_decibels,
            "The SNR budget: the most dB that the filter may lose. 0 is the matched filter. Default: no limit.",
            metavar="DB",
            group=PROBLEM,
            placeholder="no limit",
            hint="the most that the filter may lose: try 1",
            check=partial(check_positive, or_zero=True),
        ),
    ] = None
    goal: Annotated[
        Goal | None,  # None if a saved filter does not say
        Option(
            "Goal",
            lambda _, text: text.lower(),
            "isl for the lowest summed sidelobes (default), or psl for the lowest peak one.",
            metavar="isl|psl",
            group=FILTER,
            check=_check_goal,
        ),
    ] = ISL
    bits: Annotated[
        int | None,
        Option(
            "Bits",
            parse_whole,
            "Round the taps to signed integers of so many bits.",
            metavar="B",
            group=FILTER,
            check=partial(check_integer, lowest=2, highest=32),
        ),
    ] = None
    samples_per_chip: Annotated[
        float,
        Option(
            "Samples a chip",
            parse_real,
            "The receiver's rate. Above 1, taps count samples, and --loss is 1 dB by default.",
            metavar="K",
            group=PULSE,
            placeholder="1",
            hint="taps then count samples",
            check=lambda _, rate: checked_samples_per_chip(rate),
        ),
    ] = 1
    shape: Annotated[
        str | None,
        Option(
            "Chip shape",
            parse_text,
            "rect (default), linear, cosine or cpm[:RISE], gaussian or lowpass[:CUTOFF]. In chips, or with a unit.",
            metavar="NAME",
            group=PULSE,
            placeholder=RECTANGULAR,
            hint="cosine, cpm, linear:0.5, lowpass…",
            check=lambda _, shape: Shape.of(shape, MAX_SAMPLES_PER_CHIP).name,  # a pulse may yet bring its own rate
        ),
    ] = RECTANGULAR
    phase_bits: Annotated[
        int | None,
        Option(
            "Phase bits",
            parse_whole,
            "Round the code's phases to a DDS's words of so many bits first. A length stands for its best such code.",
            metavar="B",
            group=PULSE,
            check=lambda _, bits: check_phase_bits(bits),
        ),
    ] = None
    cycles_per_chip: Annotated[
        float | None,
        Option(
            "Cycles a chip",
            parse_in(units.CYCLES),
            "The same as --if-frequency, in chip rates.",
            metavar="CYCLES",
            group=PULSE,
            hint="the IF, in chip rates",
            check=partial(check_positive, or_zero=True),
        ),
    ] = None
    response: Annotated[
        str | None,
        Option(
            "Response",
            parse_text,
            "The impulse response of all between the transmitter and the samples: a file, or such as lowpass:2MHz.",
            metavar="FILE|lowpass:HZ",
            group=ECHOES,
            placeholder="none",
            hint="a file, or lowpass:2MHz",
            check=lambda _, name: name and Response.of(str(name)).name,
        ),
    ] = None
    robust: Annotated[
        bool,
        Option(
            "Any delay",
            None,
            "Whether echoes fall between the samples. Default: they do for design, and with several samples a chip, "
            "a shape, a response, a measured pulse, a main lobe or a shift.",
            group=ECHOES,
            hint="echoes between the samples too",
            is_on=None,
            check=_check_switch,
        ),
    ] = False
    mainlobe: Annotated[
        float,
        Option(
            "Main lobe",
            parse_in(units.CHIPS, units.SECONDS),
            "The chips or the time each side of the echo that is left free. "
            "Default: 1, or 2 for a shaped pulse's worst echo.",
            metavar="CHIPS",
            group=ECHOES,
            placeholder="automatic",
            hint="chips each side that are left free",
            check=check_positive,
        ),
    ] = 1.0
    doppler: Annotated[
        float | None,
        Option(
            "Doppler",
            parse_in(units.CYCLES, units.HERTZ),
            "The largest Doppler shift, in cycles over the pulse or such as 1.5kHz. The filter's figures cover it.",
            metavar="CYCLES",
            group=ECHOES,
            placeholder="none",
            hint="the largest, in cycles over the pulse",
            check=_check_cycles,
        ),
    ] = None
    train: Annotated[
        int,
        Option(
            "Train",
            parse_whole,
            "So many codes on successive pulses, each with its own filter, whose outputs are added. Default: 1.",
            metavar="M",
            group=TRAIN,
            placeholder="1",
            hint="codes on successive pulses",
            check=partial(check_integer, lowest=1, highest=MAX_TRAIN),
        ),
    ] = 1
    duty: Annotated[
        float | None,
        Option(
            "Duty",
            _parse_share,
            "A pulse's share of the time to the next, such as 0.1. A train under a shift needs this or --prf.",
            metavar="FRACTION",
            group=TRAIN,
            hint="a train's spacing, such as 0.1",
            check=_check_duty,
        ),
    ] = None
    periodic: Annotated[
        bool,
        Option(
            "Periodic",
            None,
            "The code repeats with no gap. Its filter is one period long, and by default cancels every sidelobe.",
            group=PERIODIC,
            check=_check_switch,
        ),
    ] = False
    gates: Annotated[
        int | None,
        Option(
            "Gates",
            parse_whole,
            "The range gates, of a chip each, that hold echoes. Only the lags within them count. Default: all.",
            metavar="G",
            group=PERIODIC,
            placeholder="all",
            hint="range gates that hold echoes",
            check=partial(check_integer, lowest=2, highest=MAX_TAPS),
        ),
    ] = None
    transmitters: Annotated[
        int,
        Option(
            "Transmitters",
            parse_whole,
            "So many periodic codes at once. A set ranks by its highest sidelobe or cross-talk. Default: 1.",
            metavar="M",
            group=PERIODIC,
            placeholder="1",
            hint="periodic codes sent at once",
            check=partial(check_integer, lowest=1, highest=MAX_TRANSMITTERS),
        ),
    ] = 1

    def __post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        for name, default in _DEFAULTS.items():
            if (value := getattr(self, name)) is not default and value is not None:
                settle(name, check(spelling(name), value) if (check := CONDITIONS[name].check) else value)
        settle("n", check_integer("N", self.n, MIN_LENGTH, MAX_LENGTH if self.shape else MAX_TAPS))
        for name in ("cycles_per_chip", "response", "doppler"):
            settle(name, getattr(self, name) or None)
        self._check_how_it_repeats()
        if self.gates and 2 * self.gates > self._period:  # they take in every lag
            settle("gates", None)
        if self.train == 1:
            settle("duty", None)
        elif self.doppler and not self.duty:
            raise InputError("a Doppler shift turns a train from pulse to pulse, so give their spacing: prf or duty")
        elif self.cycles_in_all > _MOST_CYCLES:
            raise InputError(
                f"the Doppler shift must be at most {_MOST_CYCLES} cycles over the train, not {self.cycles_in_all:.4g}"
            )
        if self.periodic and (taps := taps_at(self.taps, self.samples)) != self.samples:
            raise InputError(f"a periodic code's filter is one period long, so it has {self.samples} taps, not {taps}")
        if (samples := self.samples) == self.n and self.shape:
            settle("taps", resolve_taps(self.taps, samples))
        else:
            check_pulse_size(samples, self.samples_per_chip)
            why = f"they count samples, and the pulse has {samples}"
            settle("taps", check_integer("taps", taps_at(self.taps, samples), samples, MAX_TAPS, why))
        # An echo that falls half way between two samples must have one of them in its main lobe.
        if not (narrowest := 0.5 / self.samples_per_chip) < self.mainlobe <= self._widest_main_lobe:
            span = "the gates" if self.gates else "half the period" if self.periodic else "the pulse"
            raise InputError(
                f"mainlobe must be above {narrowest:g} (half a sample) and at most {self._widest_main_lobe:g} chips "
                f"(one less than {span}), not {self.mainlobe:g}"
            )

    def _check_how_it_repeats(self) -> None:
        if self.periodic and self.train > 1:
            raise InputError("a periodic code has no gap, so it makes no train: for codes at once, give transmitters")
        for name in ("gates", "transmitters"):
            if not self.periodic and getattr(self, name) != _DEFAULTS[name]:
                raise InputError(f"{name} is for a code that repeats with no gap: give periodic too")

    # How it is made

    @staticmethod
    def of(n: int | None = None, taps: Taps = None, alphabet: str | int | None = None, **options: Any) -> "Problem":
        """From options as every command and function takes them.

        Parameters
        ----------
        n
            The code's length. `pulse_width` and `chip_rate` may stand for it.
        **options
        """
        given = checked_options(options | {"taps": taps, "alphabet": alphabet})
        n = Radar.among(given).length if n is None else check_integer("N", n, MIN_LENGTH, MAX_LENGTH)
        radar = Radar.among(given, n)
        return _with_defaults(n, _for_a_code(given, radar) | {"alphabet": alphabet_among(given)}, radar)

    @staticmethod
    def for_pulse(pulse: Pulse, stated: Stated) -> "Problem":
        """That of this very pulse, which says itself what is sent and how it is sampled."""
        given = checked_options(stated)
        radar, sent = radar_of(pulse, given), {name: getattr(pulse, name) for name in OF_THE_PULSE}
        sent |= {"alphabet": pulse.code.alphabet if pulse.code else BINARY} | counted(pulse.train, pulse.periodic)
        return _with_defaults(len(pulse.code or pulse), radar.translated(given | sent) | sent, radar)

    @staticmethod
    def from_json(document: Stated) -> "Problem":
        """The inverse of `to_json`."""
        for name in document.keys() - {"n", *CONDITIONS}:
            raise InputError(f"this release knows no condition {excerpt(name)}: upgrade gaseq")
        return Problem(**document)

    def resized(self, n: int) -> "Problem":
        """The same problem for another length, with as many spare taps."""
        return replace(self, n=n, taps=self.taps + n - self.n)

    # The pulse and its echoes

    @cached_property
    def sampler(self) -> Sampler:
        """What takes a code to the receiver's samples."""
        return Sampler.of(self.shape, self.samples_per_chip, self.cycles_per_chip, self.response, self.periodic)

    @cached_property
    def samples(self) -> int:
        """The length of the pulse, which N stands for in a filter of 3N taps."""
        is_ideal = (self.shape, self.samples_per_chip, self.cycles_per_chip, self.response) == (
            RECTANGULAR,
            1,
            None,
            None,
        )
        return self.n if is_ideal or self.shape is None else self.sampler.count_samples(self.n)

    @property
    def is_sampled(self) -> bool:
        """Whether its samples are anything but the chips themselves."""
        return self.samples != self.n or not self.shape or bool(self.response)

    @property
    def _period(self) -> float:
        """How long its samples last, in chips."""
        return self.samples / self.samples_per_chip

    @property
    def _widest_main_lobe(self) -> float:
        return max((self.gates or self._period / (2 if self.periodic else 1)) - 1, 1)

    def counts(self, lags: Array) -> Array:
        """Whether the outputs so many samples from the peak count. A periodic code's do once, and within the gates."""
        if not self.periodic:
            return np.ones(lags.shape, bool)
        if self.gates:
            return np.asarray(np.abs(lags) < self.gates * self.samples_per_chip - 1e-9)
        return (-self.samples <= 2 * lags) & (2 * lags < self.samples)

    @property
    def reach(self) -> float:
        """The main lobe's half width in samples."""
        return self.mainlobe * self.samples_per_chip

    @property
    def has_one_echo(self) -> bool:
        """Whether the only echo is on time and at rest. Otherwise the sidelobes are those of the worst echo."""
        return not (self.robust or self.doppler)

    @property
    def count(self) -> int:
        """How many codes it asks for."""
        return self.train * self.transmitters

    @property
    def chips(self) -> int:
        """How many all its codes have together."""
        return self.n * self.count

    @property
    def starts(self) -> Array:
        """When each pulse of the train is sent, in the lengths of a pulse."""
        return np.arange(self.train) / (self.duty or USUAL_DUTY)

    @property
    def cycles_in_all(self) -> float:
        """Those of the largest shift, from the start of the first pulse to the end of the last."""
        return (self.doppler or 0.0) * (1 + (self.train - 1) / (self.duty or 1))

    @property
    def can_cancel(self) -> bool:
        """Whether a filter may leave no sidelobe at all. At rest, only a lone pulse has more outputs than taps."""
        return not (self.is_lone_pulse or self.doppler)

    @property
    def is_lone_pulse(self) -> bool:
        """Whether it is neither a train nor periodic."""
        return self.train == 1 and not self.periodic

    @property
    def is_circulant(self) -> bool:
        """Whether it is periodic at the ideal radar, so that its outputs are a circular correlation of the chips."""
        return self.periodic and not self.has_real_echoes

    @property
    def is_classical(self) -> bool:
        """Whether it asks about one echo with a main lobe of one chip, as the literature does."""
        return self.has_one_echo and self.mainlobe == 1

    def with_its_count(self, code: Code) -> Code:
        """The code, as a train or a set of as many as it asks for."""
        return as_set(code, self.transmitters) if self.periodic else as_train(code, self.train)

    def pulse(self, code: PulseLike | None = None) -> Pulse:
        """A code as it is sent and sampled. By default it stands for every code: as long, and complex if they are."""
        if code is None:
            code = Code.from_values(np.tile(np.arange(self.n) % 2, (self.count, 1)), self.alphabet)
        return Pulse.of(code, **{name: getattr(self, name) for name in OF_THE_PULSE})

    # What searches and rankings ask of it

    @cached_property
    def receiver(self) -> dict[str, Any]:
        """The conditions that set it apart from the paper's ideal radar. For that, there are none."""
        own = receiver_in(self.to_json())
        return own and {name: getattr(self, name) for name in ALWAYS_STATED} | own

    @cached_property
    def has_real_echoes(self) -> bool:
        """Whether more than a train or a period sets it apart from the ideal radar."""
        return bool(self.to_json().keys() & RECEIVER_OPTIONS.keys() - options_in(TRAIN, PERIODIC).keys())

    @cached_property
    def ranked(self) -> "Problem":
        """The same without a goal, any rounding or an idle spacing, as codes are searched for and ranked."""
        unused = (*OF_ONE_FILTER, *["duty"] * (not self.doppler))
        defaults = {name: _DEFAULTS[name] for name in unused if getattr(self, name) != _DEFAULTS[name]}
        return replace(self, **defaults) if defaults else self

    @cached_property
    def surrogate(self) -> "Problem":
        """The nearest problem that a kernel can score, which may be itself. Its filter lasts as long."""
        if not self.receiver:
            return self.ranked
        if self.periodic:
            return replace(self.of_one_code, periodic=True, gates=self.gates, transmitters=self.transmitters)
        if self.train == 1:
            return self.of_one_code
        return replace(self.of_one_code, train=self.train, duty=self.ranked.duty, doppler=self.doppler)

    @property
    def of_one_code(self) -> "Problem":
        """That of a lone pulse at the ideal radar, with a filter that lasts as long."""
        return Problem(self.n, self.taps * self.n // self.samples, self.alphabet, self.loss)

    @cached_property
    def of_one_transmitter(self) -> "Problem":
        """That of each code in a set."""
        return replace(self, transmitters=1) if self.transmitters > 1 else self

    @property
    def spacing_of_shifts(self) -> int | None:
        """The chips between the shifts of one code that make a set, if all their gates fit into a period."""
        if self.transmitters == 1 or not self.gates or self.transmitters * self.gates > self.n:
            return None
        room = 0 if self.is_classical else math.ceil(self.mainlobe)  # the next code's main lobe must stay outside
        return min(self.gates + room, self.n // self.transmitters)

    @property
    def for_shifts(self) -> "Problem":
        """That of the one code whose shifts make a set. Their cross-talk is its sidelobes, so more gates count."""
        spacing = self.spacing_of_shifts
        return replace(self, transmitters=1, gates=self.transmitters * spacing) if spacing else self.of_one_transmitter

    @property
    def is_enumerable(self) -> bool:
        """Whether a search can score one code of every class, and so prove the best."""
        return self.has_bound or (self.is_circulant and self.transmitters == 1)

    @property
    def has_kernel(self) -> bool:
        """Whether a kernel scores it, so that it is its own surrogate."""
        return self.surrogate == self

    @property
    def has_bound(self) -> bool:
        """Whether `maths.bound` holds for it, so that codes can be ruled out unscored."""
        return not self.receiver

    @cached_property
    def is_ideal_but_for_delay(self) -> bool:
        """Whether only `robust` sets it apart. The ideal echo is then one of its own, and bounds their sidelobes."""
        return self.robust and replace(self, robust=False).has_bound

    @cached_property
    def symmetries(self) -> Symmetries:
        """Which of a code's twins have its score."""
        return Symmetries(not self.receiver, reversal=not self._is_lopsided and is_centred(self.samples, self.taps))

    def stored_twin(self, code: Code) -> Code:
        """The twin that stands for a periodic code at the ideal radar. At any other receiver, twins differ."""
        return periodic_twin(code, self.gates is None) if self.is_circulant else code

    @property
    def _is_lopsided(self) -> bool:
        """Whether a code that is sent backwards meets the samples, the IF or the response in another way."""
        return bool((self.n * self.samples_per_chip) % 1 or self.cycles_per_chip or self.response)

    def both_ways(self, codes: Sequence[Code]) -> list[Code]:
        """These, and if it matters each backwards too. A probe that rings down can favour one way by some dB."""
        backwards = (nearest_code(code.phases[..., -1:] - np.flip(code.phases), code.alphabet) for code in codes)
        return list(dict.fromkeys([*codes, *backwards] if self._is_lopsided else codes))

    @property
    def is_plain(self) -> bool:
        """Whether this is the paper's problem: binary chips, N taps, ideal echoes and no limit on loss."""
        return self.alphabet == BINARY and self.taps == self.n and self.loss is None and not self.receiver

    @property
    def loss_limit(self) -> float:
        """The budget in dB, which is infinite if there is none."""
        return math.inf if self.loss is None else self.loss

    def relative_loading(self, loading: Loading) -> Loading:
        """Figures state the loading λ as it is added to the diagonal. Kernels and bounds take λ / N."""
        return loading / self.n

    def includes(self, other: "Problem") -> bool:
        """Whether every code and filter that may answer `other`, of this length, may answer this too."""
        if not (self.is_enumerable and self.receiver == other.receiver and can_send(self.alphabet, other.alphabet)):
            return False
        # A matched filter is N taps long, however many zeros pad it.
        return other.loss_limit <= self.loss_limit and (other.taps <= self.taps or other.loss == 0)

    # How it is stored and stated

    def to_json(self) -> dict[str, Any]:
        """Its one form, without defaults. It is the key of stored scores, and the header of a saved design."""
        defaults = _DEFAULTS | {"taps": self.samples}
        own = {name: value for name, default in defaults.items() if (value := getattr(self, name)) != default}
        return {"n": self.n} | own | ({"alphabet": alphabet_name(self.alphabet)} if "alphabet" in own else {})

    @cached_property
    def key(self) -> str:
        """`to_json` as text, which is the same for equal problems."""
        return json.dumps(self.to_json(), sort_keys=True)

    def typed_options(self) -> dict[str, Any]:
        """What must follow the length, on a command line or in `Problem.of`, to ask it."""
        # At a real receiver, these two would otherwise follow from the rest.
        options = self.to_json() | {name: self.receiver[name] for name in self.receiver.keys() & {"robust", "mainlobe"}}
        return {name: options[name] for name in CONDITIONS if name in options}

    @property
    def taps_rule(self) -> str:
        """The filter's length as users give it: N, 3N or 150."""
        multiple, rest = divmod(self.taps, self.samples)
        return str(self.taps) if rest else "N" if multiple == 1 else f"{multiple}N"

    @property
    def short_name(self) -> str:
        """For a narrow column: `N=59, 3N, 1 dB`."""
        parts = [f"N={self.n}" + f"×{self.count}" * (self.count > 1)] + ["periodic"] * self.periodic
        if self.taps != self.samples:
            parts.append(f"{self.taps} taps" if self.taps % self.samples else self.taps_rule)
        if self.loss is not None:
            parts.append(f"{self.loss:g} dB")
        if self.alphabet != BINARY:
            parts.append("continuous" if self.alphabet == CONTINUOUS else f"{self.alphabet}-phase")
        return ", ".join(parts + ["robust" if self.robust else "on a sample"] * self.has_real_echoes)

    def echo_words(self) -> list[str]:
        """What comes back, as the parts of a list. A condition with no words of its own is given by its name."""
        main_lobe = f"main lobe {self.mainlobe:g} chip{'s' * (self.mainlobe != 1)}"
        echo = "worst echo" if self.robust else "echo on a sample"
        shift = f" within {self.doppler:.4g} cycles" if self.doppler else ""
        shift += f" at a duty of {self.duty:.4g}" if self.doppler and self.duty else ""
        worded = (*ALWAYS_STATED, *OF_THE_PULSE, *options_in(TRAIN, PERIODIC))
        others = [f"{spelling(name)} {value}" for name, value in self.receiver.items() if name not in worded]
        others += [f"{self.gates} gates"] * bool(self.gates)
        return [main_lobe] * (self.mainlobe != 1) + others + [echo + shift] * self.has_real_echoes

    def filter_words(self) -> list[str]:
        """All that follows the pulse and the number of taps."""
        budget = [] if self.loss is None else [f"loss ≤ {self.loss:g} dB"]
        return (
            [f"{self.bits} bits"] * bool(self.bits) + budget + ["lowest PSL"] * (self.goal == PSL) + self.echo_words()
        )

    def __str__(self) -> str:
        parts = [f"N={self.n}" if self.shape else "a measured pulse", *sending_words(self.periodic, self.count)]
        if self.is_sampled:
            parts += sampling_words(self)
        if self.taps != self.n or not self.shape:
            parts.append(f"{self.taps} taps")
        if self.phase_bits or self.alphabet != BINARY:
            parts.append(
                f"{self.phase_bits}-bit phases" if self.phase_bits else f"{alphabet_name(self.alphabet)} phases"
            )
        return ", ".join(parts + self.filter_words())

    def __repr__(self) -> str:
        return f"<Problem {self}>"


CONDITIONS = options_of(Problem)
_DEFAULTS: dict[str, Any] = {field.name: field.default for field in fields(Problem) if field.name in CONDITIONS}
OPTIONS = CONDITIONS | OF_THE_RADAR


def options_in(*wanted: str, without: tuple[str, ...] = ()) -> dict[str, Option]:
    """The options of these groups or of these names. With none, it is all of them."""
    chosen = (name for name, option in OPTIONS.items() if not wanted or option.group in wanted or name in wanted)
    return {name: OPTIONS[name] for name in chosen if name not in without}


# What a search or a ranking takes, and of those what tells of the receiver.
RANKING_OPTIONS = options_in(without=OF_ONE_FILTER)
RECEIVER_OPTIONS = {name: option for name, option in RANKING_OPTIONS.items() if option.group != PROBLEM}

Problem.of = staticmethod(with_keywords(OPTIONS)(Problem.of))  # type: ignore[method-assign]
# For loops over many codes that have few problems between them.
shared_problem = lru_cache(maxsize=16384, typed=True)(Problem.of)


def _checked(name: str, value: Any) -> Any:
    """A shape or a response that is in the radar's terms is checked once it is translated."""
    value = response_name(value) if name == "response" else value
    if name in ("shape", "response") and isinstance(value, str):
        is_open = name == "response" and at_the_receivers_rate(value, 1) != value
        if is_open or parameter_with_unit(name, value) is not None:
            return value
    checked = check_option(name, OPTIONS[name], value)
    return value if name == "response" and checked == value else checked  # it may know its file


def search_limits(periodic: bool | None) -> tuple[int, int]:
    """The most chips and the most taps that a search takes."""
    return (MAX_LENGTH, MAX_TAPS) if periodic else (MAX_SEARCH_LENGTH, MAX_SEARCH_TAPS)


def counted(count: int, periodic: bool | None) -> dict[str, int]:
    """The option that asks for so many codes."""
    if count > MAX_TRAIN and not periodic:
        raise InputError(f"a train has at most {MAX_TRAIN} codes, not {count}: if they are sent at once, give periodic")
    return {"transmitters" if periodic else "train": count}


def as_asked(code: Code, given: Stated) -> Code:
    """The train or the set of as many codes as these options ask for, if they say."""
    return as_set(code, given.get("transmitters")) if given.get("periodic") else as_train(code, given.get("train"))


def checked_options(stated: Stated) -> dict[str, Any]:
    """Those that were given, each checked by itself. A saved design may yet supply what one of them needs.

    A response's file is read here, so pass the result on to have it read only once.
    """
    given = {name: _checked(name, value) for name, value in stated.items() if value is not None}
    for ways in (SHIFTS, _IFS, _SPACINGS):
        if len(named := [f"{spelling(name)} ({given[name]:g})" for name in ways if name in given]) > 1:
            raise InputError(f"give {named[0]} or {named[1]}, not both")
    if units.has_unit(given.get("doppler")):
        given["doppler_hz"] = check_option("doppler", OPTIONS["doppler_hz"], float(given.pop("doppler")))
    return given


def overridden(own: Stated, stated: Stated) -> dict[str, Any]:
    """Each stated option takes the place of its own, and of any other way to say the same."""
    gone = {name for ways in (SHIFTS, RATES, _IFS, _SPACINGS) if stated.keys() & set(ways) for name in ways}
    return {name: value for name, value in own.items() if name not in gone} | dict(stated)


def _in_chips(given: Stated, radar: Radar, samples_per_chip: float = 1) -> dict[str, Any]:
    own = radar.translated(given)
    if "response" in own:
        own["response"] = at_the_receivers_rate(own["response"], own.get("samples_per_chip", samples_per_chip))
    return checked_options(own)


def _for_a_code(given: Stated, radar: Radar) -> dict[str, Any]:
    """Beside a sample rate, the samples a chip of a measured pulse are its recording's. A code has only one rate."""
    own = _in_chips(given, radar)
    rate = own.get("samples_per_chip", 1)
    if not math.isclose(stated := given.get("samples_per_chip", rate), rate):
        raise InputError(f"sample-rate and chip-rate make {rate:g} samples a chip, and samples-per-chip is {stated:g}")
    return own


def check_for_codes(stated: Stated) -> dict[str, Any]:
    """`checked_options`, where no pulse or file can add to them. They must then suit one another."""
    given = checked_options(stated)
    if "pulse_width" not in given or chip_rate_among(given):  # or else each length has its own chip rate
        own = _for_a_code(given, Radar.among(given))
        Sampler.of(own.get("shape"), own.get("samples_per_chip", 1), own.get("cycles_per_chip"), own.get("response"))
    return given


def stated_length(given: Stated) -> int | None:
    """The one that the pulse's width stands for, if that is given with a chip rate."""
    width = {"pulse_width": given.get("pulse_width"), "chip_rate": chip_rate_among(given)}
    return Radar(**width).length if all(width.values()) else None


def radar_of(pulse: Pulse, given: Stated) -> Radar:
    if pulse.code is None and "pulse_width" in given:
        raise InputError("pulse-width stands for a code's length, and a measured pulse has its own: give chip-rate")
    return Radar.among(given, pulse.code.n if pulse.code else None)


def changed_options(given: Stated) -> set[str]:
    """Which of these checked options ask for something else than the paper does."""
    usual = _DEFAULTS | {"sample_rate": given.get("chip_rate")}
    off_at_zero = {*SHIFTS, *_IFS, "response"}
    asking = given.keys() & {*usual, *off_at_zero}
    return {name for name in asking if given[name] != usual.get(name) and (given[name] or name not in off_at_zero)}


def receiver_in(options: Stated) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in RECEIVER_OPTIONS}


def names_a_receiver(given: Stated) -> bool:
    return bool(changed_options(given) & RECEIVER_OPTIONS.keys() - {"duty"})


def alphabet_among(given: Stated) -> int:
    """A DDS can send any code, once it is rounded."""
    return int(given.get("alphabet", CONTINUOUS if "phase_bits" in given else BINARY))


def pulse_under(stated: Stated, code: PulseLike) -> Pulse:
    """A code as these options send and sample it. A pulse keeps its shape, and its rate unless `sample_rate` says."""
    given = checked_options(stated)
    if not isinstance(code, Pulse):
        own = _for_a_code(given, Radar.among(given, (code := Code.of(code)).n))
        return Pulse.of(as_asked(code, own), **{name: own.get(name) for name in OF_THE_PULSE})
    for name in given.keys() & counted(1, code.periodic or given.get("periodic")).keys():
        if given[name] != code.train:
            kind = "train" if name == "train" else "set"
            raise InputError(
                f"a {kind} of {given[name]} needs its codes, and this pulse is measured or sampled already"
            )
    own = _in_chips(given, radar_of(code, given), code.samples_per_chip)
    rate = own.pop("samples_per_chip") if "sample_rate" in given else None
    pulse = Pulse.of(code, own.get("samples_per_chip"), own.get("shape"), own.get("phase_bits"))
    path = {name: own.get(name) for name in ("cycles_per_chip", "response", "periodic")}
    return pulse.received(samples_per_chip=rate, **path)


def _with_defaults(n: int, given: Stated, radar: Radar) -> Problem:
    """A real receiver cannot choose when an echo arrives. So unless `robust` says, it gets the worst delay."""
    is_real = names_a_receiver({name: given[name] for name in given.keys() - options_in(TRAIN, PERIODIC).keys()})
    is_real = is_real or bool(radar.largest_shift)
    own: dict[str, Any] = {"robust": is_real} | dict(given)
    at_rest = {name: value for name, value in own.items() if name != "doppler"}  # a PRF may yet give the spacing
    problem, defaults = Problem(n, **at_rest), dict[str, Any]()
    if radar.prf and problem.train > 1:
        defaults["duty"] = radar.duty(problem.samples, problem.samples_per_chip)
    if problem.is_sampled or (not problem.is_lone_pulse and (own.get("doppler") or radar.largest_shift)):
        defaults["loss"] = SAMPLED_LOSS
    if problem.robust and (problem.shape != RECTANGULAR or problem.response):
        defaults["mainlobe"] = min(_SHAPED_MAIN_LOBE, problem._widest_main_lobe)
    if cycles := radar.cycles(problem.samples, problem.samples_per_chip):
        defaults["doppler"] = cycles
    return Problem(n, **defaults | own) if defaults or "doppler" in own else problem
