import itertools

import numpy as np
import pytest

from gaseq import Code, Problem, canonical, evaluate, search
from gaseq_core.algorithms.periodic.costs import Costs
from gaseq_core.algorithms.periodic.orbit_walk import groups_for, orbits_of
from gaseq_core.algorithms.periodic_scores import periodic_scores
from gaseq_core.kernels.stream import new_stream
from gaseq_core.kernels.walk import walk
from gaseq_core.workers import Workers
from tests.support import mostly_slow


def test_enumeration_finds_the_known_optima():
    results = [search(n, periodic=True, algorithm="exhaustive", keep=1) for n in range(11, 21)]
    losses = [round(result.proven[0].figures.snr_loss_db, 2) for result in results]
    assert losses == [1.11, 0.51, 0.17, 0.85, 0.61, 1.00, 0.85, 1.09, 0.46, 0.46]


@pytest.mark.parametrize(("n", "gates"), [(9, None), (10, None), (9, 3), (10, 4)])
def test_enumeration_takes_one_code_of_each_class(n, gates):
    codes = (Code.of(signs) for signs in itertools.product([1, -1], repeat=n))
    classes = {canonical(code, periodic=True, gates=gates) for code in codes}
    result = search(n, periodic=True, gates=gates, loss=0.3, algorithm="exhaustive", keep=200)
    assert result.visited_states == len(classes)
    assert {find.figures.code for find in result.top} == classes


@pytest.mark.parametrize(
    "options", [{}, {"loss": 0}, {"loss": 0.4, "alphabet": 4}, {"gates": 4}, {"transmitters": 3, "gates": 5, "loss": 1}]
)
def test_batches_score_as_single_codes_do(options):
    problem = Problem.of(16, periodic=True, **options)
    values = np.random.default_rng(0).integers(problem.alphabet, size=(12, problem.count, 16))
    values[0] = [np.roll(values[0, 0], 5 * place) for place in range(problem.count)]
    asked = {name: value for name, value in options.items() if name != "alphabet"}
    expected = [evaluate(Code.from_values(one, problem.alphabet), periodic=True, **asked).score for one in values]
    assert periodic_scores(values.reshape(12, -1), problem) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("n", [40, 63])
def test_each_step_on_orbits_takes_the_best_flip(n):
    for place in range(len(groups_for(n))):
        of_chip, table = orbits_of(n, place)
        start = np.random.default_rng(place).choice(np.array([-1, 1], np.float32), (1, len(table.parts)))
        walk(table, 0.2, start, 1, 1, found := np.empty_like(start), new_stream(0))
        flipped = np.vstack([start * (1 - 2 * np.eye(start.size)), found])[:, of_chip]
        costs = (1 / (np.abs(np.fft.fft(flipped)) ** 2 / n + 0.2)).mean(axis=1)
        assert costs[-1] == pytest.approx(costs[:-1].min(), rel=1e-4)


@pytest.mark.parametrize(("alphabet", "gates"), [(2, None), (0, None), (2, 9)])
def test_a_sets_slopes_are_those_of_the_norm_of_its_false_outputs(alphabet, gates):
    problem = Problem.of(24, None, alphabet, periodic=True, transmitters=3, gates=gates, loss=0)
    generator, counts = np.random.default_rng(0), np.minimum(np.arange(24), 24 - np.arange(24)) < (gates or 24)
    chips = np.exp(7j * generator.random((3, 24))) if alphabet == 0 else generator.choice([-1.0, 1.0], (3, 24))

    def norm(codes):
        outputs = np.array([[[np.vdot(a, np.roll(b, k)) for k in range(24)] for b in codes] for a in codes])
        outputs[range(3), range(3), 0] = 0
        return (np.abs(outputs * counts) ** 6).sum()

    steps = 1e-5 * np.eye(72).reshape(72, 3, 24)
    expected = np.array([norm(chips + step) - norm(chips - step) for step in steps])
    single = chips[None].astype(np.complex64 if alphabet == 0 else np.float32)
    slopes = Costs(problem, Workers(1)).of_sets(single, np.ones((1, 3, 1), np.float32), 0.1, 2).slopes.real.ravel()
    assert slopes / np.linalg.norm(slopes) == pytest.approx(expected / np.linalg.norm(expected), abs=1e-4)


# Random codes lose several dB, and random sets have about 5 dB more cross-talk than these.
GOALS = [
    (31, {}, "snr_loss_db", 0.3135),
    (64, {"transmitters": 3, "loss": 0}, "false_output_db", -12),
    (600, {}, "snr_loss_db", 0.7),
    (63, {"transmitters": 8, "loss": 0}, "false_output_db", -16.9),  # Kasami's, 9/63
    (128, {"transmitters": 4}, "false_output_db", -11.6),
    (200, {"transmitters": 5, "gates": 20}, "false_output_db", -200),
    (50, {"alphabet": "continuous"}, "snr_loss_db", 0.01),
    (50, {"alphabet": 8}, "snr_loss_db", 0.25),
    (64, {"alphabet": 16, "transmitters": 3, "loss": 0.5}, "false_output_db", -15),
    (24, {"alphabet": "continuous", "samples_per_chip": 2, "shape": "cpm"}, "psl_db", -35),
    (40, {"transmitters": 2, "gates": 8, "robust": True}, "false_output_db", -200),
    (31, {"doppler": 0.02, "gates": 8}, "psl_db", -35),
    (20, {"algorithm": "gaseq", "population": 500, "elites": 50}, "snr_loss_db", 1.2),
]


@pytest.mark.parametrize("goal", mostly_slow(GOALS, *GOALS[:2]), ids=str)
def test_searches_find_good_codes(goal):
    n, options, figure, most = goal
    result = search(n, periodic=True, generations=4, seed=0, keep=5, **options)
    assert getattr(result.best.figures, figure) <= most
    twins = {canonical(find.figures.code, periodic=True, gates=options.get("gates")) for find in result.top}
    assert len(twins) == len(result.top) or result.config.problem.has_real_echoes
