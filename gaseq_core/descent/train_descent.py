"""L-BFGS on the phases of a short train, for its mean clutter over echoes that fall on a sample.

The filters minimise that very clutter. So by the envelope theorem its gradient is the one with the filters and their
loading held, and a few dense solves give both. That is several times as quick as a descent on the true score, which is
left to finish. A descent begins at a heavy loading, which smooths the landscape.
"""

import numpy as np
from scipy import fft
from scipy.linalg.lapack import zposv
from scipy.optimize import minimize

from gaseq_core.arrays import Array
from gaseq_core.maths.bound import allowed_noise_gain
from gaseq_core.maths.echoes import FOR_MEAN, Echoes
from gaseq_core.maths.loading import solve_within
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

MOST_TAPS_DESCENDED = 300  # in all. Past this, a dense solve is no quicker than the true score's.
_EVALUATIONS, _MEMORY, _CONVERGED = 80, 20, 3e-4
_SMOOTHING, _MATCHED = 0.03, 10.0  # the heavy loading, and one that stands for the matched filter's
LEAST_LOADING = 1e-7  # below this, float64 loses the cost
_SHARE_AT_REST = 0.1


def weighted_shifts(problem: Problem) -> tuple[Array, Array]:
    """Those of both directions, with each one's share of the mean.

    The true score is the worst echo's. A pair's sidelobes grow with the shift, so its echo at rest counts little.
    """
    one_way = Echoes.of(problem.pulse(), problem, FOR_MEAN).shifts
    shifts = np.union1d(one_way, -one_way)
    shares = np.where(shifts == 0, _SHARE_AT_REST if problem.train == 2 else 1.0, 1.0)
    return shifts, shares / shares.sum()


class _DenseEquations:
    """Those of `maths.loading`, for one train. The matrix still holds the nominal peak, which changes no filter."""

    least_loading, precision, energies = LEAST_LOADING, 2e-3, np.ones(1)

    def __init__(self, matrix: Array, signal: Array) -> None:
        self._matrix, self.signals = matrix, signal[None]

    def first_loadings(self, typical: Array) -> Array:
        return typical

    def solve(self, rows: Array, loadings: Array, start: Array | None, is_well_posed: Array) -> Array:
        return self.filter_at(loadings[0])[None]

    def filter_at(self, loading: float) -> Array:
        loaded = self._matrix.copy()
        loaded.flat[:: len(loaded) + 1] += loading
        weights: Array = zposv(loaded.T, self.signals[0], overwrite_a=True)[1]
        return weights / float(np.vdot(weights, self.signals[0]).real)


class TrainDescent:
    def __init__(self, problem: Problem) -> None:
        self._problem, taps, count = problem, problem.taps, problem.train
        shifts, shares = weighted_shifts(problem)
        times = problem.starts[:, None] + np.arange(problem.n) / problem.n
        # Scaled so that a sum over the echoes is their mean, for a train of unit energy.
        self._phasors = (np.exp(2j * np.pi * np.multiply.outer(times.T, shifts)) * np.sqrt(shares / problem.chips)).T
        self._size, self._nominal = fft.next_fast_len(taps + problem.n), len(shifts) // 2
        self._to_unit_peak = shares[self._nominal] ** -0.5
        self._chips = slice((taps - problem.n) // 2, (taps + problem.n) // 2)
        pulses, places = np.divmod(np.arange(count * taps), taps)
        self._entries = (pulses * count + pulses[:, None]) * self._size + (places - places[:, None]) % self._size
        self._loading = _SMOOTHING  # the last train's own

    def log_cost_and_gradient(self, phases: Array, loading: float | None) -> tuple[float, Array]:
        """The cost at a loading, or with none the clutter within the budget. If that cancels, it is the noise."""
        poll()
        problem, size, count = self._problem, self._size, len(self._phasors)
        echoes = np.zeros((count, problem.train, problem.taps), complex)
        echoes[..., self._chips] = self._phasors * np.exp(1j * phases.reshape(problem.train, -1))
        spectra, peaks = fft.fft(echoes, size), echoes.reshape(count, -1)
        matrix = fft.ifft(np.einsum("eaf,ebf->abf", spectra, spectra.conj())).take(self._entries)
        others = np.delete(peaks, self._nominal, axis=0)
        equations = _DenseEquations(matrix - others.conj().T @ others, peaks[self._nominal] * self._to_unit_peak)
        is_budgeted = loading is None
        if loading is None:
            (weights,), (own,) = solve_within(equations, problem.loss, [self._loading])
            loading = self._loading = min(float(own), _MATCHED)
        else:
            weights = equations.filter_at(loading)

        of_weights = fft.fft(weights.reshape(problem.train, -1), size)
        outputs = fft.ifft((spectra * of_weights.conj()).sum(axis=1))
        outputs[:, 0] = 0
        cost = np.vdot(outputs, outputs).real + loading * np.vdot(weights, weights).real
        outputs[self._nominal, 0] = -cost * self._to_unit_peak  # the peak, which the cost is relative to
        by_sample = fft.ifft(fft.fft(outputs)[:, None] * of_weights)[..., : problem.taps]
        slopes = 2 * (by_sample * echoes.conj()).imag.sum(axis=0)[:, self._chips]
        if is_budgeted and loading > LEAST_LOADING:
            cost = max(cost - loading * allowed_noise_gain(problem), 0) + LEAST_LOADING * allowed_noise_gain(problem)
        return float(np.log(cost)), slopes.ravel() / cost

    def descend(self, phases: Array) -> tuple[Array, float, int]:
        """The phases at the nearest optimum, its log cost, and how many trains were scored on the way."""
        options, evaluations = {"maxfun": _EVALUATIONS, "maxcor": _MEMORY, "ftol": _CONVERGED}, 0
        self._loading = _SMOOTHING
        for loading in (_SMOOTHING, _MATCHED if self._problem.loss == 0 else None):
            result = minimize(self.log_cost_and_gradient, phases, (loading,), "L-BFGS-B", True, options=options)
            phases, evaluations = result.x, evaluations + result.nfev
        return phases, float(result.fun), evaluations
