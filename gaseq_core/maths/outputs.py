"""The power of a given filter's outputs for some echoes, by circular correlation on a grid that does not wrap."""

from collections.abc import Iterator

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import added, transforms
from gaseq_core.codes.periodic import signed_lags
from gaseq_core.maths.echoes import Echoes, lags_near_peak
from gaseq_core.maths.toeplitz import grid_size
from gaseq_core.problems.problem import Problem

TINY = 1e-300  # in place of a power of 0, whose logarithm is not finite
_SAMPLES_AT_ONCE = 2**20


def correlation_power(rows: Array, weights: Array, problem: Problem | None = None) -> Array:
    """Zero delay is at index 0. The outputs that the problem does not count have no power."""
    forward, back = transforms(np.isrealobj(rows) and np.isrealobj(weights))
    # Written with *, a large batch would be multiplied in the other order, which rounds differently.
    power: Array = np.abs(back(added(np.multiply(forward(rows), forward(weights).conj())), rows.shape[-1])) ** 2
    return power * problem.counts(signed_lags(power.shape[-1])) if problem and problem.periodic else power


def on_grid(rows: Array, size: int, first: int = 0) -> Array:
    """Each row from index `first` on, among zeros. The grid is circular, so that index may be negative."""
    padded = np.zeros((*rows.shape[:-1], size), rows.dtype)
    padded[..., first + np.arange(rows.shape[-1])] = rows
    return padded


def placed(echoes: Echoes, weights: Array) -> tuple[Array, Array]:
    """The echoes in the middle of the filter's span, and the filter, on one grid."""
    size, spare = grid_size(echoes.samples.shape[-1], weights.shape[-1]), weights.shape[-1] - len(echoes.pulse)
    return on_grid(echoes.samples, size, spare // 2 - echoes.margin), on_grid(weights[None], size)


def in_batches(echoes: Echoes, taps: int) -> Iterator[Echoes]:
    """A few shifts at a time, to bound the memory. Each batch keeps its samples, so none is made before its turn."""
    count = min(1 + len(echoes) * (taps + 2 * echoes.margin) // _SAMPLES_AT_ONCE, len(echoes.shifts))
    return map(echoes.with_shifts, np.array_split(echoes.shifts, count))


def output_power(echoes: Echoes, weights: Array) -> Array:
    """A row for each echo. Lag 0 is the peak of an echo that is on time, and negative lags count from the end."""
    return correlation_power(*placed(echoes, weights), echoes.problem)


def peak_powers(echoes: Echoes, weights: Array) -> Array:
    """The highest output in each echo's main lobe, relative to that of the echo that is on time and at rest."""
    lags = lags_near_peak(echoes.problem)

    def peaks(some: Echoes) -> Array:
        highest: Array = (output_power(some, weights)[:, lags] * some.in_main_lobe(lags)).max(axis=1)
        return np.maximum(highest, TINY).reshape(len(some.delays), -1)

    each = np.hstack([peaks(batch) for batch in in_batches(echoes, weights.size)]).ravel()
    relative: Array = each / peaks(Echoes.at_rest(echoes.pulse, echoes.problem)).item()
    return relative
