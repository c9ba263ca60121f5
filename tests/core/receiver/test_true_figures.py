"""What a filter states by default is what a radar gets, on a fine grid that shares no code with the design."""

import numpy as np
import pytest

from gaseq_core import Code, InputError, Pulse, SearchConfig, design_filter, evaluate, search
from gaseq_core.files.filter_records import filter_json
from tests.core.receiver.continuous import sampled, truly
from tests.core.receiver.literal import drooping_barker
from tests.support import mostly_slow

SHAPES = ["rect", "cosine:1", "cosine:0.3", "linear:0.2", "cpm:1", "cpm:0.15", "cpm:0.6"]


def random_design(seed):
    generator = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[generator.integers(len(choices))]

    n, rate = int(generator.integers(7, 20)), one_of(1, 2, 2, 3, 4)
    chirp = np.pi * generator.uniform(0.7, 1) * (np.arange(n) - n / 2) ** 2 / n
    code = one_of(Code.of(generator.choice([-1, 1], n)), Code.from_phases(chirp), Code.of("barker13"))
    pulse = Pulse.of(code, rate, one_of(*SHAPES) if rate > 1 else "rect")
    if one_of(True, False, False, False):  # a recording with some droop, at a rate of its own
        pulse = Pulse(pulse.samples * np.linspace(1, 0.8, len(pulse)), rate * one_of(1, 1.25))
    return design_filter(
        pulse,
        one_of("N", "2N", "3N"),
        goal=one_of("isl", "psl", "psl"),
        loss=one_of(0.3, 1, 3),
        bits=one_of(None, None, 10),
        mainlobe=one_of(None, None, 1.2, 3),
        doppler=one_of(None, None, 0.03, 0.15),
    )


@pytest.mark.parametrize("seed", mostly_slow(range(40), 0, 3, 5, 8, 9))
def test_a_random_design_holds_its_stated_figures(seed):
    document = filter_json(random_design(seed))
    assert (document["psl_db"], document["isl_db"]) == truly(document)
    between = document["between_samples_psl_db"], document["between_samples_isl_db"]
    assert document["robust"] or between == truly(document | {"robust": True})


def test_a_recording_shows_the_sidelobes_that_lie_between_its_samples():
    """Blending two on-time outputs could never give more than the higher of them."""
    design = design_filter(Pulse(drooping_barker(), 4), "3N", goal="psl", mainlobe=2, robust=False)
    between = design.between_samples
    assert (between.psl_db, between.isl_db) == truly(filter_json(design) | {"robust": True})
    assert between.psl_db > design.figures.psl_db + 3


def test_a_recording_at_a_fractional_rate_keeps_its_own_time():
    fine = sampled(Code.of("barker13").phases, 20, "cosine:1", 0)[2:-2].real
    slow, fast = (
        design_filter(Pulse(fine[8::step], 20 / step), loss=0, doppler_hz=1e3, chip_rate=1e6) for step in (16, 4)
    )
    assert slow.pulse.samples_per_chip == 1.25 > slow.bandwidth > 1
    for figure in ("doppler", "resolution"):
        assert getattr(slow, figure) == pytest.approx(getattr(fast, figure), rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("robust", [True, False])
@pytest.mark.parametrize(("code", "shape"), [("barker13", "rect"), ("p4:24", "rect"), ("p4:24", "cpm")])
def test_a_larger_budget_never_raises_the_isl(code, shape, robust):
    receiver = {"samples_per_chip": 2, "shape": shape, "doppler": 0.1, "robust": robust}
    levels = [evaluate(code, "2N", loss=loss, **receiver).isl_db for loss in (0, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 4, 8)]
    assert np.diff(levels).max() < 0.01 and levels[-1] < levels[0] - 2


def test_figures_name_all_their_conditions():
    assert "main lobe 3 chips, worst echo" in repr(evaluate("barker13", mainlobe=3))
    on_a_sample = evaluate("barker13", mainlobe=3, doppler=0.1, robust=False)
    assert "main lobe 3 chips, echo on a sample within 0.1 cycles" in repr(on_a_sample)
    assert on_a_sample.to_json().items() >= {"mainlobe": 3, "doppler": 0.1, "robust": False}.items()
    assert "4 samples a chip, 54 taps, loss ≤ 1 dB" in repr(design_filter(Pulse(drooping_barker(), 4)).figures)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples_per_chip": 12, "doppler": 16}, "the limit is 2,097,152: use a smaller Doppler shift"),
        ({"samples_per_chip": 3, "mainlobe": 999, "doppler": 0.1}, "use a narrower mainlobe"),
    ],
)
def test_a_job_that_is_too_large_is_refused_by_every_function(options, message):
    for job in (design_filter, evaluate):
        with pytest.raises(InputError, match=message):
            job("p4:4096", **options)
    with pytest.raises(InputError, match="too large"):
        search(4096, **options | {"samples_per_chip": 3})
    assert SearchConfig.of(4096, **options | {"samples_per_chip": 3}).problem.n == 4096  # a stored run still opens


def test_the_cone_program_counts_its_echoes():
    with pytest.raises(InputError, match="GB, and the limit is 1 GB"):
        design_filter("barker13", 20_000, goal="psl", samples_per_chip=2, shape="cpm", doppler=1)
