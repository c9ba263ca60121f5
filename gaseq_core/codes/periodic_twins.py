"""The one twin that stands for a periodic code or set.

Twins differ by a cyclic shift, a constant phase, conjugation, reversal, or a ramp of whole turns a period. When all
lags count, a decimation only puts the sidelobes in another order, and each code of a set may have its own shift.

The *bends* of a code, which are its second differences, fix it but for the constant and the ramp. So the twin is the
one whose bends correlate best with a fixed template. An FFT tries every shift at once.
"""

import math
from functools import lru_cache

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import CONTINUOUS, Code
from gaseq_core.codes.periodic import units

_LAGS_COMPARED = 32
_ROUNDING = 1e-6  # of a correlation, as a share of the peak
_CHIPS_AT_ONCE = 2**18
_MOST_CONTINUOUS_CHIPS = 2**21  # of decimations. A search finds many perfect codes, and their sidelobes rule none out.


def _template(count: int) -> Array:
    """No two sums of its terms are equal."""
    return np.exp(1j * np.arange(1, count + 1) ** 2.0)


def _decimations(code: Code) -> Array:
    """Only those that bring the sidelobes into a chosen order, which leaves most codes two."""
    n, factors = code.n, units(code.n)
    sidelobes = np.abs(np.fft.ifft(np.abs(np.fft.fft(np.atleast_2d(code.chips))) ** 2)).sum(axis=0)
    marks = sidelobes[np.outer(factors, np.arange(1, _LAGS_COMPARED + 1)) % n] @ _template(_LAGS_COMPARED).real
    chosen = factors[marks >= marks.max() - _ROUNDING * n]
    is_too_many = code.alphabet == CONTINUOUS and len(chosen) * code.values.size > _MOST_CONTINUOUS_CHIPS
    return np.array([1, n - 1]) if is_too_many else chosen


def _best_image(code: Code, factors: Array, all_lags: bool) -> tuple[float, int, int, Array]:
    """Its mark, its decimation, -1 if it is conjugated, and each code's shift."""
    n, chips = code.n, np.atleast_2d(code.chips)[:, np.outer(factors, np.arange(code.n)) % code.n]
    bends = np.roll(chips, -2, axis=-1) * np.roll(chips, -1, axis=-1).conj() ** 2 * chips
    bends = bends[None] if code.is_binary else np.array([bends, bends.conj()])
    marks = np.fft.ifft(np.fft.fft(bends) * np.fft.fft(_template(n)).conj()).real  # by sign, code, factor and shift
    marks = marks if all_lags else marks.sum(axis=1, keepdims=True)
    totals = marks.max(axis=-1).sum(axis=1)
    sign, factor = np.unravel_index(totals.argmax(), totals.shape)
    return float(totals.max()), int(factors[factor]), 1 - 2 * int(sign), marks[sign, :, factor].argmax(axis=-1)


@lru_cache(maxsize=16)
def periodic_twin(code: Code, all_lags: bool) -> Code:
    n, alphabet = code.n, code.alphabet
    factors = _decimations(code) if all_lags else np.array([1, n - 1])
    batches = np.array_split(factors, min(len(factors) * code.values.size // _CHIPS_AT_ONCE + 1, len(factors)))
    _, factor, sign, shifts = max((_best_image(code, batch, all_lags) for batch in batches), key=lambda one: one[0])
    places = factor * (shifts[:, None] + np.arange(n)) % n
    values = sign * np.take_along_axis(np.atleast_2d(code.values).astype(float), places, axis=1)
    turn = alphabet or 2 * np.pi
    least_ramp = turn / math.gcd(alphabet, n)
    # A quarter of a step keeps rounding from choosing between two ramps of a continuous code.
    ramp = (values[0, 1] - values[0, 0] + turn / n / 4) // least_ramp * least_ramp
    return Code.from_values((values - values[:, :1] - ramp * np.arange(n)) % turn, alphabet)
