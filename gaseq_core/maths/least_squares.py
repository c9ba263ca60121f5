"""The least-squares filter of any pulse: the one with the least sidelobe energy for its peak, within an SNR budget.

For one ideal echo, its equations are Toeplitz, or circulant if the code repeats. For real ones, the main lobe is
several outputs wide and the energy is a mean over the echoes. Those equations are solved by conjugate gradients on
the convolution itself. `loading` finds the loading of all.
"""

import math
from functools import lru_cache

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.pulses import Pulse
from gaseq_core.maths.circulant import CirculantEquations
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.echoes import FOR_MEAN, Echoes
from gaseq_core.maths.loading import allowed_excess, solve_within
from gaseq_core.maths.measurement import excess_noise
from gaseq_core.maths.preconditioner import EndlessFilter
from gaseq_core.maths.toeplitz import ToeplitzEquations
from gaseq_core.maths.train_equations import TrainFilters
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import stage
from gaseq_core.workers import poll

_MOST_STEPS = 2000
_CANCELLING_STEPS = 4
_NOISE = 1e-15  # a residual that is only rounding, as that of a complementary train under its matched filters
_RESIDUAL = 1e-9  # where conjugate gradients stop, relative to the right-hand side


class SampledEquations:
    """The equations of one pulse of unit energy. A filter is the matched one plus a part across it, which is sought.

    By default they are solved to rounding. With a `tolerance`, the iteration stops once a step is expected to lower the
    cost by less than that share, and the budget is met only roughly.
    """

    # A sampled pulse has next to no energy in parts of the band, so its equations are singular without some loading.
    least_loading = 1e-9

    def __init__(self, convolution: Convolution, tolerance: float = 0.0, near: Array | None = None) -> None:
        """`near` may be a filter that is close to the answer."""
        self._convolution, self._tolerance, self._near = convolution, tolerance, near
        self.signals, self.energies = convolution.matched.reshape(1, -1), np.ones(1)
        self.precision = max(2 * tolerance**0.5, 2e-8)
        self._matched_clutter = convolution.clutter(convolution.matched)
        self._solver = lru_cache(maxsize=1)(
            (TrainFilters if convolution.problem.train > 1 else EndlessFilter)(convolution).solver
        )

    def first_loadings(self, typical: Array) -> Array:
        return np.zeros(1) if self._convolution.problem.can_cancel else typical

    def solve(self, rows: Array, loadings: Array, start: Array | None, is_well_posed: Array) -> Array:
        near = None if start is None else start.reshape(self._convolution.matched.shape)
        return self.filter_at(float(loadings[0]), near).reshape(1, -1)

    def within_budget(self, guess: float | None = None) -> tuple[Array, float]:
        """The best filter and its loading."""
        (response,), (loading,) = solve_within(self, self._convolution.problem.loss, [guess])
        return response.reshape(self._convolution.matched.shape), float(loading)

    def in_the_limit(self, response: Array) -> Array:
        """From the filter at the least loading to that at none, if that keeps the budget.

        This is iterated Tikhonov regularisation: each step is loaded only for how far it moves.
        """
        convolution, limit = self._convolution, response
        for _ in range(_CANCELLING_STEPS):
            limit = limit + self.solve_across(-convolution.clutter(limit), self.least_loading)
        is_within = excess_noise(self.signals[0], limit.ravel()) <= allowed_excess(convolution.problem.loss_limit)
        return limit if is_within else response

    def filter_at(self, loading: float, start: Array | None = None) -> Array:
        matched, near = self._convolution.matched, self._near if start is None else start
        matched_cost = np.vdot(matched, self._matched_clutter).real + loading
        return np.asarray(matched + self.solve_across(-self._matched_clutter, loading, near, matched_cost))

    def solve_across(self, right: Array, loading: float, near: Array | None = None, cost: float = 0.0) -> Array:
        """The part p across the matched filter that minimises `cost` + pᴴ(R + λI)p - 2·Re(pᴴ·`right`).

        These are preconditioned conjugate gradients. SciPy's are slow to import, and can stop only by the residual.
        """
        convolution, across, precondition = self._convolution, self._convolution.across, self._solver(loading)

        def system(part: Array) -> Array:
            return across(convolution.clutter(part)) + loading * part

        right = across(right)
        part = np.zeros_like(right) if near is None else across(near)
        residual = right if near is None else right - system(part)
        cost -= np.vdot(part, right + residual).real
        enough, direction, last_gap = max(_RESIDUAL * float(np.linalg.norm(right)), _NOISE), np.zeros_like(part), 1.0
        for _ in range(_MOST_STEPS):
            poll()
            preconditioned = precondition(residual)
            gap = float(np.vdot(residual, preconditioned).real)
            if np.linalg.norm(residual) <= enough or gap <= self._tolerance * abs(cost):
                break
            direction = preconditioned + (gap / last_gap) * direction
            image = system(direction)
            stride = gap / np.vdot(direction, image).real
            part, residual = part + stride * direction, residual - stride * image
            cost, last_gap = cost - stride * gap, gap
        return across(part)


def convolution_for(pulse: Pulse, problem: Problem) -> Convolution:
    """Over the few echoes whose mean sidelobe energy stands for that of all."""
    return Convolution(Echoes.of(pulse, problem, FOR_MEAN))


def least_squares(convolution: Convolution, guess: float = math.inf) -> tuple[Array, float]:
    """The impulse response, scaled as `convolution` has it, and its loading, which is infinite if it is matched.

    A `guess` at that loading only saves time.
    """
    pulse, problem = convolution.echoes.pulse, convolution.problem
    if not problem.receiver or problem.is_circulant:
        if problem.periodic:
            (weights,), (loading,) = CirculantEquations(pulse.samples[None], problem).within_budget()
        else:
            (weights,), (loading,) = solve_within(ToeplitzEquations(pulse.samples[None], problem.taps), problem.loss)
        response = weights[: convolution.taps][::-1].conj()
        return response / np.vdot(convolution.matched, response).real, float(loading)
    with stage("Solving for the least-squares filter"):
        equations = SampledEquations(convolution)
        response, loading = equations.within_budget(guess / convolution.norm**2 if guess < math.inf else None)
        if problem.can_cancel and loading == equations.least_loading:
            return equations.in_the_limit(response), 0.0
    return response, loading * convolution.norm**2
