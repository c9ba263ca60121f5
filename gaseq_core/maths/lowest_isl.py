"""The loading that gives the worst echo its lowest ISL, by a descent on a fixed ladder of loadings.

Least squares lowers the *mean* sidelobe energy for the peak of one echo. The ISL is the *worst* echo's sidelobe energy
over that of its whole main lobe. Past some point a lighter loading still lowers the first, but raises the second. The
rest of the budget is then better left unspent.

Invariant: the ladder does not depend on the budget. So a larger budget reaches every rung that a smaller one does.
"""

import math
from functools import cache

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.least_squares import SampledEquations

_RUNGS_AN_OCTAVE = 4  # which comes within 0.01 dB of the best loading
# The first rung makes the noise cost at least this share of the clutter. A lighter loading hardly moves the filter.
_LIGHTEST = 0.01
_HEAVIEST_RUNG = 10 * _RUNGS_AN_OCTAVE  # the filter is as good as matched there
_WORTH_A_RUNG = 1e-6  # the least relative gain, which is above the solver's own error


def lowest_isl(convolution: Convolution, response: Array, loading: float) -> tuple[Array, float]:
    """From what `least_squares` gives to the same filter, or to a more heavily loaded one if that is better."""
    if loading == math.inf or not convolution.problem.receiver or convolution.problem.is_circulant:
        return response, loading
    equations, scale = SampledEquations(convolution, near=response), convolution.norm**2
    least = equations.least_loading

    def loading_at(rung: int) -> float:
        return float(2 ** (rung / _RUNGS_AN_OCTAVE))

    @cache
    def filter_at(rung: int) -> Array:
        return equations.filter_at(loading_at(rung))

    def level(rung: int) -> float:
        return float(convolution.echo_isls(filter_at(rung)).max()) if first <= rung <= _HEAVIEST_RUNG else math.inf

    clutter, noise = (np.linalg.norm(part) ** 2 for part in (convolution.sidelobes(response), response))
    first = math.floor(_RUNGS_AN_OCTAVE * math.log2(max(loading / scale, _LIGHTEST * clutter / noise, least))) + 1
    if level(first) >= convolution.echo_isls(response).max() * (1 - _WORTH_A_RUNG):
        return response, loading
    # The stride grows while that gains, and then shrinks around the best rung.
    best, stride = first, 1
    while level(best + stride) < level(best):
        best, stride = best + stride, 2 * stride
    while stride := stride // 2:
        best = min(best, best - stride, best + stride, key=level)
    return filter_at(best), loading_at(best) * scale
