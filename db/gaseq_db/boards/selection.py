"""From a question about lengths to one stored code, with its filter."""

from dataclasses import replace
from functools import cache

from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, can_send
from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.taps import Taps
from gaseq_core.errors import InputError
from gaseq_core.limits import MAX_ALPHABET, MAX_SEARCH_LENGTH, MAX_SEARCH_TAPS
from gaseq_core.maths.figures import Figures
from gaseq_core.options import spelling
from gaseq_core.problems.conditions import ISL, PSL, Conditions, Goal
from gaseq_core.problems.problem import Problem
from gaseq_core.ranking.roundings import RAMPED_CODES, best_roundings
from gaseq_core.receiver.filters import Filter, best_pulse, design_with, warn_if_over_budget
from gaseq_core.receiver.minimax import check_affordable, work
from gaseq_core.receiver.shortest_filter import OnProgress, fewest_taps
from gaseq_core.receiver.specification import Specification, SpecificationNotMet
from gaseq_db.boards import ranking
from gaseq_db.boards.board import Board, Lengths, format_lengths, lengths_in
from gaseq_db.boards.ranking import best_for, leaderboard
from gaseq_db.connection.database import Database
from gaseq_db.errors import NotFound
from gaseq_db.records import StoredCode

# The likely codes are the leaders by SCR: this many of a length, or fewer where each design takes long.
_LIKELY, _FEWEST_LIKELY, _WORK_OF_A_CHOICE = 24, 3, 2e9
# A specification is put to the leaders of each length, as many as have this many samples in all, or to the fewest.
_SAMPLES_OF_CANDIDATES, _FEWEST_CANDIDATES = 20_000, 16


def search_command(problem: Problem) -> str:
    words = [f"gaseq search {problem.n}"]
    for name, value in problem.typed_options().items():
        words.append(f"--{spelling(name)} {value:g}" if isinstance(value, float) else f"--{spelling(name)} {value}")
    return " ".join(words)


def _nothing_stored(problem: Problem) -> NotFound:
    hint = f"; `gaseq search {problem.n}` with the same options looks for one"
    return NotFound(f"no code is stored for {problem}" + hint * (problem.n <= MAX_SEARCH_LENGTH))


def require_best(store: Database, problem: Problem) -> StoredCode:
    stored = best_for(store, problem)
    if stored is None:
        raise _nothing_stored(problem)
    return stored


def _at_chip_rate(pulse: Pulse, conditions: Conditions) -> Problem:
    """The stored question that is nearest to a design for this pulse."""
    n = len(pulse.code or ())
    taps = pulse.count_taps(conditions.taps) * n // len(pulse)
    return Problem.of(n, taps, conditions.alphabet, loss=conditions.budget(pulse))


def _leaders(store: Database, problem: Problem, count: int) -> list[Code]:
    return [stored.figures.code for stored in leaderboard(store, Board.of(problem), count)]


def _likely_codes(store: Database, problem: Problem, count: int, phase_bits: int | None) -> list[Code]:
    """About `count` leaders by SCR, best first, as a DDS of `phase_bits` sends them."""
    if phase_bits is None or can_send(steps := 2**phase_bits, problem.alphabet):
        return _leaders(store, problem, count)
    codes = _leaders(store, problem, max(count, RAMPED_CODES))
    if problem.alphabet == CONTINUOUS:
        # They need no rounding, so they may win from far down the continuous leaderboard.
        codes += _leaders(store, replace(problem, alphabet=min(steps, MAX_ALPHABET)), count)
    return best_roundings(codes, problem, steps)[:count]


def choose_pulse(store: Database, n: int, conditions: Conditions) -> Pulse:
    """The pulse of the stored code whose filter is best for the goal. `bits` and Doppler do not sway the choice."""
    sized = conditions.pulse(Code(bytes(Problem.of(n).n)))
    problem, taps = _at_chip_rate(sized, conditions), sized.count_taps(conditions.taps)
    count = 1 if conditions.goal != PSL and sized.is_ideal else _LIKELY
    if conditions.goal == PSL:
        check_affordable(sized, taps)
        steps = work(sized, taps) * (1 if problem.alphabet == BINARY else 8)
        count = min(max(int(_WORK_OF_A_CHOICE / steps), _FEWEST_LIKELY), _LIKELY)
    if not (likely := list(map(conditions.pulse, _likely_codes(store, problem, count, conditions.phase_bits)))):
        raise _nothing_stored(problem)
    return likely[0] if count == 1 else best_pulse(conditions, likely)


