"""The equations (T + λI)x = s of many codes at once, where T is the Toeplitz matrix of a code's autocorrelation.

Short filters are solved for by Levinson's recursion, and long ones by preconditioned conjugate gradients. T is a
corner of a circulant matrix C, so an FFT applies it. The same corner P of (C + λI)⁻¹ is the preconditioner.

Invariant: P ⪰ (T + λI)⁻¹, so every step of the iteration bounds q = sᴴ(T + λI)⁻¹s from both sides.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import fft_size, transforms

# Up to here Levinson's recursion is quicker than a dozen FFTs called from Python.
LONGEST_DIRECT = 256
SAMPLES_AT_ONCE = 2**15  # a batch that stays in the cache
_SOLVED = 1e-27  # the squared error that is left, relative to q
_NULL = 1e-7  # a spectrum is taken to vanish below this share of its mean
# A bound gets at most so many steps, and is left once it is within this share of the truth. Scoring is then quicker.
_BOUNDING_STEPS, _BOUND_IS_TIGHT = 12, 1e-6
_DESCENDING_STEPS, _LEAST_COST = 25, 1e-16  # the most steps for a gradient, and the cost that rounding hides
_ROUNDING = 1e-12  # taken off a bound, so that it stays one


class _Iterate(NamedTuple):
    """Where the iteration stands for each row. Its q lies between `least_q` and `least_q + gap`."""

    weights: Array
    least_q: Array
    gap: Array


# From `least_q` and `gap`: which rows need no further step.
_IsDone = Callable[[Array, Array], Array]


def grid_size(n: int, taps: int) -> int:
    """Codes may share a batch if this is the same for them. A code's result never depends on the others."""
    return fft_size(n + taps - 1)


def _dot(left: Array, right: Array) -> Array:
    product: Array = np.vecdot(left, right).real
    return product


