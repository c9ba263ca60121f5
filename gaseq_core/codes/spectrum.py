"""The spectrum of the continuous pulse, and the band that it occupies."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import fft_size
from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.shapes import MARGIN

# A code is sampled this finely, since the receiver's own samples would fold the skirts of its spectrum into the band.
_FINE_RATE = 32
_PADDING, _FEWEST_BINS = 2, 2**14
_SHARE_OUTSIDE = 0.005  # on each side of the occupied band


def power_spectrum(pulse: Pulse) -> tuple[Array, Array]:
    """Rising frequencies in chip rates, and the share of the pulse's energy in the bin of each.

    A code is taken as it leaves any response. A measured pulse is known only up to half its sample rate. Of a passband
    pulse's two sidebands, this is the upper one. A periodic code has a bin for each of its spectral lines.
    """
    recorded = pulse.received(samples_per_chip=pulse.recording.samples_per_chip) if pulse.recording else pulse
    samples, rate = recorded.samples, recorded.samples_per_chip
    if pulse.code is not None:
        fine = pulse.sampler.finer(_FINE_RATE)
        (samples,), rate = fine.sample(pulse.code), fine.shape.rate
        samples = samples[..., MARGIN:-MARGIN] if pulse.periodic else samples
    size, each = samples.shape[-1], np.atleast_2d(samples)
    size = size if pulse.periodic else fft_size(max(_PADDING * size, _FEWEST_BINS))
    power = np.fft.fftshift(sum(np.abs(np.fft.fft(one, size)) ** 2 for one in each / np.linalg.norm(each))) / size
    cycles_a_sample = np.fft.fftshift(np.fft.fftfreq(size))
    if pulse.is_passband:
        power *= 1 + np.sign(cycles_a_sample)
    if pulse.code is not None and not pulse.response:
        # Holding each sample for its span makes rectangular chips exact, and hardly changes smooth ones.
        power *= np.sinc(cycles_a_sample - (pulse.cycles_per_chip or 0) / rate) ** 2
    return cycles_a_sample * rate, power


def occupied_band(pulse: Pulse) -> tuple[float, float]:
    """The lowest and the highest frequency, in chip rates, of the band that holds 99% of the energy."""
    frequencies, shares = power_spectrum(pulse)
    beyond_each_end = (1 - shares.sum()) / 2
    below = beyond_each_end + np.cumsum(shares) - shares / 2
    lowest, highest = np.interp([_SHARE_OUTSIDE, 1 - _SHARE_OUTSIDE], below, frequencies).tolist()
    return lowest, highest
