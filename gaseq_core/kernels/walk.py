"""Tabu walks over binary codes on the spectral score: the mean of 1 / (|S(f)|² + λ), which is lower for better codes.

That is 1 - q for an endless filter, but for a factor. A flip changes the spectrum by one sinusoid, so each lane scores
one flip in O(N). A skew-symmetric code flips its chips in pairs, and needs only half of the frequencies.
A periodic code flips whole orbits of chips, and its score is exact on its own N frequencies.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.kernels.bits import ONE
from gaseq_core.kernels.jit import helper, kernel
from gaseq_core.kernels.lanes import LANES_32, load, load_pair, new_rows, store, zero_like
from gaseq_core.kernels.stream import random_below

_FREQUENCIES_PER_CHIP = 1.15
# So many fractions are summed over one denominator, which float32 still holds. Division is the slow instruction.
_FRACTIONS = 8
_CHIPS, _PAIRS, _ORBITS = range(3)  # what one flip turns
MOVE_BITS = 2**11 - 1  # so a code may have this many moves
BARRED = np.int32(2**31 - 1)


class Sinusoids(NamedTuple):
    """What flipping each chip from + takes from the spectrum, scaled to a mean power of 1.

    `lanes` has a row for each block of flips and each frequency. `parts` has a row for each flip, with each
    frequency's real and imaginary part in turn. If `skew`, flip k turns the two chips k from the middle, and changes
    the real part if k is even, else the other.

    For orbits, `spreads` has the inverse of each frequency's weight, and the spectrum is scaled by its root. For a
    pulse it is empty.
    """

    skew: bool
    lanes: Array
    parts: Array
    spreads: Array


def grid_size(n: int, skew: bool) -> int:
    return -(-round(_FREQUENCIES_PER_CHIP * n / (2 if skew else 1)) // _FRACTIONS) * _FRACTIONS


def cost_of_flip(n: int, skew: bool) -> float:
    """In the units of `cost_of_code`."""
    return (2.5 if skew else 3) * grid_size(n, skew) + 50


@lru_cache(maxsize=4)
def sinusoids(n: int, skew: bool) -> Sinusoids:
    size, flips = grid_size(n, skew), n // 2 + 1 if skew else n
    angles = np.outer(np.arange(flips), (np.arange(size) + 0.5) * np.pi / (2 * size if skew else size))
    angles = (angles % (2 * np.pi)).astype(np.float32)
    parts = np.stack([np.cos(angles), np.sin(angles)], axis=2) * np.float32(2 / np.sqrt(n))
    if skew:
        parts[1:] *= 2
        parts[0::2, :, 1] = parts[1::2, :, 0] = 0
    return _in_lanes(parts, skew, np.empty(0, np.float32))


def orbit_sinusoids(spectra: Array, weights: Array) -> Sinusoids:
    """From each orbit's spectrum, on the scale of a mean power of 1, and the frequencies' weights."""
    spare = -len(weights) % _FRACTIONS
    spreads = np.pad(weights.mean() / weights, (0, spare), constant_values=1).astype(np.float32)
    scaled = np.pad(2 * spectra, [(0, 0), (0, spare)]) * np.sqrt(spreads)
    return _in_lanes(np.stack([scaled.real, scaled.imag], axis=2).astype(np.float32), False, spreads)


def _in_lanes(parts: Array, skew: bool, spreads: Array) -> Sinusoids:
    flips = len(parts)
    rows = parts.sum(axis=2) if skew else parts.reshape(flips, -1)
    blocks = np.pad(rows, ((0, -flips % LANES_32), (0, 0))).reshape(-1, LANES_32, rows.shape[1]).transpose(0, 2, 1)
    lanes = new_rows((len(blocks) * rows.shape[1], LANES_32), np.float32)
    lanes[:] = blocks.reshape(lanes.shape)
    return Sinusoids(skew, lanes, parts.reshape(flips, -1), spreads)


@helper
def _subtract(spectrum: Array, parts: Array, flip: int, times: float) -> None:
    for index in range(len(spectrum)):
        spectrum[index] -= np.float32(times) * parts[flip, index]


@helper
def _score_flips(lanes: Array, kind: int, spectrum: Array, powers: Array, block: int, signs: Any) -> Any:
    """`powers` are loaded, and hold the part of a flip's own power that is the same for every flip."""
    size, total, twice = len(powers), zero_like(signs), signs * -2
    for group in range(0, size, _FRACTIONS):
        numerator, denominator = zero_like(signs), zero_like(signs) + 1
        for offset in range(_FRACTIONS):
            frequency, row = np.uint64(group + offset), block * size + group + offset
            if kind == _PAIRS:
                change = load(lanes, row)
                power = change * (twice * load_pair(spectrum, group + offset) + change) + powers[frequency]
            else:
                real, imaginary = spectrum[frequency + frequency], spectrum[frequency + frequency + ONE]
                along, across = load(lanes, 2 * row), load(lanes, 2 * row + 1)
                power = twice * (along * real + across * imaginary) + powers[frequency]
                if kind == _ORBITS:
                    power = across * across + (along * along + power)
            if offset:
                numerator, denominator = numerator * power + denominator, denominator * power
            else:
                numerator, denominator = denominator, power
        total += numerator / denominator
    return total


