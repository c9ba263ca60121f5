"""The codes that every database starts with."""

import csv
import json
import random

import numpy as np
import pytest

from gaseq_core import Problem, canonical, scr, scr_batch, search
from gaseq_core.codes.named import named_code
from gaseq_core.codes.text_form import code_from_text
from gaseq_core.ranking.hints import compute_hints
from gaseq_db import Board, Store, best, leaderboard
from gaseq_db.boards import shipped, table_lines
from gaseq_db.boards.table_lines import read_table
from gaseq_db.boards.verification import verify
from gaseq_db.records import Provenance
from scripts.build_pairs import questions
from scripts.build_periodic import LONGEST_PROVEN
from tests.support import ROOT, dump, store_text


@pytest.mark.slow
def test_every_length_has_a_code(store):
    plain = leaderboard(store, Board(range(2, 257)))
    assert [code.n for code in plain] == list(range(2, 257))
    assert all(code.proven_optimal for code in plain[:35])
    assert [code.scr for code in plain] == pytest.approx([scr_batch([code.figures.code])[0] for code in plain])
    assert (best(store, 13).provenance.source, best(store, 59).provenance.source[:11]) == ("Barker", "GASeq paper")
    found = [line.provenance for line in table_lines.read_table(shipped.TABLE)]
    assert all(one.visited_states and not one.published for one in found)
    assert min(code.scr for code in leaderboard(store, Board(range(257, 1025), loss=0))) >= 6.1
    budgeted = leaderboard(store, Board(loss=1))
    assert [code.n for code in budgeted] == list(range(2, 1025))
    assert all(code.snr_loss_db <= 1 for code in budgeted)
    assert min(code.scr for code in budgeted[22:]) > 19  # the proven optimum at 27 chips is 19.2


@pytest.mark.slow
def test_the_shipped_table_verifies(store):
    assert verify(store)[1] == []


@pytest.mark.slow
@pytest.mark.parametrize(("taps", "loss", "longest"), [(None, None, 24), (None, 1, 20), ("3N", 0.5, 18)])
def test_shipped_proofs_hold(store, taps, loss, longest):
    for n in range(2, longest + 1):
        stored, proof = (
            best(store, n, taps=taps, loss=loss),
            search(n, algorithm="exhaustive", taps=taps, loss=loss, keep=0),
        )
        assert (stored.scr, stored.proven_optimal) == (pytest.approx(proof.best.figures.scr), True)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["targets.csv", "budget_targets.csv", "polyphase_targets.csv"])
def test_the_shipped_table_reaches_the_reference_scores(store, name):
    for row in csv.DictReader((ROOT / "benchmarks" / name).read_text().splitlines()):
        loss = float(row["loss_db"]) if "loss_db" in row else None
        asked = {"taps": row.get("taps"), "alphabet": row.get("alphabet", 2), "loss": loss}
        assert best(store, int(row["n"]), **asked).scr >= float(row["scr"]) - 1e-9, row


@pytest.mark.slow
def test_no_answer_is_below_the_first_releases(store):
    for code, problem, _ in table_lines.read_table(ROOT / "tests" / "data" / "table.jsonl"):
        answer = best(store, code.n, taps=problem.taps, alphabet=code.alphabet)
        assert answer.scr >= scr(code, problem.taps) * (1 - 1e-6)


