"""Where among all delays and shifts a filter does worst, by piecewise Lagrange interpolation.

No grid of echoes is fine enough by itself, since a filter of the lowest PSL pushes its sidelobes up between the echoes
that it was designed for. But over one piece of the delays and one of the shifts, the power of each output is a smooth
function. Five by five echoes fix the polynomial that follows it, and on that a fine grid costs no FFT.

Invariant: this only finds places. `measure` then takes the figures from the real echo at each.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.echoes import TO_MEASURE, Echoes, in_main_lobe, lags_near_peak
from gaseq_core.maths.outputs import TINY, output_power
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

# The points of the fine grid in one piece. The delays need more, since the peak has a corner where two outputs tie.
_FINE_DELAYS, _FINE_SHIFTS = 129, 17
# An output is followed between the echoes if its power, over the peak's, comes within this share of the highest.
_CONTENDER = 0.5
_OUTPUTS_AT_ONCE = 128


class WorstEchoes(NamedTuple):
    """Each is a single echo."""

    highest_psl: Echoes
    highest_isl: Echoes
    lowest_peak: Echoes


def _pieces(values: Array, steps: int) -> Iterator[Array]:
    return (values[start : start + steps + 1] for start in range(0, max(len(values) - 1, 1), steps))


@cache
def _lagrange_basis(nodes: int, points: int) -> Array:
    """From values at evenly spaced nodes to their polynomial's at evenly spaced points, with the same ends."""
    fine, coarse = (np.vander(np.linspace(-1, 1, count), nodes) for count in (points, nodes))
    basis: Array = fine @ np.linalg.inv(coarse)
    return basis


def _refined(nodes: Array, points: int) -> Array:
    return np.linspace(nodes[0], nodes[-1], points if len(nodes) > 1 else 1)


def _levels(cell: Echoes, weights: Array, delays: Array, shifts: Array) -> Array:
    """The PSL, the ISL and the inverse of the peak, as ratios of powers, each by the fine shift and delay."""
    power = output_power(cell, weights).reshape(len(cell.delays), len(cell.shifts), -1).transpose(2, 1, 0)
    by_shift, by_delay = _lagrange_basis(len(cell.shifts), len(shifts)), _lagrange_basis(len(cell.delays), len(delays))

    def between(values: Array) -> Array:
        return np.asarray(by_shift @ values @ by_delay.T)

    def highest_and_sum(outputs: Array, counts: Array) -> tuple[Array, Array]:
        """`counts` says for each output at which delays it counts."""
        highest, total = np.full((2, len(shifts), len(delays)), TINY)
        for start in range(0, len(outputs), _OUTPUTS_AT_ONCE):
            part = slice(start, start + _OUTPUTS_AT_ONCE)
            fine = between(outputs[part]) * counts[part, None]
            highest, total = np.maximum(highest, fine.max(axis=0)), total + fine.sum(axis=0)
        return highest, total

    lags = lags_near_peak(cell.problem)
    near, far = power[lags], np.delete(power, lags, axis=0)
    is_inside = in_main_lobe(cell.problem, delays, lags).T
    is_on_edge = ~is_inside.all(axis=1)
    heights = (far / np.maximum(near.max(axis=0), TINY)).max(axis=(1, 2))
    is_contender = heights > _CONTENDER * heights.max(initial=0)

    peak, inside = highest_and_sum(near, is_inside)
    followed = np.concatenate([near[is_on_edge], far[is_contender]])
    counts = np.concatenate([~is_inside[is_on_edge], np.ones((is_contender.sum(), len(delays)), bool)])
    sidelobe, outside = highest_and_sum(followed, counts)
    outside += between(far[~is_contender].sum(axis=0))
    return np.array([sidelobe / peak, outside / np.maximum(inside, TINY), 1 / peak])


def worst_echoes(pulse: Pulse, weights: Array, problem: Problem) -> WorstEchoes:
    nodes = Echoes.of(pulse, problem, TO_MEASURE)
    worst = [(-np.inf, 0.0, 0.0)] * len(WorstEchoes._fields)  # a level, with its delay and its shift
    for delays in _pieces(nodes.delays, TO_MEASURE.delay_steps):
        for shifts in _pieces(nodes.shifts, TO_MEASURE.shift_steps):
            poll()
            fine_delays, fine_shifts = _refined(delays, _FINE_DELAYS), _refined(shifts, _FINE_SHIFTS)
            cell = replace(nodes, delays=delays, shifts=shifts)
            for figure, levels in enumerate(_levels(cell, weights, fine_delays, fine_shifts)):
                shift, delay = np.unravel_index(levels.argmax(), levels.shape)
                found = float(levels[shift, delay]), float(fine_delays[delay]), float(fine_shifts[shift])
                worst[figure] = max(worst[figure], found)
    return WorstEchoes(*(replace(nodes, delays=np.array([one[1]]), shifts=np.array([one[2]])) for one in worst))
