"""The spectrum of the pulse that is sent, and the band that it occupies."""

from dataclasses import replace

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import fft_size
from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.shapes import Shape

# A code is sampled this finely, since the receiver's own samples would fold the skirts of its spectrum into the band.
_FINE_RATE = 32
_PADDING, _FEWEST_BINS = 2, 2**14
_SHARE_OUTSIDE = 0.005  # on each side of the occupied band


def power_spectrum(pulse: Pulse) -> tuple[Array, Array]:
    """Rising frequencies in chip rates, and the share of the pulse's energy in the bin of each.

    A measured pulse is known only up to half its sample rate.
    """
    samples, rate = pulse.samples, pulse.samples_per_chip
    if pulse.code is not None:
        fine = replace(Shape.of(pulse.shape, rate), rate=max(int(rate), _FINE_RATE))
        samples, rate = fine.sample(pulse.code), fine.rate
    size = fft_size(max(_PADDING * len(samples), _FEWEST_BINS))
    power = np.abs(np.fft.fftshift(np.fft.fft(samples / np.linalg.norm(samples), size))) ** 2 / size
    cycles_a_sample = np.fft.fftshift(np.fft.fftfreq(size))
    # Holding each sample for its span makes rectangular chips exact, and hardly changes smooth ones.
    return cycles_a_sample * rate, power if pulse.code is None else power * np.sinc(cycles_a_sample) ** 2


def occupied_band(pulse: Pulse) -> tuple[float, float]:
    """The lowest and the highest frequency, in chip rates, of the band that holds 99% of the energy."""
    frequencies, shares = power_spectrum(pulse)
    beyond_each_end = (1 - shares.sum()) / 2
    below = beyond_each_end + np.cumsum(shares) - shares / 2
    lowest, highest = np.interp([_SHARE_OUTSIDE, 1 - _SHARE_OUTSIDE], below, frequencies).tolist()
    return lowest, highest