@pytest.mark.slow
def test_hints_are_what_the_codes_give():
    lines = [json.loads(line) for line in shipped.TABLE.read_text().splitlines()]
    sample = random.Random(0).sample(lines, 12)
    assert all("hints" in line for line in lines)
    computed = compute_hints([code_from_text(line["code"], line["alphabet"]) for line in sample])
    assert np.allclose([line["hints"] for line in sample], computed, rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize(("taps", "loss"), [(None, None), (None, 1), (150, 0.7), ("3N", 0.5), ("3N", None), (200, 2)])
def test_hints_change_no_answer(store, taps, loss):
    board = Board([13, 32, 59, 64], taps, loss=loss)
    everything = leaderboard(store, board, None)
    for code in leaderboard(store, board):
        assert code.scr == pytest.approx(max(other.scr for other in everything if other.n == code.n))


def test_a_table_is_read_as_it_was_written_and_long_codes_are_scored_when_asked(tmp_path, monkeypatch):
    code, path = canonical(named_code("barker13x11")), tmp_path / "table.jsonl"
    entries = [
        table_lines.TableLine(
            code, asked, Provenance("shipped:None", table_lines.SOURCE, "a note", seed=0, problem=asked)
        )
        for asked in (Problem.of(143, loss=0.5), Problem.of(143, "3N", loss=1))
    ]
    table_lines.write_table(entries, path)
    assert table_lines.read_table(path) == entries
    monkeypatch.setattr(shipped, "TABLE", path)
    Store().close()
    for read_only, unscored in ((True, 1), (False, 0)):
        with Store(read_only=read_only) as store:
            (stored,) = leaderboard(store, Board([143], "3N", loss=1), None)
            assert (stored.scr, stored.source) == (pytest.approx(scr(code, 429, loss=1)), table_lines.SOURCE)
            assert sum(row.scr is None for row in dump(store)["codes"]) == unscored
            assert verify(store)[1] == []


def test_a_later_table_adds_its_codes_and_leaves_the_users_alone(tmp_path, monkeypatch):
    entries = {
        entry.code.n: entry
        for entry in table_lines.read_table(shipped.TABLE)
        if entry.problem.taps == entry.code.n < 43
    }
    monkeypatch.setattr(shipped, "TABLE", tmp_path / "table.jsonl")
    table_lines.write_table([entries[40]], shipped.TABLE)
    with Store() as store:
        store_text(store, str(entries[41].code), source="mine")
        store_text(store, "+" * 42, source="mine")
    table_lines.write_table([entries[41], entries[42]], shipped.TABLE)
    with Store() as store:
        sources = [code.provenance.source for code in leaderboard(store, Board([40, 41, 42]), None)]
    assert sources == [table_lines.SOURCE, "mine", table_lines.SOURCE, "mine"]


def test_pairs_are_shipped_for_every_length_and_question():
    lines = read_table(shipped.PAIR_TABLE)
    assert sorted(line.problem.key for line in lines) == sorted(one.key for n in range(2, 65) for one in questions(n))
    assert all((line.code.n, line.code.train) == (line.problem.n, 2) for line in lines)


@pytest.mark.parametrize("read_only", [True, False])
def test_a_shipped_pair_answers_at_once_with_its_provenance(db, read_only):
    with Store(db, read_only=read_only) as store:
        moving = best(store, 16, train=2, taps="3N", doppler=0.005, duty=0.1)
        still = best(store, 13, train=2, taps="3N", loss=1)
        assert best(store, 13).figures.code.train == 1 and verify(store)[1] == []
    assert moving.isl_db < -33.5 and still.figures.sidelobe_free and still.snr_loss_db < 0.2145
    for found in (moving.provenance, still.provenance):
        assert (found.source, found.algorithm) == ("gaseq table", "memetic") and found.visited_states


def test_a_periodic_code_is_shipped_for_every_length():
    lines = read_table(shipped.PERIODIC_TABLE)
    assert [line.code.n for line in lines] == [*range(2, 1025)]
    assert [line.code.n for line in lines if line.provenance.proven] == [*range(2, LONGEST_PROVEN + 1)]
    losses = [10 * np.log10((line.code.n / np.abs(np.fft.fft(line.code.chips)) ** 2).mean()) for line in lines[31:]]
    assert max(losses) < 0.65


@pytest.mark.parametrize("read_only", [True, False])
def test_a_shipped_periodic_code_answers_at_once(db, read_only):
    with Store(db, read_only=read_only) as store:
        short, long = best(store, 19, periodic=True), best(store, 1000, periodic=True)
        assert best(store, 19, periodic=True, loss=1).proven_optimal != read_only
        assert not best(store, 19, periodic=True, gates=5).proven_optimal and verify(store)[1] == []
    assert (round(short.snr_loss_db, 2), short.proven_optimal) == (0.46, True)
    assert long.figures.sidelobe_free and long.snr_loss_db < 0.558 and long.source == "gaseq table"
