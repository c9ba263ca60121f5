"""A band-limited signal between its samples, and the envelope of one that rides on a carrier."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import fft_size, transforms

# A sinc under a Kaiser window of this reach and shape is within 1e-6 for all below 0.38 of the sample rate.
REACH, _KAISER = 16, 12.0
# A real signal is passband if less than this share of its energy lies below a third of its median frequency. A flat
# spectrum has 17% there, and a transducer of 100% bandwidth about 1%.
_MOST_NEAR_ZERO = 0.05


def _convolved(rows: Array, kernels: Array) -> Array:
    """Only where the rows lie wholly within the kernels."""
    size, (forward, back) = fft_size(kernels.shape[-1]), transforms(np.isrealobj(rows))
    return back(forward(kernels, size) * forward(rows, size), size)[..., rows.shape[-1] - 1 : kernels.shape[-1]]


def sinc_delayed(samples: Array, delays: Array, margin: int) -> Array:
    """The band-limited signal through the samples, a row for each delay, with `margin` more samples at each end."""
    count = len(samples)
    return _convolved(samples, np.sinc(np.arange(1 - count - margin, count + margin) - delays[:, None]))


def interpolated(samples: Array, places: Array) -> Array:
    """The signal at any places, counted in samples, by a windowed sinc. It is 0 from `REACH` past either end."""
    below, padded = np.floor(places).astype(int), np.pad(samples, 1)
    values = np.zeros(places.shape, samples.dtype)
    # Whole and simple ratios of rates have only a few fractions, and the window is slow to work out.
    fractions, kinds = np.unique((places - below).round(10), return_inverse=True)
    gaps = fractions - np.arange(1 - REACH, REACH + 1)[:, None]
    weights = np.sinc(gaps) * np.i0(_KAISER * np.sqrt(1 - (gaps / REACH) ** 2)) / np.i0(_KAISER)
    for step, own in enumerate(weights, 1 - REACH):
        values += own[kinds].reshape(places.shape) * padded[np.clip(below + step + 1, 0, len(padded) - 1)]
    return values


def analytic(rows: Array, periodic: bool = False) -> Array:
    """Real rows with their Hilbert transforms as imaginary parts, so that the magnitude is the envelope."""
    if periodic:
        return np.asarray(rows + 1j * np.fft.ifft(np.fft.fft(rows) * np.sign(np.fft.fftfreq(rows.shape[-1]))).imag)
    lags = np.arange(1 - rows.shape[-1], rows.shape[-1])
    return np.asarray(rows + 1j * _convolved(rows, lags % 2 * 2 / (np.pi * (lags + (lags == 0)))))


def carrier_of(samples: Array) -> float | None:
    """The median frequency of a real passband signal, in cycles a sample. For any other signal it is None."""
    if np.iscomplexobj(samples):
        return None
    size = fft_size(max(4 * len(samples), 256))
    below = np.cumsum(np.abs(np.fft.rfft(samples / np.abs(samples).max(), size)) ** 2)
    median = int(np.searchsorted(below, below[-1] / 2))
    return median / size if below[median // 3] < _MOST_NEAR_ZERO * below[-1] else None
