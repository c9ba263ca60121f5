"""The equations of an endless filter, whose solution is the preconditioner for those of a finite one.

If every output counted, their matrix would be circulant, with the eigenvalues D = |S|² + λ. The main lobe's outputs do
not count, which takes an outer product off it for each. Woodbury's identity inverts that:

    (D - UUᴴ)⁻¹ = D⁻¹ + D⁻¹U (I - UᴴD⁻¹U)⁻¹ UᴴD⁻¹

The second term saves three steps in four, and far more under a wide main lobe. U is never formed: Uᴴ takes a filter
to its main lobe's outputs, so FFTs apply it, and UᴴD⁻¹U is made of the echoes' cross-correlations.

For a periodic code at rest these are the very equations, on a grid of one period. The outputs beyond its gates are
freed as the main lobe's are.
"""

from collections.abc import Callable

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import folded
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.echoes import Echoes

_MOST_OUTER_PRODUCTS = 1300  # past this, the small system costs more than the steps that it saves


def frees_the_main_lobe(echoes: Echoes) -> bool:
    """Whether the second term is used. For a pulse it pays only with many echoes, since each adds to a step's cost."""
    problem, rows = echoes.problem, len(echoes.delays) * (1 + echoes.pulse.is_passband)
    beyond_the_gates = max(problem.samples - 2 * echoes.margin - 1, 0) if problem.periodic else 0
    return (len(echoes) > 1 or problem.periodic) and (
        2 * problem.reach + beyond_the_gates
    ) * rows <= _MOST_OUTER_PRODUCTS


class EndlessFilter:
    def __init__(self, convolution: Convolution) -> None:
        self._convolution, echoes = convolution, convolution.echoes
        self._size, samples, spectra = convolution.size, convolution.samples, convolution.spectra
        is_free = ~convolution.is_sidelobe
        if echoes.pulse.periodic:
            self._size, samples = convolution.taps, samples[:, echoes.margin :][:, : convolution.taps]
            spectra = convolution.forward(samples, self._size)
            is_free = folded(convolution.is_sidelobe, self._size, -echoes.margin) == 0
        self._power = (np.abs(spectra) ** 2).sum(axis=0)
        if echoes.pulse.is_passband:  # its echoes have one sideband, but its real taps have both
            self._power = (self._power + np.roll(self._power[::-1], 1)) / 2
        if frees_the_main_lobe(echoes):
            # The shifts of one delay are so alike that their mean stands for them.
            shape = len(echoes.delays), len(echoes.shifts), -1
            gains = convolution.gains.reshape(shape)
            means = (samples.reshape(shape) * gains).sum(axis=1) / np.linalg.norm(gains, axis=1)
            is_inside = is_free.reshape(shape)[:, 0]
            if echoes.pulse.is_passband:  # real taps see the mean of each echo and its conjugate
                means, is_inside = np.vstack([means, means.conj()]) / 2**0.5, np.vstack([is_inside, is_inside])
            self._spectra, self._main_lobe = convolution.forward(means, self._size), np.nonzero(is_inside)

    def solver(self, loading: float) -> Callable[[Array], Array]:
        """From a residual to a step across the matched filter."""
        convolution, inverse_gains, size = self._convolution, 1 / (self._power + loading), self._size
        forward, back = convolution.forward, convolution.back
        if not frees_the_main_lobe(convolution.echoes):
            if convolution.problem.gates:  # plain steps never leave the span of the echoes, so they add no noise
                return convolution.across
            return lambda values: convolution.across(convolution.as_taps(forward(values, size) * inverse_gains, size))
        spectra, (delays, outputs) = self._spectra, self._main_lobe
        from_outputs = spectra.conj() * inverse_gains
        correlations = back(spectra[:, None] * from_outputs, size)
        small = np.linalg.inv(np.eye(len(outputs)) - correlations[delays[:, None], delays, outputs[:, None] - outputs])
        at_outputs = np.zeros((len(spectra), size), small.dtype)

        def inverse(values: Array) -> Array:
            spectrum = forward(values, size) * inverse_gains
            at_outputs[delays, outputs] = small @ back(spectrum * spectra, size)[delays, outputs]
            return convolution.as_taps(spectrum + (forward(at_outputs, size) * from_outputs).sum(axis=0), size)

        return convolution.holding_the_peak(inverse)
