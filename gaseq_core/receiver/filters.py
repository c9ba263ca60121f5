"""Designing a code's filter: the best one, one within a noise budget, and its quantised form."""

from dataclasses import dataclass, replace

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, CodeLike
from gaseq_core.codes.correlation import pad
from gaseq_core.codes.figures import Figures, measure
from gaseq_core.codes.loading import solve_filters
from gaseq_core.codes.objective import Objective, Taps
from gaseq_core.errors import InputError, check_integer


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


def _weights(code: Code, objective: Objective) -> tuple[Array, float]:
    """Scaled so that xᴴs = 1, and their loading."""
    (weights,), (loading,) = solve_filters(code.chips[None], objective.taps, objective.loss)
    return weights / np.vdot(weights, pad(code.chips, objective.taps)).real, float(loading)


def best_filter(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> Array:
    """The weights x that maximise the SCR within `loss` dB, in the order of the chips and scaled so that xᴴs = 1."""
    given = Code.of(code)
    return _weights(given, Objective.of(given.n, taps, loss=loss))[0]


def _quantise(weights: Array, bits: int) -> Array:
    """Round to signed integers, with the largest real or imaginary part at full scale."""
    largest = max(np.abs(weights.real).max(), np.abs(weights.imag).max())
    rounded: Array = np.round(weights * (2 ** (bits - 1) - 1) / largest)
    return rounded if np.iscomplexobj(rounded) else rounded.astype(np.int64)


def design_filter(
    code: CodeLike,
    taps: Taps = None,
    *,
    loss: float | None = None,
    max_loss: float | None = None,
    bits: int | None = None,
) -> Filter:
    """The best filter that loses at most `loss` dB of SNR, rounded to `bits` bits. `max_loss` is the same as `loss`."""
    given = Code.of(code)
    objective = Objective.of(given.n, taps, given.alphabet, loss=max_loss if loss is None else loss)
    if bits is not None:
        check_integer("bits", bits, 2, 32)
    (weights, loading), scale = _weights(given, objective), 1.0
    if bits is not None:
        weights = _quantise(weights, bits)
        peak = abs(np.vdot(weights, pad(given.chips, objective.taps)))
        if peak == 0:
            raise InputError(f"{bits} bits are too few to pass this code's echo at all")
        scale = float(1 / peak)
    (figures,) = measure([given], given.chips[None], weights[None] * 1.0)
    return Filter(weights[::-1].conj(), replace(figures, loss=objective.loss, loading=loading), scale, bits, loading)
