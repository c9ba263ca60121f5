"""Smooth costs of periodic codes, and their slopes by every chip at once, from a few FFTs.

With S a code's spectrum on the scale of a mean power of 1, its filter is taken to be S* / (P + λ). There P is |S|² with
the lags beyond the gates taken out, which is exact if all lags count, and right to first order if not.

One code costs the mean of 1 / (P + λ). A set costs a high norm of all its filters' false outputs, and a little of that
mean too. A change δ of one chip then changes the cost by about Re(δ·conj(slope) + δ²·conj(bend)), and a constant.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import fft

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY
from gaseq_core.codes.periodic import signed_lags
from gaseq_core.kernels.peaks import products_of, pull_back, sharpen
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers

OUTPUTS_AT_ONCE = 2**17  # a block that stays in the cache
_MOST_PARTS = 8  # in which threads share one step of a large set
_LEAST_LOADING, MATCHED = 0.003, 30.0
# The filters' noise gain in a set's cost keeps their loss low, for about half a dB of cross-talk. Small sets need more.
_WEIGHT_OF_NOISE, _CHIPS_OF_A_SMALL_SET = 0.9, 512
_LEAST_POWER = 0.2  # that the gates' ringing is allowed to leave P


class Slopes(NamedTuple):
    """By walker, code and chip. `levels` has what each walker's best state is chosen by."""

    levels: Array
    slopes: Array
    bends: Array | None = None


class Costs:
    def __init__(self, problem: Problem, workers: Workers) -> None:
        self._problem, self._workers, self._n = problem, workers, problem.n
        pair = (fft.rfft, fft.irfft) if problem.alphabet == BINARY else (fft.fft, fft.ifft)
        self._forward: Callable[..., Array] = pair[0]
        self._back: Callable[..., Array] = pair[1]
        self._counts = problem.counts(signed_lags(problem.n)).astype(np.float32)
        self._scales = self._counts * np.float32(problem.n**0.5 / 2)  # which put the highest false outputs near 1
        # Each frequency's share of a mean. A real code's stands for its negative too.
        shares = np.bincount(np.abs(signed_lags(problem.n))) if problem.alphabet == BINARY else np.ones(problem.n)
        self._shares = (shares / problem.n).astype(np.float32)

    def _gated(self, power: Array) -> Array:
        return self._forward(self._back(power, self._n) * self._counts).real if self._problem.gates else power

    def _spectra(self, chips: Array) -> tuple[Array, Array]:
        spectra = self._forward(chips, norm="ortho")
        power = spectra.real**2 + spectra.imag**2
        return spectra, np.maximum(self._gated(power), _LEAST_POWER) if self._problem.gates else power

    def _mean(self, values: Array) -> Array:
        return np.asarray(np.einsum("...f,f->...", values, self._shares)[..., None])

    def of_codes(self, chips: Array, loading: float) -> Slopes:
        spectra, power = self._spectra(chips)
        # The mean of 1 / (P + λ), less the part that no code changes, so that float32 keeps the rest.
        levels = self._mean((power - 1) ** 2 / (power + max(loading - 0.5, _LEAST_LOADING)))[:, 0, 0]
        inverse = 1 / (power + np.float32(loading + 4 / self._n))
        slopes = -self._back(self._gated(inverse * inverse) * spectra, self._n)
        if self._problem.gates:
            return Slopes(levels, slopes)
        bends = self._back(inverse * (inverse * spectra) ** 2, self._n)[..., 2 * np.arange(self._n) % self._n]
        return Slopes(levels, slopes, bends * np.float32(self._n**-0.5))

    def _steer(self, loadings: Array, power: Array, least: float) -> None:
        """Move each filter's loading toward the least that keeps the budget."""
        if (loss := self._problem.loss) is None:
            loadings[:] = least
            return
        inverse = 1 / (power + loadings)
        excess = self._mean(power * inverse * inverse) / self._mean(power * inverse) ** 2 - 1
        factors = np.clip(excess / max(allowed_excess(loss), 1e-9), 0.5, 2)
        loadings[:] = np.clip(loadings * factors, least, MATCHED)

    def _of_filters(self, filters: Array, spectra: Array, order: int, rows: range) -> tuple[Array, Array, Array]:
        """For these filters: each walker's highest power, and the slopes by the filters and by all the spectra."""
        by_filters, by_spectrum, peaks = [], np.zeros_like(spectra), np.zeros(len(spectra), np.float32)
        step = max(OUTPUTS_AT_ONCE // (len(spectra) * self._problem.chips), 1)
        for first in rows[::step]:
            self._workers.poll()
            own = np.ascontiguousarray(filters[:, first : min(first + step, rows.stop)])
            outputs = self._back(products_of(own, spectra), self._n, overwrite_x=True)
            sharpen(outputs, first, self._scales, order, peaks)
            by_filters.append(pull_back(self._forward(outputs, overwrite_x=True), own, spectra, by_spectrum))
        return peaks, np.concatenate(by_filters, axis=1), by_spectrum

    def of_sets(self, chips: Array, loadings: Array, least_loading: float, order: int) -> Slopes:
        """The norm's order is 2·`order` + 2. It steers `loadings`, which has one for each code."""
        problem, (spectra, power) = self._problem, self._spectra(chips)
        filters, is_matched = spectra.conj(), problem.loss == 0
        if not is_matched:
            self._steer(loadings, power, max(least_loading, _LEAST_LOADING))
            inverse = 1 / (power + loadings)
            gains = inverse / self._mean((spectra.real**2 + spectra.imag**2) * inverse)
            filters *= gains
        parts = min(problem.count * chips.size // (2 * OUTPUTS_AT_ONCE) + 1, _MOST_PARTS, problem.count)
        work = partial(self._of_filters, filters, spectra, order)
        blocks = [range(problem.count * part // parts, problem.count * (part + 1) // parts) for part in range(parts)]
        (level, by_filter, by_spectrum), *others = self._workers.map(work, blocks)
        for other in others:
            level, by_filter = np.maximum(level, other[0]), np.concatenate([by_filter, other[1]], axis=1)
            by_spectrum += other[2]
        if is_matched:
            return Slopes(level, self._back(by_spectrum + by_filter.conj(), self._n))
        along = (by_filter * filters.conj()).real
        own = self._mean(along)
        # Through each filter's shape, its peak of 1, and its noise gain.
        weight = _WEIGHT_OF_NOISE * (1 + min(_CHIPS_OF_A_SMALL_SET / problem.chips, 1))
        noise = weight * own.mean(axis=1, keepdims=True) * (1 + loadings) * inverse
        by_power = self._gated(inverse * (own * power * gains - along - noise)) - own * gains
        slopes = by_spectrum + by_filter.conj() * gains + 2 * spectra * by_power
        return Slopes(level, self._back(slopes, self._n))
