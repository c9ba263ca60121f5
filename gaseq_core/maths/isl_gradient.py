"""The gradient of the worst echo's ISL by a code's phases, by the adjoint method.

The filter h minimises the *mean* sidelobe energy, and not the worst. So the score F depends on the phases both directly
and through h, which follows them. With J the cost that h minimises at the loading λ:

    dF/dφ = ∂F/∂φ + the change of ∂J/∂φ along (δh, δλ)

There (δh, δλ) is how the filter and its loading would move if a little of F were added to J, with the peak and the
budget held. One or two more solves give that, however many chips there are.
"""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import flipped, folded, with_margins
from gaseq_core.codes.interpolation import analytic
from gaseq_core.codes.shapes import MARGIN
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.estimate import Estimate

# The worst of the echoes has no gradient where two tie. A norm of this order has, and is within 0.2 dB of it.
_SHARPNESS = 40
_NUDGE = 1e-5  # of the filter, for a central difference
_TINY = 1e-30


def _dot(first: Array, second: Array) -> float:
    return float(np.vdot(first, second).real)


def _by_delay(convolution: Convolution, response: Array, weights: Array) -> Array:
    """Half the gradient of Σ weights·|y|² by the samples of the pulse at each delay, with the filter held."""
    echoes = convolution.echoes
    by_echo = (convolution.by_sample(response, weights).T * convolution.gains).T
    by_delay = (by_echo.reshape(len(echoes.delays), *echoes.phasors.shape) * echoes.phasors.conj()).sum(axis=1)
    pulse, margin = echoes.pulse, echoes.margin
    if pulse.periodic:
        by_delay, margin = folded(by_delay, len(pulse), -margin), 0
    if pulse.is_passband:  # back through the Hilbert transform, whose transpose is its negative
        by_delay = by_delay.real - analytic(by_delay.imag, pulse.periodic).imag
    # With the margin that the sampler has.
    return with_margins(by_delay, MARGIN)[..., margin:][..., : len(pulse) + 2 * MARGIN]


def _over_the_pulse(convolution: Convolution, response: Array) -> Array:
    """The weights that meet the pulse's samples at its peak."""
    count = len(convolution.echoes.pulse)
    return flipped(response)[..., (convolution.taps - count) // 2 :][..., :count]


def _cost_by_delay(convolution: Convolution, response: Array, loading: float) -> Array:
    """The same for J = (clutter + λ·noise gain) / |peak|². The nominal echo sets that peak, and the noise's scale."""
    pulse, by_delay = convolution.echoes.pulse, _by_delay(convolution, response, convolution.is_sidelobe)
    noise = loading * _dot(response, response)
    cost = _dot(response, convolution.clutter(response)) + noise
    weights = _over_the_pulse(convolution, response)
    on_time = np.abs(convolution.echoes.delays).argmin()
    by_delay[on_time, ..., MARGIN:-MARGIN] += noise * pulse.samples / convolution.norm - cost * weights
    return by_delay


def _by_phase(convolution: Convolution, by_delay: Array) -> Array:
    pulse, delays = convolution.echoes.pulse, convolution.echoes.delays.tolist()
    assert pulse.code is not None
    norm = np.linalg.norm(pulse.sampler.sample(pulse.code))
    return np.asarray(2 * pulse.sampler.phase_gradient(pulse.code, delays, by_delay) / norm)


def _smooth_worst(convolution: Convolution, response: Array) -> tuple[float, Array]:
    """F, the logarithm of the worst ISL, and its derivative by the power of each output."""
    power, is_sidelobe = np.abs(convolution.output(response)) ** 2, convolution.is_sidelobe
    parts = is_sidelobe, convolution.is_main_lobe
    outside, inside = ((power * part).sum(axis=1, keepdims=True) + _TINY for part in parts)
    levels = np.log(outside / inside)
    shares = np.exp(_SHARPNESS * (levels - levels.max()))
    worst = float(levels.max() + np.log(shares.sum()) / _SHARPNESS)
    return worst, shares / shares.sum() * (is_sidelobe / outside - convolution.is_main_lobe / inside)


def log_isl_and_gradient(estimate: Estimate) -> tuple[float, Array]:
    """For a code at a real receiver. The value is also corrected, to first order, for its loosely solved filter."""
    convolution, response, loading = estimate.convolution, estimate.response, estimate.loading
    if estimate.cancelled_level:  # J is then all noise, which is what such filters are ranked by
        share = 1 / (loading * _dot(response, response)) if loading else 0.0
        slopes = _by_phase(convolution, share * _cost_by_delay(convolution, response, loading))
        return float(np.log(estimate.cancelled_level)), slopes
    level, weights = _smooth_worst(convolution, response)
    by_delay = _by_delay(convolution, response, weights)
    if not loading:  # the matched filter, which is the nominal echo itself
        by_tap = convolution.clutter(response, weights)
        on_time = np.abs(convolution.echoes.delays).argmin()
        by_delay[on_time, ..., MARGIN:-MARGIN] += _over_the_pulse(convolution, by_tap)
        return level, _by_phase(convolution, by_delay)

    change, change_of_loading = estimate.equations.solve_across(-convolution.clutter(response, weights), loading), 0.0
    if estimate.is_on_budget:
        per_loading = estimate.equations.solve_across(-response, loading)
        change_of_loading = -_dot(response, change) / _dot(response, per_loading)
        change = change + change_of_loading * per_loading
    level += 2 * _dot(change, convolution.clutter(response) + loading * response) - change_of_loading * estimate.unspent

    nudge = _NUDGE / max(float(np.linalg.norm(change)), _TINY)
    for sign in (1, -1):
        nudged = response + sign * nudge * change, loading + sign * nudge * change_of_loading
        by_delay += sign * _cost_by_delay(convolution, *nudged) / (2 * nudge)
    return level, _by_phase(convolution, by_delay)
