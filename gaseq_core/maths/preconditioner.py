"""The equations of an endless filter, whose solution is the preconditioner for those of a finite one.

If every output counted, their matrix would be circulant, with the eigenvalues D = |S|² + λ. The main lobe's outputs do
not count, which takes an outer product off it for each. Woodbury's identity inverts that:

    (D - UUᴴ)⁻¹ = D⁻¹ + D⁻¹U (I - UᴴD⁻¹U)⁻¹ UᴴD⁻¹

The second term saves three steps in four. It pays only for many echoes, since each of them adds to the cost of a step.
"""

from collections.abc import Callable

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.maths.convolution import Convolution

_MOST_OUTER_PRODUCTS = 200  # past this, the small system costs more than the steps that it saves


class EndlessFilter:
    def __init__(self, convolution: Convolution) -> None:
        self._convolution = convolution
        self._main_lobe = _main_lobe_rows(convolution)
        if self._main_lobe is not None:
            self._spectra = convolution.forward(self._main_lobe, convolution.size)

    def solver(self, loading: float) -> Callable[[Array], Array]:
        """From a residual to a step across the matched filter."""
        convolution, matched = self._convolution, self._convolution.matched
        inverse_gains = 1 / (convolution.power_spectrum + loading)
        if self._main_lobe is None:
            return lambda residual: convolution.across(convolution.filtered(residual, inverse_gains))
        rows = convolution.back(self._spectra * inverse_gains, convolution.size)
        small = np.linalg.inv(np.eye(len(rows)) - self._main_lobe.conj() @ rows.T)
        rows = np.ascontiguousarray(rows[:, : convolution.taps])
        onto_rows = small @ rows.conj()

        def inverse(values: Array) -> Array:
            correction = onto_rows @ values @ rows
            whole: Array = convolution.filtered(values, inverse_gains) + correction
            return whole if convolution.has_complex_taps else whole.real

        # The peak is held by a multiple of this, as a Lagrange multiplier would hold it.
        raises_peak = inverse(matched)
        raises_peak /= np.vdot(matched, raises_peak)

        def solve(residual: Array) -> Array:
            step = inverse(residual)
            return np.asarray(step - raises_peak * np.vdot(matched, step))

        return solve


def _main_lobe_rows(convolution: Convolution) -> Array | None:
    """The columns of U, a row each. The shifts of one delay are so alike that their mean stands for them."""
    echoes = convolution.echoes
    shape = len(echoes.delays), len(echoes.shifts), -1
    delays, outputs = np.nonzero(~convolution.is_sidelobe.reshape(shape)[:, 0])
    if len(echoes) == 1 or len(outputs) > _MOST_OUTER_PRODUCTS:
        return None
    gains = convolution.gains.reshape(shape)
    means = (convolution.samples.reshape(shape) * gains).sum(axis=1) / np.linalg.norm(gains, axis=1)
    # Output k is the inner product of the taps with the echo's conjugate, reversed about k.
    placed = np.zeros((len(outputs), convolution.size), means.dtype)
    np.put_along_axis(placed, outputs[:, None] - np.arange(means.shape[1]), means[delays].conj(), axis=1)
    return placed
