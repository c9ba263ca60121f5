"""Rounding phases to the steps of an alphabet."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import CONTINUOUS, Code
from gaseq_core.codes.symmetry import wrap
from gaseq_core.limits import MAX_ALPHABET


def nearest_steps(phases: Array, alphabet: int) -> Array:
    """Each phase as the nearest whole number of steps, from 0 to `alphabet` - 1."""
    steps: Array = np.rint(phases * (alphabet / (2 * np.pi))).astype(np.int64) % alphabet
    return steps


def rounded_phases(phases: Array, alphabet: int) -> Array:
    return nearest_steps(phases, alphabet) * (2 * np.pi / alphabet)


def rounded_code(phases: Array, steps: int) -> Code:
    """The nearest code of so many steps. With more than an alphabet may have, it counts as continuous."""
    if steps > MAX_ALPHABET:
        return Code.from_values(rounded_phases(phases, steps), CONTINUOUS)
    return Code.from_values(nearest_steps(phases, steps), steps)


def nearest_code(phases: Array, alphabet: int) -> Code:
    """The nearest code of an alphabet, which may be continuous."""
    return Code.from_values(wrap(phases), alphabet) if alphabet == CONTINUOUS else rounded_code(phases, alphabet)


def with_ramps(phases: Array, generator: np.random.Generator) -> Array:
    """Each row plus a random offset and ramp. An ideal code keeps its score, and gets other rounding errors."""
    offsets, slopes = generator.uniform(0, 2 * np.pi, (2, len(phases), 1))
    ramped: Array = phases + offsets + slopes * np.arange(phases.shape[1])
    return ramped
