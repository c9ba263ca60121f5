"""A code's figures under its best filter. Every stored or ranked score comes from here."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, cast

import numpy as np

from gaseq_core.codes.code import Code, CodeLike
from gaseq_core.codes.correlation import flipped
from gaseq_core.codes.taps import Taps
from gaseq_core.maths.cost import check_size
from gaseq_core.maths.figures import Figures
from gaseq_core.maths.least_squares import convolution_for, least_squares
from gaseq_core.maths.loading import solve_within
from gaseq_core.maths.lowest_isl import lowest_isl
from gaseq_core.maths.measurement import figures_of, measure, sidelobe_energy
from gaseq_core.maths.sets import problem_of_each_filter
from gaseq_core.maths.toeplitz import SAMPLES_AT_ONCE, ToeplitzEquations, grid_size
from gaseq_core.options import with_keywords
from gaseq_core.problems.problem import OF_ONE_FILTER, Problem, counted, options_in, shared_problem
from gaseq_core.progress import track


def _batches(codes: Sequence[Code], problems: Sequence[Problem]) -> list[list[int]]:
    """The places of the codes that can be solved for together."""
    groups, batches = defaultdict(list), []
    for place, (code, problem) in enumerate(zip(codes, problems, strict=True)):
        if problem.receiver:
            batches.append([place])
        else:
            groups[grid_size(code.n, problem.taps), code.is_binary, problem.loss].append(place)
    for (size, *_), places in groups.items():
        step = max(1, SAMPLES_AT_ONCE // size)
        batches += [places[start : start + step] for start in range(0, len(places), step)]
    return batches


@lru_cache(maxsize=2048)
def _under_own_filter(code: Code, problem: Problem) -> Figures:
    """For real echoes. It takes some milliseconds, and a search and a ranking each ask for a code more than once."""
    pulse = problem.pulse(code)
    own = problem_of_each_filter(pulse, problem)
    convolutions = (convolution_for(member, own) for member in pulse.members)
    responses, loadings = zip(*(lowest_isl(one, *least_squares(one)) for one in convolutions), strict=True)
    weights = flipped(np.reshape(responses, (*code.values.shape[:-1], -1)))
    return cast(Figures, figures_of(pulse, weights, problem, max(loadings)))


def evaluate_each(
    codes: Sequence[Code], problems: Sequence[Problem], guesses: Sequence[float | None] | None = None
) -> list[Figures]:
    """The figures of each code under its own problem. `guesses` at their loadings only save time."""
    found: dict[int, Figures] = {}
    for batch in track(f"Scoring {len(codes):,} codes", _batches(codes, problems)):
        if problems[batch[0]].receiver:
            found[batch[0]] = _under_own_filter(codes[batch[0]], problems[batch[0]])
            continue
        loss, taps = problems[batch[0]].loss, [problems[place].taps for place in batch]
        equations = ToeplitzEquations([codes[place].chips for place in batch], taps)
        weights, loadings = solve_within(equations, loss, guesses and [guesses[place] for place in batch])
        measured = measure(equations.signals, weights), sidelobe_energy(equations.signals).tolist(), loadings.tolist()
        for place, levels, energy, loading in zip(batch, *measured, strict=True):
            found[place] = Figures(codes[place], problems[place], *levels, energy, loading)
    return [found[place] for place in range(len(codes))]


def evaluate_many(codes: Sequence[Code], taps: Taps = None, *, loss: float | None = None) -> list[Figures]:
    """The figures of each code under its best filter. The codes may differ in length and alphabet."""
    return evaluate_each(
        codes, [shared_problem(code.n, taps, code.alphabet, loss=loss, train=code.train) for code in codes]
    )


@with_keywords(options_in(without=("alphabet", *OF_ONE_FILTER)))
def evaluate(code: CodeLike, taps: Taps = None, **options: Any) -> Figures:
    """Every figure of a code under its best filter.

    That is the least-squares filter x = (T + λI)⁻¹s, where s is the code and T the Toeplitz matrix of its
    autocorrelation. The loading λ is the least that keeps the SNR budget. The equations are solved in float64, by
    Levinson's recursion or by conjugate gradients.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, or a name such as ``"barker13"``.
    **options

    Returns
    -------
    The `Figures`. `design_filter` gives the filter itself.

    Examples
    --------
    >>> evaluate("barker13", "3N", loss=0.1)
    <Figures N=13, 39 taps, loss ≤ 0.1 dB: SCR 138.695, SNR loss 0.10 dB, PSL -31.5 dB>
    """
    given = Code.of(code)
    stated = {name: value for name, value in options.items() if value is not None}
    problem = Problem.of(given.n, taps, given.alphabet, **counted(given.train, options.get("periodic")) | stated)
    given = problem.with_its_count(given)
    if problem.receiver:
        check_size(problem)
    return evaluate_each([given], [problem])[0]


@with_keywords(options_in("taps", "loss"))
def scr(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> float:
    """The signal-to-clutter ratio of a code under its best filter: the peak's power over that of all sidelobes.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, or a name such as ``"barker13"``.
    **options

    Returns
    -------
    The SCR, as a linear power ratio. `scr_batch` is far quicker for many codes.

    Examples
    --------
    >>> round(scr("barker13"), 2), round(scr("barker13", "3N"))
    (37.0, 1008)
    """
    return evaluate(code, taps, loss=loss).scr


@with_keywords(options_in("taps", "loss"))
def snr_loss_db(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> float:
    """How much SNR the code's best filter gives up, against the matched filter.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, or a name such as ``"barker13"``.
    **options

    Returns
    -------
    The loss in dB, which is 0 or more.

    Examples
    --------
    >>> round(snr_loss_db("barker13", "3N"), 3)
    0.204
    """
    return evaluate(code, taps, loss=loss).snr_loss_db


@with_keywords(options_in("taps", "loss"))
def psl_db(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> float:
    """The peak sidelobe level under the filter of the best SCR: the highest sidelobe's power over the peak's.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, or a name such as ``"barker13"``.
    **options

    Returns
    -------
    The PSL in dB. ``design_filter(goal="psl")`` gives the filter that makes it lowest.

    Examples
    --------
    >>> round(psl_db("barker13", loss=0), 1)
    -22.3
    """
    return evaluate(code, taps, loss=loss).psl_db


@with_keywords(options_in("taps", "loss"))
def isl_db(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> float:
    """The integrated sidelobe level under the code's best filter: the power of all sidelobes over the peak's.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, or a name such as ``"barker13"``.
    **options

    Returns
    -------
    The ISL in dB, which is -10·log10 of the SCR.

    Examples
    --------
    >>> round(isl_db("barker13"), 1)
    -15.7
    """
    return evaluate(code, taps, loss=loss).isl_db


def merit_factor(code: CodeLike) -> float:
    """Golay's merit factor, N² / 2E, where E sums the squares of the autocorrelation at lags 1 to N - 1.

    Parameters
    ----------
    code
        A `Code`, a string such as ``"+++-+"``, or a name such as ``"barker13"``.

    Returns
    -------
    The merit factor, which is also the code's SCR under its matched filter.

    Examples
    --------
    >>> round(merit_factor("barker13"), 2)
    14.08
    """
    return evaluate(code).merit_factor
