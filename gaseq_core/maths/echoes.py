"""The echoes that a filter is designed for or measured on: the pulse at each of some delays and Doppler shifts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.shapes import MARGIN
from gaseq_core.problems.reception import Reception

# How many delays and shifts stand for all of them, each way from zero. More change a figure by hundredths of a dB.
TO_MEASURE, TO_DESIGN = 4, 1
# A shift wider than this many cycles gets more steps in proportion.
_WIDEST_USUAL_SHIFT = 0.25
_ROUNDING = 1e-9  # of a delay in samples


@dataclass(frozen=True, eq=False)
class Echoes:
    """A row for each pair of a delay in samples and a shift in cycles over the pulse. The delay changes slowest."""

    pulse: Pulse
    reception: Reception
    delays: Array
    shifts: Array

    @staticmethod
    def at_rest(pulse: Pulse, reception: Reception | None = None) -> "Echoes":
        """The one echo that is on time and has no shift."""
        return Echoes(pulse, reception or Reception(pulse.samples_per_chip, pulse.shape), np.zeros(1), np.zeros(1))

    @staticmethod
    def of(pulse: Pulse, reception: Reception, delay_steps: int, shift_steps: int) -> "Echoes":
        """All that the reception asks about, with so many delays and shifts each way from zero."""
        if not reception.robust:
            return Echoes.at_rest(pulse, reception)
        doppler = reception.doppler or 0.0
        steps = max(math.ceil(shift_steps * doppler / _WIDEST_USUAL_SHIFT), shift_steps) if doppler else 0
        return Echoes(pulse, reception, _delays(reception, delay_steps), shifts_up_to(doppler, steps, pulse))

    def with_shifts(self, shifts: Array) -> "Echoes":
        return replace(self, shifts=shifts)

    def __len__(self) -> int:
        return len(self.delays) * len(self.shifts)

    @cached_property
    def margin(self) -> int:
        """By how many samples each row starts before the pulse, and ends after it."""
        return MARGIN if self.delays.any() else 0

    @cached_property
    def delayed(self) -> Array:
        """A row for each delay, with no shift."""
        return self.pulse.delayed(self.delays) if self.margin else self.pulse.samples[None]

    @cached_property
    def phasors(self) -> Array:
        """A row for each shift, by which it multiplies the samples."""
        count = len(self.pulse)
        turns = np.outer(self.shifts, np.arange(-self.margin, count + self.margin) / count)
        return np.exp(2j * np.pi * turns) if self.shifts.any() else np.ones_like(turns)

    @cached_property
    def samples(self) -> Array:
        rows: Array = (self.delayed[:, None] * self.phasors).reshape(len(self), -1)
        return rows

    @property
    def nominal(self) -> int:
        """The row of the echo that is on time and at rest."""
        return int(np.abs(self.delays).argmin() * len(self.shifts) + np.abs(self.shifts).argmin())

    @property
    def shares(self) -> Array:
        """The weight of each row in a mean over the echoes.

        Each delay stands for those that are nearest to it. If the shifts go one way, each stands for its opposite too.
        """
        spans = np.diff([-0.5, *(self.delays[:-1] + self.delays[1:]) / 2, 0.5])
        counts = np.where((self.shifts > 0) & (self.shifts.min() >= 0), 2.0, 1.0)
        return np.outer(spans, counts / counts.sum()).ravel()

    def in_main_lobe(self, lags: Array) -> Array:
        """For each row, which of these outputs lie in its main lobe. Lag 0 is the peak of an echo that is on time."""
        from_echo = np.abs(lags - np.repeat(self.delays, len(self.shifts))[:, None])
        inside: Array = from_echo < self.reception.reach - _ROUNDING
        return inside


def _delays(reception: Reception, steps: int) -> Array:
    """Evenly from -½ to ½, and those that put an output on the main lobe's very edge, where its skirt is highest."""
    even = np.arange(-steps, steps + 1) / (2 * steps)
    on_edge = abs(reception.reach - round(reception.reach))
    return even if np.abs(even - on_edge).min() < _ROUNDING else np.sort([*even, -on_edge, on_edge])


def shifts_up_to(doppler: float, steps: int, pulse: Pulse) -> Array:
    """A real pulse's filter is real, and treats both directions alike. So it gets the positive shifts only."""
    return doppler * np.arange(-steps if np.iscomplexobj(pulse.samples) else 0, steps + 1) / max(steps, 1)
