import shutil
from pathlib import Path

import numpy as np
import pytest

from gaseq import Board, Code, Problem, Store, best, choose_filter, design, evaluate, leaderboard
from gaseq_core.descent.climb import Climb
from gaseq_core.descent.ideal_adaptation import adapt_to_ideal
from gaseq_db.boards.verification import verify
from gaseq_db.removal import Selection, remove
from tests.support import dump, literal, store_text

QUESTION = {"taps": "2N", "alphabet": "continuous", "loss": 0.7}


def test_the_gradient_is_that_of_the_cost_by_its_definition():
    phases, loading = np.random.default_rng(0).uniform(0, 2 * np.pi, (1, 12)), 0.05
    climb = Climb(Problem.of(12, 27, "continuous", loss=1), phases, np.array([loading]))

    def cost(row):
        chips = np.exp(1j * row)
        outputs = np.array([np.convolve(chips, tap) for tap in np.eye(27)]).T
        peak = outputs[19].conj()
        return 1 / np.vdot(peak, np.linalg.solve(outputs.conj().T @ outputs + 12 * loading * np.eye(27), peak)).real - 1

    assert climb.costs[0] + loading == pytest.approx(cost(phases[0]), rel=1e-5)
    slopes = [(cost(phases[0] + nudge) - cost(phases[0] - nudge)) / 2e-6 for nudge in 1e-6 * np.eye(12)]
    assert climb.gradients[0] == pytest.approx(slopes, abs=1e-3)


@pytest.mark.parametrize(
    ("n", "options"), [(2, {}), (3, {"alphabet": 8, "loss": 0}), (9, {"taps": 400}), (20, {"alphabet": 3, "taps": 23})]
)
def test_odd_questions_get_codes_of_their_own_kind(n, options):
    problem = Problem.of(n, **{"alphabet": "continuous"} | options)
    codes, _ = adapt_to_ideal(problem, [Code.of("barker2").on_alphabet(0)], effort=0.02)
    assert {(code.n, code.alphabet) for code in codes} == {(n, problem.alphabet)}
    assert max(evaluate(code, problem.taps, loss=problem.loss).scr for code in codes) >= 1.99


def test_an_answer_is_adapted_once_and_every_query_then_agrees(empty_store):
    made = choose_filter(empty_store, 10, **QUESTION)
    before, stored = dump(empty_store), best(empty_store, 10, **QUESTION)
    assert stored.source == "adapted" and stored.figures.code == made.figures.code
    assert leaderboard(empty_store, Board(10, **QUESTION)) == [stored] and dump(empty_store) == before
    assert stored.snr_loss_db <= 0.7 and stored.scr > 3 * evaluate("p4:10", "2N", loss=0.7).scr
    sinr, loss = literal(made.figures.code.chips, 20, stored.figures.loading)
    assert 1 / stored.scr == pytest.approx(1 / sinr - stored.figures.loading / 10 * 10 ** (loss / 10))
    assert verify(empty_store)[1] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        QUESTION | {"alphabet": 16},
        QUESTION | {"alphabet": 16, "doppler": 0.05},
        QUESTION | {"samples_per_chip": 2, "shape": "cpm"},
        QUESTION | {"train": 2, "doppler": 0.005, "duty": 0.1},
    ],
    ids=str,
)
def test_a_question_gets_one_code_whatever_came_before_and_in_a_read_only_database(db, other_db, options):
    with Store(db, read_only=True) as reader:
        unsaved, made = best(reader, 14, **options), choose_filter(reader, 14, **options)
        (plain,) = leaderboard(reader, Board(14, **options))
    with Store(other_db) as store:
        best(store, 15, **options)
        saved = best(store, 14, **options)
        assert leaderboard(store, Board(14, **options)) == [saved] and verify(store)[1] == []
    assert unsaved.figures == saved.figures and made.figures.code == saved.figures.code
    assert unsaved.source == saved.source == "adapted" and saved.scr > 1.05 * plain.scr


# What a search of 3 s on two cores reaches, from seed 0.
@pytest.mark.slow
@pytest.mark.shipped_table
@pytest.mark.parametrize(
    ("n", "options", "searched_db"),
    [
        (333, {"taps": "3N", "alphabet": "continuous", "loss": 1}, -79.8),
        (650, {"taps": "3N", "alphabet": 32, "loss": 1}, -62.0),
        (90, {"taps": "2N", "phase_bits": 6, "loss": 0.7}, -44.4),
        (170, {"taps": "2N", "alphabet": "continuous", "loss": 2}, -53.1),
        (300, {"taps": "3N", "alphabet": 32, "loss": 1, "robust": True}, -58.4),
        (32, {"taps": "2N", "alphabet": "continuous", "train": 2, "doppler": 0.002, "duty": 0.05}, -46.1),
    ],
    ids=str,
)
def test_the_answer_is_near_that_of_a_search(store, n, options, searched_db):
    assert choose_filter(store, n, **options).figures.isl_db < searched_db + 3


@pytest.mark.shipped_table
def test_a_question_of_the_table_keeps_its_code(store):
    assert best(store, 32, taps="3N", alphabet=16, loss=1).source == "gaseq table"
    assert leaderboard(store, Board(32, alphabet=16, source="adapted")) == []


@pytest.mark.slow
@pytest.mark.shipped_table
def test_a_design_adapts_near_its_own_taps_and_repeats_itself(db, tmp_path):
    shutil.copy(db, copy := tmp_path / "copy.db")
    options = {"alphabet": "continuous", "isl": -60, "loss": 0.7, "robust": False}
    with Store(db) as store, Store(copy, read_only=True) as reader:
        first, second, unsaved = (design(one, 290, **options).figures for one in (store, store, reader))
    assert first == second == unsaved and first.isl_db <= -60 and first.taps < 2.4 * 290


@pytest.mark.slow
def test_a_code_that_cannot_be_improved_keeps_its_credit_and_can_be_removed(empty_store):
    store_text(empty_store, "+++++--++-+-+", source="mine")
    assert best(empty_store, 13, alphabet=6, loss=0).source == "mine"
    code = best(empty_store, 8, alphabet=8).figures.code
    assert remove(empty_store, Selection(sources=["adapted"])).codes
    store_text(empty_store, f"phases\n{code}", source="theirs")
    assert best(empty_store, 8, alphabet=8).source == "theirs"
    assert remove(empty_store, Selection(sources=["theirs"])).codes == 1
    assert leaderboard(empty_store, Board(8, alphabet=8)) == []


@pytest.mark.slow
def test_the_commands_adapt(gaseq, db):
    words = "--taps", "2N", "--alphabet", "continuous", "--loss", 0.7
    gaseq("best", 21, *words, "-o", "best.csv")
    assert "adapted" in Path("best.csv").read_text()
    gaseq("compare", 22, "p4:22", *words)
    assert "adapted" in gaseq("leaderboard", 22, "--top", 1, *words).out
