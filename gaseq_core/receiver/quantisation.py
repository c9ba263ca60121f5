"""Rounding taps to integers, and keeping the budget while doing so."""

from collections.abc import Callable

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.maths.convolution import Convolution


def quantise(response: Array, bits: int | None) -> Array:
    """Round to signed integers, with the largest real or imaginary part at full scale."""
    if bits is None:
        return response
    largest = max(np.abs(response.real).max(), np.abs(response.imag).max())
    rounded: Array = np.round(response * (2 ** (bits - 1) - 1) / largest)
    return rounded if np.iscomplexobj(rounded) else rounded.astype(np.int64)


def round_within(
    convolution: Convolution, response: Array, bits: int | None, excess_of: Callable[[Array], float], allowed: float
) -> Array:
    """Round the filter, first drawing it towards the matched one by as little as keeps its excess noise allowed.

    That moves the sidelobes by less than the rounding does. If nothing keeps the budget, this is the matched filter.
    """
    across, share = response - convolution.matched, 0.0
    rounded = quantise(response, bits)
    while (excess := excess_of(rounded)) > allowed and share < 1:
        share = min(max(1.3 * share, share + (1 - (allowed / excess) ** 0.5) / 4, 1e-12), 1)
        rounded = quantise(convolution.matched + (1 - share) * across, bits)
    return rounded
