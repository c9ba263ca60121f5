import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaseq_core import Code, InputError, scr, scr_batch
from gaseq_core.arrays import pack, symbol_width, unpack, word_count
from gaseq_core.codes.named import named_code
from gaseq_core.codes.symmetry import canonical_codes
from gaseq_core.engine.diversity import describe
from gaseq_core.kernels.classes import list_classes
from gaseq_core.kernels.general import score_phases
from gaseq_core.kernels.genome import Encoding, express
from gaseq_core.kernels.lbfgs import climb, start_ascent
from gaseq_core.kernels.plan import RESCORE_MARGIN, plan_for, score_rows
from gaseq_core.problems.problem import Problem
from tests.support import GASEQ_59, all_codes, literal, twins


def kernel_scores(plan, symbols, alphabet=2):
    return score_rows(plan, pack(symbols, alphabet))


@pytest.mark.parametrize("n", [2, 3, 4, 13, 31, 32, 33, 59, 64, 65, 100, 129])
@pytest.mark.parametrize("count", [1, 35])
def test_both_kernels_match_the_definition(n, count):
    chips = np.random.default_rng(n).choice([1.0, -1.0], (count, n))
    expected = [literal(row)[0] for row in chips]
    assert scr_batch(chips, float64=False) == pytest.approx(expected, rel=2e-5)
    assert scr_batch(chips) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("n", [2, 5, 64, 101])
def test_extreme_codes(n):
    chips = np.array([np.ones(n), -np.ones(n), (-1.0) ** np.arange(n)])
    expected = [literal(row)[0] for row in chips]
    assert scr_batch(chips) == pytest.approx(expected, rel=1e-9)
    assert scr_batch(chips, float64=False) == pytest.approx(expected, rel=1e-3)


@given(st.lists(st.sampled_from([1, -1]), min_size=2, max_size=140).map(np.array))
def test_the_fast_kernel_scores_twins_alike(chips):
    assert scr_batch(np.array(twins(chips)), float64=False) == pytest.approx([scr(chips)] * 8, rel=2e-3)


def test_float32_never_takes_a_periodic_code_for_a_good_one():
    chips = np.array([np.resize(period, 1024) for n in range(2, 7) for period in all_codes(n)])
    assert scr_batch(chips, float64=False) == pytest.approx(scr_batch(chips), abs=0.05)


def test_the_rescoring_margin_is_ten_times_float32s_error():
    chips = all_codes(16)
    exact = scr_batch(chips)
    assert np.abs(scr_batch(chips, float64=False) - exact).max() / exact.max() < RESCORE_MARGIN / 10


@pytest.mark.parametrize(
    ("n", "alphabet"), [(3, 2), (5, 2), (59, 2), (63, 2), (65, 2), (129, 2), (257, 2), (41, 4), (21, 5)]
)
@pytest.mark.parametrize("mirrored", [False, True])
def test_genomes_are_the_steps_of_their_codes(n, alphabet, mirrored):
    genes = (n - 1) // (2 if mirrored else 1)
    steps = np.random.default_rng(n).integers(0, alphabet, (9, genes))
    codes = np.empty((9, word_count(n, alphabet)), np.uint64)
    express(pack(steps, alphabet), Encoding(n, genes, alphabet, symbol_width(alphabet), alphabet - 1), codes)
    whole = np.hstack([steps, alphabet - 1 - steps[:, ::-1]]) if mirrored else steps
    symbols = np.pad(whole.cumsum(axis=1), ((0, 0), (1, 0))) % alphabet
    assert (codes == pack(symbols, alphabet)).all()
    if mirrored and alphabet == 2:
        skew = kernel_scores(plan_for(Problem.of(n), skew=True), symbols)
        assert skew == pytest.approx(scr_batch(1 - 2 * symbols), rel=2e-5)


@pytest.mark.parametrize(
    ("n", "taps", "alphabet"), [(11, 33, 2), (11, 14, 2), (59, 177, 2), (12, 12, 4), (9, 20, 3), (10, 30, 32)]
)
def test_longer_filters_and_alphabets(n, taps, alphabet):
    symbols = np.random.default_rng(taps).integers(0, alphabet, (11, n))
    scores = [literal(Code.from_values(row, alphabet).chips, taps)[0] for row in symbols]
    assert kernel_scores(plan_for(Problem.of(n, taps, alphabet)), symbols, alphabet) == pytest.approx(scores, rel=1e-9)


