"""The inner loop of the memetic search: (μ+λ) evolution of one small population."""

from typing import NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import copy_row, get_symbol, hash_row, same_row, signed, splice
from gaseq_core.kernels.genome import Encoding, express, nudge, relocate, reverse
from gaseq_core.kernels.jit import call_at, helper, inner, kernel
from gaseq_core.kernels.plan import Plan, plan_for
from gaseq_core.kernels.stream import new_stream, random_below, random_word
from gaseq_core.problems.problem import Problem

# Places in `Pool.counters`.
SIZE, TRIED, SCORED, STALE = range(4)
# The moves, of which `evolve` takes a table of 256 to draw from.
SHIFT_FAR, SHIFT_NEAR, SHIFT_END, REVERSE, NUDGE, FLIP, NUDGE_TWICE, NO_MOVE = range(8)

_SITES = 256
_SITE_DRAWS = 16
_CHILDREN_PER_SITE_TABLE = 8192
# A new move for each child would be a branch that the processor cannot predict, which costs more than the move.
_CHILDREN_PER_MOVE = 16


class Pool(NamedTuple):
    """A population, best first, and all else that its evolution changes."""

    genomes: Array
    fitness: Array
    seen: Array  # a direct-mapped table of hashes: a forgotten genome is merely scored again
    counters: Array
    stream: Array


def empty_pool(places: int, words: int, stream: Array, memory: int) -> Pool:
    """`memory` is the least number of places in its table of seen genomes."""
    return Pool(
        genomes=np.zeros((places, words), np.uint64),
        fitness=np.full(places, -np.inf, np.float32),
        seen=np.zeros(1 << (memory - 1).bit_length(), np.uint16),
        counters=np.zeros(4, np.int64),
        stream=stream,
    )


@inner
def _drop_seen(seen: Array, genomes: Array) -> Array:
    """Move the unseen rows to the top. The look-ups have a loop of their own, so that their cache misses overlap."""
    digests, count = np.empty(len(genomes), np.uint64), 0
    for row in range(len(genomes)):
        digests[row] = hash_row(genomes, row)
    for row in range(len(genomes)):
        slot, tag = digests[row] & np.uint64(len(seen) - 1), np.uint16(digests[row] >> 32)
        digests[row] = seen[slot] != tag
        seen[slot] = tag
    for row in range(len(genomes)):
        copy_row(genomes, row, genomes, count)
        count += signed(digests[row])
    return genomes[:count]


@helper
def _choose_sites(pool: Pool, encoding: Encoding, sites: Array) -> None:
    """Draw the genes to mutate, mostly where members disagree: a change where all agree is nearly always fatal."""
    size = pool.counters[SIZE]
    for index in range(_SITES):
        gene = 0
        for _ in range(_SITE_DRAWS):
            gene = random_below(pool.stream, encoding.genes)
            first, second = random_below(pool.stream, size), random_below(pool.stream, size)
            if get_symbol(pool.genomes, first, gene, encoding.width) != get_symbol(
                pool.genomes, second, gene, encoding.width
            ):
                break
        sites[index] = gene


@helper
def _mutate(children: Array, child: int, encoding: Encoding, move: int, here: int, there: int, dice: int) -> None:
    sign, side, distance = (dice & 2) - 1, ((dice >> 1) & 2) - 1, (dice >> 3) & 7
    if move <= SHIFT_END:
        near = min(max(here + side * (2 + distance), 0), encoding.genes - 1)
        end = 0 if side < 0 else encoding.genes - 1
        relocate(children, child, encoding, there if move == SHIFT_FAR else near if move == SHIFT_NEAR else end, here)
    elif move == REVERSE:
        other_end = min(max(here + side * (3 + ((dice >> 3) & 15)), 0), encoding.genes - 1)
        reverse(children, child, encoding, here, other_end)
    elif move != NO_MOVE:
        # One nudge turns the whole suffix. The opposite nudge turns it back, one or two chips on for a flip.
        nudge(children, child, encoding, here, sign)
        back = -1 if move == NUDGE else here + side * (1 + (distance & 1)) if move == FLIP else there
        nudge(children, child, encoding, back, -sign)


@helper
def _pick_parent(size: int, dice: int) -> int:
    """Squaring a uniform draw favours the best members."""
    return (((dice & 0xFFFF) ** 2) * size) >> 32


@helper
def _breed(pool: Pool, encoding: Encoding, sites: Array, moves: Array, children: Array) -> None:
    size, move = pool.counters[SIZE], 0
    for child in range(len(children)):
        dice = signed(random_word(pool.stream))
        first = _pick_parent(size, dice)
        second = _pick_parent(size, dice >> 16 if dice < 0 else dice)  # half have one parent
        splice(pool.genomes, first, second, sites[(dice >> 32) & 255] * encoding.width, children, child)
    for child in range(len(children)):
        dice = signed(random_word(pool.stream))
        if child % _CHILDREN_PER_MOVE == 0:
            move = moves[(dice >> 16) & 255]
        _mutate(children, child, encoding, move, sites[dice & 255], sites[(dice >> 8) & 255], dice >> 32)


