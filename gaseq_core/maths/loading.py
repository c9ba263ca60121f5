"""Diagonal loading: the best filter within an SNR budget, by a safeguarded secant search for its loading.

The filter x = (R + λI)⁻¹s has the least clutter for the noise that it passes. As the loading λ rises from 0, it moves
from the least-squares filter to the matched one, and its SNR loss falls steadily. So the answer is at the least λ
that keeps the budget, which is the root of

    headroom(λ) = √(allowed excess noise / excess noise at λ) - 1.

In this form, which trust-region methods use too, the curve is nearly a straight line, so a few secant steps find it.

Invariant: the filter that is returned is one that was solved for and found to be within the budget.
"""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.maths.measurement import ROUNDING_NOISE, excess_noise

_MOST_STEPS = 100
# The loss of a filter of MAX_TAPS taps is far below this, so a larger budget changes nothing.
_LARGEST_BUDGET_DB = 300.0
# While the root is bounded on one side only, a failed secant step gives way to a change by this factor.
_WIDENING = 8


class Equations(Protocol):
    """(R + λI)x = s for a batch of pulses, one in each row, however R is held."""

    signals: Array  # s, which is also the matched filter
    energies: Array  # ‖s‖², which sets the scale of λ
    least_loading: float  # below this, the equations cannot be solved
    precision: float  # how well the headroom of a solution is known

    def first_loadings(self, typical: Array) -> Array:
        """Where to begin, given the loading at which a typical pulse spends the budget."""

    def solve(self, rows: Array, loadings: Array, start: Array | None, is_well_posed: Array) -> Array:
        """The weights for these rows. `start` may hold weights that are near."""


def allowed_excess(loss: float) -> float:
    """A budget in dB as the noise that a filter may pass beyond the matched filter's, relative to that."""
    return math.expm1(min(loss, _LARGEST_BUDGET_DB) * math.log(10) / 10)


class _SecantSearch:
    """The search for one row's loading. The root lies between `_too_low` and `_high_enough`."""

    def __init__(self, first: float, typical: float, equations: Equations) -> None:
        self.loading, self.is_settled = max(first, equations.least_loading), False
        self._typical, self._least = typical, equations.least_loading
        # The root is sought this far inside the budget, so that rounding never puts a filter outside it.
        self._margin = equations.precision
        self._too_low, self._high_enough = 0.0, math.inf
        # Until there are two trials, the secant is drawn from an unloaded filter of endless noise.
        self._last_loading, self._last_error = 0.0, -1.0
        # Equations that need some loading are slow to solve near their least, so they approach it in steps.
        self._may_try_unloaded = equations.least_loading == 0

    def update(self, headroom: float) -> bool:
        """Take the headroom at `loading`, and move to the next one. Return whether that filter kept the budget."""
        if self.loading == self._least and headroom >= 0:
            self.is_settled = True
            return True
        error = headroom - self._margin
        fits = error >= -self._margin / 2
        if fits:
            self._high_enough = self.loading
        else:
            self._too_low = self.loading
        self.is_settled = abs(error) <= self._margin / 2 or self._too_low >= self._high_enough * (1 - self._margin)
        if not self.is_settled:
            proposed = self.loading + self._secant_step(error)
            self._last_loading, self._last_error = self.loading, error
            self.loading = max(self._within_bracket(proposed), self._least)
        return fits

    def _secant_step(self, error: float) -> float:
        if self.loading == 0:
            self._may_try_unloaded = False
            return -error * self._typical
        if error == self._last_error:
            return math.inf
        return error * (self.loading - self._last_loading) / (self._last_error - error)

    def _within_bracket(self, proposed: float) -> float:
        low, high = self._too_low, self._high_enough
        if low < proposed < high:
            return proposed
        if high == math.inf:
            return _WIDENING * low
        if low > 0:
            return math.sqrt(low * high)
        return 0.0 if self._may_try_unloaded else high / _WIDENING


def _find_loadings(equations: Equations, allowed: float, guesses: Sequence[float | None]) -> tuple[Array, Array]:
    signals = equations.signals
    typical = 0.1 * equations.energies / math.sqrt(allowed)
    firsts = equations.first_loadings(typical).tolist()
    searches = [
        _SecantSearch(first if guess is None else guess, scale, equations)
        for first, guess, scale in zip(firsts, guesses, typical.tolist(), strict=True)
    ]
    is_guessed = np.array([guess is not None for guess in guesses])
    # The matched filter is the answer until a better one is found within the budget.
    best_weights, best_loadings = signals.copy(), np.full(len(signals), np.inf)
    # Each solve starts from the last one's weights, carried on in a straight line to the new loading.
    last_weights, last_loadings, slopes = np.zeros_like(signals), np.zeros(len(signals)), np.zeros_like(signals)

    for step in range(_MOST_STEPS):
        unsettled = [row for row, search in enumerate(searches) if not search.is_settled]
        if not unsettled:
            break
        rows, loadings = np.array(unsettled), np.array([searches[row].loading for row in unsettled])
        changes = (loadings - last_loadings[rows])[:, None]
        start = last_weights[rows] + changes * slopes[rows] if step else None
        weights = equations.solve(rows, loadings, start, is_guessed[rows])
        if step:
            slopes[rows] = (weights - last_weights[rows]) / np.where(changes, changes, np.inf)
        last_weights[rows], last_loadings[rows] = weights, loadings

        headrooms = np.sqrt(allowed / np.maximum(excess_noise(signals[rows], weights), ROUNDING_NOISE)) - 1
        fits = np.array([searches[row].update(room) for row, room in zip(unsettled, headrooms.tolist(), strict=True)])
        best_weights[rows[fits]], best_loadings[rows[fits]] = weights[fits], loadings[fits]
    return best_weights, best_loadings


def solve_within(
    equations: Equations, loss: float | None, guesses: Sequence[float | None] | None = None
) -> tuple[Array, Array]:
    """Each row's best weights that lose at most `loss` dB, and their loading: infinite for the matched filter.

    `guesses` at the loadings save time if they are good, and change the result only by rounding.
    """
    count = len(equations.signals)
    if loss is None:
        loadings = np.full(count, equations.least_loading)
        return equations.solve(np.arange(count), loadings, None, np.zeros(count, bool)), loadings
    if (allowed := allowed_excess(loss)) <= ROUNDING_NOISE:
        return equations.signals, np.full(count, np.inf)
    return _find_loadings(equations, allowed, guesses or [None] * count)
