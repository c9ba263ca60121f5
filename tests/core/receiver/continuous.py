"""Real echoes by their definitions: a pulse as a function of time, and the worst of its delayed and shifted copies."""

import math

import numpy as np
import pytest


def sampled(phases, rate, shape, delay):
    """With two spare samples at each end. Each stands at the middle of its span."""
    chips = np.exp(1j * np.asarray(phases))
    if shape == "rect":
        return interpolated(np.repeat(chips, rate), delay)
    family, rise = shape.split(":")[0], float(shape.split(":")[1])
    spare = math.ceil(rise / 2 * rate - 0.5 - 1e-9) + 2
    times = (np.arange(-spare, len(chips) * rate + spare) + 0.5 - delay) / rate
    ramps = np.clip((times[:, None] - np.arange(len(chips) + 1)) / (rise / 2), -1, 1)
    steps = (1 + (np.sin(ramps * np.pi / 2) if family == "cosine" else ramps)) / 2
    if family != "cpm":
        return (steps[:, :-1] - steps[:, 1:]) @ chips
    turns = np.angle(chips[1:] / chips[:-1])
    turns[turns < 1e-6 - np.pi] = np.pi
    return (steps[:, 0] - steps[:, -1]) * chips[0] * np.exp(1j * steps[:, 1:-1] @ turns)


def interpolated(samples, delay):
    padded = np.pad(np.asarray(samples, complex), 2)
    return np.interp(np.arange(len(padded)) - delay, np.arange(len(padded)), padded)


def band_limited(samples, delay, spare=400):
    """A recording, by the sampling theorem."""
    times = np.arange(-spare, len(samples) + spare) - delay
    return np.sinc(times[:, None] - np.arange(len(samples))) @ samples


def levels(echo, taps, centre, reach):
    """PSL and ISL in dB, for an echo whose true delay lies at this index of the output."""
    power = np.abs(np.convolve(echo, taps)) ** 2
    inside = np.abs(np.arange(len(power)) - centre) < reach - 1e-9
    return 10 * np.log10([power[~inside].max() / power[inside].max(), power[~inside].sum() / power[inside].sum()])


def worst_levels(pulse_at, taps, rate, mainlobe, doppler=None, robust=True, spare=2):
    """The worst PSL and ISL on a fine grid. `pulse_at` gives the samples for a delay, as the functions above do."""
    found = []
    for delay in np.linspace(-0.5, 0.5, 201) if robust else [0]:
        pulse = pulse_at(delay)
        count = len(pulse) - 2 * spare
        centre = len(taps) - 1 - (len(taps) - count) // 2 + spare + delay
        for shift in np.linspace(-doppler, doppler, 21 + 2 * int(40 * doppler)) if doppler else [0]:
            echo = pulse * np.exp(2j * np.pi * shift * np.arange(len(pulse)) / count)
            found.append(levels(echo, taps, centre, mainlobe * rate))
    return tuple(np.max(found, axis=0))


def worst_levels_of(document):
    """Those of a filter's JSON object."""
    taps = np.array(document["filter"]) + 1j * np.array(document.get("filter_imag", 0))
    rate, asked = document["samples_per_chip"], (document["mainlobe"], document.get("doppler"), document["robust"])
    if "pulse_samples" in document:
        samples = np.array(document["pulse_samples"]) + 1j * np.array(document.get("pulse_samples_imag", 0))
        return worst_levels(lambda delay: band_limited(samples, delay), taps, rate, *asked, spare=400)
    phases = document.get("phases") or [np.pi * (sign == "-") for sign in document["code"]]
    return worst_levels(lambda delay: sampled(phases, rate, document["shape"], delay), taps, rate, *asked)


def truly(document):
    """What a filter's stated PSL and ISL must equal."""
    return pytest.approx(worst_levels_of(document), abs=0.05)
