"""The designs that start from a length. The core chooses among the stored codes, and this says if there are none."""

from dataclasses import replace
from typing import Any

from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.taps import Taps
from gaseq_core.errors import InputError
from gaseq_core.maths.figures import Figures
from gaseq_core.options import typed_words, with_keywords
from gaseq_core.problems.problem import OPTIONS, Problem, checked_options, options_in, search_limits
from gaseq_core.ranking.choice import choose_pulse, shortest_design
from gaseq_core.receiver.designer import design_for, with_warnings
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.shortest_filter import OnProgress
from gaseq_core.receiver.specification import (
    DESIGN_OPTIONS,
    LIMITS,
    Specification,
    SpecificationNotMet,
    specification_among,
)
from gaseq_db.boards import ranking
from gaseq_db.boards.board import Lengths, format_lengths, lengths_in
from gaseq_db.boards.library import StoredLibrary
from gaseq_db.boards.ranking import best_for
from gaseq_db.connection.database import Database
from gaseq_db.errors import NotFound
from gaseq_db.records import StoredCode


def _nothing_stored(problem: Problem) -> NotFound:
    hint = f"; `gaseq search {problem.n}` with the same options looks for one"
    return NotFound(f"no code is stored for {problem}" + hint * (problem.n <= search_limits(problem.periodic)[0]))


def require_best(store: Database, problem: Problem) -> StoredCode:
    stored = best_for(store, problem, adapting=True)
    if stored is None:
        raise _nothing_stored(problem)
    return stored


def stored_pulse(store: Database, problem: Problem) -> Pulse:
    if (pulse := choose_pulse(StoredLibrary(store), problem)) is None:
        raise _nothing_stored(problem.surrogate)
    return pulse


@with_keywords(OPTIONS)
def choose_filter(store: Database, /, n: int | None = None, taps: Taps = None, **options: Any) -> Filter:
    """The best stored code of one length, with its filter.

    It is the code that `best` gives. For ``goal="psl"``, filters are designed for the leading codes by SCR, and the
    best pair wins. With `phase_bits`, the leading codes of any alphabet are rounded at many offsets and ramps. For a
    real receiver, the named families, nonlinear chirps and other ramps compete too. `bits` does not sway the choice.

    Parameters
    ----------
    n
        The code's length. `pulse_width` and `chip_rate` may stand for it.
    **options

    Returns
    -------
    The `Filter`, whose `figures.code` is the code.

    Examples
    --------
    >>> with Store() as store:
    ...     made = choose_filter(store, 13, bits=8)
    >>> made.figures.code, made.problem
    (Code.of('+++++--++-+-+'), 'N=13, 13 taps, 8 bits')
    """
    given = checked_options(options)
    problem = Problem.of(n, taps, **given)
    return with_warnings(design_for(problem, stored_pulse(store, problem)).for_radar(given))


@with_keywords(options_in("taps", "alphabet", "loss"))
def trade_off(store: Database, /, n: int, **options: Any) -> list[Figures]:
    """What each SNR budget buys: the best stored code of one length at about 50 budgets.

    Parameters
    ----------
    n
        The code's length.
    **options
    loss
        A budget in dB to have among them.

    Returns
    -------
    `Figures` for each budget, from 0 dB to just past the loss of the best code of all. `trade_off_figure` draws them.

    Examples
    --------
    >>> with Store() as store:
    ...     curve = trade_off(store, 13)
    >>> round(curve[0].scr, 2), round(curve[-1].scr, 2)
    (14.08, 37.0)
    """
    problem = Problem.of(n, **options)
    if not (curve := ranking.trade_off_curve(StoredLibrary(store), problem)):
        raise _nothing_stored(problem)
    return curve


def design_over(
    store: Database, lengths: list[int], specification: Specification, on_progress: OnProgress | None = None
) -> Filter:
    alphabet = specification.options["alphabet"]
    try:
        made = shortest_design(StoredLibrary(store), lengths, specification, on_progress)
    except SpecificationNotMet as failure:
        problem = replace(failure.nearest.figures.problem.ranked, alphabet=alphabet)
        most_chips, most_taps = search_limits(problem.periodic)
        if problem.n > most_chips or problem.taps > most_taps:
            raise
        options = {name: f"{v:g}" if isinstance(v, float) else v for name, v in problem.typed_options().items()}
        command = " ".join([f"gaseq search {problem.n}", *typed_words(options)])
        hint = f"longer codes may do better, or one that `{command}` finds"
        raise SpecificationNotMet(f"{failure}\n{hint}", failure.nearest) from None
    if made is None and len(lengths) == 1:
        raise _nothing_stored(Problem.of(lengths[0], **specification.options).surrogate)
    if made is None:
        raise NotFound(f"no stored code matches at N={format_lengths(lengths)}; `gaseq sweep` finds some")
    return made


@with_keywords(LIMITS | DESIGN_OPTIONS)
def design(
    store: Database, /, lengths: Lengths | None = None, *, on_progress: OnProgress | None = None, **options: Any
) -> Filter:
    """The stored code and filter that meet limits on the sidelobes with the fewest taps.

    The leading codes of each length are tried at growing filter lengths, and bisection finds the fewest taps. For
    real echoes, so are the matched filter's leaders, the named families and nonlinear chirps.

    Give `psl` or `isl`, or both. They must hold after rounding to `bits`, at every Doppler shift up to `doppler`, and
    between samples unless `robust` is False.

    Parameters
    ----------
    lengths
        One length, several, or text such as ``"55-74"``. `pulse_width` and `chip_rate` may stand for it.
    on_progress
        Called now and then with the number of taps in hand, and the share of the work that is done.
    **options

    Returns
    -------
    The `Filter`, whose `figures.code` is the code. `meet_specification` does the same for a code of your own.

    Raises
    ------
    SpecificationNotMet
        If no stored code will do.

    Examples
    --------
    >>> with Store() as store:
    ...     made = design(store, "11-13", psl=-30, loss=1, bits=12)
    >>> made.figures.code.n, made.figures.psl_db <= -30
    (11, True)
    """
    specification = specification_among(options)
    if not (listed := lengths_in(Problem.of(**specification.options).n if lengths is None else lengths)):
        raise InputError("a design needs at least one length")
    return design_over(store, listed, specification, on_progress)
