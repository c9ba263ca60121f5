"""A filter's output against delay and Doppler shift."""

from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.correlation import correlate, pad

FLOOR_DB = -150.0


class DopplerResponse(NamedTuple):
    """Shifts are in cycles over the pulse. Power is relative to the peak with no shift."""

    shifts: Array
    power_db: Array  # shifts by delays
    scr: Array
    peak_loss_db: Array


def decibels(power: Array) -> Array:
    levels: Array = 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))
    return levels


def delays(weights: Array) -> Array:
    return np.arange(1 - len(weights), len(weights))


def doppler_response(code: Code, weights: Array, shifts: Array) -> DopplerResponse:
    """The whole scene, target and clutter alike, is shifted."""
    taps = len(weights)
    echoes = pad(code.chips * np.exp(2j * np.pi * np.outer(shifts, np.arange(code.n) / code.n)), taps)
    power = np.abs(correlate(echoes, weights) / np.vdot(weights, pad(code.chips, taps))) ** 2
    peak = power[:, taps - 1]
    sidelobes = np.delete(power, taps - 1, axis=1).sum(axis=1)
    return DopplerResponse(shifts, decibels(power), peak / sidelobes, -decibels(peak))


def pulse_response_db(code: Code, weights: Array) -> Array:
    """Output power at each of `delays(weights)`, with the main lobe at 0 dB."""
    levels: Array = doppler_response(code, weights, np.zeros(1)).power_db[0]
    return levels
