"""The receiver's options on every command, as a user gives them."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from tests.core.receiver.continuous import worst_levels_of
from tests.core.receiver.literal import drooping_barker

JSON = ("--format", "json")
PULSE = ("--samples-per-chip", 2, "--shape", "cpm", "--taps", "2N", "--loss", 1)
RECEIVER = (*PULSE, "--speed", 300, "--carrier", 9.4e9, "--chip-rate", 5e6)
NEW_KEYS = {"robust", "mainlobe", "resolution", "bandwidth", "straddle_loss_db"}


def levels(document):
    return document["psl_db"], document["isl_db"]


def test_every_command_means_the_same_pulse_and_figures(gaseq, db):
    options = (13, *RECEIVER, "--robust", "--phase-bits", 6, "--bits", 12, "--goal", "psl")
    made = gaseq("filter", *options, *JSON).json
    assert levels(made) == pytest.approx(worst_levels_of(made), abs=1e-6)
    assert (made["robust"], made["mainlobe"], made["worst_psl_db"]) == (True, 2, made["psl_db"])
    for command in ("eval", "compare"):
        (row,) = gaseq(command, *options, *JSON).json
        assert row.keys() >= NEW_KEYS and (levels(row), row["phase_words"]) == (levels(made), made["phase_words"])
        assert "Straddle" in gaseq(command, *options).out
    assert gaseq("waveform", *options, "-o", "pulse.npy").status == 0
    output = np.convolve(np.load("pulse.npy"), np.array(made["filter"]) + 1j * np.array(made["filter_imag"]))
    assert abs(output[made["peak_index"]]) * made["scale"] == pytest.approx(1)
    assert gaseq("plot", *options, "-o", "plot.svg").status == 0
    assert all(title in Path("plot.svg").read_text() for title in ("worst delay and shift", "Main lobe", "Spectrum"))


def test_eval_and_compare_take_a_measured_pulse(gaseq):
    np.save("pulse.npy", drooping_barker())
    options = ("--pulse", "pulse.npy", "--samples-per-chip", 4, "--robust", "--taps", "2N")
    made = gaseq("filter", *options, *JSON).json
    assert levels(gaseq("eval", *options, *JSON).json[0]) == levels(made)
    assert levels(gaseq("compare", "barker13", *options, *JSON).json[1]) == levels(made)
    for command in (["eval"], ["eval", "barker13"], ["compare"]):
        assert f"{made['psl_db']:.2f}" in gaseq(*command, *options).out
    assert gaseq("eval").status == 2


@pytest.mark.parametrize("suffix", ["json", "mat", "txt", "h", "coe"])
def test_a_saved_filter_keeps_its_echoes(suffix, gaseq):
    made = gaseq("filter", "p4:13", *RECEIVER, "--robust", "--mainlobe", 1.5, "-o", f"taps.{suffix}", *JSON).json
    again = gaseq("filter", f"taps.{suffix}", *JSON)
    assert "warning" not in again.err and (again.json["robust"], again.json["mainlobe"]) == (True, 1.5)
    assert levels(again.json) == pytest.approx(levels(made), abs=0.01)


def test_robust_alone_measures_saved_taps_and_filter_designs_them_anew(gaseq):
    first = gaseq("filter", "barker13", *PULSE, "--goal", "psl", "-o", "taps.json")
    (note,) = [line for line in first.err.splitlines() if "--robust" in line or "--mainlobe" in line]
    saved = json.loads(Path("taps.json").read_text())
    assert saved.keys() >= NEW_KEYS and not saved["robust"] and f"{worst_levels_of(saved)[0]:.1f} dB" in note
    measured = gaseq("eval", "taps.json", "--robust", *JSON)
    assert "warning" not in measured.err
    assert levels(measured.json[0]) == pytest.approx(worst_levels_of(saved | {"mainlobe": 2}))
    anew = gaseq("filter", "taps.json", "--robust", *JSON).json
    assert anew == gaseq("filter", "barker13", *PULSE, "--goal", "psl", "--robust", *JSON).json
    assert anew["psl_db"] < measured.json[0]["psl_db"]


def test_a_search_is_stored_repeated_resumed_and_listed_under_its_receiver(gaseq, db):
    question = (*RECEIVER, "--alphabet", "continuous")
    run = gaseq("search", 10, *question, "--seed", 1, "--generations", 2, *JSON).json
    assert (run["robust"], run["shape"], run["mainlobe"], run["verdict"]) == (True, "cpm:1", 2, "record")
    assert gaseq("best", 10, *question, *JSON).json["scr"] == run["best"]["scr"]
    assert gaseq("filter", 10, *question, "--robust", *JSON).json["scr"] == pytest.approx(run["best"]["scr"])

    repeat = next(line for line in gaseq("best", 10, *question).out.splitlines() if line.startswith("Repeat"))
    assert gaseq(*shlex.split(repeat)[2:], *JSON).json["best"]["phases"] == run["best"]["phases"]
    assert gaseq("resume", 1, "--generations", 3, *RECEIVER[:4], *RECEIVER[8:], *JSON).json["generations"] == 3
    refused = gaseq("resume", 1, "--generations", 4, "--doppler", 0.2)
    assert refused.status == 2 and "its scores hold only there" in refused.err

    assert gaseq("export", "board.csv", "--lengths", 10, "--top", 1, *question).status == 0
    assert "--samples-per-chip 2 --shape cpm:1 --robust" in gaseq("filter", "board.csv").err
    assert gaseq("verify").status == 0


def test_a_sweep_gives_each_length_its_own_shift_and_skips_what_is_done(gaseq, db):
    command = ("sweep", "40-41", *RECEIVER, "--generations", 1, "--init", "best", *JSON)
    runs = gaseq(*command).json
    assert runs[1]["doppler"] / runs[0]["doppler"] == pytest.approx(84 / 82)
    assert [run["run_id"] for run in gaseq(*command).json] == [1, 2]


def test_a_board_without_lengths_says_which_it_lists(gaseq, db):
    gaseq("search", 40, "--robust", "--generations", 1)
    listed = gaseq("leaderboard", "--mainlobe", 20, *JSON)
    assert [row["n"] for row in listed.json] == [*range(21, 33), 40] and "the searched lengths" in listed.err
    assert "at most 12 chips" in gaseq("best", 13, "--mainlobe", 20).err
