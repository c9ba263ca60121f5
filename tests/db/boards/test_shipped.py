"""The codes that every database starts with."""

import csv
import json

import pytest

from gaseq_core import scr_batch, search
from gaseq_db import Board, Store, best, leaderboard
from gaseq_db.boards import shipped
from gaseq_db.boards.verification import verify
from tests.support import ROOT, store_text

TARGETS = ROOT / "benchmarks" / "targets.csv"


def test_the_shipped_table_is_whole_and_right(store):
    codes = leaderboard(store)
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


def test_a_later_table_adds_its_codes_and_leaves_the_users_alone(tmp_path, monkeypatch):
    lines = {
        (entry["n"], entry["taps"], entry["alphabet"], entry["max_loss"]): line
        for line in shipped.TABLE.read_text().splitlines()
        if (entry := json.loads(line))
    }
    monkeypatch.setattr(shipped, "TABLE", tmp_path / "table.jsonl")
    shipped.TABLE.write_text(lines[40, 40, 2, None])
    with Store() as store:
        store_text(store, json.loads(lines[41, 41, 2, None])["code"], source="mine")
        store_text(store, "+" * 42, source="mine")
    shipped.TABLE.write_text("\n".join(lines[n, n, 2, None] for n in (41, 42)))
    with Store() as store:
        sources = [code.provenance.source for code in leaderboard(store, Board([40, 41, 42]), None)]
    assert sources == [shipped.SOURCE, "mine", shipped.SOURCE, "mine"]
