"""The matrix of a weighted sum of squared outputs, which is a band as wide as the pulse. `minimax` factorises it.

For echoes s and weights w on their outputs, the entry δ places below the diagonal at tap i is

    Σ over the echoes, Σ over n:  w[i + n] · s[n] · conj(s[n - δ])

A second band, without the conjugate, holds the terms in y² that tell a complex output's two parts apart.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaseq_core.arrays import Array
from gaseq_core.maths.convolution import Convolution

_DIAGONALS_AT_ONCE = 16  # a block of spectra that stays in the cache


def _lagged(samples: Array) -> Array:
    """Sample n - δ of each echo, at [echo, δ, n]."""
    count = samples.shape[1]
    return sliding_window_view(np.pad(samples, ((0, 0), (count - 1, 0))), count, axis=1)[:, ::-1]


def _diagonals(convolution: Convolution, weights: Array, partners: Array) -> Array:
    """The sum above at [i, δ], with `partners` in place of conj(s)."""
    samples, lagged = convolution.samples, _lagged(partners)
    count = samples.shape[1]
    if len(samples) == 1:
        windows = np.ascontiguousarray(sliding_window_view(weights[0], count))
        return np.asarray(windows @ (lagged[0] * samples[0]).T)

    # Each diagonal is a correlation. Through FFTs, all the echoes share its inverse transform.
    from scipy import fft

    size, diagonals = fft.next_fast_len(convolution.outputs), []
    spectra = fft.fft(weights, size)
    for start in range(0, count, _DIAGONALS_AT_ONCE):
        blocks = lagged[:, start : start + _DIAGONALS_AT_ONCE]
        total = np.zeros((blocks.shape[1], size), complex)
        for echo, block, spectrum in zip(samples, blocks, spectra, strict=True):
            total += fft.ifft(block * echo, size, norm="forward") * spectrum
        diagonals.append(fft.ifft(total)[:, : convolution.taps])
    return np.concatenate(diagonals).T


def normal_band(convolution: Convolution, of_power: Array, of_square: Array) -> Array:
    """The matrix of Σ of_power·|y|² + Re(of_square·y²) over the outputs y, in LAPACK's lower band form.

    It acts on real numbers, so a complex tap takes two rows.
    """
    samples = convolution.samples
    if not convolution.has_complex_outputs:
        return _diagonals(convolution, of_power + of_square, samples).real.T
    power, square = _diagonals(convolution, of_power, samples.conj()), _diagonals(convolution, of_square, samples)
    if not convolution.has_complex_taps:
        return np.asarray(power.real + square.real).T
    band = np.zeros((convolution.taps, 2, 2 * samples.shape[1]))
    band[:, 0, 0::2] = power.real + square.real
    band[:, 0, 1::2] = power.imag - square.imag
    band[:, 1, 0::2] = power.real - square.real
    band[:, 1, 1:-1:2] = -power.imag[:, 1:] - square.imag[:, 1:]
    return band.reshape(2 * convolution.taps, -1).T