@helper
def lowest_free(score_bits: Array, free_from: Array, step: int) -> Any:
    """The lowest score of a move that is free at this step, with that move's number in its `MOVE_BITS`, or `BARRED`.

    The bits of a positive float order as an integer's do. LLVM vectorises the loop only if it has no condition.
    """
    lowest = BARRED
    for move in range(len(score_bits)):
        key = np.int32((score_bits[move] & ~MOVE_BITS) | move)
        bar = np.int32(np.int32(np.int32(step) - free_from[move]) >> 31 ^ np.int32(-(2**31)))
        lowest = min(lowest, max(key, bar))
    return lowest


@kernel
def walk(
    table: Sinusoids, loading: float, starts: Array, stride: int, tenure: int, found: Array, stream: Array
) -> None:
    """Walk from each row of `starts`, which holds ±1 for each flip, and note the best code of every `stride` steps.

    The walks share the rows of `found` equally. A flipped chip stays so for 1 to `tenure` further steps.
    """
    flips, size, each = starts.shape[1], table.parts.shape[1] // 2, len(found) // len(starts)
    blocks = -(-flips // LANES_32)
    sign_rows, score_rows = new_rows((blocks, LANES_32), np.float32), new_rows((blocks, LANES_32), np.float32)
    signs, score_bits = sign_rows.reshape(-1), score_rows.reshape(-1).view(np.int32)
    spectrum, powers = np.empty(2 * size, np.float32), np.empty(size, np.float32)
    free_from = np.empty(len(signs), np.int32)
    floors, best = np.full(size, np.float32(loading + (0 if table.skew else 4 / flips))), BARRED
    # Orbits' flips differ by little, so the least that a score can be is taken off before it is cut to a key.
    has_orbits, least = len(table.spreads) > 0, np.float32(0)
    for frequency in range(len(table.spreads)):
        floors[frequency] = loading * table.spreads[frequency]
        is_padding = not table.parts[:, 2 * frequency : 2 * frequency + 2].any()
        least += np.float32(0.999 / (floors[frequency] + (0 if is_padding else table.spreads[frequency])))
    for start in range(len(starts)):
        for index in range(2 * size):
            spectrum[index] = 0
        for flip in range(len(signs)):
            free_from[flip] = 0 if flip < flips else BARRED
        for flip in range(flips):
            signs[flip] = starts[start, flip]
            _subtract(spectrum, table.parts, flip, -signs[flip] / 2)
        for step in range(each * stride):
            for frequency in range(size):
                real, imaginary = spectrum[2 * frequency], spectrum[2 * frequency + 1]
                powers[frequency] = real * real + imaginary * imaginary + floors[frequency]
            for block in range(blocks):
                own = load(sign_rows, block)
                if table.skew:  # three calls, so that each is compiled without the others' branches
                    store(score_rows, block, _score_flips(table.lanes, _PAIRS, spectrum, powers, block, own))
                elif has_orbits:
                    store(score_rows, block, _score_flips(table.lanes, _ORBITS, spectrum, powers, block, own) - least)
                else:
                    store(score_rows, block, _score_flips(table.lanes, _CHIPS, spectrum, powers, block, own))
            lowest = lowest_free(score_bits, free_from, step)
            chosen = min(lowest & MOVE_BITS, flips - 1)
            _subtract(spectrum, table.parts, chosen, signs[chosen])
            signs[chosen], free_from[chosen] = -signs[chosen], step + 2 + random_below(stream, tenure)
            if lowest < best or step % stride == 0:
                best = lowest
                for flip in range(flips):
                    found[start * each + step // stride, flip] = signs[flip]
