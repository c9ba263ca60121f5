"""The echoes that a filter is designed for or measured on: the pulse at each of some delays and Doppler shifts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.shapes import MARGIN, RECTANGULAR
from gaseq_core.problems.problem import Problem

_WIDEST_PIECE = 0.25  # of the shifts, in cycles
# Each further pulse lets a filter null one more shift, and hide its sidelobes between. So a train gets more pieces.
_MOST_PIECES_FOR_A_TRAIN = 4
_STEPS_WITHIN_GATES = 2  # gates leave a filter spare taps, with which it could hide its sidelobes likewise
_ROUNDING = 1e-9  # of a delay in samples


class Grid(NamedTuple):
    """Which echoes stand for all. The delays and the shifts are cut into *pieces*, over which they act smoothly."""

    delay_steps: int  # in each piece
    shift_steps: int
    tail: int  # the samples that are kept of a measured pulse's endless tails


# For the mean sidelobe energy, and for the highest sidelobe. A longer tail would widen the cone program's band.
FOR_MEAN, FOR_PEAK = Grid(1, 1, 16), Grid(4, 1, 16)
TO_MEASURE = Grid(4, 4, 512)
# Where a pulse has more corners than these, each bends only a few of the samples, and so many even pieces will do.
_MOST_CORNERS, _EVEN_PIECES = {FOR_PEAK: 2, TO_MEASURE: 24}, {FOR_PEAK: 1, TO_MEASURE: 8}


@dataclass(frozen=True, eq=False)
class Echoes:
    """A row for each pair of a delay in samples and a shift in cycles over the pulse. The delay changes slowest.

    For a train, each such row is an array with a row for each pulse. All its pulses share one delay.
    A periodic code's echo is endless, so its row goes on for as long as the outputs that count can see it.
    """

    pulse: Pulse
    problem: Problem
    delays: Array
    shifts: Array
    tail: int = TO_MEASURE.tail

    @staticmethod
    def at_rest(pulse: Pulse, problem: Problem | None = None) -> "Echoes":
        """The one echo that is on time and has no shift."""
        return Echoes(pulse, problem or Problem.for_pulse(pulse, {"robust": False}), np.zeros(1), np.zeros(1))

    @staticmethod
    def of(pulse: Pulse, problem: Problem, grid: Grid) -> "Echoes":
        """All that the problem asks about."""
        delays = _delays(pulse, problem, grid) if problem.robust else np.zeros(1)
        return Echoes(pulse, problem, delays, _shifts(pulse, problem, grid.shift_steps), grid.tail)

    def with_shifts(self, shifts: Array) -> "Echoes":
        return replace(self, shifts=shifts)

    def joined_by(self, other: "Echoes") -> "Echoes":
        return replace(self, delays=np.union1d(self.delays, other.delays), shifts=np.union1d(self.shifts, other.shifts))

    def __len__(self) -> int:
        return len(self.delays) * len(self.shifts)

    @cached_property
    def margin(self) -> int:
        """By how many samples each row starts before the pulse, and ends after it."""
        pulse = self.pulse
        if pulse.periodic:
            return int(self.problem.counts(np.arange(-len(pulse), 0)).sum())
        if not (self.delays.any() or pulse.is_passband or pulse.recording):
            return 0
        return self.tail if pulse.has_tails else MARGIN

    @cached_property
    def delayed(self) -> Array:
        """A row for each delay, with no shift."""
        return self.pulse.delayed(self.delays, self.margin) if self.margin else self.pulse.samples[None]

    @cached_property
    def phasors(self) -> Array:
        """A row for each shift, by which it multiplies the samples."""
        count = len(self.pulse)
        times = np.arange(-self.margin, count + self.margin) / count
        turns = np.multiply.outer(self.shifts, times if self.pulse.train == 1 else times + self.problem.starts[:, None])
        return np.exp(2j * np.pi * turns) if self.shifts.any() else np.ones_like(turns)

    @cached_property
    def samples(self) -> Array:
        rows: Array = (self.delayed[:, None] * self.phasors).reshape(len(self), *self.delayed.shape[1:])
        return rows

    @property
    def within_the_pulse(self) -> Array:
        """The rows without their margins."""
        return self.samples[..., self.margin :][..., : len(self.pulse)]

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
        return in_main_lobe(self.problem, np.repeat(self.delays, len(self.shifts)), lags)


def in_main_lobe(problem: Problem, delays: Array, lags: Array) -> Array:
    """A row for each delay. An output on the very edge is a sidelobe."""
    inside: Array = np.abs(lags - delays[:, None]) < problem.reach - _ROUNDING
    return inside


def lags_near_peak(problem: Problem) -> Array:
    """All that may lie in the main lobe of some echo."""
    furthest = math.ceil(problem.reach + 0.5 * problem.robust) - 1
    return np.arange(-furthest, furthest + 1)


def _delays(pulse: Pulse, problem: Problem, grid: Grid) -> Array:
    """A piece ends where an output crosses the main lobe's edge. For a peak, it ends at the shape's corner too."""
    joints, steps = [abs(problem.reach - round(problem.reach))], grid.delay_steps
    if grid != FOR_MEAN and pulse.code is not None:
        corners = pulse.sampler.corners(pulse.code.n)
        are_few = len(corners) <= _MOST_CORNERS[grid]
        joints += corners if are_few else np.linspace(0, 0.5, _EVEN_PIECES[grid] + 1).tolist()
        if grid == FOR_PEAK and pulse.shape == RECTANGULAR and corners and are_few:
            steps = 1  # each output is linear over a piece, so it is highest at an end
    if problem.gates and grid == FOR_MEAN:
        steps = _STEPS_WITHIN_GATES
    ends = [0.0]
    for joint in sorted(joints):
        if ends[-1] + _ROUNDING < joint < 0.5 - _ROUNDING:
            ends.append(joint)
    late = np.concatenate([np.linspace(*piece, steps + 1)[1:] for piece in pairwise([*ends, 0.5])])
    return np.concatenate([-late[::-1], [0.0], late])


def _shifts(pulse: Pulse, problem: Problem, steps_a_piece: int) -> Array:
    """A real baseband pulse's filter treats both directions alike. So it gets the positive shifts only."""
    doppler, more = problem.doppler or 0.0, min((problem.train - 1) // 2, _MOST_PIECES_FOR_A_TRAIN)
    more = _STEPS_WITHIN_GATES - 1 if problem.gates else more
    steps = steps_a_piece * (math.ceil(problem.cycles_in_all / _WIDEST_PIECE) + more * bool(doppler))
    return doppler * np.arange(0 if pulse.is_real_baseband else -steps, steps + 1) / max(steps, 1)
