"""Placing chips in a filter's span, and correlating them."""

from collections.abc import Callable

import numpy as np

from gaseq_core.arrays import Array


def pad(chips: Array, taps: int) -> Array:
    """Centre chips in a filter's span. An odd zero goes behind."""
    n = chips.shape[-1]
    padded = np.zeros((*chips.shape[:-1], taps), chips.dtype)
    padded[..., (taps - n) // 2 :][..., :n] = chips
    return padded


def with_margins(rows: Array, count: int) -> Array:
    """With so many zeros at each end of every row."""
    return np.pad(rows, [(0, 0)] * (rows.ndim - 1) + [(count, count)])


def wrapped(rows: Array, count: int) -> Array:
    """Rows of one period, which go on for so many samples at each end."""
    return rows[..., np.arange(-count, rows.shape[-1] + count) % rows.shape[-1]]


def folded(rows: Array, period: int, first: int = 0) -> Array:
    """The sum of all their periods, where the rows start at index `first`. It is the transpose of `wrapped`."""
    before = first % period
    padded = np.pad(rows, [(0, 0)] * (rows.ndim - 1) + [(before, -(before + rows.shape[-1]) % period)])
    return np.asarray(padded.reshape(*rows.shape[:-1], -1, period).sum(axis=-2))


def flipped(taps: Array) -> Array:
    """From an impulse response to correlation weights, or back."""
    return taps[..., ::-1].conj()


def added(rows: Array) -> Array:
    """For each echo of a train, the sum over its pulses. A single pulse's rows stay as they are."""
    return rows.sum(axis=1) if rows.ndim > 2 else rows


def fft_size(least: int) -> int:
    """The next of 4, 5 and 6 times a power of two, all of which transform quickly."""
    unit = 1 << max((least - 1).bit_length() - 3, 0)
    return next(factor * unit for factor in (4, 5, 6, 8) if factor * unit >= least)


def transforms(is_real: bool) -> tuple[Callable[..., Array], Callable[..., Array]]:
    """The FFT and its inverse."""
    return (np.fft.rfft, np.fft.irfft) if is_real else (np.fft.fft, np.fft.ifft)


def correlate(signals: Array, weights: Array) -> Array:
    """The output of each filter for each signal, at all 2L - 1 delays, with zero delay in the middle."""
    taps = signals.shape[-1]
    size = fft_size(2 * taps - 1)
    forward, back = transforms(np.isrealobj(signals) and np.isrealobj(weights))
    return back(forward(signals, size) * forward(weights[..., ::-1].conj(), size), size)[..., : 2 * taps - 1]


def autocorrelation(chips: Array) -> Array:
    """Lags 0 to N - 1, exact for binary chips."""
    lags = correlate(chips, chips)[..., chips.shape[-1] - 1 :]
    return lags if np.iscomplexobj(chips) else np.rint(lags)
