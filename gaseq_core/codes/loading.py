"""The best filter within an SNR budget: x = (T + λI)⁻¹s, with the least loading λ that keeps the budget."""

import math
from collections.abc import Generator, Sequence

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.toeplitz import LONGEST_DIRECT, Equations

# The root is sought this far inside the budget, relatively, so that rounding never puts a filter outside it.
_INSIDE = 2e-12
_MOST_STEPS = 100
_ROUNDING_NOISE = 1e-28
# The loss of a filter of MAX_TAPS taps is far below this, so a larger budget changes nothing.
_LARGEST_BUDGET_DB = 300.0


def allowed_excess(loss: float) -> float:
    """A budget in dB as the noise that a filter may pass beyond the matched filter's, relative to that."""
    return math.expm1(min(loss, _LARGEST_BUDGET_DB) * math.log(10) / 10)


def excess_noise(signals: Array, weights: Array) -> Array:
    """10^(loss/10) - 1 for each row, from the part of the filter across its signal, so that nothing cancels."""
    along = signals * (np.vecdot(signals, weights) / np.vecdot(signals, signals))[..., None]
    across = weights - along
    excess = np.vecdot(across, across).real / np.maximum(np.vecdot(along, along).real, 1e-300)
    return np.where(excess > _ROUNDING_NOISE, excess, 0.0)


def _seek(loading: float, typical: float) -> Generator[float, float, None]:
    """Yield loadings to try, and be sent the headroom of each: √(allowed / excess) - 1, close to linear in the loading.

    These are secant steps inside a bracket. The last loading that had room is the answer.
    """
    low, high, has_tried_zero = 0.0, math.inf, False
    last, last_room = 0.0, -1.0
    for _ in range(_MOST_STEPS):
        room = (yield loading) - _INSIDE
        low, high = (low, loading) if room >= -_INSIDE / 2 else (loading, high)
        if abs(room) <= _INSIDE / 2 or low >= high * (1 - _INSIDE):
            return
        if loading == 0:
            step, has_tried_zero = -room * typical, True
        else:
            step = room * (loading - last) / (last_room - room) if room != last_room else math.inf
        last, last_room, loading = loading, room, loading + step
        if not low < loading < high:
            loading = 8 * low if high == math.inf else math.sqrt(low * high) or has_tried_zero * high / 8


def _load(equations: Equations, allowed: float, guesses: Sequence[float | None]) -> tuple[Array, Array]:
    signals, lengths, taps = equations.signals, equations.lengths, equations.taps
    typical = 0.1 * lengths / math.sqrt(allowed)
    # An unloaded long filter is the hardest to solve for, so it is tried only when the steps lead there.
    usual = np.where(taps > LONGEST_DIRECT, typical / 2 * (lengths / taps) ** 2, 0.0)
    firsts = [first if guess is None else guess for first, guess in zip(usual.tolist(), guesses, strict=True)]
    is_guessed = np.array([guess is not None for guess in guesses])
    seekers = [_seek(*pair) for pair in zip(firsts, typical.tolist(), strict=True)]
    pending = {row: next(seeker) for row, seeker in enumerate(seekers)}
    within, settled = signals.copy(), np.full(len(signals), np.inf)
    latest, latest_loadings, slopes = np.zeros_like(signals), np.zeros(len(signals)), np.zeros_like(signals)
    for attempt in range(_MOST_STEPS):
        rows, loadings = np.array(list(pending)), np.array(list(pending.values()))
        steps = (loadings - latest_loadings[rows])[:, None]
        start = latest[rows] + steps * slopes[rows] if attempt else None
        weights = equations.solve(rows, loadings, start, is_guessed[rows])
        if attempt:
            slopes[rows] = (weights - latest[rows]) / np.where(steps, steps, np.inf)
        latest[rows], latest_loadings[rows] = weights, loadings
        rooms = np.sqrt(allowed / np.maximum(excess_noise(signals[rows], weights), _ROUNDING_NOISE)) - 1
        # A plain filter that is exactly on the budget is within it.
        rooms[(loadings == 0) & (rooms >= 0)] = _INSIDE
        fits = rooms - _INSIDE >= -_INSIDE / 2
        within[rows[fits]], settled[rows[fits]] = weights[fits], loadings[fits]
        for row, room in zip(rows.tolist(), rooms.tolist(), strict=True):
            try:
                pending[row] = seekers[row].send(room)
            except StopIteration:
                del pending[row]
        if not pending:
            break
    return within, settled


def solve_within(
    equations: Equations, loss: float | None, guesses: Sequence[float | None] | None = None
) -> tuple[Array, Array]:
    """Each row's best weights that lose at most `loss` dB, and their loading: infinite for the matched filter.

    `guesses` at the loadings save time if they are good, and change the result only by rounding.
    """
    count = len(equations.signals)
    if loss is None:
        return equations.solve(np.arange(count), np.zeros(count)), np.zeros(count)
    if (allowed := allowed_excess(loss)) <= _ROUNDING_NOISE:
        return equations.signals, np.full(count, np.inf)
    return _load(equations, allowed, guesses or [None] * count)


def solve_filters(chips: Array, taps: int, loss: float | None = None) -> tuple[Array, Array]:
    """The best filter for each row of chips that loses at most `loss` dB, and its loading: infinite if matched."""
    weights, loadings = solve_within(Equations(chips, taps), loss)
    return weights[:, :taps], loadings
