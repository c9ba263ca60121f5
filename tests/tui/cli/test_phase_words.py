"""From a polyphase code to the words of a DDS, and to the screen."""

import csv
import json
import os
import pty
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import gaseq as api
from tests.support import drain, mostly_slow, start


def chips_of(words, bits):
    return np.exp(2j * np.pi * np.array(words) / 2**bits)


def scr_by_convolution(chips, document):
    taps = np.array(document["filter"]) + 1j * np.array(document.get("filter_imag", 0))
    power = np.abs(np.convolve(chips, taps)) ** 2
    return power[document["peak_index"]] / np.delete(power, document["peak_index"]).sum()


@pytest.mark.parametrize("bits", [1, 3, 8, 14, 32])
@pytest.mark.parametrize("subject", ["p4:21", "32"])
def test_the_figures_are_those_of_the_words(gaseq, db, subject, bits):
    document = gaseq("filter", subject, "--taps", "3N", "--loss", 1, "--phase-bits", bits, "--format", "json").json
    words = document["phase_words"]
    assert document["phase_bits"] == bits
    assert all(type(word) is int and 0 <= word < 2**bits for word in words)
    assert document["scr"] == pytest.approx(scr_by_convolution(chips_of(words, bits), document), rel=1e-9)
    if subject == "p4:21":
        errors = np.angle(chips_of(words, bits) / api.Code.of(subject).chips)
        assert np.abs(errors).max() <= np.pi / 2**bits + 1e-12


def test_a_length_tries_offsets_and_ramps(store):
    asked = {"taps": "3N", "loss": 1}
    api.record_search(store, api.SearchConfig.of(40, alphabet="continuous", seed=0, generations=2, **asked))
    continuous = api.best(store, 40, alphabet="continuous", **asked)
    plain = api.design_filter(continuous, phase_bits=4, **asked)
    assert api.choose_filter(store, 40, phase_bits=4, **asked).figures.scr > 1.3 * plain.figures.scr
    assert api.choose_filter(store, 40, phase_bits=16, **asked).figures.scr == pytest.approx(continuous.scr, rel=1e-3)
    assert api.choose_filter(store, 40, phase_bits=16, alphabet="binary", **asked).figures.code.is_binary


@pytest.mark.shipped_table
@pytest.mark.parametrize("bits", [1, 2, 3, 6, 7, 9])
@pytest.mark.slow
def test_a_length_does_no_worse_than_the_stored_codes_that_need_no_rounding(store, bits):
    stored = api.best(store, 50, taps="3N", loss=1, alphabet=min(2**bits, 256))
    assert api.choose_filter(store, 50, "3N", loss=1, phase_bits=bits).figures.scr >= stored.scr * (1 - 1e-9)


def words_in(path):
    if path.suffix == ".json":
        return json.loads(path.read_text())["phase_words"]
    if path.suffix == ".mat":
        return loadmat(path)["phase_words"].ravel().tolist()
    if path.suffix == ".csv":
        return [int(row["phase_word"]) for row in csv.DictReader(path.read_text().splitlines()) if row["phase_word"]]
    Path("main.c").write_text(
        f'#include <stdio.h>\n#include "{path}"\nint main(void) {{ for (int i = 0; i < GASEQ_CODE_LENGTH; i++) '
        'printf("%lu ", (unsigned long)gaseq_phase_words[i]); }\n'
    )
    subprocess.run(["cc", "-Wall", "-Werror", "-Wno-unused", "main.c", "-o", "main"], check=True)
    return list(map(int, subprocess.check_output("./main").split()))


