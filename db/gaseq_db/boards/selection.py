"""From a question about lengths to one stored code, with its filter."""

from dataclasses import replace
from functools import cache, partial

from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, can_send
from gaseq_core.codes.pulses import Pulse
from gaseq_core.codes.taps import Taps
from gaseq_core.errors import InputError
from gaseq_core.limits import MAX_ALPHABET, MAX_SEARCH_LENGTH, MAX_SEARCH_TAPS
from gaseq_core.maths.cost import check_size, multiplications
from gaseq_core.maths.figures import Figures
from gaseq_core.options import typed_words
from gaseq_core.problems.conditions import ISL, PSL, Conditions, Goal
from gaseq_core.problems.problem import Problem
from gaseq_core.ranking.likely_codes import Proposal, Shortlist, chirps, named_families
from gaseq_core.ranking.roundings import RAMPED_CODES, best_roundings
from gaseq_core.receiver.filters import Filter, best_pulse, design_with, warn_if_over_budget
from gaseq_core.receiver.shortest_filter import OnProgress, fewest_taps
from gaseq_core.receiver.specification import Specification, SpecificationNotMet
from gaseq_db.boards import ranking
from gaseq_db.boards.board import Board, Lengths, format_lengths, lengths_in
from gaseq_db.boards.ranking import best_for, leaderboard
from gaseq_db.boards.real_echoes import at_chip_rate, proposals_for
from gaseq_db.connection.database import Database
from gaseq_db.errors import NotFound
from gaseq_db.records import StoredCode

# The likely codes are the leaders by SCR: this many of a length, or fewer where each design takes long.
_LIKELY, _FEWEST_LIKELY, _WORK_OF_A_CHOICE = 24, 3, 2e9
# A specification is put to the leaders of each length, as many as have this many samples in all, or to the fewest.
_SAMPLES_OF_CANDIDATES, _FEWEST_CANDIDATES = 20_000, 16
# For real echoes a design takes far longer, so only the few of each length with the best estimates get one.
_LIKELY_FOR_REAL_ECHOES = 3
_LONGEST_ESTIMATED = 3  # times the pulse. A longer filter hardly changes the order of the codes.


def search_command(problem: Problem) -> str:
    options = {name: f"{v:g}" if isinstance(v, float) else v for name, v in problem.typed_options().items()}
    return " ".join([f"gaseq search {problem.n}", *typed_words(options)])


def _nothing_stored(problem: Problem) -> NotFound:
    hint = f"; `gaseq search {problem.n}` with the same options looks for one"
    return NotFound(f"no code is stored for {problem}" + hint * (problem.n <= MAX_SEARCH_LENGTH))


def require_best(store: Database, problem: Problem) -> StoredCode:
    stored = best_for(store, problem)
    if stored is None:
        raise _nothing_stored(problem)
    return stored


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


def _proposals(store: Database, ideal: Problem, phase_bits: int | None) -> list[Proposal]:
    proposals = proposals_for(store, ideal)
    if phase_bits is not None and ideal.alphabet == CONTINUOUS:  # these need no rounding
        proposals += proposals_for(store, replace(ideal, alphabet=min(2**phase_bits, MAX_ALPHABET)))
    return proposals


def _likely_for_real_echoes(store: Database, ideal: Problem, conditions: Conditions) -> list[Code]:
    shortlist = Shortlist(ideal.n, conditions)
    shortlist.add(_proposals(store, ideal, conditions.phase_bits))
    shortlist.add_chirps()
    return [proposal.code for proposal in shortlist.best(_LIKELY_FOR_REAL_ECHOES)]


