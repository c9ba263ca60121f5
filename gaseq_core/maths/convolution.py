"""A filter's output as a linear map of its taps, for the solvers."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import pad
from gaseq_core.codes.pulses import Pulse


def peak_index(samples: int, taps: int) -> int:
    return taps - 1 - (taps - samples) // 2


class Convolution:
    """The map from an impulse response to its output, for the pulse scaled to an energy of 1.

    A filter with a peak of 1 is `matched` plus a part across it, whose energy is the noise that it adds.
    """

    def __init__(self, pulse: Pulse, taps: int) -> None:
        self.norm = float(np.linalg.norm(pulse.samples))
        self.samples, self.taps = pulse.samples / self.norm, taps
        self.is_complex = np.iscomplexobj(self.samples)
        self.matched = pad(self.samples, taps)[::-1].conj()
        self.peak = peak_index(len(pulse), taps)
        self.is_sidelobe = np.abs(np.arange(taps + len(pulse) - 1) - self.peak) >= pulse.samples_per_chip
        self._size = 1 << (len(self.is_sidelobe) - 1).bit_length()
        self._forward: Callable[[Array, int], Array] = np.fft.fft if self.is_complex else np.fft.rfft
        self._back: Callable[[Array, int], Array] = np.fft.ifft if self.is_complex else np.fft.irfft
        self.spectrum = self._forward(self.samples, self._size)

    def through(self, values: Array, spectrum: Array) -> Array:
        return self._back(self._forward(values, self._size) * spectrum, self._size)

    def output(self, response: Array) -> Array:
        return self.through(response, self.spectrum)[: len(self.is_sidelobe)]

    def sidelobes(self, response: Array) -> Array:
        return np.asarray(self.output(response)[self.is_sidelobe])

    def scatter(self, at_sidelobes: Array) -> Array:
        """One value for each output sample, with zeros in the main lobe."""
        values = np.zeros(len(self.is_sidelobe), at_sidelobes.dtype)
        values[self.is_sidelobe] = at_sidelobes
        return values

    def adjoint(self, sidelobes: Array) -> Array:
        return self.through(self.scatter(sidelobes), self.spectrum.conj())[: self.taps]

    def peak_of(self, response: Array) -> float:
        """The height of the output's peak, for the pulse at its own scale."""
        return float(abs(np.vdot(self.matched, response))) * self.norm

    def across(self, response: Array) -> Array:
        return np.asarray(response - self.matched * np.vdot(self.matched, response))

    @cached_property
    def _delayed(self) -> Array:
        """Sample n - δ of the pulse at [n, δ]."""
        count = len(self.samples)
        return sliding_window_view(np.pad(self.samples, (count - 1, 0)), count)[:, ::-1]

    def _diagonals(self, weights: Array, delayed: Array) -> Array:
        windows = np.ascontiguousarray(sliding_window_view(weights, len(self.samples)))
        return np.asarray(windows @ (delayed * self.samples[:, None]))

    def band(self, of_power: Array, of_square: Array) -> Array:
        """The matrix of Σ of_power·|y|² + Re(of_square·y²) over the output y, in LAPACK's lower band form.

        It acts on real numbers, so a complex tap takes two rows.
        """
        if not self.is_complex:
            return self._diagonals(of_power + of_square, self._delayed).T
        power, square = self._diagonals(of_power, self._delayed.conj()), self._diagonals(of_square, self._delayed)
        band = np.zeros((self.taps, 2, 2 * len(self.samples)))
        band[:, 0, 0::2] = power.real + square.real
        band[:, 0, 1::2] = power.imag - square.imag
        band[:, 1, 0::2] = power.real - square.real
        band[:, 1, 1:-1:2] = -power.imag[:, 1:] - square.imag[:, 1:]
        return band.reshape(2 * self.taps, -1).T
