import numpy as np
import pytest

import gaseq
from gaseq import Code, InputError, Pulse, design_filter, evaluate
from gaseq_core.files.filter_records import filter_json
from gaseq_core.maths.estimate import Estimate
from gaseq_core.maths.isl_gradient import log_isl_and_gradient
from gaseq_core.receiver.simulation import simulate
from tests.core.receiver.periodic import shifts_matrix, true_figures


def autocorrelation(chips):
    return shifts_matrix(chips, range(len(chips))).T @ chips


@pytest.mark.parametrize(
    ("code", "loss", "gates", "psl", "lost"),
    [
        ("mseq:63", 0, None, -35.99, 0),
        ("mseq:63", 1, None, -42.31, 1),
        ("mseq:63", None, None, -np.inf, 2.942),
        ("mseq:63", None, 16, -np.inf, 0.061),
        ("legendre:59", 0.2, 20, -np.inf, 0.129),
        ("barker13", None, None, -np.inf, 0.170),
        ("singer:40", None, None, -np.inf, 0.368),
        ("ipatov:121", None, None, -np.inf, 0.460),
        ("singer:1093", None, None, -np.inf, 0.506),
        ("almost-perfect:1000", 0, 500, -np.inf, 0),
        ("frank:16", 0, None, -np.inf, 0),
        ("zadoff-chu:15", 0, None, -np.inf, 0),
    ],
)
def test_the_reference_figures(code, loss, gates, psl, lost):
    figures = evaluate(code, periodic=True, loss=loss, gates=gates)
    assert (figures.psl_db, figures.snr_loss_db) == (pytest.approx(psl, abs=0.006), pytest.approx(lost, abs=6e-4))


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("legendre:19", {"loss": 0.3}),
        ("legendre:19", {"loss": 0.05, "gates": 6, "goal": "psl", "bits": 8}),
        ("singer:21", {"doppler": 0.05}),
        ("singer:21", {"doppler": 0.1, "gates": 5, "goal": "psl"}),
        ("p4:12", {"samples_per_chip": 2.5, "shape": "cosine", "doppler": 0.03}),
        ("legendre:11", {"samples_per_chip": 3, "shape": "linear", "gates": 4, "mainlobe": 1, "goal": "psl"}),
        ("gold:31", {"transmitters": 3, "loss": 1, "bits": 10}),
        ("kasami:15", {"transmitters": 2, "gates": 5, "samples_per_chip": 2, "shape": "cosine", "doppler": 0.04}),
    ],
)
def test_the_stated_figures_are_those_of_the_endless_echo(code, options):
    made = design_filter(code, periodic=True, **options)
    (psl, isl, loss, crosstalk), figures = true_figures(filter_json(made)), made.figures
    assert (figures.psl_db, figures.isl_db) == pytest.approx((psl, isl), abs=0.1)
    assert figures.snr_loss_db == pytest.approx(loss, abs=1e-3) and loss <= figures.loss + 1e-3
    assert figures.crosstalk_db == (pytest.approx(crosstalk, abs=0.1) if "transmitters" in options else None)


def test_shaped_chips_are_sidelobe_free_between_the_samples_too():
    made = design_filter("singer:40", periodic=True, samples_per_chip=2, shape="cosine")
    assert made.figures.sidelobe_free and true_figures(filter_json(made))[0] < -150


@pytest.mark.parametrize("gates", [None, 4, 9])
def test_the_filter_is_the_pseudo_inverse(gates):
    chips = Code.of("++-+++-+----+--+++-++").chips
    lags = range(21) if gates is None else [0, *range(1, gates), *range(1 - gates, 0)]
    made = design_filter(chips, periodic=True, gates=gates)
    assert made.weights == pytest.approx(np.linalg.pinv(shifts_matrix(chips, lags))[0], abs=1e-12)


def test_a_code_with_a_null_gets_its_best_filter_and_a_warning():
    with pytest.warns(UserWarning, match="a null in its spectrum"):
        made = design_filter("++--+-+-", periodic=True)
    assert made.figures.scr == pytest.approx(7)  # all but one of its eight frequencies are made level
    assert design_filter("++--+-+-", periodic=True, gates=2).figures.sidelobe_free


def test_the_lowest_psl_beats_least_squares():
    plain, peak = (
        design_filter("legendre:29", periodic=True, gates=9, loss=0.05, goal=goal) for goal in ("isl", "psl")
    )
    assert peak.figures.psl_db < plain.figures.psl_db - 0.4


