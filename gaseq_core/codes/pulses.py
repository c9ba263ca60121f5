"""A pulse as the receiver samples it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, CodeLike, alphabet_name, can_send
from gaseq_core.codes.correlation import autocorrelation, with_margins, wrapped
from gaseq_core.codes.interpolation import analytic, carrier_of, sinc_delayed
from gaseq_core.codes.responses import Response
from gaseq_core.codes.rounding import nearest_steps, rounded_code
from gaseq_core.codes.sampling import Recording, Sampler, check_if
from gaseq_core.codes.shapes import MARGIN, RECTANGULAR, Shape, whole_above
from gaseq_core.errors import InputError, check_integer
from gaseq_core.limits import MAX_TAPS

MAX_SAMPLES_PER_CHIP = 256
_MOST_PHASE_BITS = 32
# Within these, no power or tap leaves the range of float64.
_AMPLITUDES = 1e-100, 1e100
# In cycles a chip. The energy of a code at baseband lies lower, even if its chips alternate.
_LOWEST_CARRIER = 0.55


class Sampled(Protocol):
    """A pulse, or the problem that it is for."""

    @property
    def samples_per_chip(self) -> float: ...
    @property
    def shape(self) -> str | None: ...
    @property
    def cycles_per_chip(self) -> float | None: ...
    @property
    def response(self) -> str | None: ...


def checked_samples_per_chip(samples_per_chip: float, most: int = MAX_SAMPLES_PER_CHIP) -> float:
    """A whole number comes back as an int, so that it is stored and shown as one."""
    is_number = isinstance(samples_per_chip, Real) and not isinstance(samples_per_chip, bool)
    if not (is_number and 1 <= samples_per_chip <= most):
        shown = f"{samples_per_chip:g}" if is_number else repr(samples_per_chip)
        advice = "; a faster recording needs the receiver's sample-rate" * (is_number and samples_per_chip > most)
        raise InputError(f"samples-per-chip must be a number from 1 to {most}, not {shown}{advice}")
    return int(samples_per_chip) if samples_per_chip == int(samples_per_chip) else float(samples_per_chip)


def check_phase_bits(phase_bits: int) -> int:
    return check_integer("phase-bits", phase_bits, 1, _MOST_PHASE_BITS)


def sampling_words(sampled: Sampled) -> list[str]:
    rate, cycles = sampled.samples_per_chip, sampled.cycles_per_chip
    words = [f"{rate:g} sample{'s' * (rate > 1)} a chip"]
    words += [] if sampled.shape in (None, RECTANGULAR) else [f"shape {sampled.shape}"]
    words += [f"an IF of {cycles:.4g} cycle{'s' * (cycles != 1)} a chip"] if cycles else []
    return words + ([str(Response.of(sampled.response))] if sampled.response else [])


def sending_words(periodic: bool, count: int) -> list[str]:
    """How so many codes are sent, as the parts of a list. A lone pulse needs none."""
    if periodic:
        return ["periodic"] + [f"{count} transmitters"] * (count > 1)
    return [f"a train of {count}"] * (count > 1)


def _as_sent(code: Code, phase_bits: int | None) -> Code:
    if phase_bits is None:
        return code
    steps = 2 ** check_phase_bits(phase_bits)
    return code if can_send(steps, code.alphabet) else rounded_code(code.phases, steps)


def check_pulse_size(count: int, samples_per_chip: float) -> None:
    if not 2 * samples_per_chip <= count <= MAX_TAPS:
        raise InputError(
            f"a pulse must have from {math.ceil(2 * samples_per_chip)} (two chips) to {MAX_TAPS} samples, not {count}"
        )


def _passed(recording: Recording, response: str | None, samples_per_chip: float) -> Recording:
    """The receiver starts earlier by whole samples, so that it takes in all that the response spreads."""
    if not response:
        return recording
    passed = recording.through(Response.of(response))
    return replace(passed, start=passed.start + whole_above(-passed.start * samples_per_chip) / samples_per_chip)


@dataclass(frozen=True, eq=False, repr=False)
class Pulse:
    """A pulse as the receiver samples it. It may stand for the code wherever a filter is designed.

    `Pulse(samples, 4)` is a measured pulse, and `Pulse.of` samples a code.

    Attributes
    ----------
    samples
        Real or complex, of any amplitude. A train or a set of codes has a row for each.
    samples_per_chip
        The sample rate over the chip rate. It need not be a whole number.
    code, shape
        The `Code` and the name of the chips' shape. Both are None for a measured pulse.
    phase_bits
        The length of the DDS's phase word, if the code was rounded to one. `phase_words` has the words.
    cycles_per_chip, response
        The IF that it rides on, in chip rates, and the name of the response that it has passed. Either may be None.
    periodic
        Whether the samples are one period of a signal that repeats with no gap.
    recording
        What a measured pulse's samples were taken from, if they are not the measured ones themselves.

    Examples
    --------
    >>> Pulse.of("barker13", samples_per_chip=4, shape="cosine")
    <Pulse: N=13, 4 samples a chip, shape cosine:1>
    >>> Pulse(np.array([0.9, 1.0, 1.0, 0.9, -0.8, -1.0]), 2)
    <Pulse: a measured pulse of 6 samples, 2 samples a chip>
    """

    samples: Array
    samples_per_chip: float = 1
    code: Code | None = None
    shape: str | None = None
    phase_bits: int | None = None
    cycles_per_chip: float | None = field(default=None, kw_only=True)
    response: str | None = field(default=None, kw_only=True)
    periodic: bool = field(default=False, kw_only=True)
    recording: Recording | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        # A recording may be faster than any receiver.
        object.__setattr__(self, "samples_per_chip", checked_samples_per_chip(self.samples_per_chip, MAX_TAPS // 2))
        samples = np.asarray(self.samples)
        is_train = samples.ndim == 2 and (self.code or self.recording) is not None
        if not (samples.ndim == 1 or is_train) or samples.dtype.kind not in "iufc":
            raise InputError("a pulse must be one row of real or complex numbers")
        check_pulse_size(samples.shape[-1], self.samples_per_chip)
        if not (finite := np.isfinite(samples)).all():
            raise InputError(f"sample {finite.argmin() + 1} of the pulse is {samples[finite.argmin()]}")
        is_polyphase = self.code is not None and not self.code.is_binary
        is_complex = not self.cycles_per_chip and (samples.imag.any() or is_polyphase)
        samples = samples.astype(np.complex128) if is_complex else samples.real.astype(np.float64)
        if not _AMPLITUDES[0] <= (largest := np.abs(samples).max()) <= _AMPLITUDES[1]:
            raise InputError(f"a pulse's largest sample must be from 1e-100 to 1e100 in size, not {largest:g}")
        samples.flags.writeable = False
        object.__setattr__(self, "samples", samples)

    @staticmethod
    def of(
        code: "PulseLike",
        samples_per_chip: float | None = None,
        shape: str | None = None,
        phase_bits: int | None = None,
        *,
        cycles_per_chip: float | None = None,
        response: str | None = None,
        periodic: bool | None = None,
    ) -> "Pulse":
        """A code at `samples_per_chip` samples a chip, with a largest sample of 1. A pulse keeps its rate and shape.

        With `phase_bits`, each phase is first rounded to the nearest that a word of so many bits can hold.
        `cycles_per_chip` and `response` are in chip rates, as a `Problem` has them.
        """
        if isinstance(code, Pulse):
            has_shape = shape is None or Shape.of(shape, code.samples_per_chip).name == code.shape
            if not has_shape or samples_per_chip not in (None, code.samples_per_chip):
                raise InputError("this pulse is sampled already, so it takes no other shape or samples-per-chip")
            if phase_bits not in (None, code.phase_bits) and code.code is None:
                raise InputError("phase-bits rounds the phases of a code, and a measured pulse has no code")
            path = {"cycles_per_chip": cycles_per_chip, "response": response}
            return code.received(phase_bits=phase_bits, periodic=periodic, **path)
        given = _as_sent(Code.of(code), phase_bits)
        rate = 1 if samples_per_chip is None else checked_samples_per_chip(samples_per_chip)
        sampler = Sampler.of(shape, rate, cycles_per_chip, response, periodic := bool(periodic))
        check_pulse_size(sampler.count_samples(given.n), rate)
        samples = sampler.sample(given)[0, ..., MARGIN:-MARGIN]
        if sampler.shape.family != RECTANGULAR or response:
            samples /= np.abs(samples).max()
        sent = given, sampler.shape.name, phase_bits and int(phase_bits)
        passed = sampler.response.name if sampler.response else None
        return Pulse(samples, rate, *sent, cycles_per_chip=sampler.cycles_per_chip, response=passed, periodic=periodic)

    def received(self, **changes: Any) -> "Pulse":
        """What is sent, under other `samples_per_chip`, `phase_bits`, `cycles_per_chip`, `response` or `periodic`.

        None keeps its own, and 0 or "" stands for none.
        """
        names = "samples_per_chip", "phase_bits", "cycles_per_chip", "response", "periodic"
        own = {name: getattr(self, name) for name in names}
        asked: dict[str, Any] = own | {name: value or None for name, value in changes.items() if value is not None}
        asked["periodic"] = bool(asked["periodic"])
        if asked == own:
            return self
        if self.code is not None:
            return Pulse.of(self.code, shape=self.shape, **asked)
        recording = replace(self.recording or self._as_recorded, periodic=asked["periodic"])
        samples, rate = recording.samples, asked["samples_per_chip"]
        if rate != recording.samples_per_chip or asked["response"]:
            passed, asked["recording"] = _passed(recording, asked["response"], rate), recording
            check_pulse_size(count := passed.count_samples(rate), rate)
            (samples,) = passed.taken(rate, count, np.zeros(1), 0)
        if asked["cycles_per_chip"]:
            check_if(asked["cycles_per_chip"], rate)
            if np.iscomplexobj(samples):
                raise InputError("a pulse on an IF is real, and this one is complex: leave out its if-frequency")
        return Pulse(samples, **asked)

    @property
    def _as_recorded(self) -> Recording:
        return Recording(self.samples, self.samples_per_chip, periodic=self.periodic)

    def as_sent(self, samples_per_chip: float | None = None) -> "Pulse":
        """Before any response, at a generator's rate. By default that is its own, or its recording's."""
        rate = samples_per_chip or (self.recording or self).samples_per_chip
        return self.received(samples_per_chip=rate, response="")

    @cached_property
    def sampler(self) -> Sampler:
        """That of its code."""
        return Sampler.of(self.shape, self.samples_per_chip, self.cycles_per_chip, self.response, self.periodic)

    @cached_property
    def is_passband(self) -> bool:
        """Whether it is real and rides on a carrier. Its figures are then those of the output's envelope."""
        if self.cycles_per_chip or np.iscomplexobj(self.samples):
            return bool(self.cycles_per_chip)
        if self.code is not None:
            return bool(self.response and Response.of(self.response).carrier)
        return (carrier_of(self.samples.ravel()) or 0) * self.samples_per_chip > _LOWEST_CARRIER

    @property
    def is_real_baseband(self) -> bool:
        """Whether its spectrum is the same on both sides of its middle."""
        return np.isrealobj(self.samples) and not self.is_passband

    @property
    def has_tails(self) -> bool:
        """Whether its echoes never quite end, as with any sinc interpolant and any Hilbert transform."""
        return self.code is None or self.is_passband

    @cached_property
    def _source(self) -> Recording | None:
        if self.recording is None:
            return self._as_recorded if self.periodic and self.code is None else None
        return _passed(self.recording, self.response, self.samples_per_chip)

    def delayed(self, delays: Array, margin: int) -> Array:
        """A row of samples for each delay from -½ to ½ of a sample, with `margin` more samples at each end.

        A code is sampled anew. A receiver filters before it samples, so a measured pulse is band-limited, and has
        tails that are cut at the margin. A passband pulse has its Hilbert transform as an imaginary part, so that
        the magnitude of a real filter's output is its envelope. A periodic one goes on through its margins.
        """
        if not self.periodic:
            rows = self._delayed(delays, margin)
            return analytic(rows) if self.is_passband else rows
        rows = self._delayed(delays, MARGIN)[..., MARGIN:-MARGIN]
        return wrapped(analytic(rows, periodic=True) if self.is_passband else rows, margin)

    def _delayed(self, delays: Array, margin: int) -> Array:
        if self._source is not None:
            rows = self._source.taken(self.samples_per_chip, len(self), delays, margin)
        elif self.code is None:
            rows = sinc_delayed(self.samples, delays, margin)
        else:
            rows = self.sampler.sample(self.code, [0.0, *delays.tolist()])
            rows = rows if np.iscomplexobj(self.samples) else rows.real
            rows = rows[1:] * (np.abs(self.samples).max() / np.abs(rows[0]).max())
            rows = with_margins(rows, margin - MARGIN) if margin > MARGIN else rows
        return rows

    def taken(self, rows: Array) -> Array:
        """The part of its echoes that the receiver takes, which for a passband pulse is the real one."""
        return rows.real if self.is_passband else rows

    @property
    def train(self) -> int:
        """How many pulses, or transmitters, it stands for."""
        return math.prod(self.samples.shape[:-1])

    @cached_property
    def members(self) -> list["Pulse"]:
        """What each transmitter sends, on the scale of the set. A train has one transmitter."""
        if not self.periodic or self.train == 1:
            return [self]

        def member(place: int) -> "Pulse":
            code, whole = self.code and self.code.codes[place], self.recording
            recording = whole and replace(whole, samples=whole.samples[place])
            return replace(self, samples=self.samples[place], code=code, recording=recording)

        return list(map(member, range(self.train)))

    @property
    def duration(self) -> float:
        """How long it lasts, in chips."""
        return len(self) / self.samples_per_chip

    @property
    def is_ideal(self) -> bool:
        """Whether this is a code sampled once a chip, as searches and leaderboards score it."""
        return self.code is not None and self.samples_per_chip == 1 and not self.response

    @property
    def phase_steps(self) -> int | None:
        """How many steps of `phase_words` make a turn: 2^`phase_bits`, or else Q for a Q-phase code."""
        if self.phase_bits is not None:
            return 1 << self.phase_bits
        return None if self.code is None or self.code.alphabet in (BINARY, CONTINUOUS) else self.code.alphabet

    @property
    def phase_words(self) -> Array | None:
        """Each chip's phase as the unsigned integer that a DDS takes, or None if there are no `phase_steps`."""
        steps = self.phase_steps
        return None if self.code is None or steps is None else nearest_steps(self.code.phases, steps)

    def looks_oversampled(self) -> bool:
        """Whether the matched filter's main lobe is still above half its height at one stated chip from the peak."""
        lags = np.abs(autocorrelation(analytic(self.samples) if carrier_of(self.samples) else self.samples + 0j))
        return bool(lags[math.ceil(self.samples_per_chip)] > 0.45 * lags[0])

    def __len__(self) -> int:
        return int(self.samples.shape[-1])

    def __str__(self) -> str:
        parts = [f"a measured pulse of {len(self)} samples" if self.code is None else f"N={self.code.n}"]
        parts += sending_words(self.periodic, self.train)
        if self.phase_bits is not None:
            parts.append(f"{self.phase_bits}-bit phases")
        elif self.code is not None and not self.code.is_binary:
            parts.append(f"{alphabet_name(self.code.alphabet)} phases")
        return ", ".join(parts + sampling_words(self) * (not self.is_ideal))

    def __repr__(self) -> str:
        return f"<Pulse: {self}>"


PulseLike: TypeAlias = Pulse | CodeLike
