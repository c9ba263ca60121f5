"""The work between the FFTs of a gradient of a set's false outputs. Each loop is one pass, which LLVM vectorises."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.jit import kernel


@kernel
def sharpen(outputs: Array, scales: Array, order: int, powers: Array, peaks: Array) -> None:
    """Turn each output y, times its lag's scale, into y·|y|^(2·order) in place. The order is below 8.

    That is the slope of a norm of the outputs. `peaks` gets each row's highest power, and `powers` is scratch.
    """
    one, bits = np.float32(1), powers.view(np.int32)
    for row in range(len(outputs)):
        values = outputs[row]
        for lag in range(len(values)):
            value = values[lag] * scales[lag]
            powers[lag] = power = value.real * value.real + value.imag * value.imag
            square = power * power
            factor = (power if order & 1 else one) * (square if order & 2 else one)
            values[lag] = value * (factor * (square * square if order & 4 else one))
        highest = np.int32(0)
        for lag in range(len(bits)):  # the bits of a positive float order as an integer's do
            highest = max(highest, bits[lag])
        bits[0] = highest
        peaks[row] = powers[0]


@kernel
def multiply(filters: Array, spectra: Array, products: Array) -> None:
    """The spectrum of each filter's output for each code, by walker, filter, code and frequency."""
    for walker, own, other in np.ndindex(products.shape[:3]):
        gains, spectrum, product = filters[walker, own], spectra[walker, other], products[walker, own, other]
        for frequency in range(len(product)):
            product[frequency] = gains[frequency] * spectrum[frequency]


@kernel
def pull_back(slopes: Array, filters: Array, spectra: Array, by_filter: Array, by_spectrum: Array) -> None:
    """The chain rule through `multiply`. It adds to the last two."""
    for walker, own, other in np.ndindex(slopes.shape[:3]):
        slope, gains, spectrum = slopes[walker, own, other], filters[walker, own], spectra[walker, other]
        of_filter, of_code = by_filter[walker, own], by_spectrum[walker, other]
        for frequency in range(len(slope)):
            of_filter[frequency] += slope[frequency] * spectrum[frequency].conjugate()
        for frequency in range(len(slope)):
            of_code[frequency] += slope[frequency] * gains[frequency].conjugate()
