"""Designing a code's filter: the best one, one within a noise budget, and its quantised form."""

from dataclasses import dataclass

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, CodeLike
from gaseq_core.codes.figures import Figures, measure, pad, solve_filters
from gaseq_core.codes.objective import Objective, Taps
from gaseq_core.errors import InputError, check_integer

_BISECTIONS = 48
_LOADING_DECADES = 12


@dataclass(frozen=True, eq=False)
class Filter:
    """`coefficients` are an impulse response, as `scipy.signal.lfilter` takes it, and `figures` are their own.

    `scale` times them gives a peak of 1 at `peak_index`. With `bits` they are integers, and otherwise `scale` is 1.
    """

    coefficients: Array
    figures: Figures
    scale: float = 1.0
    bits: int | None = None
    loading: float = 0.0

    @property
    def weights(self) -> Array:
        """The same filter as correlation weights, in the order of the chips."""
        return self.coefficients[::-1].conj() * self.scale

    @property
    def peak_index(self) -> int:
        return self.figures.taps - 1 - (self.figures.taps - self.figures.code.n) // 2


def _figures(code: Code, weights: Array) -> Figures:
    return measure([code], code.chips[None], weights[None])[0]


def _weights(code: Code, taps: int, loading: float) -> Array:
    """Scaled so that xᴴs = 1. Infinite loading gives the matched filter."""
    signal = pad(code.chips, taps)
    weights = signal if loading == np.inf else solve_filters(code.chips[None], taps, loading)[0]
    scaled: Array = weights / np.vdot(weights, signal).real
    return scaled


def best_filter(code: CodeLike, taps: Taps = None) -> Array:
    """The weights x that maximise the SCR, in the order of the chips and scaled so that xᴴs = 1."""
    given = Code.of(code)
    return _weights(given, Objective.of(given.n, taps).taps, 0.0)


def _least_loading(code: Code, objective: Objective) -> float:
    """Loading trades SCR for SNR monotonically, so the least that meets the cap is the best."""

    def meets_cap(loading: float) -> bool:
        return objective.allows(_figures(code, _weights(code, objective.taps, loading)).snr_loss_db)

    if meets_cap(0.0):
        return 0.0
    low, high = code.n * 10.0**-_LOADING_DECADES, code.n * 10.0**_LOADING_DECADES
    if not objective.max_loss or not meets_cap(high):
        return np.inf
    for _ in range(_BISECTIONS):
        middle = (low * high) ** 0.5
        low, high = (low, middle) if meets_cap(middle) else (middle, high)
    return float(high)


def _quantise(weights: Array, bits: int) -> Array:
    """Round to signed integers, with the largest real or imaginary part at full scale."""
    largest = max(np.abs(weights.real).max(), np.abs(weights.imag).max())
    rounded: Array = np.round(weights * (2 ** (bits - 1) - 1) / largest)
    return rounded if np.iscomplexobj(rounded) else rounded.astype(np.int64)


def design_filter(
    code: CodeLike, taps: Taps = None, *, max_loss: float | None = None, bits: int | None = None
) -> Filter:
    """The best filter that loses at most `max_loss` dB of SNR, by diagonal loading, then rounded to `bits` bits."""
    given = Code.of(code)
    objective = Objective.of(given.n, taps, given.alphabet, max_loss)
    if bits is not None:
        check_integer("bits", bits, 2, 32)
    loading = _least_loading(given, objective)
    weights, scale = _weights(given, objective.taps, loading), 1.0
    if bits is not None:
        weights = _quantise(weights, bits)
        peak = abs(np.vdot(weights, pad(given.chips, objective.taps)))
        if peak == 0:
            raise InputError(f"{bits} bits are too few to pass this code's echo at all")
        scale = float(1 / peak)
    return Filter(weights[::-1].conj(), _figures(given, weights * 1.0), scale, bits, loading)