def test_precision_at_a_high_scr():
    assert scr_batch([GASEQ_59], 177)[0] == pytest.approx(literal(Code.of(GASEQ_59).chips, 177)[0], rel=1e-9)


@pytest.mark.parametrize("taps", [12, 17, 36])
def test_the_gradient_matches_finite_differences(taps):
    phases, step = np.random.default_rng(taps).uniform(-3, 3, (9, 12)), 1e-6
    scores, gradients = np.empty(9), np.empty((9, 12))
    score_phases(plan_for(Problem.of(12, taps, 0)), phases, scores, gradients, np.empty(9))
    assert scores == pytest.approx([literal(np.exp(1j * row), taps)[0] for row in phases], rel=1e-9)
    for row in (0, 8):
        logs = [
            [np.log(literal(np.exp(1j * (phases[row] + sign * step * unit)), taps)[0]) for unit in np.eye(12)]
            for sign in (1, -1)
        ]
        assert gradients[row] == pytest.approx(np.subtract(*logs) / (2 * step), abs=1e-6)


def test_lbfgs_climbs_to_a_stationary_point():
    phases = named_code("p4:32").phases + np.random.default_rng(0).normal(0, 0.2, (5, 32))
    plan = plan_for(Problem.of(32, 32, 0))
    ascent = start_ascent(plan, phases, np.zeros(5))
    assert 0 < climb(plan, ascent, 2000) < 5 * 2000
    assert np.abs(ascent.gradient).max() < 1e-2
    assert ascent.fitness == pytest.approx([scr(np.exp(1j * row)) for row in ascent.phases])
    assert ascent.fitness.min() > 50


@pytest.mark.parametrize(("n", "taps"), [(2, 2), (3, 3), (8, 8), (11, 11), (9, 12)])
def test_enumeration_lists_each_class_once(n, taps):
    problem = Problem.of(n, taps)
    listed = canonical_codes(
        unpack(list_classes(n, problem.symmetries.reversal, 0, 2 ** (n - 2)), n, 2), 2, problem.symmetries.reversal
    )
    assert len(listed) == len(set(listed))
    assert set(listed) == set(canonical_codes((all_codes(n) < 0).astype(np.uint8), 2, problem.symmetries.reversal))


@pytest.mark.parametrize("alphabet", [2, 4])
def test_diversity_matches_a_count_over_all_pairs(alphabet):
    symbols = np.random.default_rng(1).integers(0, alphabet, (300, 70))
    symbols[200:], symbols[:, 0] = symbols[:100], 0
    fitness = np.arange(300)
    stats = describe(pack(symbols, alphabet), fitness, Problem.of(70, 70, alphabet))
    assert stats.hamming == pytest.approx((symbols[:, None] != symbols).sum() / (300 * 299))
    assert stats.distinct_share == pytest.approx(2 / 3)
    assert (stats.mean, stats.median, stats.spread) == pytest.approx((149.5, 149.5, fitness.std()))
    assert (stats.entropy[0], stats.consensus[0], sum(stats.histogram)) == (0, 1, 300)
    assert stats.entropy[69] == pytest.approx(np.log2(alphabet), abs=0.05)


def test_a_batch_may_be_empty_but_not_ragged():
    assert len(scr_batch([])) == 0
    with pytest.raises(InputError, match="one length"):
        scr_batch(["++-", "++-+"])


@pytest.mark.parametrize(("n", "taps"), [(2, 3), (12, 15), (13, 14), (33, 33), (33, 36), (33, 99), (65, 195)])
@pytest.mark.parametrize(("alphabet", "skew"), [(2, False), (2, True), (4, False)])
def test_loaded_kernels_match_the_definition(n, taps, alphabet, skew):
    symbols, skew = np.random.default_rng(taps).integers(0, alphabet, (35, n)), skew and n % 2 == 1
    if skew:
        symbols[:, n // 2 :] = symbols[:, n // 2 :: -1] ^ (np.arange(n // 2 + 1) & 1)
    loadings = np.geomspace(1e-3, 3, 35)
    chips = [Code.from_values(row, alphabet).chips for row in symbols]
    expected = [literal(row, taps, loading * n)[0] for row, loading in zip(chips[::6], loadings[::6], strict=True)]
    for float64 in (False, True):
        plan = plan_for(Problem.of(n, taps, alphabet), 0.1, skew=skew, float64=float64)._replace(loadings=loadings)
        assert kernel_scores(plan, symbols, alphabet)[::6] == pytest.approx(expected, rel=1e-9 if float64 else 1e-4)
