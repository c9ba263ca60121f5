"""Lowest peak sidelobe, the real pulse, rounding and Doppler. A general convex solver gave the reference values."""

import numpy as np
import pytest

from gaseq_core import Pulse, design_filter, evaluate
from gaseq_core.codes.named import named_code
from gaseq_core.files.filter_records import filter_json
from tests.core.receiver.continuous import truly
from tests.core.receiver.literal import drooping_barker, figures_of, stated


@pytest.mark.parametrize(
    ("name", "taps", "loss", "of_isl", "of_psl"),
    [
        ("barker13", 13, None, -24.004, -25.786),
        ("barker13", 39, None, -38.471, -43.090),
        ("gaseq:59", 59, None, -29.975, -33.058),
        ("gaseq:59", 177, None, -53.779, -59.776),
        ("gaseq:59", 177, 2, -23.454, -28.502),
        ("labs:59", 177, None, -42.687, -48.350),
        ("labs:59", 177, 0.5, -32.189, -36.488),
        ("p4:59", 177, 1, -35.134, -38.994),
    ],
)
def test_each_goal_reaches_its_reference_psl(name, taps, loss, of_isl, of_psl):
    code = named_code(name)
    for goal, expected in (("isl", of_isl), ("psl", of_psl)):
        design = design_filter(code, taps, loss=loss, goal=goal)
        assert stated(design.figures) == pytest.approx(figures_of(code.chips, design.coefficients))
        assert design.figures.psl_db == pytest.approx(expected, abs=0.003)
        assert design.figures.snr_loss_db <= (loss or np.inf)


@pytest.mark.parametrize(("taps", "loss"), [(150, None), (400, None), (39, 0), (39, 1e-9), (39, 1000), (190, 0.2)])
def test_the_psl_goal_holds_at_the_extremes(taps, loss):
    plain, lowest = (design_filter(named_code("barker13"), taps, loss=loss, goal=goal) for goal in ("isl", "psl"))
    assert lowest.figures.psl_db <= plain.figures.psl_db
    assert lowest.figures.snr_loss_db <= (np.inf if loss is None else loss)


@pytest.mark.parametrize("amplitude", [1, 3e4j, 1e-60])
def test_a_measured_pulse_of_any_amplitude_reaches_its_reference(amplitude):
    samples = amplitude * drooping_barker()
    plain, lowest = (design_filter(Pulse(samples, 4), "3N", goal=goal, robust=False) for goal in ("isl", "psl"))
    assert stated(plain.figures) == pytest.approx((-38.71, -31.97, 1), abs=0.006)
    assert lowest.figures.psl_db == pytest.approx(-43.40, abs=0.006)
    for design in (plain, lowest):
        assert (design.figures.taps, design.figures.loss) == (162, 1) and design.figures.snr_loss_db <= 1
        assert stated(design.figures) == pytest.approx(figures_of(samples, design.coefficients, 4))
        assert np.convolve(samples, design.coefficients)[design.peak_index] == pytest.approx(1)


def test_designing_at_the_sample_rate_is_no_worse_than_repeating_the_taps():
    code = named_code("barker13")
    at_chip_rate, sampled = (
        design_filter(code, "3N", loss=1, goal="psl", samples_per_chip=rate, robust=False) for rate in (1, 3)
    )
    repeated = figures_of(np.repeat(code.chips, 3), np.repeat(at_chip_rate.coefficients, 3), 3)
    assert sampled.figures.taps == 117 and sampled.figures.psl_db <= repeated[0] + 0.002


