"""The filter with the lowest peak sidelobe: a second-order cone program, by a primal-dual interior-point method.

Invariant: both points stay feasible, so the dual one proves how far the optimum can lie below the filter in hand.
Each step is one Cholesky factorisation of a band as wide as the pulse.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.cost import check_size
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.problems.problem import PSL
from gaseq_core.progress import stage
from gaseq_core.receiver.cones import Cones, Scaling
from gaseq_core.receiver.normal_band import NormalBand

_GAP_SOUGHT = 1e-4  # as a share of the peak sidelobe's amplitude, which is 0.001 dB
# Below -200 dB, what is left of a sidelobe is mostly rounding.
_NEGLIGIBLE = 1e-10
_MOST_STEPS = 80
# The method must stay strictly inside its cones. A step goes this share of the way to their boundary, and the start
# lies this far within the budget and above its own level.
_STEP_SHARE, _START_RADIUS, _START_LEVEL = 0.97, 0.95, 1.2


class Minimax(NamedTuple):
    response: Array
    loading: float
    level: float
    bound: float  # no filter's level is lower


def level(sidelobes: Array, energy_ratio: float | None) -> float:
    """What is minimised: the largest sidelobe, or the norm of all over `energy_ratio` if that is larger."""
    return max(float(np.abs(sidelobes).max()), float(np.linalg.norm(sidelobes)) / (energy_ratio or math.inf))


def _real(values: Array) -> Array:
    """A train's taps come one of each pulse in turn, which keeps their equations a band."""
    return np.ascontiguousarray(values.T).ravel().view(np.float64)


class _Program:
    """Minimise the level t over the taps h. The unknowns are h, as real numbers, and then t.

    There is a cone for each sidelobe, |y| ≤ t; then one for their energy, ‖y‖ ≤ ratio·t; then ‖h - matched‖ ≤ radius.
    """

    def __init__(self, convolution: Convolution, radius: float | None, ratio: float | None) -> None:
        self.convolution, self.radius, self.ratio = convolution, radius, ratio
        self.lobes = int(convolution.is_sidelobe.sum())
        self._lobe_parts, tap_parts = 1 + convolution.has_complex_outputs, 1 + convolution.has_complex_taps
        wide = [self._lobe_parts * self.lobes] * bool(ratio) + [tap_parts * convolution.matched.size] * bool(radius)
        self.cones = Cones([self._lobe_parts] * self.lobes + wide)
        self.slopes = np.array([1.0] * self.lobes + [ratio] * bool(ratio) + [0.0] * bool(radius))
        self._band = NormalBand(convolution)
        self._peak_rows = [_real(convolution.matched * turn) for turn in (1, 1j)[:tap_parts]]

    def typed(self, values: Array) -> Array:
        """Real numbers as the taps' own type, in pairs if that is complex."""
        matched = self.convolution.matched
        return values.view(matched.dtype).reshape(-1, *matched.shape[:-1]).T

    def apply(self, unknowns: Array) -> Array:
        """The linear part of the map from the unknowns to a vector of the cones."""
        lobes = _real(self.convolution.sidelobes(self.typed(unknowns[:-1])))
        tails = [lobes] * (1 + bool(self.ratio)) + [unknowns[:-1]] * bool(self.radius)
        return np.concatenate([self.slopes * unknowns[-1], *tails])

    def slack(self, unknowns: Array) -> Array:
        """The whole map. The unknowns are feasible if the result lies in the cones."""
        slack = self.apply(unknowns)
        if self.radius:
            slack[self.cones.count - 1] = self.radius
            slack[1 - len(unknowns) :] -= _real(self.convolution.matched)
        return slack

    def _tails(self, vector: Array) -> tuple[Array, Array, Array]:
        """Those of the sidelobes, the energy and the budget. An absent cone's is empty."""
        end = self.cones.count + self._lobe_parts * self.lobes * (1 + bool(self.ratio))
        outputs = vector[self.cones.count : end].view(self.convolution.samples.dtype)
        return outputs[: self.lobes], outputs[self.lobes :], self.typed(vector[end:])

    def adjoint(self, vector: Array) -> Array:
        """The transpose of `apply`."""
        lobes, energy, budget = self._tails(vector)
        by_tap = self.convolution.adjoint(lobes + energy if self.ratio else lobes)
        return np.append(_real(by_tap + budget if self.radius else by_tap), self.slopes @ vector[: self.cones.count])

    def newton(self, scaling: Scaling) -> Callable[[Array], Array]:
        """A solver of the normal equations, for steps that keep the peak at 1.

        They are a band with a border: t, one column for each of the wide cones, and the peak's constraint.
        """
        from scipy.linalg import cho_solve_banded, cholesky_banded

        convolution, count = self.convolution, self.lobes
        weights, heads = scaling.weights, scaling.axis[: self.cones.count]
        lobes, energy, budget = self._tails(scaling.axis)
        own = weights[:count]
        of_power = convolution.scatter(own * (1 + np.abs(lobes) ** 2) + (weights[count] if self.ratio else 0))
        # A weight on the peak that is held changes no step, and keeps the band far from singular.
        of_power[convolution.echoes.nominal, convolution.peak] = of_power.mean()
        band = self._band(of_power, convolution.scatter(own * lobes.conj() ** 2))
        band[0] += (weights[-1] if self.radius else 0) + 1e-14 * band[0]
        factor = cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False), True

        wide = [(count, convolution.adjoint(energy))] if self.ratio else []
        wide += [(-1, budget)] if self.radius else []
        by_level = convolution.adjoint(2 * own * heads[:count] * lobes)
        border = np.array([_real(by_level), *(_real(column) for _, column in wide), *self._peak_rows])
        corner = np.zeros((len(border),) * 2)
        corner[0, 0] = 2 * own @ heads[:count] ** 2 - weights @ self.slopes**2
        for place, (cone, _) in enumerate(wide, 1):
            corner[0, place] = corner[place, 0] = heads[cone] * self.slopes[cone]
            corner[place, place] = -0.5 / weights[cone]
        solved = cho_solve_banded(factor, border.T, check_finite=False)
        corner -= border @ solved

        def solve(right: Array) -> Array:
            inner = cho_solve_banded(factor, right[:-1], check_finite=False)
            outer = -border @ inner
            outer[0] += right[-1]
            outer = np.linalg.solve(corner, outer)
            return np.append(_real(convolution.across(self.typed(inner - solved @ outer))), outer[0])

        return solve

    def step(self, unknowns: Array, primal: Array, dual: Array) -> tuple[Array, Array]:
        """Mehrotra's predictor and corrector."""
        cones, scaling = self.cones, Scaling(self.cones, primal, dual)
        solve, point = self.newton(scaling), scaling.point

        def direction(aim: Array) -> tuple[Array, Array, Array]:
            right = self.adjoint(dual + scaling.inverse(aim))
            right[-1] -= 1
            change = solve(right)
            of_primal = scaling.inverse(self.apply(change))
            return change, of_primal, aim - of_primal

        _, of_primal, of_dual = direction(-point)
        centring = (1 - min(cones.longest_step(point, of_primal, of_dual), 1)) ** 2 * (point @ point) / cones.count
        correction = centring * cones.identity - cones.product(of_primal, of_dual)
        change, of_primal, of_dual = direction(cones.divide(correction, point) - point)
        length = min(_STEP_SHARE * cones.longest_step(point, of_primal, of_dual), 1)
        return unknowns + length * change, dual + length * scaling.inverse(of_dual)

    def start(self, response: Array) -> tuple[Array, Array]:
        """A strictly feasible pair, near the least-squares filter."""
        across = self.convolution.across(response)
        if self.radius and (size := np.linalg.norm(across)) > _START_RADIUS * self.radius:
            response = self.convolution.matched + across * (_START_RADIUS * self.radius / size)
        unknowns = np.append(_real(response), _START_LEVEL * level(self.convolution.sidelobes(response), self.ratio))
        dual = np.zeros(len(self.cones.identity))
        dual[: self.cones.count] = 1 / self.slack(unknowns)[: self.cones.count]
        dual[self.lobes : self.cones.count] *= math.sqrt(self.lobes)
        return unknowns, dual / (self.slopes @ dual[: self.cones.count])

    def loading(self, unknowns: Array, dual: Array) -> float:
        """The optimum is a weighted least-squares filter. This is its loading, for weights with a mean of 1."""
        if not self.radius or np.linalg.norm(self.convolution.across(self.typed(unknowns[:-1]))) < 0.99 * self.radius:
            return 0.0
        weight = (dual[: self.lobes].mean() + (dual[self.lobes] / self.ratio if self.ratio else 0)) / unknowns[-1]
        return float(dual[self.cones.count - 1] / self.radius / weight * self.convolution.norm**2)