@pytest.mark.parametrize("n", [8, 12, 20, 52, 56, 164])
def test_an_almost_perfect_code_has_one_sidelobe(n):
    assert np.flatnonzero(autocorrelation(Code.of(f"almost-perfect:{n}").chips)).tolist() == [0, n // 2]


@pytest.mark.parametrize("n", [7, 13, 21, 40, 73, 85, 91, 156])
def test_a_singer_code_has_level_sidelobes(n):
    assert len(set(autocorrelation(Code.of(f"singer:{n}").chips)[1:])) == 1


@pytest.mark.parametrize(("name", "count", "peak"), [("gold:31", 33, 9), ("gold:63", 64, 17), ("kasami:255", 16, 17)])
def test_the_named_sets_have_their_textbook_bounds(name, count, peak):
    figures = evaluate(name, periodic=True, loss=0)
    assert figures.code.train == count
    assert figures.false_output_db == pytest.approx(20 * np.log10(peak / figures.code.n))


def test_shifts_of_one_code_leave_no_cross_talk_within_the_gates():
    chips = Code.of("singer:40").chips
    made = design_filter(np.array([np.roll(chips, 10 * m) for m in range(4)]), periodic=True, gates=10)
    assert made.figures.false_output_db == -np.inf and made.figures.snr_loss_db == pytest.approx(0.368, abs=1e-3)
    assert true_figures(filter_json(made))[[0, 3]].max() < -200
    assert made.to_json()["crosstalk_db"] is None and made.figures.score > 1e37


@pytest.mark.parametrize(("n", "alphabet"), [(20, 2), (21, 2), (12, 8), (15, 4)])
def test_twins(n, alphabet):
    steps, chips = np.random.default_rng(n).integers(alphabet, size=n), np.arange(n)

    def twin(values, **options):
        return gaseq.canonical(Code.from_values(values % alphabet, alphabet), periodic=True, **options)

    ramp = alphabet // np.gcd(alphabet, n) * chips
    for values in (np.roll(steps, 5), 1 - steps, steps[::-1], steps + ramp, twin(steps).values.astype(int)):
        assert twin(values) == twin(steps)
    decimated = steps[chips * (11 if n == 21 else 7) % n]
    assert twin(decimated) == twin(steps) and twin(decimated, gates=4) != twin(steps, gates=4)
    assert twin(steps + (chips == 3)) != twin(steps)
    for gates in (None, 4):
        one, other = (
            evaluate(code, periodic=True, gates=gates, loss=0.1)
            for code in (Code.from_values(steps, alphabet), twin(steps, gates=gates))
        )
        assert one.score == pytest.approx(other.score)


def test_a_set_keeps_the_shifts_between_its_codes_only_within_gates():
    chips = Code.of("gold:31").chips[2:5]
    moved = np.array([chips[0], np.roll(chips[1], 9), -chips[2]])
    assert gaseq.canonical(chips, periodic=True) == gaseq.canonical(moved, periodic=True)
    assert gaseq.canonical(chips, periodic=True, gates=6) != gaseq.canonical(moved, periodic=True, gates=6)


def test_a_recorded_period_is_delayed_round_the_period():
    sent = Pulse.of("singer:21", 8, "gaussian", periodic=True)
    options = {"periodic": True, "chip_rate": 1e6, "sample_rate": 4e6, "response": "lowpass:0.9", "doppler": 0.02}
    measured, true = (
        design_filter(Pulse(sent.samples, 8), **options),
        design_filter("singer:21", shape="gaussian", **options),
    )
    assert measured.figures.taps == 84
    assert measured.figures.isl_db == pytest.approx(true.figures.isl_db, abs=0.2)


@pytest.mark.parametrize("options", [{"shape": "cpm", "gates": 4}, {"cycles_per_chip": 1}, {"response": "lowpass:0.7"}])
def test_the_gradient_goes_round_the_period(options):
    problem = gaseq.Problem.of(
        9, None, "continuous", periodic=True, samples_per_chip=4, doppler=0.05, loss=0.3, **options
    )
    phases, along = np.random.default_rng(0).uniform(-1, 1, (2, 9))

    def level(step):
        code = Code.from_values(phases + step * along, 0)
        return log_isl_and_gradient(Estimate(problem.pulse(code), problem, tolerance=1e-14))

    assert level(0)[1] @ along == pytest.approx((level(1e-4)[0] - level(-1e-4)[0]) / 2e-4, rel=0.01)


@pytest.mark.parametrize("options", [{"gates": 5, "loss": 0.1}, {"transmitters": 3, "doppler": 0.05}])
def test_the_simulation_agrees_with_its_prediction(options):
    code = "gold:31" if "transmitters" in options else "legendre:19"
    for error in simulate(
        design_filter(code, periodic=True, **options), trials=4000, clutter_db=10, noise_db=0, seed=0
    ):
        assert error.simulated_mse == pytest.approx(error.predicted_mse, rel=0.06)


@pytest.mark.parametrize(
    ("code", "options", "words"),
    [
        ("barker13", {"taps": "3N"}, "one period long"),
        ("barker13", {"samples_per_chip": 2.5}, "whole number of samples"),
        ("barker13", {"samples_per_chip": 8, "cycles_per_chip": 1.5}, "whole number of cycles"),
        ("barker13", {"transmitters": 2}, "is a single code"),
        ("+++-/++-+/+-++", {"transmitters": 2}, "this has 3"),
        ("golay:4", {"train": 2}, "makes no train"),
        ("barker13", {"periodic": None, "gates": 4}, "give periodic too"),
        ("gold:15", {}, "one of 7, 31, 63"),
        ("singer:41", {}, "such as 40"),
        ("almost-perfect:32", {}, "odd prime power"),
    ],
)
def test_bad_questions_name_their_cause(code, options, words):
    with pytest.raises(InputError, match=words):
        design_filter(code, **{"periodic": True} | options)