@helper
def _sort_best_first(keys: Array, spare: Array, count: int, buckets: Array) -> None:
    """Radix sort by the upper half of each key. Comparison sorts cost several times more in missed branches."""
    for shift in (32, 40, 48, 56):
        for bucket in range(257):
            buckets[bucket] = 0
        for index in range(count):
            buckets[((keys[index] >> shift) & 255) + 1] += 1
        for bucket in range(256):
            buckets[bucket + 1] += buckets[bucket]
        for index in range(count):
            bucket = (keys[index] >> shift) & 255
            spare[buckets[bucket]] = keys[index]
            buckets[bucket] += 1
        keys, spare = spare, keys


@inner
def _select(pool: Pool, children: Array, scores: Array) -> None:
    """Keep the best μ of the members and their children."""
    size, capacity = pool.counters[SIZE], len(pool.fitness)
    worst = pool.fitness[-1] if size == capacity else -np.inf
    keys, bits, count = np.empty(len(scores), np.int64), scores.view(np.int32), 0
    for child in range(len(scores)):
        # The bits of a positive float order as an integer's do.
        keys[count] = np.int64(0x7FFF_FFFF - bits[child]) << 32 | child
        count += scores[child] > worst
    if count == 0:
        return
    _sort_best_first(keys, np.empty_like(keys), count, np.empty(257, np.int64))
    old_genomes, old_fitness = pool.genomes[:size].copy(), pool.fitness[:size].copy()
    member = taken = filled = 0
    while filled < capacity and (member < size or taken < count):
        child = keys[taken] & 0xFFFF_FFFF if taken < count else 0
        if taken == count or (member < size and old_fitness[member] >= scores[child]):
            copy_row(old_genomes, member, pool.genomes, filled)
            pool.fitness[filled] = old_fitness[member]
            member += 1
            filled += 1
            continue
        taken += 1
        if not (filled and same_row(children, child, pool.genomes, filled - 1)):
            copy_row(children, child, pool.genomes, filled)
            pool.fitness[filled] = scores[child]
            filled += 1
    pool.counters[SIZE] = filled


@kernel
def evolve(
    pool: Pool,
    parents: Pool,
    ageing: float,
    encoding: Encoding,
    plan: Plan,
    scorer: int,
    moves: Array,
    brood: Array,
    attempts: int,
    patience: int,
) -> None:
    """Breed into `brood`, until `attempts` are spent or `patience` of them have brought no new best.

    With no `moves`, `brood` holds founders, which compete for places as they are. `scorer` is the plan's kernel.

    `pool` keeps the best genomes. With no `ageing`, it is passed as `parents` too. Otherwise the parents are a pool of
    their own, and lose that share of their fitness with each brood. Worse children then take their places, and since
    no genome is scored twice, the parents cannot return: they walk out of a local optimum.
    """
    sites, spent = np.empty(_SITES, np.int64), 0
    codes = np.empty((len(brood), (encoding.n * encoding.width + 63) >> 6), np.uint64)
    exact, scores = np.empty(len(brood), np.float64), np.empty(len(brood), np.float32)
    while spent < attempts and pool.counters[STALE] < patience:
        if len(moves):
            if spent % _CHILDREN_PER_SITE_TABLE < len(brood):
                _choose_sites(parents, encoding, sites)
            _breed(parents, encoding, sites, moves, brood)
            pool.counters[STALE] += len(brood)
        spent += len(brood)
        children, best = _drop_seen(pool.seen, brood), pool.fitness[0]
        count = len(children)
        express(children, encoding, codes)
        call_at(scorer, (plan, codes[:count], exact[:count]))
        for child in range(count):
            scores[child] = exact[child]
        _select(pool, children, scores[:count])
        if ageing:
            for parent in range(parents.counters[SIZE]):
                parents.fitness[parent] *= 1 - ageing
            _select(parents, children, scores[:count])
        pool.counters[TRIED] += len(brood)
        pool.counters[SCORED] += count
        if pool.fitness[0] > best:
            pool.counters[STALE] = 0


def compile_evolve() -> None:
    """A call that has nothing to do, and so needs no scoring kernel."""
    pool = empty_pool(1, 1, new_stream(0), 1)
    plan = plan_for(Problem.of(2, 2))
    evolve(pool, pool, 0.0, Encoding(2, 1, 2, 1, 1), plan, 0, np.empty(0, np.int8), pool.genomes, 0, 0)
