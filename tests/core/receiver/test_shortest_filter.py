import re

import pytest

from gaseq_core import SpecificationNotMet, design_filter, meet_specification
from gaseq_core.codes.named import named_code
from tests.core.receiver.literal import figures_of

BARKER, MERIT = named_code("barker13"), named_code("labs:59")


@pytest.mark.parametrize(("code", "psl", "taps"), [(BARKER, -40, 35), (MERIT, -45, 165), (BARKER, -20, 13)])
def test_the_fewest_taps_are_the_reference(code, psl, taps):
    design = meet_specification(code, psl=psl, loss=1, robust=False)
    reached, _, loss = figures_of(code.chips, design.coefficients)
    assert (len(design.coefficients), reached <= psl, loss <= 1) == (taps, True, True)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"bits": 6}, {"bits": 7}, {"doppler": 0.009}, {"bits": 8, "doppler": 0.008}])
def test_under_rounding_and_doppler_no_shorter_filter_of_either_goal_would_do(options):
    def psl(design):
        return design.figures.psl_db

    design = meet_specification(BARKER, psl=-39, loss=1, robust=False, **options)
    shorter = [
        design_filter(BARKER, taps, loss=1, goal=goal, robust=False, **options)
        for taps in range(28, design.figures.taps)
        for goal in ("isl", "psl")
    ]
    assert psl(design) <= -39 < min(map(psl, shorter))


def test_two_limits_are_met_with_fewer_taps_than_either_goal_needs():
    design = meet_specification(MERIT, psl=-45, isl=-27, loss=1, robust=False)
    assert design.figures.psl_db <= -45 and design.figures.isl_db <= -27
    plain, lowest = (design_filter(MERIT, design.figures.taps, loss=1, goal=goal).figures for goal in ("isl", "psl"))
    assert plain.psl_db > -45 and lowest.isl_db > -27


def test_the_budget_is_that_of_the_echo_at_rest_and_the_limit_holds_in_motion():
    design = meet_specification(BARKER, isl=-17, loss=0.15, doppler=0.05)
    assert figures_of(BARKER.chips, design.coefficients, shift=0.05)[1] <= -17
    assert figures_of(BARKER.chips, design.coefficients)[2] <= 0.15


@pytest.mark.parametrize(
    ("limit", "named"),
    [
        ({"max_taps": 20}, "the limit of 20 taps"),
        ({"loss": 0.05}, "the loss of 0.05 dB"),
        ({"bits": 4}, "the rounding to 4 bits"),
        ({"doppler": 0.05}, "the Doppler shift of 0.05 cycles"),
        ({"bits": 4, "doppler": 0.05}, "the rounding to 4 bits and the Doppler shift"),
    ],
)
def test_a_miss_names_the_limit_in_the_way(limit, named):
    with pytest.raises(SpecificationNotMet, match=named) as failure:
        meet_specification(BARKER, psl=-45, robust=False, **limit)
    nearest = failure.value.nearest
    assert f"misses its PSL by {nearest.figures.psl_db + 45:.3g} dB" in str(failure.value)
    assert ", or " not in str(failure.value)
    typed = re.findall(r"--([a-z-]+) ([\d.]+)", str(failure.value))
    changes = {name.replace("-", "_"): float(value) if "." in value else int(value) for name, value in typed}
    assert meet_specification(BARKER, psl=-45, robust=False, **limit | changes).figures.psl_db <= -45


def test_a_hopeless_specification_says_so():
    with pytest.raises(SpecificationNotMet, match="not even all together"):
        meet_specification("+" * 16, psl=-100, loss=0.1)
