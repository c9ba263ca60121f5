"""The codes that are adapted for a design, which does not know its taps in advance.

Each adaptation takes seconds, so there are only a few. A secant search brings their taps near the fewest.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from gaseq_core.codes.code import Code
from gaseq_core.maths.estimate import CLOSELY, Estimate
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.problem import Problem
from gaseq_core.ranking.adaptation import adapted, as_adapted, can_adapt
from gaseq_core.ranking.leaders import Library, leaders_for
from gaseq_core.receiver.specification import Specification

# A design adapts to so many filters, of up to so many times the pulse. It aims this far below its limits.
_MOST_TRIES, _LONGEST_TRIED, _MARGIN_DB = 3, 5, 0.75
_NEAR_DB = 6.0  # from this near, the shortest filter may do
_USUAL_SLOPE, _WORTH_MORE_TAPS = 20.0, 1.0  # dB for each N taps more


def _miss(specification: Specification, figures: Figures) -> float:
    """About how many dB it is above the limits."""
    isl, misses = -10 * math.log10(figures.score), []
    if specification.isl is not None:
        misses.append(isl - specification.isl)
    if specification.psl is not None:
        # An estimate flatters a code whose budget is tightly spent, so it gives only the PSL's distance from the ISL.
        estimate = Estimate(figures.problem.pulse(figures.code), figures.problem, tolerance=CLOSELY)
        misses.append(isl + 10 * math.log10(estimate.psl / estimate.isl) - specification.psl)
    return max(misses)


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
        return as_adapted(replace(sized, taps=fewest + spare))

    if most < fewest or not can_adapt(shortest := at(fewest)):
        return [], True
    known = leaders_for(library.without_adapted(), shortest, 1)
    misses = {fewest: _miss(specification, known[0].on_alphabet(shortest.alphabet)) if known else math.inf}
    if misses[fewest] <= 0:
        return [], True
    codes: dict[int, Code] = {}
    problem = at(fewest if misses[fewest] < _NEAR_DB or sized.can_cancel else 2 * fewest)
    while problem.taps not in codes and len(codes) < _MOST_TRIES and (figures := adapted(library, problem)):
        codes[problem.taps], misses[problem.taps] = figures.code, _miss(specification, figures)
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
