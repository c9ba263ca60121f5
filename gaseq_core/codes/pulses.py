"""A pulse as the receiver samples it."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import TypeAlias

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, CodeLike, alphabet_name, can_send
from gaseq_core.codes.correlation import autocorrelation, sinc_delayed
from gaseq_core.codes.rounding import nearest_steps, rounded_code
from gaseq_core.codes.shapes import MARGIN, RECTANGULAR, Shape
from gaseq_core.errors import InputError, check_integer
from gaseq_core.limits import MAX_TAPS

MAX_SAMPLES_PER_CHIP = 256
_MOST_PHASE_BITS = 32
# Within these, no power or tap leaves the range of float64.
_AMPLITUDES = 1e-100, 1e100


def checked_samples_per_chip(samples_per_chip: float) -> float:
    """A whole number comes back as an int, so that it is stored and shown as one."""
    is_number = isinstance(samples_per_chip, Real) and not isinstance(samples_per_chip, bool)
    if not (is_number and 1 <= samples_per_chip <= MAX_SAMPLES_PER_CHIP):
        shown = f"{samples_per_chip:g}" if is_number else repr(samples_per_chip)
        raise InputError(f"samples-per-chip must be a number from 1 to {MAX_SAMPLES_PER_CHIP}, not {shown}")
    return int(samples_per_chip) if samples_per_chip == int(samples_per_chip) else float(samples_per_chip)


def check_phase_bits(phase_bits: int) -> int:
    return check_integer("phase-bits", phase_bits, 1, _MOST_PHASE_BITS)


def sampling_words(samples_per_chip: float, shape: str | None) -> list[str]:
    rate = f"{samples_per_chip:g} sample{'s' * (samples_per_chip > 1)} a chip"
    return [rate] if shape in (None, RECTANGULAR) else [rate, f"shape {shape}"]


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


@dataclass(frozen=True, eq=False, repr=False)
class Pulse:
    """A pulse as the receiver samples it, at baseband. It may stand for the code wherever a filter is designed.

    `Pulse(samples, 4)` is a measured pulse, and `Pulse.of` samples a code.

    Attributes
    ----------
    samples
        Real or complex, of any amplitude.
    samples_per_chip
        The sample rate over the chip rate. For a measured pulse, it need not be a whole number.
    code, shape
        The `Code` and the name of the chips' shape. Both are None for a measured pulse.
    phase_bits
        The length of the DDS's phase word, if the code was rounded to one. `phase_words` has the words.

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

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples_per_chip", checked_samples_per_chip(self.samples_per_chip))
        samples = np.asarray(self.samples)
        if samples.ndim != 1 or samples.dtype.kind not in "iufc":
            raise InputError("a pulse must be one row of real or complex numbers")
        check_pulse_size(len(samples), self.samples_per_chip)
        if not (finite := np.isfinite(samples)).all():
            raise InputError(f"sample {finite.argmin() + 1} of the pulse is {samples[finite.argmin()]}")
        is_complex = samples.imag.any() or (self.code is not None and not self.code.is_binary)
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
    ) -> "Pulse":
        """A code at `samples_per_chip` samples a chip, with a largest sample of 1. A pulse keeps its rate and shape.

        With `phase_bits`, each phase is first rounded to the nearest that a word of so many bits can hold.
        """
        if isinstance(code, Pulse):
            has_shape = shape is None or Shape.of(shape, code.samples_per_chip).name == code.shape
            if not has_shape or samples_per_chip not in (None, code.samples_per_chip):
                raise InputError("this pulse is sampled already, so it takes no other shape or samples-per-chip")
            if phase_bits in (None, code.phase_bits):
                return code
            if code.code is None:
                raise InputError("phase-bits rounds the phases of a code, and a measured pulse has no code")
            return Pulse.of(code.code, code.samples_per_chip, code.shape, phase_bits)
        given = _as_sent(Code.of(code), phase_bits)
        rate = 1 if samples_per_chip is None else checked_samples_per_chip(samples_per_chip)
        chip_shape = Shape.of(shape, rate)
        check_pulse_size(chip_shape.count_samples(given.n), rate)
        samples = chip_shape.sample(given)[MARGIN:-MARGIN]
        if chip_shape.family != RECTANGULAR:
            samples /= np.abs(samples).max()
        return Pulse(samples, rate, given, chip_shape.name, phase_bits and int(phase_bits))

    def delayed(self, delays: Array, margin: int) -> Array:
        """A row of samples for each delay from -½ to ½ of a sample, with `margin` more samples at each end.

        A code is sampled anew, and its margin must be `MARGIN`. A receiver filters before it samples, so a measured
        pulse is band-limited, and has tails that are cut at the margin.
        """
        if self.code is None:
            return sinc_delayed(self.samples, delays, margin)
        shape = Shape.of(self.shape, self.samples_per_chip)
        rows = {delay: shape.sample(self.code, delay) for delay in {0.0, *delays.tolist()}}
        scale = np.abs(self.samples).max() / np.abs(rows[0.0]).max()
        delayed = np.array([rows[delay] for delay in delays.tolist()]) * scale
        return np.asarray(delayed if np.iscomplexobj(self.samples) else delayed.real)

    @property
    def duration(self) -> float:
        """How long it lasts, in chips."""
        return len(self) / self.samples_per_chip

    @property
    def is_ideal(self) -> bool:
        """Whether this is a code sampled once a chip, as searches and leaderboards score it."""
        return self.code is not None and self.samples_per_chip == 1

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
        lags = np.abs(autocorrelation(self.samples.astype(complex)))
        return bool(lags[math.ceil(self.samples_per_chip)] > 0.45 * lags[0])

    def __len__(self) -> int:
        return len(self.samples)

    def __str__(self) -> str:
        parts = [f"a measured pulse of {len(self)} samples" if self.code is None else f"N={self.code.n}"]
        if self.phase_bits is not None:
            parts.append(f"{self.phase_bits}-bit phases")
        elif self.code is not None and not self.code.is_binary:
            parts.append(f"{alphabet_name(self.code.alphabet)} phases")
        return ", ".join(parts + sampling_words(self.samples_per_chip, self.shape) * (not self.is_ideal))

    def __repr__(self) -> str:
        return f"<Pulse: {self}>"


PulseLike: TypeAlias = Pulse | CodeLike
