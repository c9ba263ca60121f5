"""A filter's output against delay and Doppler shift, as plots show it."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import correlate, pad
from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.measurement import figures_at_shifts, shifted_echoes

FLOOR_DB = -150.0


def delays(weights: Array) -> Array:
    """In samples."""
    return np.arange(1 - len(weights), len(weights))


def delay_doppler_db(pulse: Pulse, weights: Array, shifts: Array) -> Array:
    """Output power at each shift, in rows, and each of `delays(weights)`, relative to the peak with no shift."""
    peak = np.vdot(weights, pad(pulse.samples, len(weights)))
    power = np.abs(correlate(shifted_echoes(pulse, len(weights), shifts), weights) / peak) ** 2
    power_db: Array = 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))
    return power_db


def pulse_response_db(pulse: Pulse, weights: Array) -> Array:
    """Output power at each of `delays(weights)`, with the peak at 0 dB."""
    power_db: Array = delay_doppler_db(pulse, weights, np.zeros(1))[0]
    return power_db


def doppler_curve(pulse: Pulse, weights: Array, shifts: Array, figure: str = "psl_db") -> Array:
    """One of the `Figures` at each shift."""
    return np.array([getattr(figures, figure) for figures in figures_at_shifts(pulse, weights, shifts)])


def readable_span(pulse: Pulse, weights: Array) -> float:
    """The round number of cycles by which the peak sidelobe has risen 15 dB, or to -10 dB."""
    spans = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.5])
    still, *shifted = doppler_curve(pulse, weights, np.append(0, spans))
    has_risen = np.array(shifted) >= max(min(still + 15, -10), still + 3)
    return float(spans[has_risen.argmax() if has_risen.any() else -1])
