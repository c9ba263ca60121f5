"""The shape of a chip, and the sampling of a code that has it.

A shaped pulse is a train of rectangular chips, smoothed by a kernel. Under `cpm` the kernel smooths the phase in place
of the chips, so the amplitude stays constant. Each sample stands at the middle of its span.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.errors import InputError, excerpt

RECTANGULAR, CONSTANT_ENVELOPE = "rect", "cpm"
# A pulse that is early or late by up to half a sample reaches this many samples further at each end.
MARGIN = 1
_LOWPASS_LOBES = 3
_TIE = 1e-9  # radians within which a turn counts as a half turn


def _edge(step: Callable[[Array], Array], reach: float, rate: int, delay: float) -> Array:
    """The kernel of a step that rises from -`reach` to `reach` chips."""
    half = math.ceil(reach * rate - 0.5 - 1e-9) + MARGIN
    return np.diff(step(np.clip((np.arange(-half, half + 2) - 0.5 - delay) / rate / reach, -1, 1)))


def _linear(rise: float, rate: int, delay: float) -> Array:
    return _edge(lambda times: times, rise / 2, rate, delay)


def _cosine(rise: float, rate: int, delay: float) -> Array:
    return _edge(lambda times: np.sin(times * np.pi / 2), rise / 2, rate, delay)


def _three_deviations(bandwidth: float) -> float:
    return 3 * (math.sqrt(math.log(2)) / (2 * math.pi * bandwidth))


def _gaussian(bandwidth: float, rate: int, delay: float) -> Array:
    erf = np.vectorize(math.erf)
    return _edge(lambda times: erf(3 * times / math.sqrt(2)), _three_deviations(bandwidth), rate, delay)


def _lowpass(cutoff: float, rate: int, delay: float) -> Array:
    half = math.ceil(_LOWPASS_LOBES * rate / (2 * cutoff)) - 1 + MARGIN
    lobes = (np.arange(-half, half + 1) - delay) * (2 * cutoff / rate)
    return np.where(np.abs(lobes) < _LOWPASS_LOBES, np.sinc(lobes) * np.sinc(lobes / _LOWPASS_LOBES), 0.0)


def _span_mean(delay: float) -> Array:
    """A sample of rectangular chips is their mean over its span, which a delay changes linearly."""
    return np.array([max(-delay, 0), 1 - abs(delay), max(delay, 0)])


class _Family(NamedTuple):
    kernel: Callable[[float, int, float], Array]
    end: Callable[[float, int], float]  # where the kernel ends, in samples from its middle
    parameter: str
    default: float
    lowest: float
    highest: float


def _end_of_a_rise(rise: float, rate: int) -> float:
    return rise / 2 * rate + 0.5


_RISE, _BAND = "rise time in chips", "cutoff in chip rates"
_FAMILIES = {
    "linear": _Family(_linear, _end_of_a_rise, _RISE, 0.5, 0.001, 2),
    "cosine": _Family(_cosine, _end_of_a_rise, _RISE, 1.0, 0.001, 2),
    CONSTANT_ENVELOPE: _Family(_linear, _end_of_a_rise, _RISE, 1.0, 0.001, 2),
    "gaussian": _Family(_gaussian, lambda cutoff, rate: _three_deviations(cutoff) * rate + 0.5, _BAND, 0.5, 0.2, 100),
    "lowpass": _Family(_lowpass, lambda cutoff, rate: _LOWPASS_LOBES * rate / (2 * cutoff), _BAND, 0.75, 0.2, 100),
}


def turns_of(phases: Array) -> Array:
    """The change of phase from each chip to the next: the shorter way round, and +π at a tie."""
    turns: Array = (np.diff(phases) + np.pi - _TIE) % (2 * np.pi) - np.pi + _TIE
    return turns


@dataclass(frozen=True)
class Shape:
    """A family of shapes with its rise time or cutoff, at `rate` samples a chip. Make one with `Shape.of`.

    >>> Shape.of("cosine", 2).name
    'cosine:1'
    """

    family: str
    value: float
    rate: int

    @staticmethod
    def of(shape: str | None, samples_per_chip: float) -> "Shape":
        """From a name such as `linear` or `lowpass:0.6`."""
        if (rate := int(samples_per_chip)) != samples_per_chip:
            raise InputError(
                f"samples-per-chip must be a whole number for a code, not {samples_per_chip:g}: "
                "only a measured pulse may have a fraction"
            )
        name, colon, stated = str(RECTANGULAR if shape is None else shape).strip().lower().partition(":")
        if name in (RECTANGULAR, "rectangular") and not colon:
            return Shape(RECTANGULAR, 0.0, rate)
        if name not in _FAMILIES:
            raise InputError(
                "shape must be rect, linear[:RISE], cosine[:RISE], cpm[:RISE], gaussian[:CUTOFF] or lowpass[:CUTOFF], "
                f"not {excerpt(shape)}"
            )
        family = _FAMILIES[name]
        try:
            value = float(stated) if colon else family.default
        except ValueError:
            value = math.nan
        if not family.lowest <= value <= family.highest:
            allowed = f"from {family.lowest:g} to {family.highest:g}"
            raise InputError(f"the {name} shape takes a {family.parameter}, {allowed}, not {excerpt(stated)}")
        if samples_per_chip == 1:
            raise InputError(f"the {name} shape needs samples-per-chip of at least 2")
        if name == "lowpass" and value >= samples_per_chip / 2:
            raise InputError(
                f"a cutoff of {value:g} chip rates needs more than {2 * value:g} samples a chip, not {samples_per_chip}"
            )
        return Shape(name, float(f"{value:g}"), rate)  # the digits of its name, by which it is stored

    @property
    def name(self) -> str:
        return RECTANGULAR if self.family == RECTANGULAR else f"{self.family}:{self.value:g}"

    @property
    def is_constant_envelope(self) -> bool:
        return self.family == CONSTANT_ENVELOPE

    @property
    def corner(self) -> float:
        """The delay, from 0 to ½ of a sample either way, at which a sample meets the very end of a chip's edge.

        At any other delay but 0, the samples change smoothly.
        """
        end = 0.0 if self.family == RECTANGULAR else _FAMILIES[self.family].end(self.value, self.rate)
        return abs(end - round(end))

    def kernel(self, delay: float) -> Array:
        """For a pulse that is `delay` samples late, from -½ to ½. It has `MARGIN` more values at each end."""
        return _kernel(self, delay)

    def count_samples(self, n: int) -> int:
        """The length of a pulse of `n` chips."""
        return n * self.rate + len(self.kernel(0)) - 1 - 2 * MARGIN

    def sample(self, code: Code, delay: float = 0.0) -> Array:
        """The pulse `delay` samples late, with `MARGIN` more samples at each end. Its scale is the kernel's."""
        kernel = self.kernel(delay)
        if not self.is_constant_envelope:
            return np.convolve(np.repeat(code.chips, self.rate), kernel)
        unwrapped = np.cumsum([code.phases[0], *turns_of(code.phases)])
        # While the pulse rises and falls, it keeps the phase of its first and last chip.
        held = np.pad(np.repeat(unwrapped, self.rate), len(kernel) - 1, "edge")
        amplitude = np.convolve(np.ones(code.n * self.rate), kernel)
        samples: Array = amplitude * np.exp(1j * np.convolve(held, kernel / kernel.sum(), "valid"))
        return samples

    def phase_gradient(self, code: Code, delay: float, by_sample: Array) -> Array:
        """The chain rule through `sample`: the gradient by the phases of Re Σ conj(`by_sample`)·samples."""
        kernel = self.kernel(delay)
        if not self.is_constant_envelope:
            by_chip = np.correlate(by_sample, kernel, "valid").reshape(-1, self.rate).sum(axis=1)
            return np.asarray((by_chip * code.chips.conj()).imag)
        by_phase = (by_sample * self.sample(code, delay).conj()).imag
        by_held = np.correlate(by_phase, kernel / kernel.sum(), "full")
        starts = len(kernel) - 1 + self.rate * np.arange(1, code.n)
        return np.add.reduceat(by_held, [0, *starts])


@lru_cache(maxsize=256)
def _kernel(shape: Shape, delay: float) -> Array:
    if shape.family == RECTANGULAR:
        return _span_mean(delay)
    return _FAMILIES[shape.family].kernel(shape.value, shape.rate, delay)
