"""One evolution, run alone."""

from dataclasses import replace

import numpy as np

from gaseq_core.algorithms.memetic.epoch import Epoch
from gaseq_core.algorithms.memetic.evolution import Evolution
from gaseq_core.engine import snapshot
from gaseq_core.kernels.stream import new_stream
from gaseq_core.problems.problem import Problem

PROBLEM = Problem.of(81, loss=2)
CHIRPS = [[0.0, 0.2], [0.0, 0.2], [-0.5, 1.5]]
AGELESS = Epoch("chirps", 81, True, 64, 10**6, 1, CHIRPS, True, loading=0.03, limit=100_000)
AGEING = replace(AGELESS, parents=16, ageing=0.1)


def finish(evolution):
    scored = 0
    while not evolution.is_over:
        scored += evolution.advance(1e8).scored
    return scored


def test_ageing_parents_keep_meeting_new_codes_and_end_higher():
    def outcome(epoch, seed):
        evolution = Evolution(PROBLEM, epoch, None, new_stream(seed))
        return finish(evolution), evolution.highest

    (stuck, low), (roaming, high) = (
        np.mean([outcome(epoch, seed) for seed in range(20)], axis=0) for epoch in (AGELESS, AGEING)
    )
    assert roaming > 1.3 * stuck and high > low


def test_the_members_keep_their_fitness_while_the_parents_age():
    evolution, highest = Evolution(PROBLEM, AGEING, None, new_stream(0)), []
    while not evolution.is_over:
        evolution.advance(1e7)
        highest.append(evolution.highest)
    assert highest == sorted(highest) and highest[0] < highest[-1]


def test_a_checkpoint_holds_the_parents():
    stream = new_stream(0)
    evolution = Evolution(PROBLEM, AGEING, None, stream)
    for _ in range(3):
        evolution.advance(1e7)
    resumed = Evolution.restored(PROBLEM, snapshot.decode(snapshot.encode(evolution.snapshot())), stream.copy())
    assert finish(resumed) == finish(evolution) > 0
    assert np.array_equal(resumed.members().rows, evolution.members().rows)
