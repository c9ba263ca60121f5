"""The least-squares filters of many periodic codes at once, for the ideal echo.

With S a code's spectrum, its filter's is S·Z. When all lags count, Z is 1 / (|S|² + λ). Within G gates, Z is the
spectrum of the 2G - 1 lags z that solve (T + λI)z = e₀, where T is the Toeplitz matrix of the periodic autocorrelation.
Conjugate gradients find those. Such a filter is a sum of the echoes that count, so it passes no needless noise.

Invariant: at the least loading, the filter is the limit for no loading, even if the spectrum has nulls.
"""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import transforms
from gaseq_core.codes.periodic import NULL, signed_lags
from gaseq_core.maths.loading import solve_within
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

_LEAST_LOADING = 1e-9  # relative to N
_CANCELLING_STEPS, _MOST_STEPS = 3, 3000
_SOLVED = 1e-26  # the squared residual that is left


class CirculantEquations:
    """Those of `maths.loading`, for a row of chips for each code."""

    precision = 1e-10

    def __init__(self, chips: Array, problem: Problem) -> None:
        self._problem, self._n = problem, problem.n
        self.signals, self.energies = chips, np.full(len(chips), problem.n)
        self.least_loading = _LEAST_LOADING * problem.n
        self._forward, self._back = transforms(np.isrealobj(chips))
        self._spectra = self._forward(chips)
        self._power = self._spectra.real**2 + self._spectra.imag**2
        self._spectra[self._power < NULL * problem.n] = 0
        self._counts = problem.counts(signed_lags(problem.n))

    def within_budget(self) -> tuple[Array, Array]:
        """Each code's weights, and their loading: 0 for the inverse filter, and infinite for the matched one."""
        weights, loadings = solve_within(self, self._problem.loss)
        return weights, np.where(loadings == self.least_loading, 0.0, loadings)

    def first_loadings(self, typical: Array) -> Array:
        return np.zeros_like(typical)

    def solve(self, rows: Array, loadings: Array, start: Array | None, is_well_posed: Array) -> Array:
        power, loadings = self._power[rows], loadings[:, None]
        is_unloaded = loadings == self.least_loading
        if self._problem.gates is None:
            gains = 1 / np.maximum(power + loadings * ~is_unloaded, NULL * self._n)
        else:
            peak = np.zeros((len(rows), self._n), self.signals.dtype)
            peak[:, 0] = 1
            lags = self._conjugate_gradients(power, loadings, peak)
            # Iterated Tikhonov regularisation: each step is loaded only for how far it moves.
            for _ in range(_CANCELLING_STEPS):
                lags += self._conjugate_gradients(power, loadings, (peak - self._apply(power, lags)) * is_unloaded)
            gains = self._forward(lags)
        weights: Array = self._back(self._spectra[rows] * gains, self._n)
        return weights

    def _apply(self, gains: Array, lags: Array) -> Array:
        return np.asarray(self._back(self._forward(lags) * gains, self._n) * self._counts)

    def _conjugate_gradients(self, power: Array, loadings: Array, right: Array) -> Array:
        """Each row leaves the batch once it is done. The fewer the gates, the less a null shows within them."""
        solution, active = np.zeros_like(right), np.arange(len(right))
        gains, floor = power + loadings, self._n * (1 - self._counts.mean()) / 2
        residual, direction, last_gap = right, np.zeros_like(right), np.ones((len(right), 1))
        for _ in range(_MOST_STEPS):
            poll()
            if not (is_open := np.vecdot(residual, residual).real > _SOLVED).all():
                parts = active, gains, residual, direction, last_gap
                active, gains, residual, direction, last_gap = (part[is_open] for part in parts)
            if not len(active):
                break
            preconditioned = self._apply(1 / (gains + floor), residual)
            gap = np.vecdot(residual, preconditioned).real[:, None]
            direction = preconditioned + gap / last_gap * direction
            image = self._apply(gains, direction)
            stride, last_gap = gap / np.vecdot(direction, image).real[:, None], gap
            solution[active] += stride * direction
            residual = residual - stride * image
        return solution
