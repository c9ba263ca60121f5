"""The paper's operators, one by one."""

from collections import Counter
from math import comb

import numpy as np
import pytest

from gaseq_core import SearchConfig
from gaseq_core.algorithms.generational import Gaseq
from gaseq_core.arrays import pack, unpack
from gaseq_core.kernels.operators import cross, draw_uniform, hold_tournaments, mutate, thin_copies
from gaseq_core.kernels.stream import new_stream
from gaseq_core.workers import Workers
from tests.support import GASEQ_59


def rows(*codes):
    return pack(np.array([[chip == "-" for chip in code] for code in codes]), 2)


def texts(packed, n):
    return ["".join("+-"[chip] for chip in row) for row in unpack(packed, n, 2)]


@pytest.mark.parametrize("entrants", [1, 2, 5, 12])
def test_tournament_win_probabilities(entrants):
    winners = np.empty(200_000, np.int64)
    hold_tournaments(12, entrants, winners, new_stream(0))
    expected = [comb(12 - rank, entrants - 1) / comb(12, entrants) for rank in range(1, 13)]
    assert np.bincount(winners, minlength=12) / len(winners) == pytest.approx(expected, abs=0.004)
    assert winners.max() == 12 - entrants  # drawn without replacement, so the worst M - 1 never win


def test_crossover_joins_a_head_to_a_tail():
    first, second, children = "+-+-+-+", "---++++", np.empty((2000, 1), np.uint64)
    cross(rows(first, second), np.arange(2), 7, children, new_stream(0))
    expected = {head[:cut] + tail[cut:] for head, tail in ((first, second), (second, first)) for cut in range(1, 7)}
    assert set(texts(children, 7)) == expected
    assert "+-+++++" in expected


def test_cuts_are_uniform_across_words():
    children = np.empty((40_000, 3), np.uint64)
    cross(rows("+" * 130, "-" * 130), np.arange(2), 130, children, new_stream(0))
    chips = unpack(children, 130, 2)
    assert ((chips[:, 1:] != chips[:, :-1]).sum(axis=1) == 1).all()
    assert (chips[:, 1:] != chips[:, :-1]).mean(axis=0) == pytest.approx(np.full(129, 1 / 129), rel=0.25)


@pytest.mark.parametrize("probability", [0.0, 0.3, 1.0])
def test_mutation_flips_at_most_one_chip(probability):
    children = np.zeros((50_000, 2), np.uint64)
    mutate(children, 70, probability, new_stream(0))
    flipped = unpack(children, 128, 2)
    assert flipped.sum(axis=1).max() == (probability > 0)
    assert flipped.sum() / len(flipped) == pytest.approx(probability, abs=0.01)
    assert flipped.any(axis=0).tolist() == [probability > 0] * 70 + [False] * 58


@pytest.mark.parametrize("probability", [0.0, 0.7, 1.0])
def test_thinning_keeps_first_copies_and_ignores_twins(probability):
    codes = rows(*["++-+"] * 20_001, "--+-", "+-++")
    kept = Counter(texts(codes[: thin_copies(codes, probability, new_stream(0))], 4))
    assert (kept["--+-"], kept["+-++"]) == (1, 1)
    assert kept["++-+"] == pytest.approx(1 + 20_000 * probability, rel=0.02)


def test_random_codes_are_uniform():
    codes = np.empty((20_000, 2), np.uint64)
    draw_uniform(codes, 70, new_stream(0))
    assert unpack(codes, 128, 2).mean(axis=0) == pytest.approx([0.5] * 70 + [0] * 58, abs=0.015)


def test_generations_keep_their_size_and_elites_and_count_each_code_once():
    config = SearchConfig.of(59, algorithm="gaseq", seed=1, population=500, elites=50, init=[GASEQ_59])
    algorithm, seen, elites = Gaseq(config, Workers(1)), set(), {GASEQ_59}
    for _ in range(30):
        population = algorithm.step()
        codes = texts(population.rows, 59)
        seen.update(codes)
        assert len(codes) == 500
        assert elites <= set(codes)
        assert algorithm.visited_states == len(seen)
        elites = {codes[index] for index in np.argsort(-population.fitness, kind="stable")[:50]}


def test_the_defaults_are_the_papers():
    expected = {"population": 10000, "elites": 2000, "tournament": 5, "p_mutation": 0.3, "p_convergence": 0.7}
    assert SearchConfig.of(59, algorithm="gaseq").stated_hyperparameters() == expected | {"generations": 200}
