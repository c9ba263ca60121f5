"""Designing the filter for a code or a measured pulse."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, CodeLike
from gaseq_core.codes.correlation import flipped
from gaseq_core.codes.pulses import Pulse, PulseLike
from gaseq_core.codes.taps import Taps
from gaseq_core.maths.convolution import Convolution
from gaseq_core.maths.cost import check_size
from gaseq_core.maths.echoes import FOR_PEAK, Echoes
from gaseq_core.maths.figures import Figures
from gaseq_core.maths.least_squares import convolution_for, least_squares
from gaseq_core.maths.lowest_isl import lowest_isl
from gaseq_core.maths.measurement import figures_of
from gaseq_core.maths.outputs import peak_powers
from gaseq_core.maths.sets import problem_of_each_filter
from gaseq_core.maths.worst_echo import worst_echoes
from gaseq_core.options import Stated, with_keywords
from gaseq_core.problems.problem import (
    ISL,
    PSL,
    Problem,
    checked_options,
    options_in,
    pulse_under,
)
from gaseq_core.progress import track
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.minimax import Minimax, minimax
from gaseq_core.receiver.quantisation import rounded_filter

_CANCELLED = 1e-10  # a level that is only rounding. Such pulses go by their SNR loss.
# The cone program is solved again, at most so often in all, while the worst echo lies 0.15 dB above those that it saw.
_ROUNDS, _WORTH_A_ROUND = 3, 10 ** (0.15 / 20)


def _level(figures: Figures[Code | None], isl_over_psl_db: float | None = None) -> float:
    """The highest false output, or the ISL less its allowance if that is higher, as a ratio of amplitudes."""
    excess = -math.inf if isl_over_psl_db is None else figures.isl_db - isl_over_psl_db
    return float(10 ** (max(figures.false_output_db, excess) / 20))


class _OneFilter:
    """That of one transmitter. It starts from the least-squares one, which bounds all the others."""

    def __init__(self, pulse: Pulse, problem: Problem) -> None:
        self.pulse, self.problem, self.convolution = pulse, problem, convolution_for(pulse, problem)
        self.response, self.loading = least_squares(self.convolution)

    @cached_property
    def lowest_isl(self) -> tuple[Array, float]:
        return lowest_isl(self.convolution, self.response, self.loading)

    def _solve_for(self, echoes: Echoes, like: Array, isl_over_psl_db: float | None, give_up_above: float) -> Minimax:
        """An echo between samples has a lower peak, and its PSL is relative to that. So each is scaled to a peak of 1
        under a filter that is `like` the answer."""
        convolution, start, loading = self.convolution, self.response, self.loading
        if not self.problem.is_classical:
            convolution = Convolution(echoes, peak_powers(echoes, flipped(like)) ** -0.5)
            start, loading = least_squares(convolution, loading)
        ratio = None
        if isl_over_psl_db is not None:  # the norm of all sidelobes over the highest, at which the ISL is so far above
            norm = max(float(np.linalg.norm(convolution.sidelobes(start))), 1e-150)
            ratio = float(10 ** (isl_over_psl_db / 20) * norm / np.sqrt(convolution.echo_isls(start).max()))
        return minimax(convolution, start, loading, energy_ratio=ratio, give_up_above=give_up_above)

    def minimax(self, isl_over_psl_db: float | None, give_up_above: float) -> Minimax:
        """The filter of the lowest `_level`, by exchange: its worst echo joins the others for a new round."""
        echoes = Echoes.of(self.pulse, self.problem, FOR_PEAK)
        best = solved = self._solve_for(echoes, self.response, isl_over_psl_db, give_up_above)
        if self.problem.has_one_echo:
            return best
        lowest = math.inf
        for rounds_left in reversed(range(_ROUNDS)):
            if solved.bound >= give_up_above:
                break
            figures = figures_of(self.pulse, flipped(solved.response), self.problem)
            if (reached := _level(figures, isl_over_psl_db)) < lowest:
                best, lowest = solved._replace(bound=best.bound), reached
            if not rounds_left or _level(figures) < _WORTH_A_ROUND * solved.level:
                break
            echoes = echoes.joined_by(worst_echoes(self.pulse, flipped(solved.response), self.problem).highest_psl)
            solved = self._solve_for(echoes, solved.response, isl_over_psl_db, give_up_above)
        return best


class Designer:
    """The filters of one length for one pulse, or for each transmitter of a set."""

    def __init__(self, pulse: Pulse, problem: Problem) -> None:
        check_size(problem, pulse)
        self.pulse, self.problem, own = pulse, problem, problem_of_each_filter(pulse, problem)
        self._filters = [_OneFilter(member, own) for member in pulse.members]

    def _together(self, each: Iterable[tuple[Array, float]]) -> tuple[Array, float]:
        responses, loadings = zip(*each, strict=True)
        return np.reshape(responses, (*self.pulse.samples.shape[:-1], -1)), max(loadings)

    def exact_figures(self) -> Figures[Code | None]:
        """Those of the filter of the lowest ISL, unrounded."""
        response, loading = self._together(one.lowest_isl for one in self._filters)
        return figures_of(self.pulse, flipped(response), self.problem, loading)

    def least_level(self) -> float:
        """No filter has a lower peak sidelobe."""
        return max(one.convolution.least_peak(one.response) for one in self._filters)

    def measure(self, solved: Minimax) -> Figures[Code | None]:
        """The figures of its worst echo, which may be one that the cone program did not see."""
        return figures_of(self.pulse, flipped(solved.response), self.problem)

    def minimax(self, isl_over_psl_db: float | None = None, give_up_above: float = math.inf) -> Minimax:
        each = [one.minimax(isl_over_psl_db, give_up_above) for one in self._filters]
        levels = max(one.level for one in each), max(one.bound for one in each)
        return Minimax(*self._together(one[:2] for one in each), *levels)

    def finish(self, solved: Minimax | None, bits: int | None) -> Filter:
        """The filter that was `solved`, or else that of the lowest ISL, rounded and measured."""
        response, loading = self._together(one.lowest_isl for one in self._filters) if solved is None else solved[:2]
        problem = replace(self.problem, goal=ISL if solved is None else PSL, bits=bits)
        return rounded_filter(self.pulse, problem, response, loading)


def design_each(problem: Problem, pulse: Pulse, word_lengths: Iterable[int | None]) -> list[Filter]:
    """One filter, solved once and rounded to each number of bits."""
    designer = Designer(pulse, problem)
    solved = designer.minimax() if problem.goal == PSL else None
    return [designer.finish(solved, bits) for bits in word_lengths]


def design_for(problem: Problem, pulse: Pulse) -> Filter:
    return design_each(problem, pulse, [problem.bits])[0]


def design_with(stated: Stated, code: PulseLike) -> Filter:
    pulse = pulse_under(stated, code)
    return design_for(Problem.for_pulse(pulse, stated), pulse).for_radar(stated)


def with_warnings(design: Filter) -> Filter:
    """For the public functions, whose caller the warning names."""
    for doubt in filter(None, [design.overrun, design.nulls, *design.broken_limits]):
        warnings.warn(doubt, stacklevel=4)
    return design


def best_pulse(problem: Problem, pulses: Iterable[Pulse]) -> Pulse:
    """The first whose unrounded filter is the best for the goal."""
    designers = [Designer(pulse, problem) for pulse in track("Trying the likely codes", list(pulses))]
    if problem.goal == ISL or any(one.least_level() < _CANCELLED for one in designers):
        return max(designers, key=lambda designer: designer.exact_figures().score).pulse
    lowest, winner = math.inf, designers[0]
    for designer in track("Choosing among the likely codes", sorted(designers, key=Designer.least_level)):
        solved = designer.minimax(give_up_above=lowest)
        if (reached := _level(designer.measure(solved))) < lowest:
            lowest, winner = reached, designer
    return winner.pulse


@with_keywords(options_in(without=("alphabet",)))
def design_filter(code: PulseLike, taps: Taps = None, **options: Any) -> Filter:
    """The filter with the lowest sidelobes for a code or a measured pulse, within an SNR budget.

    The lowest ISL is a least-squares problem with diagonal loading. The lowest PSL is a second-order cone program,
    which a primal-dual interior-point method solves to within 0.001 dB.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, a name such as ``"barker13"``, or a measured `Pulse`.
    **options

    Returns
    -------
    The `Filter`, with the figures of its taps as they are. Its sidelobes are those of the worst echo, and its budget
    is spent by the one that is on time and at rest. Rounded taps keep the budget too, or a warning says that none can.

    Examples
    --------
    >>> made = design_filter("barker13", "3N", loss=1, goal="psl", bits=12, doppler=0.02)
    >>> made.problem
    'N=13, 39 taps, 12 bits, loss ≤ 1 dB, lowest PSL, worst echo within 0.02 cycles'
    >>> round(made.figures.psl_db)
    -33
    >>> design_filter("barker13", "3N", samples_per_chip=4, shape="cosine").problem
    'N=13, 4 samples a chip, shape cosine:1, 168 taps, loss ≤ 1 dB, main lobe 2 chips, worst echo'
    """
    return with_warnings(design_with(checked_options(options | {"taps": taps}), code))


@with_keywords(options_in("taps", "loss"))
def best_filter(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> Array:
    """The correlation weights x = (T + λI)⁻¹s that give a code its highest SCR. `evaluate` explains the terms.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, or a name such as ``"barker13"``.
    **options

    Returns
    -------
    The weights in the order of the chips, scaled so that xᴴs = 1. `design_filter` gives the impulse response.

    Examples
    --------
    >>> best_filter("++-").round(3).tolist()
    [0.3, 0.4, -0.3]
    """
    return design_filter(code, taps, loss=loss).weights
