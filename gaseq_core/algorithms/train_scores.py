"""The kernel's scores of trains, for echoes that fall on a sample.

The kernel gives a train's *cost* at a loading λ: its least mean clutter + λ · noise gain. By `maths.bound`, the clutter
within a budget of G is the highest of cost(λ) - λ·G, and the λ that gives it is the train's own.
"""

import math

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, chips_of
from gaseq_core.descent.train_descent import LEAST_LOADING, weighted_shifts
from gaseq_core.kernels.train import train_costs
from gaseq_core.maths.bound import allowed_noise_gain
from gaseq_core.maths.figures import CANCELLED_SCORE
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

_MOST_LOADING = 1e3  # a filter is as good as matched there
_GOLDEN_STEPS, _GOLDEN = 12, (math.sqrt(5) - 1) / 2
_MOST_NOISE_GAIN = 1e3  # past this, a cost at the least loading is clutter and not noise
_NO_CLUTTER = 1e-13


def usual_train_loading(problem: Problem) -> float:
    """Good trains spend their budget at about the clutter that the shift gives a Golay pair."""
    if not problem.loss:
        return LEAST_LOADING if problem.loss is None else _MOST_LOADING
    return min(max((problem.cycles_in_all / (problem.train - 1)) ** 2 / problem.loss, 1e-4), 1.0)


class TrainScores:
    """For a problem that is its own surrogate. Each method takes the `values` of many trains, a flat row for each."""

    def __init__(self, problem: Problem) -> None:
        self._problem, parts = problem, 1 if problem.alphabet == BINARY else 2
        shifts, shares = (values[len(values) // 2 :] for values in weighted_shifts(problem))
        shifts, shares = (
            2 * np.pi * shifts,
            np.where(shifts > 0, 2, 1) * shares / problem.chips,
        )  # with the opposite ones
        times = np.repeat(problem.starts, parts)[:, None] + np.arange(problem.n) / problem.n
        self._tapers = np.cos((times[:, None] - times[:, :1])[..., None] * shifts) @ shares
        turned = np.sqrt(shares)[:, None, None] * np.exp(1j * np.multiply.outer(shifts, times - times.mean()))
        self._phasors = np.concatenate([turned.real, turned.imag[1:]])

    def costs(self, values: Array, loadings: Array | float) -> Array:
        poll()
        problem, count = self._problem, len(values)
        chips = chips_of(values, problem.alphabet).reshape(count, 1, problem.train, problem.n)
        if problem.alphabet != BINARY:
            chips = chips * np.array([1, -1j])[:, None, None]
            chips = np.stack([chips.real, chips.imag], axis=3).reshape(count, 2, 2 * problem.train, problem.n)
        costs = np.empty(count)
        if count:
            train_costs(chips, self._tapers, self._phasors, problem.taps, np.full(count, loadings, float), costs)
        return np.where(costs > 0, costs, np.inf)  # rounding may overcome a train whose codes share a null

    def within_budget(self, values: Array) -> tuple[Array, Array]:
        """Each train's score, as `Figures.score` has it, and its own loading. This is a golden-section search."""
        gain, least = allowed_noise_gain(self._problem), self.costs(values, LEAST_LOADING)
        clutter, loadings = least, np.full(len(values), LEAST_LOADING)

        def bound(logarithms: Array) -> Array:
            return np.asarray(self.costs(values, np.exp(logarithms)) - gain * np.exp(logarithms))

        if self._problem.loss is not None:
            near, far = (np.full(len(values), math.log(end)) for end in (LEAST_LOADING, _MOST_LOADING))
            clutter = bound(best := near + _GOLDEN * (far - near))
            for _ in range(_GOLDEN_STEPS):
                found = bound(trial := best + (1 - _GOLDEN) * (near - best))
                is_better = found > clutter
                near, far = np.where(is_better, near, far), np.where(is_better, best, trial)
                best, clutter = np.where(is_better, trial, best), np.maximum(found, clutter)
            loadings = np.exp(best)
        scores = 1 / np.clip(clutter, _NO_CLUTTER, 1 / _NO_CLUTTER)
        is_cancelled = self._problem.can_cancel & (least <= LEAST_LOADING * min(gain * 1.00001, _MOST_NOISE_GAIN))
        return np.where(is_cancelled, CANCELLED_SCORE * LEAST_LOADING / least, scores), loadings
