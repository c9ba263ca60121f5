"""Storing, ranking and choosing codes for a real receiver."""

import numpy as np
import pytest

from gaseq_core import Code, SearchConfig, canonical, design_filter, evaluate
from gaseq_core.codes.chirps import Chirp, chirp_grid
from gaseq_core.files.reading import read_bytes
from gaseq_db import Board, Store, choose_filter, design, export, get_run, leaderboard, record_search
from gaseq_db.boards.imports import import_readings
from gaseq_db.boards.verification import verify
from gaseq_db.merger import merge
from gaseq_db.removal import Selection, remove
from tests.support import store_text

RECEIVER = {"taps": "2N", "samples_per_chip": 2, "shape": "cpm", "doppler": 0.05, "loss": 1}


def searched(store, alphabet="continuous"):
    return record_search(store, SearchConfig.of(10, alphabet=alphabet, seed=1, generations=2, keep=4, **RECEIVER))


def leader(store, **options):
    return leaderboard(store, Board(10, alphabet="continuous", **options))[0]


def test_a_find_is_stored_with_its_conditions_and_counts_only_there(empty_store):
    chirp = leader(empty_store, **RECEIVER)
    run = searched(empty_store)
    assert (chirp.source, run.known_scr, run.verdict) == ("nonlinear chirp", chirp.scr, "record")
    stored = leader(empty_store, **RECEIVER)
    assert stored.figures == run.best.figures and stored.provenance.run_id == run.run_id
    assert get_run(empty_store, run.run_id).config == run.config and verify(empty_store)[1] == []

    for other in ({"taps": run.config.problem.taps, "loss": 1}, RECEIVER | {"doppler": 0.1}):
        ranked = leader(empty_store, **other)
        rescored = evaluate(ranked.figures.code, **other, robust="doppler" in other)
        assert ranked.scr == pytest.approx(rescored.scr) and ranked.scr != pytest.approx(stored.scr)
    assert remove(empty_store, Selection(runs=[run.run_id])).codes > 0
    assert leader(empty_store, **RECEIVER) == chirp


def test_a_robust_score_never_leads_an_ideal_board_from_the_index(empty_store):
    run = record_search(empty_store, SearchConfig.of(11, mainlobe=4, seed=0, generations=1, keep=3))
    for stored in leaderboard(empty_store, 11, None):
        assert stored.scr == pytest.approx(evaluate(stored.figures.code).scr)
        assert stored.figures.code == canonical(stored.figures.code) and stored.provenance.run_id == run.run_id


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "mat", "npz", "db"])
def test_an_export_or_a_merge_keeps_the_ramp_and_the_conditions(suffix, tmp_path):
    board, path = Board(10, alphabet=8, algorithm="memetic", **RECEIVER), tmp_path / f"codes.{suffix}"
    with Store(tmp_path / "codes.db", with_shipped=False) as first, Store(with_shipped=False) as second:
        found = searched(first, 8).best
        if suffix == "db":
            merge(second, first)
        else:
            export(leaderboard(first, board, 2), path)
            reading = read_bytes(path.read_bytes(), path.name)
            import_readings(second, [reading])
            assert reading.warnings == reading.problems == []
        (copied,) = leaderboard(second, Board(10, alphabet=8, **RECEIVER))
        assert copied.figures == found.figures and verify(second)[1] == []


def test_a_stored_code_is_tried_at_other_ramps(empty_store):
    chirp = Chirp(0.9, 0.3).code(24, 0)
    store_text(empty_store, f"phases\n{chirp}", source="mine")
    options = {"taps": "2N", "samples_per_chip": 2, "shape": "cpm"}
    (ranked,) = leaderboard(empty_store, Board(24, alphabet="continuous", source="mine", **options))
    assert ranked.scr == pytest.approx(evaluate(chirp, robust=True, **options).scr, rel=0.05)
    assert ranked.scr > 10 * evaluate(canonical(chirp), robust=True, **options).scr


@pytest.mark.slow
def test_no_chirp_of_the_grid_beats_the_answer_and_each_code_is_listed_once(store):
    chosen = choose_filter(store, 16, alphabet=16, robust=True, **RECEIVER)
    ranked = leaderboard(store, Board(16, alphabet=16, **RECEIVER), 12)
    grid = [evaluate(chirp.code(16, 16), robust=True, **RECEIVER).scr for chirp in chirp_grid()]
    assert ranked[0].scr >= max(grid) and len({canonical(stored.figures.code) for stored in ranked}) == 12
    assert chosen.figures.code == ranked[0].figures.code


@pytest.mark.slow
def test_under_doppler_a_design_also_tries_the_named_families():
    with Store(with_shipped=False) as store:
        made = design(store, "198-203", psl=-30, loss=1, doppler_hz=2000, chip_rate=5e6)
    assert made.worst.psl_db <= -30 and canonical(made.figures.code) == canonical("legendre-rotated:199")


@pytest.mark.slow
def test_a_length_is_rounded_for_the_dds_before_it_is_chosen(store):
    made = choose_filter(store, 16, phase_bits=4, robust=True, goal="psl", bits=12, **RECEIVER)
    sent = Code.from_phases(made.phase_words * np.pi / 8)
    assert design_filter(sent, robust=True, goal="psl", bits=12, **RECEIVER).figures.psl_db == made.figures.psl_db < -25


@pytest.mark.shipped_table
def test_a_search_for_the_ideal_radar_never_crowds_out_the_code_that_suits_a_real_one(store):
    def scores():
        return [leaderboard(store, Board(32, taps="2N", loss=1, mainlobe=chips))[0].scr for chips in (2, 3)]

    before = scores()
    record_search(store, SearchConfig.of(32, taps="2N", loss=1, seed=0, generations=3))
    assert np.all(np.array(scores()) >= 0.999999 * np.array(before))