def test_shapes_give_their_rise_time_and_band():
    code = named_code("barker13")
    assert Pulse.of(code, 4, "linear").samples == pytest.approx(
        np.convolve(np.repeat(code.chips, 4), [0.25, 0.5, 0.25])
    )
    for shape in ("linear:0.25", "cosine:0.25"):
        assert (Pulse.of("++++", 64, shape).samples < 1 - 1e-9).sum() == 2 * 16
    frequencies = np.fft.rfftfreq(4096, 1 / 16)[:240]
    square = np.abs(np.fft.rfft(Pulse.of("+-", 16).samples, 4096))[:240] + 1e-300
    for shape, gain in (("gaussian:0.5", 0.5**0.5), ("lowpass:0.5", 0.5)):
        passed = np.abs(np.fft.rfft(Pulse.of("+-", 16, shape).samples, 4096))[:240] / square
        assert passed[frequencies == 0.5] / passed[1] == pytest.approx([gain], abs=0.01)


@pytest.mark.parametrize("goal", ["isl", "psl"])
@pytest.mark.parametrize(("name", "shape"), [("gaseq:59", None), ("p4:16", None), ("barker13", "cosine")])
def test_rounded_taps_keep_the_budget_and_spend_most_of_it(name, shape, goal):
    pulse = Pulse.of(named_code(name), 3 if shape else 1, shape)
    for bits in (5, 6, 8, 10, 12, 16, 32):
        design = design_filter(pulse, "2N", loss=0.1, bits=bits, goal=goal, robust=False)
        literal = figures_of(pulse.samples, design.coefficients, pulse.samples_per_chip)
        assert stated(design.figures) == pytest.approx(literal)
        assert 0.1 - 2.0 ** (1 - bits) - 1e-4 < literal[2] <= 0.1


def test_bits_too_few_for_the_budget_are_warned_of():
    with pytest.warns(UserWarning, match="more bits or more loss"):
        design_filter(named_code("p4:16"), loss=0.01, bits=2)
    assert design_filter(named_code("p4:16"), loss=0, bits=12).figures.snr_loss_db < 1e-5


@pytest.mark.parametrize(
    ("name", "doppler", "expected"),
    [
        ("barker13", 0.02, (-33.062, -26.246, 0.210)),
        ("barker13", 0.05, (-25.090, -20.152, 0.238)),
        ("gaseq:59", 0.02, (-35.582, -30.063, 3.272)),
        ("gaseq:59", 0.05, (-27.620, -22.311, 3.287)),
    ],
)
def test_a_filter_for_a_shift_beats_the_one_for_targets_at_rest(name, doppler, expected):
    """`expected` is what the latter gives at that shift."""
    code = named_code(name)
    at_rest, design = design_filter(code, "3N"), design_filter(code, "3N", doppler=doppler, robust=False)
    assert figures_of(code.chips, at_rest.coefficients, shift=doppler) == pytest.approx(expected, abs=0.001)
    assert stated(design.worst) == pytest.approx(figures_of(code.chips, design.coefficients, shift=doppler))
    assert design.figures.isl_db == design.worst.isl_db < figures_of(code.chips, at_rest.coefficients, shift=doppler)[1]
    in_hertz = design_filter(code, "3N", doppler_hz=doppler * 2e6 / code.n, chip_rate=2e6, robust=False)
    assert stated(in_hertz.worst) == pytest.approx(stated(design.worst))


@pytest.mark.parametrize("turn", [np.asarray, np.conj])
def test_the_worst_is_taken_over_both_directions(turn):
    samples = turn(drooping_barker())
    design = design_filter(Pulse(samples, 4), 100, doppler=0.2, robust=False)
    assert stated(design.worst)[:2] == truly(filter_json(design))


def test_a_filter_gives_its_response_and_a_short_repr():
    code = named_code("barker13")
    design = design_filter(code, 40, loss=0.1)
    assert stated(design.figures) == pytest.approx(stated(evaluate(code, 40, loss=0.1)))
    delays, power_db = design.response()
    assert 10 ** (power_db / 20) == pytest.approx(np.abs(np.convolve(code.chips, design.coefficients)), abs=1e-7)
    assert delays[design.peak_index] == 0
    assert repr(design).startswith("<Filter for N=13, 40 taps, loss ≤ 0.1 dB: PSL -") and len(repr(design)) < 160
