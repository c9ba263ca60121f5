"""Periodic codes on the command line: in every command, in the database, and in files."""

import json
from pathlib import Path

import numpy as np
import pytest

import gaseq as api
from tests.core.receiver.periodic import decoder_loss_db, phases_in, shifts_matrix, taps_in, true_figures
from tests.manual import check_examples
from tests.support import ROOT, mostly_slow
from tests.tui.cli.test_trains import JSON, strict_json

SET = ["--periodic", "--transmitters", 3]
FIGURES = ("psl_db", "snr_loss_db", "crosstalk_db", "periodic", "gates", "transmitters")


def figures(document):
    return pytest.approx({key: document.get(key) for key in FIGURES}, abs=1e-3)


def test_a_set_is_read_from_a_file_or_an_argument(gaseq):
    codes = [str(code) for code in api.Code.of("gold:31").codes[:6]]
    Path("six.txt").write_text("\n".join(codes))
    assert [row["codes"] for row in strict_json(gaseq("eval", "six.txt", *SET, *JSON))] == [codes[:3], codes[3:]]
    assert [row["code"] for row in strict_json(gaseq("eval", "six.txt", "--periodic", *JSON))] == codes
    assert strict_json(gaseq("eval", "/".join(codes), "--periodic", *JSON))[0]["transmitters"] == 6
    assert "a set of 4 was asked for" in gaseq("eval", "six.txt", "--periodic", "--transmitters", 4).err
    assert "this has 2" in gaseq("eval", "/".join(codes[:2]), *SET).err


def test_notes_say_what_a_code_needs(gaseq):
    assert "made to repeat" in gaseq("eval", "singer:40").err
    assert "give periodic" in gaseq("eval", "gold:31").err
    assert "a null in its spectrum" in gaseq("filter", "++--+-+-", "--periodic").err


@pytest.mark.parametrize("suffix", mostly_slow([".json", ".csv", ".txt", ".mat", ".h", ".coe"], ".json", ".csv"))
@pytest.mark.parametrize("asked", [["legendre:19", "--periodic", "--gates", 5], ["gold:31", *SET, "--bits", 10]])
def test_a_saved_filter_reads_back(gaseq, asked, suffix):
    made = strict_json(gaseq("filter", *asked, "-o", f"taps{suffix}", *JSON))
    result = gaseq("eval", f"taps{suffix}", *JSON)
    assert {key: strict_json(result)[0].get(key) for key in FIGURES} == figures(made)
    assert "warning" not in result.err


def test_a_saved_filter_takes_other_options(gaseq):
    gaseq("filter", "legendre:19", "--taps", "3N", "-o", "pulse.json")
    assert strict_json(gaseq("filter", "pulse.json", "--periodic", "-o", "taps.json", *JSON))["taps"] == 19
    (gated,) = strict_json(gaseq("eval", "taps.json", "--gates", 5, *JSON))
    assert gated["snr_loss_db"] > strict_json(gaseq("filter", "taps.json", "--gates", 5, *JSON))["snr_loss_db"] + 1
    (behind,) = strict_json(gaseq("eval", "taps.json", "--response", "samples:1:0,0,0,1,0", *JSON))
    assert behind["taps"] == 19 and behind["psl_db"] < -10


def test_the_families_compete(gaseq, db):
    def winner(*arguments):
        return strict_json(gaseq("best", *arguments, *JSON))

    assert winner(121, "--periodic")["source"] == "singer:121"
    assert winner(64, "--periodic", "--gates", 32)["source"] == "almost-perfect:64"
    assert winner(63, *SET, "--loss", 0)["source"] == "kasami:63"
    assert winner(2048, "--periodic")["snr_loss_db"] < 0.8
    assert winner(16, "--periodic", "--alphabet", 4)["snr_loss_db"] == 0
    assert winner(61, *SET, "--alphabet", "continuous")["crosstalk_db"] == pytest.approx(-10 * np.log10(61))
    shifts = strict_json(gaseq("filter", 121, *SET, "--gates", 30, "--robust", *JSON))
    assert (shifts["crosstalk_db"], shifts["sidelobe_free"]) == (None, True) and true_figures(shifts)[3] < -150


