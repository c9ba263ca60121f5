"""The memetic search's view of a code: its steps, the phase change from each chip to the next.

Steps hide the constant phase, so a crossover never joins two halves of opposite sign, and the moves that matter
(shift a run boundary, negate a suffix, lengthen a run) are small edits. A mirrored genome holds only the first
half of the steps, and each step d there recurs as `sweep` - d in the second. For a binary code that is skew symmetry.
"""

from typing import NamedTuple

from gaseq_core.arrays import Array
from gaseq_core.codes.chirps import s_curve
from gaseq_core.kernels.bits import ZERO, below, get_symbol, reverse_bits, set_symbol, signed, window
from gaseq_core.kernels.jit import helper, kernel
from gaseq_core.kernels.stream import random_below, random_unit

_s_curve = helper(s_curve)


class Encoding(NamedTuple):
    """How a genome stands for a code."""

    n: int
    genes: int  # n - 1, or half of that if mirrored
    alphabet: int
    width: int
    sweep: int  # how many steps of the alphabet a chirp's frequency rises by: 1 if binary


@helper
def _express_binary(genomes: Array, encoding: Encoding, codes: Array) -> None:
    """A chip is the parity of the steps before it. All rows take a word together, as they share its masks."""
    for word in range(codes.shape[1]):
        chips, mirrored = below(encoding.n, word), ~below(encoding.genes + 1, word)
        for row in range(len(genomes)):
            steps = window(genomes, row, 64 * word - 1)
            if encoding.genes < encoding.n - 1:
                steps |= ~reverse_bits(window(genomes, row, encoding.n - 64 * word - 64)) & mirrored
            if word:
                steps ^= codes[row, word - 1] >> 63
            for shift in (1, 2, 4, 8, 16, 32):
                steps ^= steps << shift
            codes[row, word] = steps & chips


@helper
def _express_polyphase(genomes: Array, row: int, encoding: Encoding, codes: Array) -> None:
    for word in range(codes.shape[1]):
        codes[row, word] = ZERO
    symbol = 0
    for index in range(encoding.n - 1):
        if index < encoding.genes:
            symbol += get_symbol(genomes, row, index, encoding.width)
        else:
            symbol += encoding.sweep - get_symbol(genomes, row, encoding.n - 2 - index, encoding.width)
        symbol %= encoding.alphabet
        set_symbol(codes, row, index + 1, encoding.width, symbol)


@kernel
def express(genomes: Array, encoding: Encoding, codes: Array) -> None:
    """Write the packed code of each genome."""
    if encoding.alphabet == 2:
        _express_binary(genomes, encoding, codes)
    else:
        for row in range(len(genomes)):
            _express_polyphase(genomes, row, encoding, codes)


@helper
def nudge(genomes: Array, row: int, encoding: Encoding, gene: int, change: int) -> None:
    """Add ±1 to one step, if the genome has it."""
    if 0 <= gene < encoding.genes:
        value = get_symbol(genomes, row, gene, encoding.width) + change
        value = encoding.alphabet - 1 if value < 0 else 0 if value == encoding.alphabet else value
        set_symbol(genomes, row, gene, encoding.width, value)


@helper
def relocate(genomes: Array, row: int, encoding: Encoding, source: int, target: int) -> None:
    """Take out one step and put it in elsewhere, which shifts the chips between by one.

    Closing one gap and opening another needs no branch on the direction, which could not be predicted.
    """
    width, carry = encoding.width, ZERO
    value = get_symbol(genomes, row, source, width)
    for word in range(genomes.shape[1]):
        before_source, before_target = below(source * width, word), below(target * width, word)
        current = genomes[row, word]
        following = genomes[row, word + 1] if word + 1 < genomes.shape[1] else ZERO
        lowered = (current >> width) | (following << (64 - width))
        closed = (current & before_source) | (lowered & ~before_source)
        rest = closed & ~before_target
        genomes[row, word] = (closed & before_target) | (rest << width) | carry
        carry = rest >> (64 - width)
    set_symbol(genomes, row, target, width, value)


@helper
def reverse(genomes: Array, row: int, encoding: Encoding, one_end: int, other_end: int) -> None:
    """Put a stretch of steps in the opposite order, which reorders the runs inside it and keeps their lengths."""
    low, high = min(one_end, other_end), max(one_end, other_end)
    if encoding.width == 1 and high - low < 63:  # all at once
        stretch = window(genomes, row, low) & below(high - low + 1, 0)
        change, word, shift = stretch ^ (reverse_bits(stretch) >> (63 - high + low)), low >> 6, low & 63
        genomes[row, word] ^= change << shift
        genomes[row, high >> 6] ^= (change >> 1) >> (63 - shift)
        return
    while low < high:
        first, last = get_symbol(genomes, row, low, encoding.width), get_symbol(genomes, row, high, encoding.width)
        set_symbol(genomes, row, low, encoding.width, last)
        set_symbol(genomes, row, high, encoding.width, first)
        low, high = low + 1, high - 1


@helper
def _between(stream: Array, family: Array, parameter: int) -> float:
    return float(family[parameter, 0] + random_unit(stream) * (family[parameter, 1] - family[parameter, 0]))


@kernel
def draw_chirps(genomes: Array, encoding: Encoding, family: Array, stream: Array) -> None:
    """Fill zeroed genomes with quantised chirps.

    The frequency rises from 0 along an S-curve, to the Nyquist frequency if binary. `family` bounds three parameters:
    the share of the code that is flat at the start, that at the end, and the curve's steepness.
    """
    steps = encoding.n - 1
    for row in range(len(genomes)):
        head, tail, steepness = _between(stream, family, 0), _between(stream, family, 1), _between(stream, family, 2)
        if encoding.genes < steps:
            tail = head
        phase = random_unit(stream)  # in steps of the alphabet
        for gene in range(encoding.genes):
            frequency = _s_curve((gene + 0.5) / steps, head, 1 - head - tail, steepness, 1.0)
            phase += encoding.sweep * (1 + frequency) / 2
            step = int(phase)
            phase -= step
            set_symbol(genomes, row, gene, encoding.width, step % encoding.alphabet)


@kernel
def draw_resized(genomes: Array, encoding: Encoding, donors: Array, reach: int, noise: float, stream: Array) -> None:
    """Fill zeroed genomes with donor codes, given as symbols, whose ends are trimmed or continued.

    The change in length is split at random between the two ends, and either may overshoot by up to `reach`.
    A new step repeats the last one or, with probability `noise`, is random.
    """
    growth, last = encoding.n - donors.shape[1], donors.shape[1] - 2
    for row in range(len(genomes)):
        donor = min(random_below(stream, len(donors)), random_below(stream, len(donors)))
        front = min(growth, 0) - reach + random_below(stream, abs(growth) + 2 * reach + 1)
        for gene in range(encoding.genes):
            origin = min(max(gene - front, 0), last)
            step = signed(donors[donor, origin + 1]) - signed(donors[donor, origin])
            if origin != gene - front and random_unit(stream) < noise:
                step = random_below(stream, encoding.alphabet)
            set_symbol(genomes, row, gene, encoding.width, step + encoding.alphabet if step < 0 else step)
