"""The walk on the sidelobe energy, beside one that works out every neighbour's energy from its definition."""

import numpy as np
import pytest

from gaseq_core.kernels.energy_walk import walk_on_energy
from gaseq_core.kernels.stream import new_stream


def energy(chips):
    return int((np.correlate(chips * 1.0, chips * 1.0, "full")[len(chips) :] ** 2).sum())


def neighbours(chips, core):
    for chip in range(core // 2, len(chips)):
        flipped = chips.copy()
        flipped[[chip, core - 1 - chip if chip < core else chip]] *= -1
        yield flipped


def random_start(n, core, seed):
    chips, distances = np.random.default_rng(seed).choice(np.int8([1, -1]), n), np.arange(1, core // 2 + 1)
    chips[core // 2 - distances] = chips[core // 2 + distances] * (-1) ** distances
    return chips


def walked(start, core, steps, stride=1):
    found = np.empty((steps // stride, len(start)), np.int8)
    walk_on_energy(start[None], core, stride, found, new_stream(0))
    return found


@pytest.mark.parametrize(
    ("n", "core"), [(9, 0), (32, 0), (33, 33), (64, 63), (70, 0), (70, 65), (131, 131), (200, 197)]
)
def test_each_step_goes_to_the_best_new_neighbour_that_undoes_no_recent_move(n, core):
    start = random_start(n, core, n)
    path = [start, *walked(start, core, 40)]
    for step in range(1, len(path)):
        here, met = path[step - 1], {code.tobytes() for code in path[1:step]}
        recent = np.any(
            [path[past] != path[past - 1] for past in range(max(step - 2, 1), step)] + [here != here], axis=0
        )
        around = [code for code in neighbours(here, core) if code.tobytes() not in met]
        assert path[step].tobytes() in {code.tobytes() for code in around}
        assert energy(path[step]) <= min(energy(code) for code in around if not (recent & (code != here)).any())


def test_a_walk_notes_the_best_code_of_each_stride():
    start = random_start(50, 49, 0)
    every = np.reshape([energy(code) for code in walked(start, 49, 200)], (10, 20))
    assert [energy(code) for code in walked(start, 49, 200, stride=20)] == every.min(axis=1).tolist()


def test_a_walk_with_nowhere_new_to_go_stays_where_it_is():
    assert set(np.unique(walked(random_start(5, 5, 0), 5, 100))) == {-1, 1}
