"""The codes that every database starts with."""

import csv
import json
import random

import numpy as np
import pytest

from gaseq_core import canonical, scr, scr_batch, search
from gaseq_core.codes.named import named_code
from gaseq_db import Board, Store, best, leaderboard
from gaseq_db.boards import shipped
from gaseq_db.boards.hints import compute_hints
from gaseq_db.boards.verification import verify
from gaseq_db.records import Provenance, code_from_text
from tests.support import ROOT, dump, store_text

TARGETS = ROOT / "benchmarks" / "targets.csv"


def test_the_shipped_table_is_whole_and_right(store):
    codes = leaderboard(store, Board(range(2, 257)))
    assert [code.figures.code.n for code in codes] == list(range(2, 257))
    assert all(code.proven_optimal for code in codes[:35])
    assert verify(store)[1] == []
    assert [code.figures.scr for code in codes] == pytest.approx([scr_batch([code.figures.code])[0] for code in codes])
    assert all(code.provenance.published or code.provenance.visited_states for code in codes)
    assert (best(store, 13).provenance.source, best(store, 59).provenance.source[:11]) == ("Barker", "GASeq paper")
    for board in (Board(taps="3N"), Board(max_loss=1), Board(alphabet="continuous"), Board(alphabet=4)):
        assert {13, 16, 32, 59, 64, 100, 128} <= {code.figures.code.n for code in leaderboard(store, board)}


def test_shipped_proofs_hold(store):
    for n in range(2, 25):
        assert best(store, n).figures.scr == pytest.approx(search(n, algorithm="exhaustive", keep=0).best.figures.scr)


def test_the_shipped_table_reaches_the_reference_scores(store):
    for row in csv.DictReader(TARGETS.read_text().splitlines()):
        assert best(store, int(row["n"])).figures.scr >= float(row["scr"]) - 1e-9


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
        shipped.Entry(code, 143, Provenance("published:Ann", "Ann", "table 2", published=True, loss=0.5)),
        shipped.Entry(code, 429, Provenance("shipped:None", shipped.SOURCE, algorithm="memetic", seed=0, loss=1.0)),
    ]
    shipped.write_table(entries, path)
    assert shipped.read_table(path) == entries
    monkeypatch.setattr(shipped, "TABLE", path)
    Store().close()
    for read_only, unscored in ((True, 1), (False, 0)):
        with Store(read_only=read_only) as store:
            (stored,) = leaderboard(store, Board([143], "3N", loss=1), None)
            assert (stored.scr, stored.source) == (pytest.approx(scr(code, 429, loss=1)), "Ann")
            assert sum(row.scr is None for row in dump(store)["codes"]) == unscored
            assert verify(store)[1] == []


def test_a_later_table_adds_its_codes_and_leaves_the_users_alone(tmp_path, monkeypatch):
    entries = {entry.code.n: entry for entry in shipped.read_table(shipped.TABLE) if entry.taps == entry.code.n < 43}
    monkeypatch.setattr(shipped, "TABLE", tmp_path / "table.jsonl")
    shipped.write_table([entries[40]], shipped.TABLE)
    with Store() as store:
        store_text(store, str(entries[41].code), source="mine")
        store_text(store, "+" * 42, source="mine")
    shipped.write_table([entries[41], entries[42]], shipped.TABLE)
    with Store() as store:
        sources = [code.provenance.source for code in leaderboard(store, Board([40, 41, 42]), None)]
    assert sources == [shipped.SOURCE, "mine", shipped.SOURCE, "mine"]
