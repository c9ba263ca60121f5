"""Real echoes by their definitions: a pulse as a function of time, and the worst of its delayed and shifted copies."""

import math

import numpy as np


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


def levels(echo, taps, centre, reach):
    """PSL and ISL in dB, for an echo whose true delay lies at this index of the output."""
    power = np.abs(np.convolve(echo, taps)) ** 2
    inside = np.abs(np.arange(len(power)) - centre) < reach - 1e-9
    return 10 * np.log10([power[~inside].max() / power[inside].max(), power[~inside].sum() / power[inside].sum()])


def worst_levels(pulse_at, taps, rate, mainlobe, doppler=None, steps=9):
    """The worst PSL and ISL. `pulse_at` gives the samples for a delay, as the two functions above do."""
    found = []
    for delay in np.linspace(-0.5, 0.5, steps):
        pulse = pulse_at(delay)
        count = len(pulse) - 4
        centre = len(taps) - 1 - (len(taps) - count) // 2 + 2 + delay
        for shift in np.linspace(-doppler, doppler, steps) if doppler else [0]:
            echo = pulse * np.exp(2j * np.pi * shift * np.arange(len(pulse)) / count)
            found.append(levels(echo, taps, centre, mainlobe * rate))
    return tuple(np.max(found, axis=0))


def worst_levels_of(document, steps=9):
    """Those of a filter's JSON object."""
    taps = np.array(document["filter"]) + 1j * np.array(document.get("filter_imag", 0))
    phases = document.get("phases") or [np.pi * (sign == "-") for sign in document["code"]]
    rate, shape, asked = (
        document["samples_per_chip"],
        document["shape"],
        (document["mainlobe"], document.get("doppler")),
    )
    return worst_levels(lambda delay: sampled(phases, rate, shape, delay), taps, rate, *asked, steps)
