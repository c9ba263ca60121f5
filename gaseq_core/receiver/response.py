"""A filter's output against delay and Doppler shift."""

import math
from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import correlate, pad
from gaseq_core.codes.loading import excess_noise
from gaseq_core.receiver.pulses import Pulse, PulseLike

FLOOR_DB = -150.0
_TINY = 1e-300
_SHIFTS_A_CYCLE, _FEWEST_SHIFTS = 64, 4
_SAMPLES_AT_ONCE = 2**20


class Levels(NamedTuple):
    """One value for each Doppler shift, with the peak taken where the unshifted pulse has it."""

    psl_db: Array
    isl_db: Array
    snr_loss_db: Array


class Worst(NamedTuple):
    """The worst of each figure over shifts of up to `doppler` cycles over the pulse, in either direction."""

    doppler: float
    psl_db: float
    isl_db: float
    snr_loss_db: float

    def to_json(self) -> dict[str, float]:
        return {name if name == "doppler" else f"worst_{name}": value for name, value in self._asdict().items()}


class DopplerResponse(NamedTuple):
    """Shifts are in cycles over the pulse. Power is relative to the peak with no shift."""

    shifts: Array
    power_db: Array  # shifts by delays
    scr: Array
    peak_loss_db: Array
    psl_db: Array


def decibels(power: Array) -> Array:
    levels: Array = 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))
    return levels


def delays(weights: Array) -> Array:
    """In samples."""
    return np.arange(1 - len(weights), len(weights))


def _unit(values: Array) -> Array:
    return np.asarray(values / np.linalg.norm(values))


def _echoes(pulse: Pulse, taps: int, shifts: Array) -> Array:
    turns = np.outer(shifts, np.arange(len(pulse)) / len(pulse))
    return pad(_unit(pulse.samples) * (np.exp(2j * np.pi * turns) if shifts.any() else np.ones_like(turns)), taps)


def _levels(pulse: Pulse, weights: Array, shifts: Array) -> Levels:
    echoes, weights = _echoes(pulse, len(weights), shifts), _unit(weights)
    power = np.maximum(np.abs(correlate(echoes, weights)) ** 2, _TINY)
    is_main = np.abs(delays(weights)) < pulse.samples_per_chip
    sidelobes = power[:, ~is_main]
    return Levels(
        10 * np.log10(sidelobes.max(axis=1) / power[:, len(weights) - 1]),
        10 * np.log10(sidelobes.sum(axis=1) / power[:, is_main].sum(axis=1)),
        np.log1p(excess_noise(echoes, weights)) * (10 / math.log(10)),
    )


def _in_parts(shifts: Array, taps: int) -> list[Array]:
    return np.array_split(shifts, 1 + len(shifts) * taps // _SAMPLES_AT_ONCE)


def levels(pulse: Pulse, weights: Array, shifts: Array) -> Levels:
    parts = _in_parts(shifts, len(weights))
    return Levels(*np.concatenate([_levels(pulse, weights, part) for part in parts], axis=1))


def _shifts_up_to(doppler: float, pulse: Pulse) -> Array:
    count = max(math.ceil(doppler * _SHIFTS_A_CYCLE), _FEWEST_SHIFTS)
    # A real pulse's filter is real, and treats both directions alike.
    return doppler * np.arange(-count if np.iscomplexobj(pulse.samples) else 0, count + 1) / count


def worst_figures(pulse: Pulse, weights: Array, doppler: float) -> Worst:
    return Worst(doppler, *(float(level.max()) for level in levels(pulse, weights, _shifts_up_to(doppler, pulse))))


def worst_excess_noise(pulse: Pulse, weights: Array, doppler: float) -> float:
    parts = _in_parts(_shifts_up_to(doppler, pulse), len(weights))
    return max(float(excess_noise(_echoes(pulse, len(weights), part), _unit(weights)).max()) for part in parts)


def doppler_response(code: PulseLike, weights: Array, shifts: Array) -> DopplerResponse:
    """The whole scene, target and clutter alike, is shifted."""
    pulse, taps = Pulse.of(code), len(weights)
    peak = np.vdot(weights, pad(_unit(pulse.samples), taps))
    power = np.abs(correlate(_echoes(pulse, taps, shifts), weights) / peak) ** 2
    psl_db, isl_db, _ = levels(pulse, weights, shifts)
    return DopplerResponse(shifts, decibels(power), 10 ** (-isl_db / 10), -decibels(power[:, taps - 1]), psl_db)


def pulse_response_db(code: PulseLike, weights: Array) -> Array:
    """Output power at each of `delays(weights)`, with the peak at 0 dB."""
    power_db: Array = doppler_response(code, weights, np.zeros(1)).power_db[0]
    return power_db


def readable_span(pulse: Pulse, weights: Array) -> float:
    """The round number of cycles by which the peak sidelobe has risen 15 dB, or to -10 dB."""
    spans = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.5])
    still, *shifted = levels(pulse, weights, np.append(0, spans)).psl_db
    has_risen = np.array(shifted) >= max(min(still + 15, -10), still + 3)
    return float(spans[has_risen.argmax() if has_risen.any() else -1])
