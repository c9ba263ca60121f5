"""The work between the FFTs of a gradient of a set's false outputs. Each loop is one pass, which LLVM vectorises."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.jit import kernel


@kernel
def products_of(filters: Array, spectra: Array) -> Array:
    """The spectrum of each filter's output for each code, by walker, filter, code and frequency."""
    products = np.empty(filters.shape[:2] + spectra.shape[1:], spectra.dtype)
    for walker, own, other in np.ndindex(products.shape[:3]):
        gains, spectrum, product = filters[walker, own], spectra[walker, other], products[walker, own, other]
        for frequency in range(len(product)):
            product[frequency] = gains[frequency] * spectrum[frequency]
    return products


@kernel
def sharpen(outputs: Array, first: int, scales: Array, order: int, peaks: Array) -> None:
    """Turn each false output y, times its lag's scale, into y·|y|^(2·order), which is the slope of their norm.

    The order is below 8, and the filters are those from `first` on. Each walker's highest power raises its `peaks`.
    """
    powers = np.empty(outputs.shape[3], np.float32)
    one, bits, highest = np.float32(1), powers.view(np.int32), peaks.view(np.int32)
    for walker, own, other in np.ndindex(outputs.shape[:3]):
        values = outputs[walker, own, other]
        if other == first + own:
            values[0] = 0
        for lag in range(len(values)):
            value = values[lag] * scales[lag]
            powers[lag] = power = (value * value.conjugate()).real
            square = power * power
            factor = (power if order & 1 else one) * (square if order & 2 else one)
            values[lag] = value * (factor * (square * square if order & 4 else one))
        top = highest[walker]
        for lag in range(len(bits)):  # the bits of a positive float order as an integer's do
            top = max(top, bits[lag])
        highest[walker] = top


@kernel
def pull_back(slopes: Array, filters: Array, spectra: Array, by_spectrum: Array) -> Array:
    """The chain rule through `products_of`. It returns the slopes by the filters, and adds those by the spectra."""
    by_filter = np.zeros_like(filters)
    for walker, own, other in np.ndindex(slopes.shape[:3]):
        slope, gains, spectrum = slopes[walker, own, other], filters[walker, own], spectra[walker, other]
        of_filter, of_code = by_filter[walker, own], by_spectrum[walker, other]
        for frequency in range(len(slope)):
            of_filter[frequency] += slope[frequency] * spectrum[frequency].conjugate()
        for frequency in range(len(slope)):
            of_code[frequency] += slope[frequency] * gains[frequency].conjugate()
    return by_filter