def choose_pulse(store: Database, n: int, conditions: Conditions) -> Pulse:
    """The pulse whose filter is best for the goal. `bits` does not sway the choice."""
    sized = conditions.any_pulse(Problem.of(n).n)
    check_size(conditions, sized)
    problem, count = at_chip_rate(sized, conditions), 1
    if conditions.goal == PSL:
        work = multiplications(sized, sized.count_taps(conditions.taps))
        count = min(max(int(_WORK_OF_A_CHOICE / work), _FEWEST_LIKELY), _LIKELY)
    if conditions.is_ideal:
        likely = _likely_codes(store, problem, count, conditions.phase_bits)
    elif conditions.goal == ISL and conditions.phase_bits is None:
        likely = _leaders(store, Problem.under(replace(conditions, bits=None), n), 1)
    else:
        likely = _likely_for_real_echoes(store, problem, conditions)
    if not (pulses := list(map(conditions.pulse, likely))):
        raise _nothing_stored(problem)
    return pulses[0] if len(pulses) == 1 else best_pulse(conditions, pulses)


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
    robust: bool | None = None,
    mainlobe: float | None = None,
    speed: float | None = None,
    carrier: float | None = None,
) -> Filter:
    """The best stored code of one length, with its filter.

    It is the code that `best` gives. For ``goal="psl"``, filters are designed for the leading codes by SCR, and the
    best pair wins. With `phase_bits`, the leading codes are rounded at many offsets and ramps. For a real receiver, the
    named families, nonlinear chirps and other ramps compete too. The rounding of the taps does not sway the choice.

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
    robust, mainlobe, speed, carrier
        For real echoes, as there too.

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


class _DesignCandidates:
    """The pulses that a specification is put to, for each length and number of taps."""

    def __init__(self, store: Database, lengths: list[int], conditions: Conditions) -> None:
        self._store, self._estimated = store, cache(partial(_likely_for_real_echoes, store))
        known = {one.n: one.figures.code for one in leaderboard(store, Board(lengths, None, conditions.alphabet))}
        if not conditions.is_ideal:
            for n in set(lengths) - known.keys():
                made = [*chirps(n, conditions.alphabet), *named_families(n, conditions.alphabet).values()]
                known |= {n: made[0].code} if made else {}
        # One code of each length that has any candidate.
        self.known = [known[n] for n in sorted(known)]

    def __call__(self, specification: Specification, sized: Pulse, taps: int) -> list[Pulse]:
        conditions = replace(specification.conditions, taps=taps, bits=None)
        if conditions.is_ideal:
            count = max(_SAMPLES_OF_CANDIDATES // sum(map(len, self.known)), _FEWEST_CANDIDATES)
            codes = _likely_codes(self._store, at_chip_rate(sized, conditions), count, conditions.phase_bits)
        else:
            shorter = replace(conditions, taps=min(taps, _LONGEST_ESTIMATED * len(sized)))
            codes = self._estimated(at_chip_rate(sized, shorter), shorter)
        return list(map(conditions.pulse, dict.fromkeys(codes)))


def design_over(
    store: Database, lengths: list[int], specification: Specification, on_progress: OnProgress | None = None
) -> Filter:
    conditions = specification.conditions
    candidates = _DesignCandidates(store, lengths, conditions)
    if not candidates.known:
        if len(lengths) == 1:
            raise _nothing_stored(Problem.of(lengths[0], None, conditions.alphabet))
        raise NotFound(f"no stored code matches at N={format_lengths(lengths)}; `gaseq sweep` finds some")
    try:
        return fewest_taps(specification, candidates.known, candidates, on_progress)
    except SpecificationNotMet as failure:
        nearest = failure.nearest
        problem = replace(nearest.figures.problem, alphabet=conditions.alphabet)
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
    robust: bool | None = None,
    mainlobe: float | None = None,
    speed: float | None = None,
    carrier: float | None = None,
) -> Filter:
    """The stored code and filter that meet limits on the sidelobes with the fewest taps.

    The leading codes of each length are tried at growing filter lengths, and bisection finds the fewest taps. For
    real echoes, so are the matched filter's leaders, the named families and nonlinear chirps.

    Parameters
    ----------
    store
        An open `Store`. If it is left out, the default one is used.
    lengths
        One length, several, or text such as ``"55-74"``.
    psl, isl
        The highest peak and summed sidelobe levels allowed, in dB, such as -45. Give one or both. They must hold
        after rounding to `bits`, at every Doppler shift up to `doppler`, and between samples unless `robust` is False.
    max_taps
        The longest filter to consider. The default is 8 times the pulse's length.
    alphabet
        ``"binary"``, ``"continuous"`` or a number of phases. The default is binary, or with `phase_bits` any.
    on_progress
        Called now and then with the number of taps in hand, and the share of the work that is done.
    loss, bits, samples_per_chip, shape, doppler, doppler_hz, chip_rate, phase_bits
        As in `design_filter`.
    robust, mainlobe, speed, carrier
        As there too, but that `robust` is on by default.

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
    specification = Specification(Conditions.among(locals()), psl, isl, max_taps)
    if not (listed := lengths_in(lengths)):
        raise InputError("a design needs at least one length")
    return design_over(store, listed, specification, on_progress)
