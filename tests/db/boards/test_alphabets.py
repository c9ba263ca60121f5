"""Every code that an alphabet can send competes in its rankings."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from gaseq_core import Code, Problem, SearchConfig, canonical, scr
from gaseq_core.codes.code import can_send
from gaseq_db import Board, Store, best, leaderboard, record_search, trade_off
from gaseq_db.boards import shipped, table_lines
from gaseq_db.boards.credit import finders_of
from gaseq_db.boards.insertion import Discovery, add_discoveries
from gaseq_db.boards.verification import verify
from gaseq_db.merger import merge
from gaseq_db.records import Provenance
from gaseq_db.removal import Selection, remove
from gaseq_db.runs.starts import best_starting_codes
from scripts.table.records import ALPHABETS, LONG_CONTINUOUS
from tests.support import dump, score_canonical, store_text


def add(store, codes, source, taps=None):
    scored = score_canonical([(code, taps or code.n) for code in codes])
    with store.write() as connection:
        add_discoveries(connection, [Discovery(figures, Provenance(source, source)) for figures in scored])


@pytest.mark.parametrize(
    ("taps", "loss"), [(None, None), pytest.param(None, 0.5, marks=pytest.mark.slow), (33, 1), (14, None)]
)
def test_a_ranking_is_that_of_all_the_codes_that_can_be_sent(empty_store, taps, loss):
    generator = np.random.default_rng(0)
    codes = [
        Code.from_values(generator.integers(0, size, 11) if size else generator.uniform(-3, 3, 11), size)
        for size in (2, 3, 4, 6, 8, 0)
        for _ in range(12)
    ]
    add(empty_store, codes, "random")

    def score(code):
        return max(
            scr(Code.from_values(values, code.alphabet), taps, loss=loss) for values in (code.values, code.values[::-1])
        )

    for asked in (2, 3, 4, 6, 12, 24, 0):
        sendable = {canonical(code) for code in codes if can_send(asked, code.alphabet)}
        listed = leaderboard(empty_store, Board([11], taps, asked, loss=loss), 5)
        assert [stored.scr for stored in listed] == pytest.approx(sorted(map(score, sendable), reverse=True)[:5])
        assert {stored.figures.code.alphabet for stored in listed} == {asked}
        assert [scr(stored.figures.code, taps, loss=loss) for stored in listed] == pytest.approx(
            [one.scr for one in listed]
        )
    assert leaderboard(empty_store, Board([11], taps, 5, loss=loss)) == []


def test_the_same_steps_are_another_code_on_another_alphabet(empty_store):
    codes = [Code.from_values(np.array([0, 0, 1, 3, 2, 0]), alphabet) for alphabet in (4, 8)]
    add(empty_store, codes, "steps")
    listed = leaderboard(empty_store, Board([6], alphabet=8), None)
    assert [stored.scr for stored in listed] == pytest.approx(sorted(map(scr, codes), reverse=True))


def test_a_code_stored_under_several_alphabets_is_listed_once_and_removed_whole(empty_store):
    barker = Code.of("barker11")
    add(empty_store, [Code.from_phases(barker.phases + np.arange(11) * np.pi / 2, 4)], "ramped")
    add(empty_store, [barker], "Barker")
    add(empty_store, [barker.on_alphabet(0)], "again")
    for alphabet in (4, 8, "continuous"):
        (stored,) = leaderboard(empty_store, Board([11], alphabet=alphabet), None)
        assert (stored.source, stored.to_json()["found_alphabet"]) == ("Barker", "binary")
        assert {found.source for found in finders_of(empty_store, stored.figures)} == {"ramped", "Barker", "again"}
    remove(empty_store, Selection(codes=[stored.figures.code]))
    assert dump(empty_store)["codes"] == []


def test_a_binary_answer_has_phases_but_no_proof(store):
    binary, quadriphase = best(store, 20), best(store, 20, alphabet=4)
    assert (binary.proven_optimal, quadriphase.proven_optimal) == (True, False)
    assert quadriphase.scr == binary.scr
    assert quadriphase.to_json()["phases"] == pytest.approx(binary.figures.code.phases)
    assert {figures.code.alphabet for figures in trade_off(store, 20, alphabet=4)} == {4}
    assert quadriphase.figures.code in best_starting_codes(store, SearchConfig.of(20, alphabet=4))


def test_a_poor_find_of_many_phases_is_no_record(store):
    run = record_search(
        store, SearchConfig.of(60, alphabet=4, algorithm="random", generations=1, population=50, seed=0)
    )
    assert (run.verdict, run.known_scr) == ("below", best(store, 60).scr)
    assert store_text(store, "p4:60").records == 0


# The shipped polyphase codes


def polyphase_rows(store):
    published = {(16, 4), (59, 0)}
    return {(row.n, row.alphabet) for row in dump(store)["codes"] if row.alphabet != 2} - published


@pytest.mark.shipped_table
def test_they_are_installed_as_they_are_asked_for(store):
    best(store, 40)
    assert polyphase_rows(store) == set()
    first = best(store, 40, alphabet=16, loss=1)
    assert {(40, 8), (40, 16)} <= polyphase_rows(store) <= {(40, 4), (40, 8), (40, 16)}
    before = dump(store)
    assert best(store, 40, alphabet=16, loss=1).scr == first.scr
    assert dump(store) == before


def test_a_database_without_shipped_codes_gets_none(empty_store, new_target):
    assert leaderboard(empty_store, Board(40, alphabet=16)) == []
    with Store(new_target, read_only=True) as reader:
        assert leaderboard(reader, Board(40, alphabet=16)) == []


@pytest.mark.shipped_table
def test_a_database_that_cannot_take_them_gives_the_same_answers(db):
    def answers(store):
        boards = [Board([40, 41], "3N", "continuous", loss=1), Board([40], None, 64, source="TABLE", loss=0.7)]
        listed = [stored.to_json() for board in boards for stored in leaderboard(store, board, 3)]
        assert leaderboard(store, Board([40], None, 64, source="nobody")) == []
        return [
            one | {key: pytest.approx(value) for key, value in one.items() if type(value) is float} for one in listed
        ]

    with Store(db, read_only=True) as store:
        read_only = answers(store)
    with Store(db) as store:
        with closing(sqlite3.connect(db)) as writer:
            writer.execute("BEGIN IMMEDIATE")
            busy = [stored.to_json() for stored in leaderboard(store, Board([40, 41], "3N", "continuous", loss=1), 3)]
        assert polyphase_rows(store) == set()
        assert busy == read_only[:6]
        assert [stored.to_json() for stored in leaderboard(store, Board([40], None, 64, loss=0.7), 3)] == read_only[6:]
        assert polyphase_rows(store)


@pytest.mark.slow
@pytest.mark.shipped_table
def test_a_merge_does_not_count_them_as_new(store, tmp_path):
    with Store(tmp_path / "other.db") as other:
        best(other, 40, alphabet="continuous", loss=1)
        assert merge(store, other).new == 0


def test_every_promised_length_and_alphabet_has_codes():
    lines = [json.loads(line) for line in shipped.POLYPHASE_TABLE.read_text().splitlines()]
    held = {(line["n"], line["taps"] // line["n"], line["alphabet"]) for line in lines}
    # A short code, or one of four phases, may have no line because a code of fewer phases is as good.
    kinds = [(n, alphabet) for n in range(40, 257) for alphabet in (0, *ALPHABETS[1:])]
    kinds += [(n, 0) for n in LONG_CONTINUOUS]
    assert {(n, multiple, alphabet) for n, alphabet in kinds for multiple in (1, 3)} <= held


@pytest.mark.slow
@pytest.mark.shipped_table
def test_more_phases_never_give_less(store):
    lengths = [2, 3, 5, 13, 27, 60, 121, 255]
    for taps in ("N", "3N"):
        boards = [Board(lengths, taps, alphabet, loss=1) for alphabet in (2, *ALPHABETS, "continuous")]
        scores = np.array([[stored.scr for stored in leaderboard(store, board)] for board in boards])
        assert (scores[1:] >= scores[:-1] * (1 - 1e-9)).all()
        assert (scores[3:, 4:] > 1.5 * scores[0, 4:]).all()
    assert verify(store)[1] == []


@pytest.mark.parametrize("alphabet", [3, 16, 17, 256, 0])
def test_a_line_holds_its_code_packed(alphabet):
    generator = np.random.default_rng(alphabet)
    code = canonical(
        Code.from_values(generator.integers(0, alphabet, 30) if alphabet else generator.normal(size=30), alphabet)
    )
    line = table_lines.write_line(table_lines.TableLine(code, Problem.of(30, 90, alphabet, loss=1), Provenance("", "")))
    assert len(json.loads(line)["code"]) == 30 * {3: 1, 16: 1, 17: 2, 256: 2, 0: 4}[alphabet]
    assert table_lines.read_line(line).code.chips == pytest.approx(code.chips, abs=1e-12 if alphabet else 5e-5)
