"""Random numbers inside kernels: SplitMix64, whose whole state is a one-word array that a checkpoint can hold."""

from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import mix
from gaseq_core.kernels.jit import helper


def new_stream(*seed: int) -> Array:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


def split_generator(stream: Array) -> np.random.Generator:
    """A NumPy generator for one use, drawn from the stream, which stays the only state."""
    generator = np.random.default_rng(int(stream[0]))
    stream[0] = generator.bit_generator.random_raw()
    return generator


@helper
def random_word(stream: Array) -> Any:
    stream[0] += np.uint64(0x9E37_79B9_7F4A_7C15)
    return mix(stream[0])


@helper
def random_below(stream: Array, limit: int) -> Any:
    """An integer from 0 to `limit` - 1, for a limit below 2³²."""
    return np.int64(((random_word(stream) >> 32) * np.uint64(limit)) >> 32)


@helper
def random_unit(stream: Array) -> Any:
    """A float in [0, 1)."""
    return np.int64(random_word(stream) >> 11) * 2.0**-53