def choose_filter(
    store: Database,
    n: int,
    taps: Taps = None,
    *,
    alphabet: str | int | None = None,
    loss: float | None = None,
    bits: int | None = None,
    goal: Goal = ISL,
    samples_per_chip: int | None = None,
    shape: str | None = None,
    doppler: float | None = None,
    doppler_hz: float | None = None,
    chip_rate: float | None = None,
    phase_bits: int | None = None,
) -> Filter:
    """The best stored code of one length, with its filter.

    For ``goal="psl"`` or several samples a chip, filters are designed for the leading codes by SCR, and the best pair
    wins. With `phase_bits`, the leading codes are rounded at many offsets and ramps. The rounding of the taps and
    Doppler do not sway the choice.

    Parameters
    ----------
    store
        An open `Store`. If it is left out, the default one is used.
    n
        The code's length.
    taps
        The filter's length: a number, or a multiple of the code's such as ``"3N"``. The default is N.
    alphabet
        ``"binary"``, ``"continuous"`` or a number of phases. The default is binary, or with `phase_bits` any.
    loss, bits, goal, samples_per_chip, shape, doppler, doppler_hz, chip_rate, phase_bits
        As in `design_filter`.

    Returns
    -------
    The `Filter`, whose `figures.code` is the code.

    Examples
    --------
    >>> with Store() as store:
    ...     choose_filter(store, 13, bits=8)
    <Filter for N=13, 13 taps, 8 bits: PSL -24.03 dB, ISL -15.68 dB, SNR loss 0.145 dB>
    """
    conditions = Conditions.among(locals())
    return warn_if_over_budget(design_with(conditions, choose_pulse(store, n, conditions)))


def trade_off(
    store: Database, n: int, *, taps: Taps = None, alphabet: str | int = BINARY, loss: float | None = None
) -> list[Figures]:
    """What each SNR budget buys: the best stored code of one length at about 50 budgets.

    Parameters
    ----------
    store
        An open `Store`. If it is left out, the default one is used.
    n
        The code's length.
    taps
        The filter's length: a number, or a multiple of the code's such as ``"3N"``. The default is N.
    alphabet
        ``"binary"``, ``"continuous"`` or a number of phases.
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
    problem = Problem.of(n, taps, alphabet, loss=loss)
    if not (curve := ranking.trade_off(store, problem)):
        raise _nothing_stored(problem)
    return curve


def design_over(
    store: Database, lengths: list[int], specification: Specification, on_progress: OnProgress | None = None
) -> Filter:
    conditions, pulse_of = specification.conditions, cache(specification.conditions.pulse)
    known = [pulse_of(stored.figures.code) for stored in leaderboard(store, Board(lengths, None, conditions.alphabet))]
    if not known:
        if len(lengths) == 1:
            raise _nothing_stored(Problem.of(lengths[0], None, conditions.alphabet))
        raise NotFound(f"no stored code matches at N={format_lengths(lengths)}; `gaseq sweep` finds some")
    count = max(_SAMPLES_OF_CANDIDATES // sum(map(len, known)), _FEWEST_CANDIDATES)

    def candidates(taps: int) -> list[Pulse]:
        most = ((pulse, min(taps, specification.most_taps(pulse))) for pulse in known)
        asked = (_at_chip_rate(one, replace(conditions, taps=span)) for one, span in most if len(one) <= span)
        return [pulse_of(code) for one in asked for code in _likely_codes(store, one, count, conditions.phase_bits)]

    try:
        return fewest_taps(specification, known, candidates, on_progress)
    except SpecificationNotMet as failure:
        nearest = failure.nearest
        problem = _at_chip_rate(nearest.pulse, replace(conditions, taps=nearest.figures.taps))
        if problem.n > MAX_SEARCH_LENGTH or problem.taps > MAX_SEARCH_TAPS:
            raise
        hint = f"longer codes may do better, or one that `{search_command(problem)}` finds"
        raise SpecificationNotMet(f"{failure}\n{hint}", nearest) from None


def design(
    store: Database,
    lengths: Lengths,
    *,
    psl: float | None = None,
    isl: float | None = None,
    max_taps: int | None = None,
    alphabet: str | int | None = None,
    on_progress: OnProgress | None = None,
    loss: float | None = None,
    bits: int | None = None,
    samples_per_chip: int | None = None,
    shape: str | None = None,
    doppler: float | None = None,
    doppler_hz: float | None = None,
    chip_rate: float | None = None,
    phase_bits: int | None = None,
) -> Filter:
    """The stored code and filter that meet limits on the sidelobes with the fewest taps.

    The leading codes of each length are tried at growing filter lengths, and bisection finds the fewest taps.

    Parameters
    ----------
    store
        An open `Store`. If it is left out, the default one is used.
    lengths
        One length, several, or text such as ``"55-74"``.
    psl, isl
        The highest peak and summed sidelobe levels allowed, in dB, such as -45. Give one or both. They must hold
        after rounding to `bits`, and at every Doppler shift up to `doppler`.
    max_taps
        The longest filter to consider. The default is 8 times the pulse's length.
    alphabet
        ``"binary"``, ``"continuous"`` or a number of phases. The default is binary, or with `phase_bits` any.
    on_progress
        Called now and then with the number of taps in hand, and the share of the work that is done.
    loss, bits, samples_per_chip, shape, doppler, doppler_hz, chip_rate, phase_bits
        As in `design_filter`.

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
    (13, True)
    """
    specification = Specification(Conditions.among(locals()), psl, isl, max_taps)
    if not (listed := lengths_in(lengths)):
        raise InputError("a design needs at least one length")
    return design_over(store, listed, specification, on_progress)
