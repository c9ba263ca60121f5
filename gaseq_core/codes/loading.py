"""The best filter within an SNR budget: x = (T + λI)⁻¹s, with the least loading λ that keeps the budget."""

import math

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import autocorrelation, pad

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


def _solve(lags: Array, signal: Array, loading: float) -> Array:
    from scipy.linalg import solve_toeplitz  # slow to import, and a plain query needs none of it

    column = lags.copy()
    column[0] += loading
    weights: Array = solve_toeplitz(column, signal, check_finite=False)
    return weights


def _load(lags: Array, signal: Array, allowed: float) -> tuple[Array, float]:
    """Secant steps inside a bracket, on 1 / √excess, which is close to linear in the loading."""

    def headroom(weights: Array) -> float:
        return math.sqrt(allowed / max(float(excess_noise(signal, weights)), _ROUNDING_NOISE)) - 1 - _INSIDE

    weights = _solve(lags, signal, 0.0)
    last, last_room = 0.0, headroom(weights)
    if last_room >= -_INSIDE:
        return weights, 0.0
    low, high, within = 0.0, math.inf, signal
    loading = -last_room * 0.1 * lags[0].real / math.sqrt(allowed)
    for _ in range(_MOST_STEPS):
        weights = _solve(lags, signal, loading)
        room = headroom(weights)
        if room >= -_INSIDE / 2:
            high, within = loading, weights
        else:
            low = loading
        if abs(room) <= _INSIDE / 2 or low >= high * (1 - _INSIDE):
            break
        step = room * (loading - last) / (last_room - room) if room != last_room else math.inf
        last, last_room, loading = loading, room, loading + step
        if not low < loading < high:
            loading = 8 * low if high == math.inf else math.sqrt(low * high) or high / 8
    return within, float(high)


def solve_filters(chips: Array, taps: int, loss: float | None = None) -> tuple[Array, Array]:
    """The best filter for each row of chips that loses at most `loss` dB, and its loading: infinite if matched."""
    signals, allowed = pad(chips, taps), math.inf if loss is None else allowed_excess(loss)
    if allowed <= _ROUNDING_NOISE:
        return signals, np.full(len(chips), np.inf)
    columns = np.zeros((len(chips), taps), chips.dtype)
    columns[:, : chips.shape[1]] = autocorrelation(chips)
    columns[:, 0] = chips.shape[1]
    solved = [
        (_solve(lags, signal, 0.0), 0.0) if loss is None else _load(lags, signal, allowed)
        for lags, signal in zip(columns, signals, strict=True)
    ]
    return np.array([weights for weights, _ in solved]), np.array([loading for _, loading in solved])
