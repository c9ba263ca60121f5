"""A filter's outputs as a linear map of its taps, for the solvers."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import added, flipped, pad, transforms
from gaseq_core.maths.echoes import Echoes

Transform = Callable[[Array, int], Array]


def peak_index(samples: int, taps: int) -> int:
    return taps - 1 - (taps - samples) // 2


def _transforms(outputs: int, echoes: int, is_complex: bool) -> tuple[int, Transform, Transform]:
    """The size of the grid, the FFT and its inverse. SciPy's are slow to import, but quicker for many rows."""
    if echoes == 1:
        return 1 << (outputs - 1).bit_length(), *transforms(not is_complex)
    from scipy import fft

    pair = (fft.fft, fft.ifft) if is_complex else (fft.rfft, fft.irfft)
    return fft.next_fast_len(outputs, real=True), *pair


class Convolution:
    """The map from an impulse response to a row of outputs for each echo, for the pulse scaled to an energy of 1.

    A filter that gives the nominal echo a peak of 1 is `matched` plus a part across it, whose energy is the noise that
    it adds. Each echo is multiplied by its gain. By default, the summed power of the rows is then the echoes' mean.

    A train's filter has a row of taps for each pulse, and their outputs are added. A periodic code's echoes
    go on past the period, and only the outputs that see nothing else count.
    """

    def __init__(self, echoes: Echoes, gains: Array | None = None) -> None:
        pulse, taps = echoes.pulse, echoes.problem.taps
        self.echoes, self.problem, self.taps = echoes, echoes.problem, taps
        # The echo whose SNR loss is stated.
        (nominal,) = pulse.taken(Echoes.at_rest(pulse, self.problem).within_the_pulse)
        self.norm = float(np.linalg.norm(nominal))
        self.gains = np.sqrt(echoes.shares) if gains is None else gains
        self.samples: Array = (echoes.samples.T * self.gains).T / self.norm
        # A real pulse has real taps, though its shifted echoes are complex.
        self.has_complex_taps = np.iscomplexobj(pulse.samples)
        self.has_complex_outputs = np.iscomplexobj(self.samples)
        self.matched = flipped(pad(nominal / self.norm, taps))
        self.peak = peak_index(len(pulse), taps) + echoes.margin
        self.outputs = taps + self.samples.shape[-1] - 1
        lags = np.arange(self.outputs) - self.peak
        self.is_main_lobe = echoes.in_main_lobe(lags)
        self.is_sidelobe = ~self.is_main_lobe & self.problem.counts(lags)
        self.size, self.forward, self.back = _transforms(self.outputs, len(echoes), self.has_complex_outputs)
        self.spectra = self.forward(self.samples, self.size)

    @cached_property
    def _conjugate_spectra(self) -> Array:
        return self.spectra.conj()

    def as_taps(self, spectrum: Array, size: int | None = None) -> Array:
        taps: Array = self.back(spectrum, size or self.size)[..., : self.taps]
        return taps if self.has_complex_taps else taps.real

    def output(self, response: Array) -> Array:
        rows: Array = self.back(added(self.forward(response, self.size) * self.spectra), self.size)
        return rows[:, : self.outputs]

    def sidelobes(self, response: Array) -> Array:
        """Those of every echo, in one row."""
        return np.asarray(self.output(response)[self.is_sidelobe])

    def scatter(self, at_sidelobes: Array) -> Array:
        """One value for each output, with zeros in the main lobes."""
        values = np.zeros(self.is_sidelobe.shape, at_sidelobes.dtype)
        values[self.is_sidelobe] = at_sidelobes
        return values

    def _spectra_for_each_pulse(self, outputs: Array) -> Array:
        spectra = self.forward(outputs, self.size)
        return spectra[:, None] if self.problem.train > 1 else spectra

    def _correlate(self, outputs: Array) -> Array:
        return self.as_taps((self._spectra_for_each_pulse(outputs) * self._conjugate_spectra).sum(axis=0))

    def adjoint(self, sidelobes: Array) -> Array:
        """The transpose of `sidelobes`."""
        return self._correlate(self.scatter(sidelobes))

    def clutter(self, response: Array, weights: Array | None = None) -> Array:
        """R·h, where hᴴRh is the energy of the sidelobes, or else the sum of the outputs' powers times `weights`."""
        return self._correlate(self.output(response) * (self.is_sidelobe if weights is None else weights))

    def by_sample(self, response: Array, weights: Array) -> Array:
        """Half the gradient of that weighted sum by the samples of each echo, with the filter held."""
        weighted = self._spectra_for_each_pulse(self.output(response) * weights)
        rows: Array = self.back(weighted * self.forward(response, self.size).conj(), self.size)
        return rows[..., : self.samples.shape[-1]]

    def echo_peaks(self, response: Array) -> Array:
        """The highest amplitude in each row's main lobe. For the classical question it is the nominal peak of 1."""
        if self.problem.is_classical:
            return np.ones(1)
        peaks: Array = (np.abs(self.output(response)) * self.is_main_lobe).max(axis=1)
        return peaks

    def echo_isls(self, response: Array) -> Array:
        return self.isls(np.abs(self.output(response)) ** 2)

    def isls(self, power: Array) -> Array:
        """From the outputs' powers to each row's ISL, as a ratio of powers."""
        outside, inside = (np.where(part, power, 0).sum(axis=1) for part in (self.is_sidelobe, self.is_main_lobe))
        return np.asarray(np.maximum(outside, 1e-300) / np.maximum(inside, 1e-300))

    def least_peak(self, least_squares: Array) -> float:
        """A bound on every filter's highest sidelobe, over the peak that this filter gives its echo.

        With r the sidelobes of the least-squares filter, those of any other have rᴴr' ≥ rᴴr.
        """
        sizes = np.abs(self.output(least_squares)) * self.is_sidelobe
        return float((sizes**2).sum()) / max(float(sizes.sum(axis=1) @ self.echo_peaks(least_squares)), 1e-300)

    def across(self, response: Array) -> Array:
        return np.asarray(response - self.matched * np.vdot(self.matched, response))

    def holding_the_peak(self, inverse: Callable[[Array], Array]) -> Callable[[Array], Array]:
        """From a solver of the filter's equations to one whose steps keep the peak, as a Lagrange multiplier would."""
        raises_peak = inverse(self.matched)
        raises_peak = raises_peak / np.vdot(self.matched, raises_peak)

        def solve(residual: Array) -> Array:
            step = inverse(residual)
            return np.asarray(step - raises_peak * np.vdot(self.matched, step))

        return solve
