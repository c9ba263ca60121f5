"""From what is sent to the receiver's samples: for a code by a `Sampler`, and for a measured pulse by a `Recording`.

A code passes three stages: its chips get their shape, they ride on the IF if there is one, and they pass the response.
On an IF the samples are real. A code that repeats is sampled as a longer pulse, out of which one period is cut.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.correlation import fft_size, folded, with_margins, wrapped
from gaseq_core.codes.interpolation import REACH, interpolated, sinc_delayed
from gaseq_core.codes.periodic import signed_lags
from gaseq_core.codes.responses import Response
from gaseq_core.codes.shapes import MARGIN, Shape, whole_above
from gaseq_core.errors import InputError

# A pulse passes a response on a grid of at least so many points a chip, and a cycle of the IF. What that grid folds
# into the band is then about 90 dB down.
_FINE_RATE, _FINE_POINTS_A_CYCLE, _MOST_FINE_POINTS = 128, 32, 2**22
_WHOLE = 1e-6  # the samples or cycles by which a period may miss a whole number
_CLEARANCE = 0.5  # in chip rates. Nearer to 0 or to half the sample rate, the IF's main band lies on its own image.


def check_if(cycles_per_chip: float, samples_per_chip: float) -> None:
    """The receiver may undersample it."""
    alias = abs(cycles_per_chip - samples_per_chip * round(cycles_per_chip / samples_per_chip))
    if not _CLEARANCE - 1e-9 <= alias <= samples_per_chip / 2 - _CLEARANCE + 1e-9:
        raise InputError(
            f"an IF of {cycles_per_chip:g} chip rates lies on its own image at {samples_per_chip:g} "
            f"sample{'s' * (samples_per_chip > 1)} a chip: keep it half a chip rate from every multiple of half the "
            "sample rate, which --sample-rate sets"
        )


@dataclass(frozen=True)
class Sampler:
    """Its rows have `MARGIN` more samples at each end than the pulse, and a scale of their own."""

    shape: Shape
    cycles_per_chip: float | None = None
    response: Response | None = None

    @staticmethod
    def of(
        shape: str | None, rate: float, cycles_per_chip: float | None, response: str | None, periodic: bool = False
    ) -> "Sampler":
        stages = Shape.of(shape, rate), cycles_per_chip or None, Response.of(response) if response else None
        sampler = PeriodicSampler(*stages) if periodic else Sampler(*stages)
        if cycles_per_chip:
            check_if(cycles_per_chip, rate)
        if cycles_per_chip and sampler.response and sampler.response.is_complex:
            raise InputError("a pulse on an IF is real, and this response is complex: give one or the other")
        return sampler

    @property
    def _spread(self) -> tuple[int, ...]:
        """The samples that the response adds before and after the pulse."""
        return tuple(whole_above(chips * self.shape.rate) for chips in self.response.span) if self.response else (0, 0)

    @property
    def lead(self) -> int:
        """How many samples come before the first chip."""
        return self.shape.lead + self._spread[0]

    def count_samples(self, n: int) -> int:
        return self.shape.count_samples(n) + sum(self._spread)

    def corners(self, n: int) -> list[float]:
        """A response rounds them all off."""
        return [] if self.response else self.shape.corners(n)

    def finer(self, least_rate: float) -> "Sampler":
        """The very same pulse, at a whole multiple of this rate."""
        least = max(least_rate, _FINE_POINTS_A_CYCLE * (self.cycles_per_chip or 0))
        multiple = fft_size(math.ceil(least / self.shape.rate)) if least > self.shape.rate else 1
        return replace(self, shape=replace(self.shape, rate=self.shape.rate * multiple))

    @cached_property
    def _transmitter(self) -> "Sampler":
        """What enters the response."""
        assert self.response is not None
        return replace(self.finer(max(_FINE_RATE, self.response.finest_rate)), response=None)

    def _carrier(self, count: int, delay: float) -> Array:
        """It starts with the first chip, and runs on through the others."""
        times = (np.arange(count) - MARGIN - self.shape.lead + 0.5 - delay) / self.shape.rate
        return np.asarray(np.exp(2j * np.pi * (self.cycles_per_chip or 0) * times))

    def sample(self, code: Code, delays: Sequence[float] = (0.0,)) -> Array:
        """A row for each delay, from -½ to ½ of a sample. Those of a train have a row for each code."""
        if code.train > 1:
            return np.stack([self.sample(one, delays) for one in code.codes], axis=1)
        count = self.count_samples(code.n) + 2 * MARGIN
        if self.response is None:
            rows = np.array([self.shape.sample(code, delay) for delay in delays])
            return (rows * [self._carrier(count, delay) for delay in delays]).real if self.cycles_per_chip else rows
        grid, (sent,) = _gains(self, code.n, 0.0).shape, self._transmitter.sample(code)
        spectrum = np.fft.fft(sent, math.prod(grid)).reshape(grid)
        # To keep one point in so many is to fold the spectrum so many times.
        rows = np.fft.ifft([(spectrum * _gains(self, code.n, delay)).mean(axis=0) for delay in delays])[:, :count]
        return rows if np.iscomplexobj(sent) or self.response.is_complex else rows.real

    def phase_gradient(self, code: Code, delays: Sequence[float], by_sample: Array) -> Array:
        """The chain rule through `sample`: the gradient by the phases of Re Σ conj(`by_sample`)·samples."""
        if code.train > 1:
            return np.array([self.phase_gradient(one, delays, by_sample[:, m]) for m, one in enumerate(code.codes)])
        pairs = list(zip(delays, by_sample, strict=True))
        if self.response is None:
            if self.cycles_per_chip:
                pairs = [(delay, row.real * self._carrier(len(row), delay).conj()) for delay, row in pairs]
            return np.asarray(sum(self.shape.phase_gradient(code, delay, row) for delay, row in pairs))
        size = _gains(self, code.n, 0.0).shape[1]
        spectrum = sum(np.fft.fft(row, size) * _gains(self, code.n, delay).conj() for delay, row in pairs)
        by_sent = np.fft.ifft(np.ravel(spectrum))[: self._transmitter.count_samples(code.n) + 2 * MARGIN]
        return self._transmitter.phase_gradient(code, [0.0], by_sent[None])


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < _WHOLE


def samples_in_a_period(chips: float, rate: float) -> int:
    if not _is_whole(chips * rate):
        raise InputError(
            f"a period must be a whole number of samples, and {chips:g} chips at {rate:g} samples a chip are "
            f"{chips * rate:.6g}: change the length or the sample rate"
        )
    return round(chips * rate)


class PeriodicSampler(Sampler):
    """Its rows are one period, from the start of the first chip. Their margins hold zeros."""

    @cached_property
    def _of_a_pulse(self) -> Sampler:
        return Sampler(self.shape, self.cycles_per_chip, self.response)

    @property
    def lead(self) -> int:
        return 0

    def count_samples(self, n: int) -> int:
        if not _is_whole(cycles := n * (self.cycles_per_chip or 0)):
            raise InputError(f"the IF must make a whole number of cycles in a period, not {cycles:.6g}")
        return samples_in_a_period(n, self.shape.rate)

    def _with_guards(self, code: Code) -> tuple[Code, int, slice]:
        """A pulse with as many more chips at each end as reach the period, their number, and the period's samples."""
        rate, period = self.shape.rate, self.count_samples(code.n)
        guard = math.ceil((self.shape.lead + max(self._spread) + 2 * MARGIN) / rate)
        while guard % code.n and not (_is_whole(guard * rate) and _is_whole(guard * (self.cycles_per_chip or 0))):
            guard += 1
        first = MARGIN + self._of_a_pulse.lead + round(guard * rate)
        return Code.from_values(wrapped(code.values, guard), code.alphabet), guard, slice(first, first + period)

    def sample(self, code: Code, delays: Sequence[float] = (0.0,)) -> Array:
        longer, _, period = self._with_guards(code)
        return with_margins(self._of_a_pulse.sample(longer, delays)[..., period], MARGIN)

    def phase_gradient(self, code: Code, delays: Sequence[float], by_sample: Array) -> Array:
        longer, guard, period = self._with_guards(code)
        count = self._of_a_pulse.count_samples(longer.n) + 2 * MARGIN
        by_longer = np.zeros((*by_sample.shape[:-1], count), by_sample.dtype)
        by_longer[..., period] = by_sample[..., MARGIN:-MARGIN]
        return folded(self._of_a_pulse.phase_gradient(longer, delays, by_longer), code.n, -guard)


