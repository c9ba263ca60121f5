"""The paper's genetic operators, on packed binary codes."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import ONE, below, copy_row, splice
from gaseq_core.kernels.census import first_copies
from gaseq_core.kernels.jit import kernel
from gaseq_core.kernels.stream import random_below, random_unit, random_word


@kernel
def draw_uniform(codes: Array, bits: int, stream: Array) -> None:
    """Fill each row with `bits` random bits."""
    for row in range(len(codes)):
        for word in range(codes.shape[1]):
            codes[row, word] = random_word(stream) & below(bits, word)


@kernel
def hold_tournaments(population: int, entrants: int, winners: Array, stream: Array) -> None:
    """Write each winner's rank, where 0 is the best: the lowest of `entrants` ranks drawn without replacement."""
    ranks = np.arange(population)
    for tournament in range(len(winners)):
        best = population
        for drawn in range(entrants):
            pick = drawn + random_below(stream, population - drawn)
            ranks[drawn], ranks[pick] = ranks[pick], ranks[drawn]
            best = min(best, ranks[drawn])
        winners[tournament] = best


@kernel
def cross(codes: Array, pool: Array, n: int, children: Array, stream: Array) -> None:
    """Make each child from the head of one pool member and the tail of another. `pool` holds row numbers."""
    for child in range(len(children)):
        first = random_below(stream, len(pool))
        second = (first + 1 + random_below(stream, len(pool) - 1)) % len(pool)
        splice(codes, pool[first], pool[second], 1 + random_below(stream, n - 1), children, child)


@kernel
def mutate(children: Array, n: int, probability: float, stream: Array) -> None:
    """With one draw for each child, flip one random chip."""
    for child in range(len(children)):
        if random_unit(stream) < probability:
            chip = random_below(stream, n)
            children[child, chip >> 6] ^= ONE << (chip & 63)


@kernel
def thin_copies(codes: Array, probability: float, stream: Array) -> int:
    """Keep each code's first copy, and each further one with `probability`. Move them up and return their number."""
    first, kept = first_copies(codes), 0
    for row in range(len(codes)):
        if first[row] == row or random_unit(stream) < probability:
            copy_row(codes, row, codes, kept)
            kept += 1
    return kept
