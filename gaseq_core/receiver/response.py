"""A filter's output against delay and Doppler shift, as plots show it."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import added, correlate, pad
from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.convolution import peak_index
from gaseq_core.maths.echoes import TO_MEASURE, Echoes
from gaseq_core.maths.measurement import levels_at_shifts
from gaseq_core.maths.outputs import in_batches, output_power
from gaseq_core.maths.sets import crosstalk_by_lag, each_transmitter
from gaseq_core.problems.problem import Problem

FLOOR_DB = -150.0
_RISEN_DB = -30.0  # cancelled sidelobes rise from next to nothing, so they are followed up to this level


def decibels(power: Array) -> Array:
    power_db: Array = 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))
    return power_db


def delays(weights: Array) -> Array:
    """In samples."""
    return np.arange(1 - weights.shape[-1], weights.shape[-1])


def lags_of(problem: Problem) -> Array:
    """Those of the outputs that count, in samples from the peak."""
    lags = np.arange(problem.taps + problem.samples - 1) - peak_index(problem.samples, problem.taps)
    return np.asarray(lags[problem.counts(lags)])


def delay_doppler_db(pulse: Pulse, weights: Array, shifts: Array, problem: Problem | None = None) -> Array:
    """Output power at each shift, in rows, and each of `delays(weights)`, relative to the peak with no shift.

    A periodic code has a column for each of `lags_of` its problem, with the highest power of any transmitter.
    """
    if problem and problem.periodic:
        lags, highest = lags_of(problem), np.zeros(())
        for one, own, asked in each_transmitter(pulse, weights, problem):
            echoes = Echoes.at_rest(one, asked)
            power = [output_power(batch, own)[:, lags] for batch in in_batches(echoes.with_shifts(shifts), own.size)]
            highest = np.maximum(highest, np.vstack(power) / output_power(echoes, own)[0, 0])
        return decibels(highest)
    peak = np.vdot(weights, pad(pulse.samples, weights.shape[-1]))
    shifted = pad(Echoes.at_rest(pulse, problem).with_shifts(shifts).within_the_pulse, weights.shape[-1])
    return decibels(np.abs(added(correlate(shifted, weights)) / peak) ** 2)


def pulse_response_db(pulse: Pulse, weights: Array) -> Array:
    """Output power at each of `delays(weights)`, with the peak at 0 dB."""
    power_db: Array = delay_doppler_db(pulse, weights, np.zeros(1))[0]
    return power_db


def envelope(pulse: Pulse, weights: Array, problem: Problem) -> tuple[Array, Array]:
    """Delays in chips, and at each the highest power of any of the problem's echoes, in dB from its own peak."""
    highest = np.zeros(len(lags := lags_of(problem)))
    for one, own, asked in each_transmitter(pulse, weights, problem):
        for batch in in_batches(Echoes.of(one, asked, TO_MEASURE), own.size):
            power = output_power(batch, own)[:, lags]
            peaks = (power * batch.in_main_lobe(lags)).max(axis=1, keepdims=True)
            highest = np.maximum(highest, (power / peaks).max(axis=0))
    return lags / pulse.samples_per_chip, decibels(highest)


def crosstalk_envelope(pulse: Pulse, weights: Array, problem: Problem) -> tuple[Array, Array]:
    """The same for the outputs that a set's filters give for one another's codes."""
    lags = lags_of(problem)
    return lags / pulse.samples_per_chip, decibels(crosstalk_by_lag(pulse, weights, problem)[lags])


def doppler_curve(pulse: Pulse, weights: Array, problem: Problem, shifts: Array, figure: str = "psl_db") -> Array:
    """One of the `Levels` at each shift."""
    return np.array([getattr(levels, figure) for levels in levels_at_shifts(pulse, weights, problem, shifts)])


def readable_span(pulse: Pulse, weights: Array, problem: Problem) -> float:
    """The cycles by which the peak sidelobe has risen 15 dB, or to -10 dB."""
    spans = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.5]) / (1 + problem.starts[-1])
    still, *shifted = doppler_curve(pulse, weights, problem, np.append(0, spans))
    has_risen = np.array(shifted) >= max(min(still + 15, -10) if problem.is_lone_pulse else _RISEN_DB, still + 3)
    return float(spans[has_risen.argmax() if has_risen.any() else -1])
