"""The store's behaviour, on SQLite and on PostgreSQL."""

import numpy as np
import pytest
from sqlalchemy import func, select, update

from gaseq_core import Code, SearchConfig, canonical, scr
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.engine.control import Control
from gaseq_core.workers import Workers
from gaseq_db import Board, Store, best, leaderboard, list_runs, record_search
from gaseq_db.boards.credit import finders_of
from gaseq_db.boards.insertion import Discovery, add_discoveries
from gaseq_db.boards.verification import verify
from gaseq_db.merger import merge
from gaseq_db.models import CodeRow, DiscoveryRow
from gaseq_db.records import Provenance
from gaseq_db.runs.claims import claim_existing
from gaseq_db.runs.queries import run_history
from gaseq_db.runs.recorded_search import run_claimed
from tests.support import BARKER_13, dump, random_codes, score_canonical, store_text, twins


def test_twins_are_one_row_and_every_finder_stays(empty_store):
    summary = store_text(empty_store, "\n".join(str(Code.of(twin)) for twin in twins(Code.of(BARKER_13).chips)))
    assert (summary.new, summary.known, summary.records) == (1, 7, 1)
    runs = [record_search(empty_store, SearchConfig.of(13, seed=seed, target=37, keep=1)) for seed in range(2)]
    (row,) = leaderboard(empty_store)
    assert (str(row.figures.code), row.provenance.source) == (BARKER_13, "codes.txt")
    assert [found.run_id for found in finders_of(empty_store, row.figures)] == [None, *(run.run_id for run in runs)]


def test_codes_are_ranked_together_whatever_they_were_stored_under(empty_store):
    store_text(empty_store, "barker13\np4:13\n++++++++++--+")
    store_text(empty_store, "barker13", taps="3N")
    store_text(empty_store, "++++++++++--+\n+--++++++++++", taps=14)
    assert best(empty_store, 13).figures.scr == pytest.approx(37)
    assert best(empty_store, 13, taps="3N").figures.scr == pytest.approx(1007.672982)
    assert len(leaderboard(empty_store, Board(taps=14), None)) == 3  # one code was stored with its reversal too
    assert leaderboard(empty_store, Board(13, alphabet=13))[0].figures.code.alphabet == 13
    assert leaderboard(empty_store, Board(13, alphabet=3)) == []


def test_continuous_near_twins_are_one_row_that_holds_the_better(empty_store):
    generator = np.random.default_rng(0)
    phases = generator.uniform(-3, 3, 24)
    images = [
        phases,
        -phases[::-1] + 0.7 * np.arange(24) + generator.uniform(-3e-4, 3e-4, 24),
        phases + generator.normal(0, 0.05, 24),
    ]
    scored = score_canonical([(Code.from_phases(image), 24) for image in images])
    with empty_store.write() as connection:
        assert add_discoveries(connection, [Discovery(figures, Provenance("test", "test")) for figures in scored]) == 2
    stored = {code.figures.scr for code in leaderboard(empty_store, Board(alphabet="continuous"), None)}
    assert stored == {max(scored[0].scr, scored[1].scr), scored[2].scr}


def test_only_the_winner_of_an_enumeration_is_proven(empty_store):
    record_search(empty_store, SearchConfig.of(14, algorithm="exhaustive"))
    assert [code.proven_optimal for code in leaderboard(empty_store, top=2)] == [True, False]


def test_filters_and_paging(empty_store):
    codes = random_codes(60, 21)
    store_text(empty_store, "\n".join(map(str, codes)), source="50% 'Lab'; DROP TABLE codes")
    record_search(empty_store, SearchConfig.of(22, seed=0, generations=1, keep=3))
    ranked = leaderboard(empty_store, Board([21]), None)
    assert [code.figures.scr for code in ranked] == pytest.approx(sorted(map(scr, codes), reverse=True))
    assert leaderboard(empty_store, Board([21]), 5, skip=10) == ranked[10:15]
    assert leaderboard(empty_store, Board(source="% 'lab")) == ranked[:1]
    assert leaderboard(empty_store, Board(source="5_%")) == []
    assert [code.figures.code.n for code in leaderboard(empty_store, Board(algorithm="memetic"))] == [22]


def test_verify_finds_tampering(empty_store):
    store_text(empty_store, "barker13\nbarker11\nfrank:16")
    assert verify(empty_store) == (3, [])
    with empty_store.write() as connection:
        connection.execute(update(CodeRow).where(CodeRow.n == 13).values(scr=37.00001))
        connection.execute(update(CodeRow).where(CodeRow.n == 11).values(code="+?"))
    assert {(mismatch.n, mismatch.figure) for mismatch in verify(empty_store)[1]} == {(13, "scr"), (11, "code")}


def test_merging_keeps_runs_and_provenance_and_is_idempotent(empty_store, tmp_path):
    record_search(empty_store, SearchConfig.of(13, seed=1, generations=2, keep=5))
    with Store(tmp_path / "theirs.db", with_shipped=False) as theirs:
        run = record_search(
            theirs, SearchConfig.of(30, algorithm="gaseq", seed=5, generations=3, init=random_codes(1, 30))
        )
        store_text(theirs, "barker13", source="their notes")
        with theirs.write() as connection:
            connection.execute(update(CodeRow).where(CodeRow.n == 13).values(scr=999.0))
        assert merge(empty_store, theirs).runs == 1
        merged = list_runs(empty_store)[0]
        assert (merged.run_id, merged.config, merged.best.figures.code) == (2, run.config, run.best.figures.code)
        assert run_history(empty_store, 2) == run_history(theirs, 1)
        assert best(empty_store, 30).provenance.run_id == 2
        assert best(empty_store, 13).figures.scr == pytest.approx(37)

        before = dump(empty_store)
        again = merge(empty_store, theirs)
        assert (again.new, again.runs, dump(empty_store)) == (0, 0, before)

        run_claimed(theirs, claim_existing(theirs, 1, StopRule(generations=6)), Workers(), Control())
        merge(empty_store, theirs)
        assert [run.generations for run in list_runs(empty_store)] == [6, 2]


@pytest.mark.slow
def test_long_codes_and_large_imports(empty_store):
    codes = [*random_codes(4500, 40), *random_codes(1, 5000)]
    assert store_text(empty_store, "\n".join(map(str, codes))).new == 4501
    assert best(empty_store, 5000).figures.code == canonical(codes[-1])
    with empty_store.read() as connection:
        assert connection.scalar(select(func.count(DiscoveryRow.id))) == 4501
