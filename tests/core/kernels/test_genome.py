"""The memetic search's moves on packed steps, against the same edits on lists."""

import numba
import numpy as np
import pytest

from gaseq_core.arrays import pack, symbol_width, unpack
from gaseq_core.kernels.genome import Encoding, relocate, reverse

GENES = 150


def relocated(steps, source, target):
    steps.insert(target, steps.pop(source))
    return steps


def reversed_between(steps, one_end, other_end):
    low, high = sorted((one_end, other_end))
    return steps[:low] + steps[low : high + 1][::-1] + steps[high + 1 :]


@pytest.mark.parametrize("alphabet", [2, 4, 5])
@pytest.mark.parametrize(
    ("move", "on_list"), [(relocate, relocated), (reverse, reversed_between)], ids=["move", "turn"]
)
def test_a_move_is_right_across_word_boundaries(move, on_list, alphabet):
    in_a_kernel = numba.njit(lambda genomes, encoding, here, there: move(genomes, 0, encoding, here, there))
    generator = np.random.default_rng(0)
    encoding = Encoding(GENES + 1, GENES, alphabet, symbol_width(alphabet), alphabet - 1)
    for here, there in [(0, GENES - 1), (64, 63), (7, 7), *generator.integers(GENES, size=(50, 2)).tolist()]:
        steps = generator.integers(alphabet, size=(1, GENES))
        genomes = pack(steps, alphabet)
        in_a_kernel(genomes, encoding, here, there)
        assert unpack(genomes, GENES, alphabet)[0].tolist() == on_list(steps[0].tolist(), here, there)
