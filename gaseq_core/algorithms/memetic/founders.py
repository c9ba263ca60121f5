"""The genomes that an evolution starts from."""

import numpy as np

from gaseq_core.algorithms.memetic.stage import Stage
from gaseq_core.arrays import Array, pack, unpack, word_count
from gaseq_core.codes.code import BINARY, Code
from gaseq_core.codes.families import BARKER
from gaseq_core.kernels.genome import Shape, draw_chirps, draw_resized
from gaseq_core.kernels.stream import split_generator
from gaseq_core.kernels.walk import sinusoids, walk

_END_REACH = 2


def nest(donors: Array, nesting: int, alphabet: int = BINARY) -> Array:
    """Kronecker products of codes of an even alphabet with a Barker code. Each of its twins gives another product."""
    barker = Code.of(BARKER[abs(nesting)]).values
    alternated = barker ^ (np.arange(len(barker), dtype=np.uint8) & 1)
    twins = np.array([barker, barker[::-1], alternated, alternated[::-1]], int) * (alphabet // 2)
    if nesting > 0:
        products = twins[None, :, :, None] + donors[:, None, None, :]
    else:
        products = donors[:, None, :, None] + twins[None, :, None, :]
    nested: Array = (products.reshape(len(donors) * len(twins), -1) % alphabet).astype(np.uint8)
    return nested


def with_mirror_images(donors: Array, alphabet: int) -> Array:
    """Each code, and its twin that sweeps the same way with the halves exchanged, for crossover to join them."""
    ramp = np.arange(donors.shape[1]) * (alphabet - 1)
    images = ((donors[:, ::-1] + ramp) % alphabet).astype(np.uint8)
    return np.stack([donors, images], axis=1).reshape(-1, donors.shape[1])


def _draw(stage: Stage, shape: Shape, donors: Array | None, count: int, stream: Array) -> Array:
    if stage.origin == "noise":
        return pack(split_generator(stream).integers(0, shape.alphabet, (count, shape.genes)), shape.alphabet)
    genomes = np.zeros((count, word_count(shape.genes, shape.alphabet)), np.uint64)
    if donors is None:
        draw_chirps(genomes, shape, np.array(stage.family), stream)
    else:
        draw_resized(genomes, shape, donors, _END_REACH, 0.25 if stage.shifting else 1.0, stream)
    return genomes


def _walk_from(genomes: Array, stage: Stage, shape: Shape, stream: Array) -> Array:
    # A walk counts a mirrored code's chips from the middle, where its genome ends.
    symbols = np.bitwise_xor.accumulate(np.pad(unpack(genomes, shape.genes, BINARY), ((0, 0), (1, 0))), axis=1)
    starts = 1 - 2 * symbols[:, ::-1].astype(np.int8)
    found = np.empty((len(starts) * stage.walk, shape.genes + 1), np.int8)
    tenure = min(4 + shape.genes // 32, shape.genes)
    table = sinusoids(stage.n, stage.mirrored)
    walk(table, stage.loading + stage.smoothing, starts, stage.stride, tenure, found, stream)
    return pack(np.diff(found[:, ::-1]) != 0, BINARY)


def draw_founders(stage: Stage, shape: Shape, donors: Array | None, count: int, stream: Array) -> Array:
    """About `count` genomes. `donors` are rows of symbols, best first, for a stage that starts from known codes."""
    if not stage.walk:
        return _draw(stage, shape, donors, count, stream)
    return _walk_from(_draw(stage, shape, donors, -(-count // stage.walk), stream), stage, shape, stream)
