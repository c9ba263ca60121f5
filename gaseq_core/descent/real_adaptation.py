"""Adapting codes and trains to one problem that has no bound, on its estimated score.

Invariant: as for the ideal radar, a problem and its starts always give one code.
"""

from collections.abc import Sequence

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import CONTINUOUS, Code
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.descent.phase_starts import draw_train, kicked
from gaseq_core.descent.real_descent import Descent, work_of_an_estimate
from gaseq_core.descent.train_descent import MOST_TAPS_DESCENDED, TrainDescent
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import track

_WORK, _MOST_ROUNDS, _FEWEST_ROUNDS = 1.2e11, 400, 8
_STEPS_IF_SAMPLED = 2  # its equations take so many times as many
_ROUNDS_OF_A_TRIAL, _ROUNDS_OF_AN_ANNEAL, _OFFSETS = 25, 150, 8
_WORK_ON_TRAINS, _OVERHEAD = 5e7, 1.2e6  # in cubes of all the taps, as a dense solve takes


def likely_trains(problem: Problem, known: Code) -> tuple[list[Code], int]:
    """Continuous ones, best first, and how many were scored. Short ones descend on the surrogate, in basin hops."""
    generator, surrogate = np.random.default_rng(0), problem.surrogate
    if (taps := surrogate.train * surrogate.taps) > MOST_TAPS_DESCENDED:
        return [nearest_code(draw_train(problem, generator), CONTINUOUS)], 0
    descent, ends, scored = TrainDescent(surrogate), list[tuple[float, Array]](), 0
    for place in track("Descending", range(max(int(_WORK_ON_TRAINS / (taps**3 / 3 + _OVERHEAD)), 3))):
        parent = ends[0][1] if ends and place % 3 == 2 else known.phases.ravel()
        start = draw_train(problem, generator).ravel() if place % 3 == 1 else kicked(parent[None], generator)[0]
        phases, level, evaluations = descent.descend(start)
        ends, scored = sorted([*ends, (level, phases)], key=lambda end: end[0]), scored + evaluations
    return [nearest_code(phases.reshape(problem.train, -1), CONTINUOUS) for _, phases in ends[:3]], scored


def adapt_to_real(problem: Problem, starts: Sequence[Code], effort: float = 1.0) -> tuple[list[Code], int]:
    """The few codes that may be best, and how many were estimated. `starts` are of its length, the likeliest first.

    If an estimate takes too long for any descent, there are none.
    """
    generator, descent, alphabet = np.random.default_rng(0), Descent(problem), problem.alphabet
    work = work_of_an_estimate(problem) * (_STEPS_IF_SAMPLED if problem.is_sampled else 1)
    if (rounds := int(effort * min(_WORK / work, _MOST_ROUNDS))) < _FEWEST_ROUNDS:
        return [], 0
    anneals = alphabet != CONTINUOUS and rounds > _ROUNDS_OF_AN_ANNEAL / 2
    smooth = rounds if alphabet == CONTINUOUS else rounds // 3
    trials = [code.phases for code in starts[: max(smooth // (3 * _ROUNDS_OF_A_TRIAL), 1)]]
    if len(trials) > 1:
        trials = [descent.descend(phases, _ROUNDS_OF_A_TRIAL)[0] for phases in track("Descending", trials)]
        trials.sort(key=lambda phases: descent.level(nearest_code(phases, CONTINUOUS)))
    phases, _ = descent.descend(trials[0], smooth - descent.estimated)
    if alphabet == CONTINUOUS:
        return [nearest_code(phases, alphabet)], descent.estimated
    # An offset leaves the score as it is, and changes which steps are near.
    turned = [phases + offset for offset in np.arange(_OFFSETS) * (2 * np.pi / alphabet / _OFFSETS)]
    turned.sort(key=lambda one: descent.level(nearest_code(one, alphabet)))
    rounded = [nearest_code(turned[0], alphabet), *([descent.anneal(turned[0])] if anneals else [])]
    code = min([*rounded, nearest_code(starts[0].phases, alphabet)], key=descent.level)
    return [descent.walk(code, rounds // 3, generator)], descent.estimated
