"""Placing chips in a filter's span, and correlating them."""

import numpy as np

from gaseq_core.arrays import Array


def pad(chips: Array, taps: int) -> Array:
    """Centre chips in a filter's span. An odd zero goes behind."""
    n = chips.shape[-1]
    padded = np.zeros((*chips.shape[:-1], taps), chips.dtype)
    padded[..., (taps - n) // 2 :][..., :n] = chips
    return padded


def correlate(signals: Array, weights: Array) -> Array:
    """The output of each filter for each signal, at all 2L - 1 delays, with zero delay in the middle."""
    taps = signals.shape[-1]
    size = 1 << (2 * taps - 1).bit_length()
    matched = weights[..., ::-1].conj()
    if np.iscomplexobj(signals) or np.iscomplexobj(weights):
        return np.fft.ifft(np.fft.fft(signals, size) * np.fft.fft(matched, size))[..., : 2 * taps - 1]
    return np.fft.irfft(np.fft.rfft(signals, size) * np.fft.rfft(matched, size), size)[..., : 2 * taps - 1]


def autocorrelation(chips: Array) -> Array:
    """Lags 0 to N - 1, exact for binary chips."""
    lags = correlate(chips, chips)[..., chips.shape[-1] - 1 :]
    return lags if np.iscomplexobj(chips) else np.rint(lags)