def test_twins_are_stored_once(gaseq, db):
    chips = api.Code.of("++-+++-+----+--+++-++").chips
    Path("twins.txt").write_text(
        "\n".join(str(api.Code.of(one)) for one in (chips, np.roll(chips, 4), chips[np.arange(21) * 5 % 21]))
    )
    assert strict_json(gaseq("import", "twins.txt", "--periodic", *JSON))["new"] == 1
    assert len(strict_json(gaseq("leaderboard", 21, "--periodic", "--source", "twins", *JSON))) == 1
    assert gaseq("leaderboard", 21, "--source", "twins").status != 0  # it is no lone pulse


@pytest.mark.parametrize("suffix", mostly_slow([".json", ".csv", ".npz", ".mat", ".xlsx", ".md", ".tex"], ".csv"))
def test_a_search_is_stored_exported_and_imported(gaseq, db, other_db, suffix):
    asked = [*SET, "--gates", 9, "--loss", 0.5]
    run = strict_json(gaseq("search", 22, *asked, "--generations", 1, "--seed", 1, "--keep", 2, *JSON))
    assert strict_json(gaseq("runs", *JSON))[0]["best"] == run["best"] and gaseq("verify").status == 0
    assert gaseq("export", f"board{suffix}", "--lengths", 22, "--top", 1, *asked).status == 0
    assert strict_json(gaseq("import", f"board{suffix}", "--db", other_db, *JSON))["new"] == 1
    found = strict_json(gaseq("best", 22, *asked, "--db", other_db, *JSON))
    assert found["codes"] == run["best"]["codes"] and found["scr"] == pytest.approx(run["best"]["scr"])


def test_design_takes_the_shortest_period_and_counts_the_cross_talk(gaseq, db):
    assert strict_json(gaseq("design", "12-14", "--periodic", "--psl", -80, "--loss", 0.2, *JSON))["n"] == 13
    missed = gaseq("design", "gold:31", *SET, "--psl", -40)
    assert missed.status != 0 and "misses its cross-talk by" in missed.err


def test_a_waveform_is_one_period(gaseq):
    gaseq("waveform", "singer:13", "--periodic", "--samples-per-chip", 4, "--shape", "cosine", "-o", "one.sigmf-meta")
    samples = np.fromfile("one.sigmf-data", np.complex64)
    assert len(samples) == 52 and np.abs(np.diff(samples, append=samples[0])).max() < 0.8
    (row,) = strict_json(gaseq("eval", "--pulse", "one.sigmf-meta", *JSON))
    assert row["periodic"] and row["n"] == 13


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ["plot", "gold:31", *SET, "--doppler", 0.02, "-o", "a.png"],
        ["plot", "p4:16", "--periodic", "--gates", 5, "--samples-per-chip", 2, "-o", "a.png"],
        ["plot", "11-14", "--periodic", "-o", "a.png"],
        ["compare", "gold:31", 31, *SET, "-o", "a.png"],
        ["simulate", 13, "--periodic", "--trials", 100],
        ["sweep", "20-21", *SET, "--generations", 1, "--init", "best"],
    ],
    ids=str,
)
def test_the_other_commands_take_it(gaseq, db, arguments):
    result = gaseq(*arguments)
    assert result.status == 0, result.err
    assert "periodic" in result.err + result.out if "a.png" not in arguments else Path("a.png").stat().st_size > 20_000


@pytest.mark.slow
@pytest.mark.shipped_table
def test_the_meteor_radar_decodes_its_six_codes(gaseq, db):
    check_examples((ROOT / "docs" / "meteor-radar.md").read_text(encoding="utf-8"), gaseq)
    document = json.loads(Path("network.json").read_text())
    codes, filters = np.cos(phases_in(document)).round(), taps_in(document).real
    assert np.array_equal(np.load("codes.npy"), codes) and codes.shape == (6, 1000)
    assert max(decoder_loss_db(chips, 500) for chips in codes) < 0.5
    assert true_figures(document)[3] == pytest.approx(document["crosstalk_db"]) and document["crosstalk_db"] < -19.2

    scene = np.zeros(500)
    scene[[0, 140, 499]] = 1e-3, 1, 0.03
    for chips, taps in zip(codes, filters, strict=True):
        shifts = shifts_matrix(chips, range(500))
        by_taps = np.convolve(np.tile(echo := shifts @ scene, 2), taps)[document["peak_index"] :][:500]
        assert by_taps == pytest.approx(scene, abs=1e-9)
        assert np.linalg.lstsq(shifts, echo)[0] == pytest.approx(scene, abs=1e-9)
