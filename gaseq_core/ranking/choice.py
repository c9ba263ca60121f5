"""Which known code a design gets: for one filter, or to meet a specification over some lengths."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, can_send
from gaseq_core.codes.pulses import Pulse
from gaseq_core.limits import MAX_ALPHABET
from gaseq_core.maths.cost import check_size, multiplications
from gaseq_core.problems.problem import PSL, Problem
from gaseq_core.ranking.adaptation import adapt
from gaseq_core.ranking.adapted_designs import adapted_to_meet
from gaseq_core.ranking.candidates import Construction
from gaseq_core.ranking.leaders import Library, leaders_for, likely_leaders, proposals_for
from gaseq_core.ranking.likely_codes import Shortlist, named_families
from gaseq_core.ranking.roundings import RAMPED_CODES, best_roundings
from gaseq_core.receiver.designer import best_pulse
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.shortest_filter import OnProgress, fewest_taps
from gaseq_core.receiver.specification import Specification

# The likely codes are the leaders by SCR: this many of a length, or fewer where each design takes long.
_LIKELY, _FEWEST_LIKELY, _WORK_OF_A_CHOICE = 24, 3, 2e9
# A specification is put to the leaders of each length, as many as have this many samples in all, or to the fewest.
_SAMPLES_OF_CANDIDATES, _FEWEST_CANDIDATES = 20_000, 16
# With no bound a design takes far longer, so only the few of each length with the best estimates get one.
_LIKELY_BY_ESTIMATE = 3
_LONGEST_ESTIMATED = 3  # times the pulse. A longer filter hardly changes the order of the codes.


def _leaders(library: Library, problem: Problem, count: int) -> list[Code]:
    return [leader.on_alphabet(problem.alphabet).code for leader in likely_leaders(library, problem, count)]


def _needing_no_rounding(problem: Problem) -> list[Problem]:
    """The codes of a DDS's own steps may win from far down the continuous leaderboard."""
    if problem.phase_bits is None or problem.alphabet != CONTINUOUS:
        return []
    return [replace(problem.ranked, alphabet=min(2**problem.phase_bits, MAX_ALPHABET))]


def _likely_codes(library: Library, problem: Problem, count: int) -> list[Code]:
    """Best first. Where there is a bound they are about `count` leaders by SCR, as the DDS sends them."""
    if not problem.has_bound:
        shortlist, problems = Shortlist(problem), (problem, *_needing_no_rounding(problem))
        shortlist.add([one for asked in problems for one in proposals_for(library, asked, library.finds(asked))])
        shortlist.add_chirps()
        return [proposal.code for proposal in shortlist.best(_LIKELY_BY_ESTIMATE)]
    if problem.phase_bits is None or can_send(steps := 2**problem.phase_bits, problem.alphabet):
        return _leaders(library, problem.ranked, count)
    codes = _leaders(library, problem.ranked, max(count, RAMPED_CODES))
    codes += [code for asked in _needing_no_rounding(problem) for code in _leaders(library, asked, count)]
    return best_roundings(codes, problem.ranked, steps)[:count]


def choose_pulse(library: Library, problem: Problem) -> Pulse | None:
    """The pulse whose filter is best for the goal, if any code is known. `bits` does not sway the choice."""
    check_size(problem := replace(problem, bits=None))
    adapt(library, problem)
    if replace(problem, duty=problem.ranked.duty) == problem.ranked:
        likely = [leader.on_alphabet(problem.alphabet).code for leader in leaders_for(library, problem.ranked, 1)]
    else:
        affordable = int(_WORK_OF_A_CHOICE / multiplications(problem.pulse(), problem.taps))
        count = min(max(affordable, _FEWEST_LIKELY), _LIKELY) if problem.goal == PSL else 1
        likely = _likely_codes(library, problem, count)
    pulses = list(map(problem.pulse, likely))
    return best_pulse(problem, pulses) if len(pulses) > 1 else next(iter(pulses), None)


def _having_codes(library: Library, problems: Sequence[Problem]) -> list[Problem]:
    """Chirps need more than two phases, and compete with the other formulas only where there is no bound."""

    def has_formulas(problem: Problem) -> bool:
        if problem.transmitters > 1:
            return bool(proposals_for(library, problem.ranked, library.finds(problem.ranked)))
        is_free = problem.alphabet != BINARY or not problem.is_lone_pulse
        return not problem.has_bound and (is_free or bool(named_families(problem.n, BINARY)))

    plainest = [Problem(problem.n, alphabet=problem.alphabet) for problem in problems]
    stored = {candidates.problem.n for candidates in library.candidates(plainest, 1)}
    return [problem for problem in problems if (problem.n in stored and not problem.periodic) or has_formulas(problem)]


def shortest_design(
    library: Library, lengths: Sequence[int], specification: Specification, on_progress: OnProgress | None = None
) -> Filter | None:
    """The code and filter that meet the specification with the fewest taps, or None if no code is known."""
    adapted = adapted_to_meet(library, lengths, specification)
    if not (problems := _having_codes(library, [Problem.of(n, **specification.options) for n in lengths])):
        return None
    count = max(_SAMPLES_OF_CANDIDATES // sum(problem.n for problem in problems), _FEWEST_CANDIDATES)
    likely = cache(partial(_likely_codes, library, count=count))

    def candidates(asked: Specification, sized: Pulse, taps: int) -> list[Pulse]:
        problem = Problem.of(len(sized.code or ()), taps, **asked.changed({"bits": None}).options)
        if problem.is_ideal_but_for_delay and problem.alphabet == BINARY:  # a trial screens quicker than an estimate
            proposals = proposals_for(library, problem, library.finds(problem))
            stored = [one for one in proposals if not isinstance(one.origin, Construction)]
            return [problem.pulse(twin) for one in stored or proposals for twin in one.likeliest_twins(BINARY)]
        if not problem.has_bound:
            problem = replace(problem, taps=min(taps, _LONGEST_ESTIMATED * len(sized)))
        own = [code for code in adapted if code.n == problem.n and asked is specification]
        return list(map(problem.pulse, dict.fromkeys(own + likely(problem))))

    return fewest_taps(specification, [problem.pulse() for problem in problems], candidates, on_progress)
