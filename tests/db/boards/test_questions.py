"""Any question gets the best answer that the database holds, with the right credit and proof."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sqlalchemy import update

from gaseq_core import Code, SearchConfig, canonical, evaluate
from gaseq_core.maths.evaluation import evaluate_many
from gaseq_core.problems.problem import Problem
from gaseq_db import Board, Store, best, leaderboard, record_search
from gaseq_db.boards.credit import finders_of
from gaseq_db.boards.insertion import Discovery, add_discoveries
from gaseq_db.boards.library import StoredLibrary
from gaseq_db.boards.ranking import trade_off_curve
from gaseq_db.boards.verification import verify
from gaseq_db.merger import merge
from gaseq_db.models import CodeRow
from gaseq_db.records import Provenance
from gaseq_tui.wording import command_for_find
from tests.support import BARKER_13, mostly_slow, random_codes, score_canonical, store_text


def put(store, codes, taps, loss=None, **found):
    provenance = Provenance(**{"origin": "test", "source": "test"} | found)
    scored = score_canonical([(Code.of(code), taps) for code in codes], loss)
    with store.write() as connection:
        return add_discoveries(connection, [Discovery(figures, provenance) for figures in scored])


def by_brute_force(codes, taps, loss):
    """Each code's better score of its two orientations, best first."""
    codes = list({canonical(code) for code in codes})
    reversals = [Code.from_values(code.values[::-1], code.alphabet) for code in codes]
    pairs = zip(evaluate_many(codes, taps, loss=loss), evaluate_many(reversals, taps, loss=loss), strict=True)
    return sorted((max(one.scr for one in pair) for pair in pairs), reverse=True)


@pytest.mark.parametrize("alphabet", mostly_slow([2, 4, 0], 4))
def test_the_ranking_is_that_of_scoring_every_code(empty_store, alphabet):
    n, generator = 22, np.random.default_rng(alphabet)
    steps = generator.integers(0, alphabet or 1000, (100 if alphabet == 2 else 25, n))
    codes = [Code.from_phases(row * 2 * np.pi / (alphabet or 1000), alphabet) for row in steps]
    for place, (taps, loss) in enumerate([(22, None), (23, None), (66, None), (22, 1), (31, 0.5), (66, 2), (22, 0)]):
        put(empty_store, codes[place::5], taps, loss)
    for taps in (22, 31, 66, 70) if alphabet == 2 else (22, 31):
        for loss in (None, 0, 0.5, 2):
            board, expected = Board([n], taps, alphabet, loss=loss), by_brute_force(codes, taps, loss)
            assert [code.scr for code in leaderboard(empty_store, board)] == pytest.approx(expected[:1])
            assert [code.scr for code in leaderboard(empty_store, board, 4, 2)] == pytest.approx(expected[2:6])
    listed = leaderboard(empty_store, Board([n], 23, alphabet, loss=1), None)
    assert [code.scr for code in listed] == pytest.approx(by_brute_force(codes, 23, 1))
    assert [code.scr for code in listed] == pytest.approx([evaluate(c.figures.code, 23, loss=1).scr for c in listed])
    assert verify(empty_store)[1] == []


def test_more_taps_or_more_loss_never_gives_less(store):
    scores = np.array(
        [[best(store, 64, taps=taps, loss=loss).scr for loss in (0, 0.7, 1, None)] for taps in (64, 65, 66, 151, 192)]
    )
    assert (np.diff(scores, axis=0) >= -1e-9).all() and (np.diff(scores, axis=1) >= -1e-9).all()


def test_credit_and_the_repeat_command_follow_a_code_to_other_questions(empty_store):
    run = record_search(empty_store, SearchConfig.of(13, algorithm="exhaustive", taps=39, loss=0.5, seed=3, keep=1))
    assert (run.best.figures.loss, run.best.scr) == (0.5, pytest.approx(1007.672982))
    assert store_text(empty_store, BARKER_13, source="later").new == 0
    assert store_text(empty_store, BARKER_13, source="later", taps=39).new == 0
    (stored,) = leaderboard(empty_store, Board(source="run 1"), 1)
    assert (stored.scr, stored.code) == (pytest.approx(37), BARKER_13)
    assert command_for_find(stored.provenance).endswith("--seed 3 --taps 39 --loss 0.5")
    assert command_for_find(replace(stored.provenance, algorithm="memetic", generation=None)) is None
    assert [found.name for found in finders_of(empty_store, stored.figures)] == ["run 1", "later"]
    assert leaderboard(empty_store, Board(source="later")) == leaderboard(empty_store, Board(source="run 11")) == []
    put(empty_store, [BARKER_13], 14, origin="published:b", source="Barker", published=True)
    assert best(empty_store, 13, loss=1).source == "Barker"


def test_a_proof_holds_only_where_it_follows(empty_store):
    def proven(**question):
        return best(empty_store, 13, **question).proven_optimal

    put(empty_store, [BARKER_13], 39, 0.5, proven=True)  # its plain filter loses 0.204 dB
    assert proven(taps=39, loss=0.5) and proven(taps=39, loss=0.3)
    assert not any(proven(taps=39, loss=loss) for loss in (0.1, 0.6, None))
    assert not proven(taps=41, loss=0.5) and not proven(loss=0.5)
    put(empty_store, [BARKER_13], 13, proven=True)
    assert proven(loss=0.5) and not proven(loss=0.1) and not proven(taps=14)
    put(empty_store, [BARKER_13], 13, 0, proven=True)
    assert proven(taps=100, loss=0)


def test_the_trade_off_is_the_best_score_at_each_budget(empty_store):
    codes = random_codes(40, 21)
    put(empty_store, codes, 21)
    curve = trade_off_curve(StoredLibrary(empty_store), Problem.of(21, 30, loss=0.33))
    assert curve[0].loss == 0 and 0.33 in [point.loss for point in curve]
    assert [point.scr for point in curve[::6]] == pytest.approx(
        [by_brute_force(codes, 30, p.loss)[0] for p in curve[::6]]
    )
    assert curve[-1].scr == pytest.approx(best(empty_store, 21, taps=30).scr)
    assert trade_off_curve(StoredLibrary(empty_store), Problem.of(22, 22)) == []


def test_scores_under_a_budget_are_verified_and_recomputed_by_a_merge(empty_store, tmp_path):
    progress = []
    with Store(tmp_path / "theirs.db", with_shipped=False) as theirs:
        put(theirs, [BARKER_13], 39, 0.1)
        with theirs.write() as connection:
            connection.execute(update(CodeRow).values(scr=999.0, loading=5.0, class_key=b"x"))
        assert {wrong.figure for wrong in verify(theirs)[1]} == {"scr", "loading", "kin"}
        merge(empty_store, theirs)
    assert best(empty_store, 13, taps=39, loss=0.1).scr == pytest.approx(138.695211)
    assert verify(empty_store, lambda *counts: progress.append(counts)) == (1, [])
    assert progress == [(0, 1), (1, 1)]


def test_stored_codes_suit_a_notebook(store):
    codes = leaderboard(store, Board([13, 59], loss=1))
    frame = pd.DataFrame(codes)
    assert frame[["n", "loss", "source", "code"]].iloc[0].tolist() == [13, 1, "Barker", BARKER_13]
    assert frame.scr.tolist() == [code.figures.scr for code in codes]
    assert repr(codes[0]) == (
        "<StoredCode N=13, loss ≤ 1 dB: SCR 37, SNR loss 0.14 dB, PSL -24.0 dB, from Barker, proven optimal>"
    )
