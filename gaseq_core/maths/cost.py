"""What designing one filter costs in memory and time, estimated before any of it is spent.

Every step of a solver transforms each echo once or twice, on a grid as long as the pulse and the filter together. So
the number of those *outputs*, over all echoes, sets both costs. The factors here were measured, and rounded up.
"""

import numpy as np

from gaseq_core.codes.code import BINARY
from gaseq_core.codes.pulses import Pulse
from gaseq_core.errors import InputError
from gaseq_core.maths.echoes import FOR_MEAN, FOR_PEAK, Echoes
from gaseq_core.maths.preconditioner import frees_the_main_lobe
from gaseq_core.maths.sets import echoes_for_crosstalk
from gaseq_core.problems.problem import PSL, Problem

_MOST_BYTES, _BYTES_AT_START = 1e9, 1.5e8
# Least squares. A choice among codes holds a few filters at once, so one gets under half of the memory.
_MOST_OUTPUTS = 2**21
_MOST_OUTPUT_STEPS = 1.2e9  # about two minutes
_MOST_CROSSTALK_OUTPUTS = 2**31  # about half a minute
_FEWEST_STEPS, _MOST_STEPS = 300, 20_000
_STEPS_A_CHIP, _STEPS_A_CHIP_UNAIDED = 60, 1000  # of the main lobe, with and without the preconditioner's second term
# The cone program. One step may take so many multiplications in its factorisation, and so many values in its FFTs.
_MOST_MULTIPLICATIONS, _MOST_TRANSFORMED = 1e11, 6e7
_BYTES_A_CONE = 650
BYTES_OF_KEPT_SPECTRA = 2**28
_MOST_ENTRIES_TO_SEARCH = 1.6e6  # of a train's band, as real numbers. A search then stays under 500 MB.
_MOST_POLYPHASE_CHIPS = 2**18  # of a set that is searched, likewise


def multiplications(pulse: Pulse, taps: int) -> float:
    """About how many one step of the cone program takes."""
    return float(
        taps
        * len(pulse) ** 2
        * pulse.train ** (1 if pulse.periodic else 3)
        * (8 if np.iscomplexobj(pulse.samples) else 1)
    )


def _least_squares_excess(echoes: Echoes, taps: int) -> str | None:
    outputs, chips = len(echoes) * (taps + len(echoes.pulse)) * echoes.pulse.train, echoes.problem.mainlobe
    if outputs > _MOST_OUTPUTS:
        return (
            f"its {len(echoes):,} echoes have {outputs:,} outputs, and the limit is {_MOST_OUTPUTS:,}: "
            "use a smaller Doppler shift, or fewer taps or samples a chip"
        )
    steps = _FEWEST_STEPS + chips * (_STEPS_A_CHIP if frees_the_main_lobe(echoes) else _STEPS_A_CHIP_UNAIDED)
    if outputs > (most := int(_MOST_OUTPUT_STEPS / min(steps, _MOST_STEPS))):
        return (
            f"its echoes have {outputs:,} outputs, and the limit for a main lobe of {chips:g} chips is {most:,}: "
            "use a narrower mainlobe, or fewer taps or samples a chip"
        )
    return None


def _cone_program_excess(echoes: Echoes, taps: int) -> str | None:
    pulse, width = echoes.pulse, len(echoes.pulse) + 2 * echoes.margin
    outputs, has_many = taps + width, len(echoes) > 1
    # The band, with the sums that it is made from. For many echoes those are complex, and their spectra are kept.
    bytes_an_entry = 96 if np.iscomplexobj(pulse.samples) else 56 if has_many else 24
    kept = min(32 * len(echoes.delays) * width * outputs, BYTES_OF_KEPT_SPECTRA) * has_many
    size = (
        _BYTES_AT_START + bytes_an_entry * taps * width * pulse.train**2 + kept + _BYTES_A_CONE * len(echoes) * outputs
    )
    transformed = len(echoes.shifts) * width * outputs * has_many
    to_form = 8 * len(echoes) * taps * (width * pulse.train) ** 2 * (pulse.train > 1)  # a train's band, echo by echo
    is_slow = multiplications(pulse, taps) + to_form > _MOST_MULTIPLICATIONS or transformed > _MOST_TRANSFORMED
    if not is_slow and size <= _MOST_BYTES:
        return None
    cause = "take too long" if is_slow else f"need {size / 1e9:.2f} GB, and the limit is {_MOST_BYTES / 1e9:g} GB"
    smaller = "a smaller Doppler shift, " * bool(echoes.problem.doppler)
    return f"its lowest peak sidelobe would {cause}: use fewer taps or samples a chip, {smaller}or the goal isl"


def _crosstalk_excess(pulse: Pulse, problem: Problem) -> str | None:
    if problem.transmitters == 1:
        return None
    outputs = len(echoes_for_crosstalk(pulse, problem)) * problem.transmitters**2 * len(pulse)
    if outputs <= _MOST_CROSSTALK_OUTPUTS:
        return None
    return (
        f"its cross-talk has {outputs:,} outputs, and the limit is {_MOST_CROSSTALK_OUTPUTS:,}: "
        "use a smaller Doppler shift, or fewer transmitters or samples a chip"
    )


def excess(problem: Problem, pulse: Pulse, is_solved_for: bool = False) -> str | None:
    """Which limit this pulse's filter is past, if any. With `is_solved_for`, its goal takes a solve of its own."""
    member, own = pulse.members[0], problem.of_one_transmitter
    found = _least_squares_excess(Echoes.of(member, own, FOR_MEAN), problem.taps) or _crosstalk_excess(pulse, problem)
    # A periodic code's least-squares filter is often sidelobe-free or matched, and there is then no more to solve.
    if found is None and problem.goal == PSL and (is_solved_for or not problem.periodic):
        found = _cone_program_excess(Echoes.of(member, own, FOR_PEAK), problem.taps)
    return found and f"a filter of {problem.taps} taps for {len(pulse)} samples is too large: {found}"


def check_size(problem: Problem, pulse: Pulse | None = None, is_solved_for: bool = False) -> None:
    if refusal := excess(problem, pulse or problem.pulse(), is_solved_for):
        raise InputError(refusal)


def check_size_to_search(problem: Problem) -> None:
    """A search solves for a train's filters thousands of times, and holds a few of their bands at once."""
    if problem.alphabet != BINARY and problem.chips > _MOST_POLYPHASE_CHIPS:
        raise InputError(
            f"a polyphase set of {problem.chips:,} chips in all is too large to search, and the limit is "
            f"{_MOST_POLYPHASE_CHIPS:,}: use fewer transmitters, or take the set that `gaseq best` gives"
        )
    if problem.train == 1:
        return
    entries = problem.train**2 * problem.taps * problem.samples * (1 if np.isrealobj(problem.pulse().samples) else 2)
    if entries > _MOST_ENTRIES_TO_SEARCH:
        raise InputError(
            f"a train of {problem.train} with {problem.taps} taps for {problem.samples} samples is too large "
            f"to search, by a factor of {entries / _MOST_ENTRIES_TO_SEARCH:.2g}: search for a pair or use fewer taps, "
            "and `gaseq filter` makes a longer train of what is found"
        )