def _share_closed(gap: float) -> float:
    """Each step closes the gap to the dual bound by about the same factor, so its logarithm measures the progress."""
    return math.log(min(max(gap, _GAP_SOUGHT), 1)) / math.log(_GAP_SOUGHT)


def minimax(
    convolution: Convolution,
    start: Array,
    loading: float,
    *,
    energy_ratio: float | None = None,
    give_up_above: float = math.inf,
) -> Minimax:
    """The filter of the lowest `level` within the problem's budget, given the least-squares filter and its loading.

    It stops early once the bound shows that no filter reaches `give_up_above`. If float64 gives out first, the best
    filter so far is returned, and its bound says how far off it may be.
    """
    sidelobes = convolution.sidelobes(start)
    # With r the least-squares filter's sidelobes, those of any other have rᴴr' ≥ rᴴr.
    norm = float(np.linalg.norm(sidelobes))
    bound = max(norm**2 / max(float(np.abs(sidelobes).sum()), 1e-300), norm / (energy_ratio or math.inf))
    best = Minimax(start, loading, level(sidelobes, energy_ratio), bound)
    if loading == math.inf or best.level < _NEGLIGIBLE:
        return best
    loss = convolution.problem.loss
    if convolution.problem.periodic:
        check_size(replace(convolution.problem, goal=PSL), convolution.echoes.pulse, is_solved_for=True)
    program = _Program(convolution, None if loss is None else math.sqrt(allowed_excess(loss)), energy_ratio)
    unknowns, dual = program.start(start)
    with stage("Lowering the peak sidelobe", 0.0) as progress:
        for _ in range(_MOST_STEPS):
            primal = program.slack(unknowns)
            response = program.typed(unknowns[:-1])
            best = best._replace(bound=max(best.bound, unknowns[-1] - primal @ dual))
            if (reached := level(convolution.sidelobes(response), energy_ratio)) < best.level:
                best = Minimax(response, program.loading(unknowns, dual), reached, best.bound)
            if best.bound >= min(best.level * (1 - _GAP_SOUGHT), give_up_above) or best.level < _NEGLIGIBLE:
                return best
            progress.share = _share_closed(1 - best.bound / best.level)
            try:
                with np.errstate(invalid="raise", divide="raise", over="raise"):
                    unknowns, dual = program.step(unknowns, primal, dual)
            except (np.linalg.LinAlgError, FloatingPointError):
                break
    return best
