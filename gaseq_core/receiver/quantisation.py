"""Rounding taps to integers, and keeping the budget while doing so."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import flipped, pad
from gaseq_core.codes.pulses import Pulse
from gaseq_core.errors import InputError
from gaseq_core.maths.echoes import Echoes
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.maths.measurement import excess_noise
from gaseq_core.problems.problem import Problem
from gaseq_core.receiver.filters import Filter


def quantise(response: Array, bits: int) -> Array:
    """Round to signed integers, with the largest real or imaginary part at full scale."""
    largest = max(np.abs(response.real).max(), np.abs(response.imag).max())
    rounded: Array = np.round(response * (2 ** (bits - 1) - 1) / largest)
    return rounded if np.iscomplexobj(rounded) else rounded.astype(np.int64)


def _matched(pulse: Pulse, problem: Problem) -> Array:
    """A flat row for each transmitter: its matched filter, unscaled."""
    nominal = (one.taken(Echoes.at_rest(one, problem.of_one_transmitter).within_the_pulse) for one in pulse.members)
    return np.array([flipped(pad(samples, problem.taps)).ravel() for samples in nominal])


def peaks_of(pulse: Pulse, problem: Problem, response: Array) -> Array:
    """For each transmitter, the height of the nominal echo's peak."""
    return np.asarray(np.abs(np.vecdot(_matched(pulse, problem), response.reshape(problem.transmitters, -1))))


def _round_within(matched: Array, response: Array, bits: int, loss: float | None) -> Array:
    """Round the filters, first drawing each towards the matched one by as little as keeps the budget.

    That moves the sidelobes by less than the rounding does. If nothing keeps the budget, this is the matched filter.
    """
    rounded = quantise(response, bits)
    if loss is None:
        return rounded
    across, shares, allowed = response - matched, np.zeros(len(matched)), allowed_excess(loss) * (1 - 1e-12)
    while (is_over := ((excess := excess_noise(matched, rounded)) > allowed) & (shares < 1)).any():
        further = shares[is_over] + (1 - (allowed / excess[is_over]) ** 0.5) / 4
        shares[is_over] = np.clip(np.maximum(1.3 * shares[is_over], further), 1e-12, 1)
        rounded = quantise(matched + (1 - shares[:, None]) * across, bits)
    return rounded


def rounded_filter(pulse: Pulse, problem: Problem, response: Array, loading: float) -> Filter:
    """From an impulse response of any scale, rounded within the budget where that can be. A set has one scale."""
    rows = response.reshape(problem.transmitters, -1) / peaks_of(pulse, problem, response)[:, None]
    if problem.bits is None:
        return Filter.of(pulse, problem, rows.reshape(response.shape), 1.0, loading)
    matched = _matched(pulse, problem)
    rows = _round_within(matched / np.vecdot(matched, matched).real[:, None], rows, problem.bits, problem.loss)
    if not (peaks := peaks_of(pulse, problem, rows)).all():
        raise InputError(f"{problem.bits} bits are too few to pass this code's echo at all")
    return Filter.of(pulse, problem, rows.reshape(response.shape), 1 / float(peaks.mean()), loading)