@lru_cache(maxsize=8)
def _gains(sampler: Sampler, n: int, delay: float) -> Array:
    """The response's spectrum on the fine grid, in a row for each fold. It holds the delay, and the grids' offset."""
    fine, response = sampler._transmitter.shape, sampler.response
    assert response is not None
    multiple, size = round(fine.rate / sampler.shape.rate), fft_size(sampler.count_samples(n) + 4 * MARGIN)
    if multiple * size > _MOST_FINE_POINTS:
        raise InputError(
            f"{n} chips are too many for {response}: it would take {multiple * size:,} points to follow, "
            f"and the limit is {_MOST_FINE_POINTS:,}"
        )
    offset = fine.lead + MARGIN - 0.5 - (sampler.lead + MARGIN - 0.5 + delay) * multiple
    before, after = (chips * fine.rate for chips in response.span)
    places = np.arange(math.ceil(-before - offset), math.ceil(after - offset))
    kernel = np.zeros(multiple * size, complex)
    kernel[places] = response.at((places + offset) / fine.rate)
    return np.fft.fft(kernel).reshape(multiple, size)


@dataclass(frozen=True, eq=False)
class Recording:
    """The band-limited signal through some samples. The first is taken `start` chips after the receiver's first.

    If it is `periodic`, they are one period of it.
    """

    samples: Array
    samples_per_chip: float
    start: float = 0.0
    periodic: bool = False

    def count_samples(self, samples_per_chip: float) -> int:
        """How many a receiver of this rate takes."""
        own = int(self.samples.shape[-1])
        if self.periodic:
            return samples_in_a_period(own / self.samples_per_chip, samples_per_chip)
        return whole_above((self.start + (own - 1) / self.samples_per_chip) * samples_per_chip) + 1

    def through(self, response: Response) -> "Recording":
        """Only the part of the response within its own band acts on it."""
        rate, multiple = self.samples_per_chip, math.ceil(response.finest_rate / self.samples_per_chip)
        before, after = (whole_above(chips * rate) for chips in response.span)
        count = self.samples.shape[-1] + (0 if self.periodic else before + after)
        size = count if self.periodic else fft_size(count)
        if multiple * size > _MOST_FINE_POINTS:
            raise InputError(f"a pulse of {self.samples.shape[-1]} samples is too long for {response}")
        kernel = response.at(np.arange(-before * multiple, after * multiple + 1) / (multiple * rate))
        gains = np.fft.fft(folded(kernel, multiple * size))[signed_lags(size)]
        passed = np.fft.ifft(np.fft.fft(self.samples, size) * gains)[..., :count] / np.abs(gains).max()
        is_complex = np.iscomplexobj(self.samples) or response.is_complex
        return replace(self, samples=passed if is_complex else passed.real, start=self.start - before / rate)

    def taken(self, samples_per_chip: float, count: int, delays: Array, margin: int) -> Array:
        """So many samples at the receiver's rate and `margin` more at each end, a row for each delay."""
        if self.samples.ndim > 1:
            each = (replace(self, samples=row).taken(samples_per_chip, count, delays, margin) for row in self.samples)
            return np.stack(list(each), axis=1)
        if self.periodic:  # its Fourier series, whose harmonics fold if the receiver is slower
            size = len(self.samples)
            late = (delays / samples_per_chip + self.start) * self.samples_per_chip / size
            harmonics = np.fft.fft(self.samples) * np.exp(-2j * np.pi * np.outer(late, signed_lags(size)))
            rows = np.fft.ifft(folded(np.fft.fftshift(harmonics, axes=-1), count, -(size // 2))) * (count / size)
            return wrapped(rows if np.iscomplexobj(self.samples) else rows.real, margin)
        times = (np.arange(-margin, count + margin) - delays[:, None]) / samples_per_chip
        places = (times - self.start) * self.samples_per_chip
        room = REACH + max(math.ceil(max(-places.min(), places.max() - len(self.samples))), 0)
        # At twice its rate it lies well within the band of the windowed sinc.
        doubled = sinc_delayed(self.samples, np.array([0, -0.5]), room).T.ravel()
        return interpolated(doubled, 2 * (places + room))
