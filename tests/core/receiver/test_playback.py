"""The pulse that is written is the one that the filter's figures hold for, once a DAC has played it."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from gaseq_core import InputError, Pulse, design_filter, export_filter, export_waveform, read_pulse
from tests.core.receiver.continuous import worst_levels
from tests.core.receiver.literal import drooping_barker
from tests.support import mostly_slow


def psl_when_played(design, samples, rate):
    own, count = design.pulse.samples_per_chip, len(design.pulse)
    sent_at = (np.arange(len(samples)) - (len(samples) - 1) / 2) / rate

    def received(delay):
        times = (np.arange(-200, count + 200) - (count - 1) / 2 - delay) / own
        return np.sinc(rate * (times[:, None] - sent_at)) @ samples

    return worst_levels(received, design.taps, own, design.mainlobe, spare=200)[0]


@pytest.fixture(scope="module")
def fragile():
    return design_filter("barker13", "5N", samples_per_chip=2, shape="cosine", goal="psl")


def test_a_pulse_that_would_not_survive_is_refused_with_a_rate_that_holds(fragile, gaseq):
    export_filter(fragile, "a.json")
    refusal = gaseq("waveform", "a.json", "-o", "a.npy")
    assert refusal.status == 2 and not Path("a.npy").exists()
    level, rate = re.search(r"would be (\S+) dB: --samples-per-chip (\d+) holds", refusal.err).groups()
    assert psl_when_played(fragile, fragile.pulse.samples, 2) == pytest.approx(float(level), abs=0.1)
    assert gaseq("waveform", "a.json", "--samples-per-chip", rate, "-o", "a.npy").status == 0
    assert psl_when_played(fragile, np.load("a.npy"), int(rate)) <= fragile.figures.psl_db + 1


def test_python_takes_a_filter_and_a_rate_that_is_given_is_obeyed(fragile):
    with pytest.raises(InputError, match="played by a DAC"):
        export_waveform(fragile, "a.npy")
    export_waveform(fragile, "a.npy", samples_per_chip=2)
    assert np.array_equal(np.load("a.npy"), fragile.pulse.samples)


@pytest.mark.parametrize("pulse", [Pulse(3e4 * drooping_barker(), 4), Pulse.of("p4:101", 3, "cpm"), Pulse.of("p4:59")])
def test_no_sample_passes_full_scale(pulse):
    for suffix in ("cf32", "npy", "mat", "sigmf-data"):
        export_waveform(pulse, f"a.{suffix}")
    written = [np.fromfile(name, "<c8") for name in ("a.cf32", "a.sigmf-data")]
    for samples in [*written, np.load("a.npy"), loadmat("a.mat")["waveform"].ravel()]:
        assert np.abs(samples.astype(complex)).max() <= 1
        assert samples == pytest.approx(pulse.samples / np.abs(pulse.samples).max(), abs=1e-6)


@pytest.mark.parametrize("suffix", mostly_slow(["sigmf-meta", "sigmf", "mat"], "sigmf-meta", "sigmf"))
@pytest.mark.parametrize("code", ["barker13", "p4:19"])
def test_a_file_that_gaseq_wrote_is_read_as_the_true_pulse(code, suffix):
    sent = Pulse.of(code, 2, "cpm:0.5")
    export_waveform(sent, f"a.{suffix}")
    read = read_pulse(f"a.{suffix}")
    assert read.shape == "cpm:0.5" and read.code.chips == pytest.approx(sent.code.chips)
    assert read_pulse(f"a.{suffix}", sample_range=(1, None)).code is None


def test_samples_that_were_replaced_are_a_recording_whatever_the_file_states():
    export_waveform(sent := Pulse.of("barker13", 2, "cosine"), "a.sigmf-meta")
    described = json.loads(Path("a.sigmf-meta").read_text())
    del described["global"]["core:sha512"], described["global"]["gaseq:shape"]  # as the extension's first version
    Path("a.sigmf-meta").write_text(json.dumps(described))
    assert read_pulse("a.sigmf-meta").shape == "cosine:1"
    (sent.samples * np.linspace(1, 0.99, len(sent))).astype("<c8").tofile("a.sigmf-data")
    assert read_pulse("a.sigmf-meta").code is None


def test_a_recording_keeps_its_rate_through_every_file(gaseq):
    Path("a.csv").write_text("time (us),V\n" + "".join(f"{0.4 * k:.1f},{(-1) ** (k // 3)}\n" for k in range(20)))
    measured = ("--pulse", "a.csv", "--chip-rate", 2e6)
    gaseq("waveform", *measured, "-o", "b.sigmf-meta")
    assert json.loads(Path("b.sigmf-meta").read_text())["global"]["core:sample_rate"] == pytest.approx(2.5e6)
    made = gaseq("filter", *measured, "--doppler-hz", 1e4, "-o", "b.mat", "--format", "json").json
    assert (made["samples_per_chip"], made["doppler"]) == pytest.approx((1.25, 1e4 * 20 * 0.4e-6))
    assert gaseq("filter", "b.mat", "--format", "json").json["psl_db"] == pytest.approx(made["psl_db"])
    assert read_pulse("b.sigmf-meta").samples_per_chip == pytest.approx(1.25)
    assert "make 1.25" in gaseq("eval", *measured, "--samples-per-chip", 2).err