@pytest.mark.parametrize("suffix", mostly_slow(["json", "h", "csv", "mat"], "json", "h", "csv"))
@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("0 0 1 5 3 2", "--alphabet", 6), [0, 0, 1, 5, 3, 2]),
        (("0° 0° 90° 359.999° 300°", "--phase-bits", 10), [0, 0, 256, 0, 853]),
        (("0° 1° 270°", "--phase-bits", 32), [0, 11930465, 3 * 2**30]),
        (("+++-+", "--alphabet", "qpsk"), [0, 0, 0, 2, 0]),
        (("+++-+", "--phase-bits", 8), [0, 0, 0, 128, 0]),
    ],
)
def test_files_hold_the_words_and_are_read_back(gaseq, suffix, options, words):
    path = Path(f"filter.{suffix}")
    written = gaseq("filter", *options, "--taps", 9, "-o", path, "--format", "json").json
    assert words_in(path) == words
    assert gaseq("eval", path, "--format", "json").json[0]["scr"] == pytest.approx(written["scr"], rel=1e-4)
    assert [entry.code.n for entry in api.read_codes(path)] == [len(words)]
    if suffix != "csv":
        assert gaseq("filter", path, "--format", "json").json.get("phase_bits") == written["phase_bits"]


@pytest.mark.slow
def test_every_command_sends_the_same_words(gaseq, db):
    options = 32, "--taps", "3N", "--loss", 1, "--phase-bits", 5, "--samples-per-chip", 2
    words = gaseq("filter", *options, "--format", "json").json["phase_words"]
    assert gaseq("compare", *options, "--format", "json").json[0]["phase_words"] == words
    assert gaseq("waveform", *options, "-o", "pulse.mat").status == gaseq("plot", *options, "-o", "a.png").status == 0
    assert words_in(Path("pulse.mat")) == words
    assert loadmat("pulse.mat")["waveform"].ravel() == pytest.approx(np.repeat(chips_of(words, 5), 2))


@pytest.mark.parametrize("subject", mostly_slow(["31-32", "p4:31"], "p4:31"))
def test_a_design_is_met_by_the_words(gaseq, db, subject):
    document = gaseq("design", subject, "--isl", -16, "--phase-bits", 4, "--format", "json").json
    assert scr_by_convolution(chips_of(document["phase_words"], 4), document) >= 10**1.6


def test_bad_word_lengths_are_explained(gaseq):
    np.save("pulse.npy", np.arange(1.0, 9))
    for arguments, reason in [
        (("barker13", "--phase-bits", 0), "phase-bits must be"),
        (("barker13", "--phase-bits", 33), "from 1 to 32"),
        (("--pulse", "pulse.npy", "--samples-per-chip", 1, "--phase-bits", 8), "a measured pulse has no code"),
    ]:
        result = gaseq("filter", *arguments)
        assert (result.status, reason in result.err) == (2, True), result.err


@pytest.mark.parametrize("command", ["best 16", "leaderboard 16", "eval N=16 N=13"])
@pytest.mark.parametrize(
    ("alphabet", "shown"), [("8psk", r"0 0( [0-7]){11}"), ("continuous", r"0\.00° 0\.00° \d+\.\d\d°")]
)
def test_the_screen_shows_steps_or_degrees(gaseq, db, command, alphabet, shown):
    out = gaseq(*command.split(), "--alphabet", alphabet).out
    assert re.search(shown, out) and not re.search(r"\.\d{7}", out)


@pytest.mark.slow
def test_a_filter_on_a_terminal_shows_steps_too():
    controller, terminal = pty.openpty()
    assert start("filter", "0 0 1 3", "--alphabet", 4, stdout=terminal).wait(100) == 0
    os.close(terminal)
    assert b"# phases in steps: 0 0 1 3" in drain(controller, bytearray())
    os.close(controller)


def test_the_command_that_repeats_a_find_has_the_alphabet_that_it_was_found_under(gaseq, db):
    gaseq("search", 300, "--seed", 1, "--generations", 1, "--islands", 1, "--keep", 1)
    repeat = gaseq("best", 300, "--alphabet", 4).out.splitlines()[-1]
    assert repeat.split() == [
        "Repeat",
        "gaseq",
        "search",
        "300",
        "--algorithm",
        "memetic",
        "--seed",
        "1",
        "--islands",
        "1",
        "--generations",
        "1",
    ]


def test_init_says_that_it_rounded(gaseq, db):
    result = gaseq("search", 12, "--alphabet", "8psk", "--init", "p4:12", "--generations", 1, "--islands", 1)
    assert result.status == 0
    assert "warning: a starting code is off the alphabet, and rounded to its 8 phases" in result.err
