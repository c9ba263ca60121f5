"""The filter with the least sidelobe energy for its peak, within a noise budget."""

import math
from functools import cache

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.loading import allowed_excess, solve_filters
from gaseq_core.progress import stage
from gaseq_core.receiver.convolution import Convolution
from gaseq_core.receiver.pulses import Pulse

# A sampled pulse has next to no energy in parts of the band, so its filter always gets this much of its energy.
_LEAST_LOADING = 1e-9
_MOST_STEPS = 2000
_INSIDE = 1 - 1e-9


def _loaded(convolution: Convolution, loading: float, start: Array) -> Array:
    """The part across the matched filter, by conjugate gradients. An endless filter's solution preconditions them."""
    from scipy.sparse.linalg import LinearOperator, cg

    across, shape = convolution.across, (convolution.taps,) * 2
    inverse = 1 / (np.abs(convolution.spectrum) ** 2 + loading)

    def clutter(response: Array) -> Array:
        return across(convolution.adjoint(convolution.sidelobes(response)))

    system = LinearOperator(shape, lambda part: clutter(part) + loading * part, dtype=start.dtype)
    guess = LinearOperator(
        shape, lambda part: across(convolution.through(part, inverse)[: convolution.taps]), dtype=start.dtype
    )
    return across(cg(system, -clutter(convolution.matched), start, rtol=1e-9, maxiter=_MOST_STEPS, M=guess)[0])


def _for_any_pulse(convolution: Convolution, radius: float) -> tuple[Array, float]:
    from scipy.optimize import brentq

    latest = np.zeros_like(convolution.matched)

    @cache
    def solve(decades: float) -> Array:
        nonlocal latest
        latest = _loaded(convolution, 10**decades, latest)
        return latest

    def headroom(decades: float) -> float:
        return math.log(radius / max(float(np.linalg.norm(solve(decades))), 1e-300))

    decades, least = 0.0, math.log10(_LEAST_LOADING)
    while headroom(decades) < 0:
        decades += 1
    while headroom(decades) > 0 and decades > least:
        decades -= 1
    if headroom(decades) < 0:
        decades = brentq(headroom, decades, decades + 1, xtol=1e-7)
    return convolution.matched + solve(decades) * _INSIDE * math.exp(min(headroom(decades), 0)), 10**decades


def least_squares(pulse: Pulse, convolution: Convolution, loss: float | None) -> tuple[Array, float]:
    """The impulse response, scaled as `convolution` has it, and its loading, which is infinite if it is matched."""
    if pulse.is_ideal:
        (weights,), (loading,) = solve_filters(pulse.samples[None], convolution.taps, loss)
        response = weights[::-1].conj()
        return response / np.vdot(convolution.matched, response).real, float(loading)
    radius = math.sqrt(allowed_excess(math.inf if loss is None else loss))
    if radius < 1e-12:
        return convolution.matched, math.inf
    with stage("Solving for the least-squares filter"):
        response, loading = _for_any_pulse(convolution, radius)
    return response, loading * convolution.norm**2
