"""Adapting the known codes to a question before it is answered.

A good polyphase code is tuned so sharply to its own taps and budget that it may be tens of dB behind beside them. So
the nearest known codes and some chirps descend on the very problem that is asked, and the winner is stored.

Invariant: no adapted code is a start for another. So what a question gets does not depend on which were asked before.
"""

import math
from dataclasses import replace

from gaseq_core.codes.code import BINARY, CONTINUOUS, Code
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.limits import MAX_ALPHABET
from gaseq_core.maths.cost import check_size
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import stage
from gaseq_core.ranking.candidates import Construction, Leader
from gaseq_core.ranking.leaders import Library, leaders_for, proposals_for
from gaseq_core.ranking.likely_codes import Proposal, Shortlist

ADAPTED = "adapted"
_OWN_LEADERS, _LEADERS_NEARBY, _REACH, _FURTHEST = 6, 2, 3, 0.1  # the last is a share of the length
_LIKELY = 4
_PERFECT_DB = 1e-4  # the loss of a sidelobe-free train that nothing can beat


def can_adapt(problem: Problem) -> bool:
    """Four phases gain next to nothing on two, and no descent serves either."""
    return problem.alphabet not in (BINARY, 4) and not problem.periodic


def _for_ideal(library: Library, problem: Problem, effort: float) -> tuple[list[Code], int]:
    """It starts from its own leaders, and from the continuous ones of its length and of those nearest to it."""
    from gaseq_core.descent.ideal_adaptation import adapt_to_ideal

    n, spread = problem.n, int(_FURTHEST * problem.n) + _REACH
    stored = library.continuous_lengths(range(n - spread, n + spread + 1))
    lengths = sorted(stored, key=lambda other: (abs(other - n), other))
    own, nearby = leaders_for(library, problem, _LEADERS_NEARBY), list[Leader]()
    for other in (other for other in lengths if abs(other - n) <= max(_REACH, abs(lengths[0] - n))):
        smooth = Problem(other, other + (problem.taps - n) * other // n // 2 * 2, CONTINUOUS, problem.loss)
        nearby += leaders_for(library, smooth, _LEADERS_NEARBY if nearby else _OWN_LEADERS)
    starts = list(dict.fromkeys(leader.figures.code for leader in (*own, *nearby)))
    codes, scored = adapt_to_ideal(problem, starts, effort)
    return [leader.figures.code for leader in own[:1]] + codes, scored


def _for_a_lone_pulse(library: Library, problem: Problem, shortlist: Shortlist) -> tuple[list[Code], int]:
    from gaseq_core.descent.real_adaptation import adapt_to_real

    # Its echoes are then so near the ideal one that the ideal optimum often leads, and half the work goes into that.
    is_nearly_ideal = problem.samples_per_chip == 1
    made, scored = _for_ideal(library, problem.of_one_code, 0.5) if is_nearly_ideal else ([], 0)
    shortlist.add([Proposal(code, Construction(ADAPTED)) for code in made])
    starts = [proposal.code for proposal in shortlist.best(_LIKELY)]
    codes, more = adapt_to_real(problem, starts, 0.5 if is_nearly_ideal else 1.0)
    return starts + codes, scored + more


def _for_a_train(problem: Problem, likely: list[Code]) -> tuple[list[Code], int]:
    from gaseq_core.descent.real_adaptation import adapt_to_real, likely_trains

    (figures,) = evaluate_each([known := likely[0]], [problem])
    if figures.sidelobe_free and figures.snr_loss_db < _PERFECT_DB:
        return [], 0
    made, scored = likely_trains(problem, known)
    codes, more = adapt_to_real(problem, [made[0], known] if scored else [known, made[0]], 0.5)
    return [*likely, *made, *codes], scored + more


def _contenders(library: Library, problem: Problem) -> tuple[list[Code], int]:
    """The best that is known first, and how many codes were scored."""
    if problem.has_bound:
        return _for_ideal(library, problem, 1.0)
    shortlist = Shortlist(problem)
    shortlist.add(proposals_for(library, problem, library.finds(problem)))
    shortlist.add_chirps()
    if problem.train > 1:
        return _for_a_train(problem, [proposal.code for proposal in shortlist.best(_LIKELY)])
    return _for_a_lone_pulse(library, problem, shortlist)


def as_adapted(problem: Problem) -> Problem:
    """A DDS of few bits is an alphabet."""
    steps = 2 ** (problem.phase_bits or math.inf)
    is_coarse = problem.alphabet == CONTINUOUS and steps <= MAX_ALPHABET
    return replace(problem.ranked, alphabet=int(steps)) if is_coarse else problem.ranked


def adapted(library: Library, problem: Problem) -> Figures | None:
    """The code that is adapted to a problem as it is ranked, unless nothing can gain on the known ones."""
    if stored := library.adapted_to(problem):
        return stored
    check_size(problem)
    with stage(f"Adapting a code of {problem.n} chips"):
        codes, scored = _contenders(library.without_adapted(), problem)
        if not codes:
            return None
        codes = [nearest_code(code.phases - code.phases[..., :1], problem.alphabet) for code in codes]
        winner = max(evaluate_each(codes, [problem] * len(codes)), key=lambda figures: figures.score)
        return library.keep_adapted(winner, scored)


def adapt(library: Library, problem: Problem) -> None:
    """After this, the library's leader for the problem is near the best that a short search would find."""
    if can_adapt(asked := as_adapted(problem)) and not library.is_shipped(asked):
        adapted(library, asked)
