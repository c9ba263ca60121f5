"""Adapting the known codes to a question before it is answered.

A good polyphase code is tuned so sharply to its own taps and budget that it may be tens of dB behind beside them. So
the nearest known codes and some chirps descend on the very problem that is asked, and the winner is stored.

Invariant: no adapted code is a start for another. So what a question gets does not depend on which were asked before.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from gaseq_core.codes.code import BINARY, CONTINUOUS, Code
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.limits import MAX_ALPHABET
from gaseq_core.maths.cost import check_size
from gaseq_core.maths.estimate import CLOSELY, Estimate
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import stage
from gaseq_core.ranking.candidates import Construction
from gaseq_core.ranking.leaders import Library, proposals_for, rank
from gaseq_core.ranking.likely_codes import Proposal, Shortlist
from gaseq_core.receiver.specification import Specification

ADAPTED = "adapted"
_OWN_LEADERS, _LEADERS_NEARBY, _REACH, _FURTHEST = 6, 2, 3, 0.1  # the last is a share of the length
_LIKELY = 4
# A design adapts to so many filters, of up to so many times the pulse. It aims this far below its limits.
_MOST_TRIES, _LONGEST_TRIED, _MARGIN_DB = 3, 5, 0.75
_NEAR_DB = 6.0  # from this near, the shortest filter may do
_USUAL_SLOPE, _WORTH_MORE_TAPS = 20.0, 1.0  # dB for each N taps more
_PERFECT_DB = 1e-4  # the loss of a sidelobe-free train that nothing can beat


def _can_adapt(problem: Problem) -> bool:
    """Four phases gain next to nothing on two, and no descent serves either."""
    return problem.alphabet not in (BINARY, 4) and not problem.periodic


def _leaders(library: Library, problem: Problem, count: int) -> list[Code]:
    return [leader.figures.code for leaders in rank(library, [problem], count) for leader in leaders]


def _for_ideal(library: Library, problem: Problem, effort: float) -> tuple[list[Code], int]:
    """It starts from its own leaders, and from the continuous ones of its length and of those nearest to it."""
    from gaseq_core.descent.ideal_adaptation import adapt_to_ideal

    n, spread = problem.n, int(_FURTHEST * problem.n) + _REACH
    lengths = sorted(
        library.lengths(CONTINUOUS, range(n - spread, n + spread + 1), True), key=lambda m: (abs(m - n), m)
    )
    own, nearby = _leaders(library, problem, _LEADERS_NEARBY), list[Code]()
    for other in (other for other in lengths if abs(other - n) <= max(_REACH, abs(lengths[0] - n))):
        smooth = Problem(other, other + (problem.taps - n) * other // n // 2 * 2, CONTINUOUS, problem.loss)
        nearby += _leaders(library, smooth, _LEADERS_NEARBY if nearby else _OWN_LEADERS)
    codes, scored = adapt_to_ideal(problem, list(dict.fromkeys(own + nearby)), effort)
    return own[:1] + codes, scored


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


def _as_adapted(problem: Problem) -> Problem:
    """A DDS of few bits is an alphabet."""
    steps = 2 ** (problem.phase_bits or math.inf)
    is_coarse = problem.alphabet == CONTINUOUS and steps <= MAX_ALPHABET
    return replace(problem.ranked, alphabet=int(steps)) if is_coarse else problem.ranked


def _adapted(library: Library, problem: Problem) -> Figures | None:
    """The code that is adapted to a problem as it is ranked, unless nothing can gain on the known ones."""
    if stored := library.adapted_to(problem):
        return stored
    check_size(problem)
    with stage(f"Adapting a code of {problem.n} chips"):
        codes, scored = _contenders(library.without_adapted(), problem)
        if not codes:
            return None
        codes = [nearest_code(code.phases - code.phases[..., :1], problem.alphabet) for code in codes]
        return library.keep_adapted(
            max(evaluate_each(codes, [problem] * len(codes)), key=lambda one: one.score), scored
        )


def adapt(library: Library, problem: Problem) -> None:
    """After this, the library's leader for the problem is near the best that a short search would find."""
    if _can_adapt(asked := _as_adapted(problem)) and not library.is_shipped(asked):
        _adapted(library, asked)


def _miss(specification: Specification, problem: Problem, code: Code) -> float:
    """About how many dB it is above the limits."""
    estimate = Estimate(problem.pulse(code), problem, tolerance=CLOSELY)
    levels = (estimate.psl, specification.psl), (estimate.isl, specification.isl)
    return max(10 * math.log10(level) - limit for level, limit in levels if limit is not None)


def _next_taps(misses: dict[int, float], taps: int, fewest: int) -> float:
    """A secant step from the latest `taps`. With the fewest, the miss may be that of a code that was not adapted."""
    others = sorted(misses.keys() - {taps}, key=lambda other: abs(misses[other]))
    slope = (misses[others[0]] - misses[taps]) / (taps - others[0]) * fewest if others else _USUAL_SLOPE
    if slope < _WORTH_MORE_TAPS:
        return taps if misses[taps] > 0 else fewest
    return taps + fewest * (misses[taps] + _MARGIN_DB) / min(slope, 2 * _USUAL_SLOPE)


def _near_fewest_taps(library: Library, specification: Specification, n: int) -> tuple[list[Code], bool]:
    """The codes of a search for the taps at which one just meets the limits, and whether any code seems to."""
    sized = Problem.of(n, **specification.options)
    fewest, most = sized.samples, min(specification.most_taps(sized.pulse()), _LONGEST_TRIED * sized.samples)

    def at(taps: float) -> Problem:
        spare = int(min(max(taps, fewest), most) - fewest) // 2 * 2
        return _as_adapted(replace(sized, taps=fewest + spare))

    if most < fewest or not _can_adapt(at(fewest)):
        return [], True
    known = _leaders(library.without_adapted(), at(fewest), 1)
    misses = {fewest: _miss(specification, at(fewest), known[0]) if known else math.inf}
    if misses[fewest] <= 0:
        return [], True
    codes: dict[int, Code] = {}
    problem = at(fewest if misses[fewest] < _NEAR_DB or sized.can_cancel else 2 * fewest)
    while problem.taps not in codes and len(codes) < _MOST_TRIES and (figures := _adapted(library, problem)):
        codes[problem.taps], misses[problem.taps] = figures.code, _miss(specification, problem, figures.code)
        if -2 * _MARGIN_DB <= misses[problem.taps] <= 0:
            break
        problem = at(_next_taps(misses, problem.taps, fewest))
    return list(codes.values()), min(misses.values()) <= 0


def adapted_to_meet(library: Library, lengths: Sequence[int], specification: Specification) -> list[Code]:
    """For a design. The shortest code gains most from each tap. If it will not do, the longest may."""
    codes, will_do = _near_fewest_taps(library, specification, min(lengths))
    if will_do or min(lengths) == max(lengths):
        return codes
    return codes + _near_fewest_taps(library, specification, max(lengths))[0]
