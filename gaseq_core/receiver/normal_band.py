"""The matrix of a weighted sum of squared outputs, which is a band as wide as the pulse. `minimax` factorises it.

For echoes s and weights w on their outputs, the entry δ places below the diagonal at tap i is

    Σ over the echoes, Σ over n:  w[i + n] · s[n] · conj(s[n - δ])

A second band, without the conjugate, holds the terms in y² that tell a complex output's two parts apart.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaseq_core.arrays import Array
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.cost import BYTES_OF_KEPT_SPECTRA

_DIAGONALS_AT_ONCE = 24  # a block whose spectra stay in the cache


def _lagged(samples: Array) -> Array:
    """From sample n at [n, ...] to sample n - δ at [n, ..., δ]."""
    padding = [(len(samples) - 1, 0)] + [(0, 0)] * (samples.ndim - 1)
    return sliding_window_view(np.pad(samples, padding), len(samples), axis=0)[..., ::-1]


class NormalBand:
    """For one convolution, under weights that change from step to step."""

    def __init__(self, convolution: Convolution) -> None:
        self._convolution = convolution
        # A periodic code's echoes are longer than its filter, which has no more diagonals than taps.
        self._width = convolution.taps if convolution.problem.periodic else convolution.samples[0].size
        self._product_spectra: dict[tuple[int, bool], Array] = {}

    def __call__(self, of_power: Array, of_square: Array) -> Array:
        """The matrix of Σ of_power·|y|² + Re(of_square·y²) over the outputs y, in LAPACK's lower band form.

        It acts on real numbers, so a complex tap takes two rows.
        """
        convolution, width = self._convolution, self._width
        shares_spectra = len(convolution.echoes) > 1 and convolution.problem.train == 1

        def diagonals(weights: Array, conjugate: bool) -> Array:
            return (self._for_many_echoes if shares_spectra else self._echo_by_echo)(weights, conjugate)[:, :width]

        if not convolution.has_complex_outputs:
            return diagonals(of_power + of_square, False).real.T
        power, square = diagonals(of_power, True), diagonals(of_square, False)
        if not convolution.has_complex_taps:
            return np.asarray(power.real + square.real).T
        band = np.zeros((len(power), 2, 2 * power.shape[1]))
        band[:, 0, 0::2] = power.real + square.real
        band[:, 0, 1::2] = power.imag - square.imag
        band[:, 1, 0::2] = power.real - square.real
        band[:, 1, 1:-1:2] = -power.imag[:, 1:] - square.imag[:, 1:]
        return band.reshape(2 * len(power), -1).T

    def _echo_by_echo(self, weights: Array, conjugate: bool) -> Array:
        """A train is one pulse with its codes interleaved, last first, of whose outputs only every Mth counts."""
        convolution, count = self._convolution, self._convolution.problem.train

        def of_echo(echo: Array, row: Array) -> Array:
            samples, width = np.atleast_2d(echo)[::-1].T.ravel(), echo.shape[-1]
            products = _lagged(samples.conj() if conjugate else samples) * samples[:, None]
            return np.asarray(np.ascontiguousarray(sliding_window_view(row, width)) @ products.reshape(width, -1))

        summed = np.asarray(sum(map(of_echo, convolution.samples, weights)))
        return summed.reshape(convolution.taps, count, -1)[:, ::-1].reshape(convolution.matched.size, -1)

    def _for_many_echoes(self, weights: Array, conjugate: bool) -> Array:
        """Each diagonal is a correlation, which FFTs form. The shifts of one delay share the spectra of its products.

        That is because a shift of ω radians a sample only turns a product: by ωδ with the conjugate, and by ω(2n - δ)
        without. For output k and tap i, n is k - i. So 2ωn splits into a turn of the weight and a turn of the entry.
        """
        from scipy import fft

        convolution, echoes = self._convolution, self._convolution.echoes
        radians = 2 * np.pi * echoes.shifts[:, None] / len(echoes.pulse)
        twice = 0.0 if conjugate else 2 * radians
        weights = (weights * convolution.gains[:, None] ** 2).reshape(len(echoes.delays), len(echoes.shifts), -1)
        turned = weights * np.exp(1j * twice * (np.arange(convolution.outputs) - echoes.margin))
        weight_spectra = np.ascontiguousarray(fft.fft(turned, convolution.size).T)  # by frequency, shift and delay
        turn_of_tap = np.exp(-1j * twice * np.arange(convolution.taps)).T.reshape(convolution.taps, -1, 1)
        diagonals = []
        for first in range(0, self._width, _DIAGONALS_AT_ONCE):
            summed = weight_spectra @ self._spectra_of_products(first, conjugate)
            by_shift = fft.ifft(summed, axis=0, overwrite_x=True)[: convolution.taps]
            turn_of_lag = np.exp((1j if conjugate else -1j) * radians * (first + np.arange(summed.shape[2])))
            diagonals.append((by_shift * turn_of_tap * turn_of_lag).sum(axis=1))
        return np.hstack(diagonals)

    def _spectra_of_products(self, first: int, conjugate: bool) -> Array:
        """By frequency, delay and δ, for a block of diagonals. They never change, so as many as fit are kept."""
        from scipy import fft

        if (first, conjugate) in self._product_spectra:
            return self._product_spectra[first, conjugate]
        pulses = self._convolution.echoes.delayed.T / self._convolution.norm
        lagged = _lagged(pulses.conj() if conjugate else pulses)[..., first : first + _DIAGONALS_AT_ONCE]
        spectra: Array = fft.ifft(lagged * pulses[..., None], self._convolution.size, axis=0, norm="forward")
        if sum(kept.nbytes for kept in self._product_spectra.values()) < BYTES_OF_KEPT_SPECTRA:
            self._product_spectra[first, conjugate] = spectra
        return spectra