class ToeplitzEquations:
    """Each row holds a code centred in its filter's span, and then zeros up to the size of the grid.

    A code's energy is its length, since every chip has a modulus of 1.
    """

    least_loading = 0.0
    precision = 2e-12

    def __init__(self, chips: Sequence[Array] | Array, taps: Sequence[int] | int) -> None:
        self.taps = np.broadcast_to(taps, len(chips))
        self._size = grid_size(len(chips[0]), int(self.taps[0]))
        self.signals = np.zeros((len(chips), self._size), chips[0].dtype)
        if isinstance(chips, np.ndarray) and isinstance(taps, int):
            self.energies = np.full(len(chips), chips.shape[1])
            self.signals[:, (taps - chips.shape[1]) // 2 :][:, : chips.shape[1]] = chips
        else:
            self.energies = np.array([len(code) for code in chips])
            for signal, code, span in zip(self.signals, chips, self.taps.tolist(), strict=True):
                signal[(span - len(code)) // 2 :][: len(code)] = code
        self._forward, self._back = transforms(np.isrealobj(self.signals))

    @cached_property
    def _spectra(self) -> Array:
        return self._forward(self.signals)

    @cached_property
    def _power(self) -> Array:
        power: Array = self._spectra.real**2 + self._spectra.imag**2
        return power

    @cached_property
    def _lags(self) -> Sequence[Array]:
        lags = self._back(self._power, self._size)
        lags = np.rint(lags) if np.isrealobj(lags) else lags
        lags[:, 0] = self.energies
        return [row[:n] for row, n in zip(lags, self.energies.tolist(), strict=True)]

    def _apply(self, gains: Array, vectors: Array, spans: Array) -> Array:
        """Each vector times the corner of the circulant matrix whose eigenvalues are `gains`."""
        spectra = self._forward(vectors)
        spectra *= gains
        filtered: Array = self._back(spectra, self._size)
        filtered *= spans
        return filtered

    def _conjugate_gradients(
        self, rows: Array, loadings: Array, start: Array | None, is_done: _IsDone, steps: int
    ) -> _Iterate:
        """Iterate on these rows together. Each leaves the batch once it is done, so no row affects another."""
        spans: Array = np.arange(self._size) < self.taps[rows, None]
        signals, gains = self.signals[rows], self._power[rows] + loadings[:, None]
        inverse_gains = 1 / np.maximum(gains, _NULL * self.energies[rows, None])

        weights = np.zeros_like(signals) if start is None else start.copy()
        residual = signals if start is None else signals - self._apply(gains, weights, spans)
        least_q = _dot(weights, signals + residual)
        # Such a start is further off than zero is, and its rounding would swamp the answer.
        if (astray := least_q < 0).any():
            weights[astray], residual[astray], least_q[astray] = 0, signals[astray], 0

        result = _Iterate(np.empty_like(signals), np.empty(len(rows)), np.empty(len(rows)))
        active: Array = np.arange(len(rows))
        direction, last_gap = np.zeros_like(signals), np.ones(len(rows))
        for step in range(steps + 1):
            preconditioned = self._apply(inverse_gains, residual, spans)
            gap = _dot(residual, preconditioned)
            direction *= (gap / last_gap)[:, None]
            direction += preconditioned

            if (done := is_done(least_q, gap) | (step == steps)).any():
                for part, values in zip(result, (weights, least_q, gap), strict=True):
                    part[active[done]] = values[done]
                if done.all():
                    break
                active, spans, gains, inverse_gains = (part[~done] for part in (active, spans, gains, inverse_gains))
                weights, residual, direction = (part[~done] for part in (weights, residual, direction))
                least_q, gap = least_q[~done], gap[~done]

            image = self._apply(gains, direction, spans)
            stride = gap / _dot(direction, image)
            weights += stride[:, None] * direction
            image *= stride[:, None]
            residual -= image
            least_q, last_gap = least_q + stride * gap, gap
        return result

    def _levinson(self, row: int, loading: float) -> Array:
        from scipy.linalg import solve_toeplitz  # slow to import, and most queries need none of it

        column, lags = np.zeros(self.taps[row], self.signals.dtype), self._lags[row]
        column[: len(lags)] = lags
        column[0] += loading
        weights: Array = solve_toeplitz(column, self.signals[row, : len(column)], check_finite=False)
        return weights

    def first_loadings(self, typical: Array) -> Array:
        """A short filter is often within the budget unloaded. A long one is hardest to solve for there."""
        return np.where(self.taps > LONGEST_DIRECT, typical / 2 * (self.energies / self.taps) ** 2, 0.0)

    def solve(
        self, rows: Array, loadings: Array, start: Array | None = None, is_well_posed: Array | bool = False
    ) -> Array:
        """The weights for these rows, to rounding. `start` may hold weights that are near.

        Rows that are `is_well_posed` are iterated however short they are, which spares a query the import of SciPy.
        """
        taps, weights = self.taps[rows], np.zeros((len(rows), self._size), self.signals.dtype)
        # The best codes for a short unloaded filter have deep nulls in their spectra, which stall the iteration.
        is_solved = is_well_posed | (taps > LONGEST_DIRECT) & ((loadings > 0) | (taps >= 2 * self.energies[rows]))
        if len(tried := np.flatnonzero(is_solved)):
            weights[tried], least_q, gap = self._conjugate_gradients(
                rows[tried],
                loadings[tried],
                None if start is None else start[tried] * (loadings[tried, None] > 0),
                lambda least_q, gap: gap <= _SOLVED * least_q,
                steps=60 + self._size // 32,  # by then Levinson's recursion would have been quicker
            )
            is_solved[tried] = gap <= _SOLVED * least_q
        for place in np.flatnonzero(~is_solved).tolist():
            weights[place, : taps[place]] = self._levinson(rows[place], loadings[place])
        return weights

    def cost_gradients(self, loadings: Array, tolerance: float) -> tuple[Array, Array, Array]:
        """Each code's clutter and noise gain at its loading, and the gradient of its cost by the phases of its row.

        The filter minimises that cost, to within the share `tolerance`. So it is held as the gradient is taken.
        """
        rows, energies = np.arange(len(loadings)), self.energies

        def is_done(least_q: Array, gap: Array) -> Array:
            return np.asarray((least_q > 0) & (gap <= tolerance * np.maximum(1 - least_q, _LEAST_COST)))

        weights, least_q, _ = self._conjugate_gradients(rows, loadings, None, is_done, _DESCENDING_STEPS)
        of_weights = self._forward(weights / least_q[:, None])  # for a peak of 1
        outputs = self._back(self._spectra * of_weights.conj())
        outputs[:, 0] = 0
        clutter, gains = _dot(outputs, outputs), _dot(weights, weights) * energies / least_q**2
        outputs[:, 0] = -(clutter + loadings / energies * gains)  # the peak, which the cost is relative to
        return clutter, gains, 2 * (self._back(self._forward(outputs) * of_weights) * self.signals.conj()).imag

    def least_costs(self, loading: float, enough: float) -> Array:
        """Lower bounds on each code's cost at this loading, 1 / SINR = 1 / q - 1, which `bound` defines.

        Each is refined only until it passes `enough`, or has all but reached the true value.
        """
        highest_q, costs = 1 / (1 + enough), np.zeros(len(self.signals))

        def is_done(least_q: Array, gap: Array) -> Array:
            settled: Array = (least_q + gap < highest_q) | (gap <= _BOUND_IS_TIGHT * least_q * (1 - least_q))
            return settled | (gap <= _SOLVED)

        if len(rows := np.flatnonzero(self._power.min(axis=1) + loading >= _NULL * self.energies)):
            _, least_q, gap = self._conjugate_gradients(
                rows, np.full(len(rows), loading), None, is_done, _BOUNDING_STEPS
            )
            costs[rows] = (1 - _ROUNDING) / (least_q + gap) - 1
        return costs
