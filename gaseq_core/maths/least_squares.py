"""The least-squares filter of any pulse: the one with the least sidelobe energy for its peak, within an SNR budget.

For a code at one sample a chip, its equations are Toeplitz. With more samples, the main lobe is several outputs wide
and they are not, so they are solved by conjugate gradients on the convolution itself. `loading` finds the loading of
both.
"""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.loading import solve_within
from gaseq_core.maths.toeplitz import ToeplitzEquations
from gaseq_core.progress import stage

_MOST_STEPS = 2000
_RESIDUAL = 1e-9  # where conjugate gradients stop, relative to the right-hand side


class _SampledEquations:
    """The equations of one pulse of unit energy. A filter is the matched one plus a part across it, which is sought."""

    # A sampled pulse has next to no energy in parts of the band, so its equations are singular without some loading.
    least_loading = 1e-9
    precision = 2e-8

    def __init__(self, convolution: Convolution) -> None:
        self._convolution = convolution
        self.signals, self.energies = convolution.matched[None], np.ones(1)

    def first_loadings(self, typical: Array) -> Array:
        return typical

    def solve(self, rows: Array, loadings: Array, start: Array | None, is_well_posed: Array) -> Array:
        from scipy.sparse.linalg import LinearOperator, cg  # slow to import, and most commands need none of it

        convolution, loading = self._convolution, float(loadings[0])
        across, matched, taps = convolution.across, convolution.matched, convolution.taps
        inverse_gains = 1 / (np.abs(convolution.spectrum) ** 2 + loading)

        def clutter(response: Array) -> Array:
            return across(convolution.adjoint(convolution.sidelobes(response)))

        def solve_for_endless_filter(part: Array) -> Array:
            return across(convolution.through(part, inverse_gains)[:taps])

        system = LinearOperator((taps, taps), lambda part: clutter(part) + loading * part, dtype=matched.dtype)
        preconditioner = LinearOperator((taps, taps), solve_for_endless_filter, dtype=matched.dtype)
        first = None if start is None else across(start[0])
        part, _ = cg(system, -clutter(matched), first, rtol=_RESIDUAL, maxiter=_MOST_STEPS, M=preconditioner)
        return np.asarray(matched + across(part))[None]


def least_squares(pulse: Pulse, convolution: Convolution, loss: float | None) -> tuple[Array, float]:
    """The impulse response, scaled as `convolution` has it, and its loading, which is infinite if it is matched."""
    if pulse.is_ideal:
        (weights,), (loading,) = solve_within(ToeplitzEquations(pulse.samples[None], convolution.taps), loss)
        response = weights[: convolution.taps][::-1].conj()
        return response / np.vdot(convolution.matched, response).real, float(loading)
    with stage("Solving for the least-squares filter"):
        (response,), (loading,) = solve_within(_SampledEquations(convolution), loss)
    return response, float(loading) * convolution.norm**2
