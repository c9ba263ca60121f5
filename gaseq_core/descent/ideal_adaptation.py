"""Adapting known codes and chirps to one problem at the ideal radar, by successive halving.

Many codes begin, and after each *heat* only the better ones go on, so that the last few get long descents. For Q phases
the continuous winners then anneal onto the alphabet, and race again as they walk.

Invariant: work is counted and never timed, and the seed is fixed. So a problem and its starts always give one code.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import CONTINUOUS, Code, can_send
from gaseq_core.codes.rounding import nearest_code, rounded_phases, with_ramps
from gaseq_core.descent.batch import Batch, work_of_a_round
from gaseq_core.descent.climb import SPELL, Climb
from gaseq_core.descent.phase_starts import draw_chirps, fitted, stretched
from gaseq_core.descent.steering import leaving_room_to_round
from gaseq_core.descent.walk import Walk
from gaseq_core.maths.toeplitz import grid_size
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import track

# In samples: of a continuous code's descent, and for Q phases of that, of the anneal and of the walks.
_WORK, _WORK_BEFORE_ROUNDING, _WORK_OF_ANNEALING, _WORK_OF_WALKS = 7e6, 2e6, 3e6, 6e6
_FEWEST_CODES, _MOST_CODES, _FEWEST_SPELLS = 6, 96, 3
_ROUNDS_OF_A_FIRST_HEAT, _ROUNDS_OF_AN_ANNEAL = 33, 130
_CODES_ROUNDED, _TRIES_TO_A_PLACE = 4, 8
_SIEVED_AT_ONCE = 2**17  # samples
_LONGEST_TRIM = 3  # chips
_SMOOTH = 0.05  # a long chirp's roughness. More noise traps zeros in its spectrum.
# A heavy loading smooths the landscape. A light one keeps what is good in a known code.
_HEAVY, _LIGHT = 0.02, 1e-3
# Under a long filter, the least excess of noise costs a code most of its SCR. So each aims inside the budget.
_CLIMBING_SHARE, _WALKING_SHARE = 0.999, 0.99
_LONGEST_FILTER = 5  # times the code. Past this, its clutter may be lost in rounding.
_NO_BUDGET = 20.0  # dB, which no good code spends


class _Sieve(Batch):
    tolerance = 1e-2


def _affordable(problem: Problem, work: float, fewest: int) -> int:
    return int(np.clip(work / grid_size(problem.n, problem.taps), fewest, _MOST_CODES))


def _heavy_loading(problem: Problem) -> float:
    return _HEAVY * max(0.01 / max(problem.loss_limit**2, 1e-6), 1)


def _lowest(problem: Problem, phases: Array, loading: float, count: int) -> tuple[Array, Array]:
    """The places of so many of the lowest cost, and those costs."""
    parts = np.array_split(phases, min(1 + work_of_a_round(problem, len(phases)) // _SIEVED_AT_ONCE, len(phases)))
    costs = np.concatenate([_Sieve(problem, part, np.full(len(part), loading)).costs for part in parts])
    return (places := np.argsort(costs, kind="stable")[:count]), costs[places]


def _race(batch: Climb | Walk, work: float, heats: int, winners: int, share: float) -> None:
    counts = np.geomspace(len(batch), min(winners, len(batch)), heats).round().astype(int).tolist()
    for count in track("Descending", counts):
        batch.keep(count)
        spells = work / heats / work_of_a_round(batch.problem, count) / (SPELL + 1)
        for _ in range(max(round(min(spells, _FEWEST_SPELLS + batch.problem.n / 2)), _FEWEST_SPELLS)):
            batch.descend(SPELL)
            batch.steer(share)


def _climbed(
    problem: Problem, starts: Sequence[Code], work: float, heats: int, winners: int, generator: np.random.Generator
) -> Climb:
    n, count = problem.n, _affordable(problem, work / heats / _ROUNDS_OF_A_FIRST_HEAT, _FEWEST_CODES)
    known = [fitted(code, n) if abs(code.n - n) <= _LONGEST_TRIM else stretched(code, n) for code in starts]
    known, heavy = known[: count // 2], _heavy_loading(problem)
    smooth = draw_chirps(_TRIES_TO_A_PLACE * count, problem, generator, _SMOOTH)
    smooth = smooth[_lowest(problem, smooth, heavy, (count - len(known) + 1) // 2)[0]]
    phases = np.vstack([*known, smooth, draw_chirps(count - len(known) - len(smooth), problem, generator)])
    loadings = np.full(count, heavy)
    loadings[: len(known) : 2] *= _LIGHT / _HEAVY
    _race(climb := Climb(problem, phases, loadings), work, heats, winners, _CLIMBING_SHARE)
    return climb


def _walked(
    problem: Problem, continuous: Array, starts: Sequence[Code], effort: float, generator: np.random.Generator
) -> Walk:
    """An offset and a ramp leave a code's score as it is, and change which steps are near."""
    count = _affordable(problem, effort * _WORK_OF_ANNEALING / _ROUNDS_OF_AN_ANNEAL, 2)
    ramped = with_ramps(continuous[np.arange(_TRIES_TO_A_PLACE * count) % len(continuous)], generator)
    heavy = _heavy_loading(problem)
    places, costs = _lowest(problem, rounded_phases(ramped, problem.alphabet), heavy * _LIGHT / _HEAVY, count)
    loadings = np.minimum(costs[0] * np.exp(generator.uniform(-3, 1, count)), _HEAVY) * heavy / _HEAVY
    (climb := Climb(problem, ramped[places], loadings)).anneal()
    own = [code.phases for code in starts if code.n == problem.n and can_send(problem.alphabet, code.alphabet)]
    phases = np.vstack([rounded_phases(climb.phases, problem.alphabet), *own])
    walk = Walk(problem, phases, np.resize(climb.loadings, len(phases)), generator)
    _race(walk, effort * _WORK_OF_WALKS, 4, max(len(walk) // 8, 1), _WALKING_SHARE)
    walk.scored += climb.scored
    return walk


def adapt_to_ideal(problem: Problem, starts: Sequence[Code], effort: float = 1.0) -> tuple[list[Code], int]:
    """The few codes that may be best, and how many were scored. `starts` may have any lengths, the likeliest first."""
    generator, spare = np.random.default_rng(0), min(problem.taps - problem.n, (_LONGEST_FILTER - 1) * problem.n)
    taps = problem.n + spare - (spare - problem.taps + problem.n) % 2  # as far off the centre
    problem = replace(problem, taps=taps, loss=min(problem.loss_limit, _NO_BUDGET))
    fine = [code for code in starts if code.alphabet == CONTINUOUS]
    batch: Batch
    if problem.alphabet == CONTINUOUS:
        batch = _climbed(problem, fine, effort * _WORK, 5, 1, generator)
    else:
        smooth = leaving_room_to_round(problem)
        climb = _climbed(smooth, fine, effort * _WORK_BEFORE_ROUNDING, 3, _CODES_ROUNDED, generator)
        batch = _walked(problem, climb.phases, starts, effort, generator)
        batch.scored += climb.scored
    batch.keep(2)
    codes = (nearest_code(row, problem.alphabet) for row in (*batch.best, *batch.phases))
    return list(dict.fromkeys(codes)), batch.scored
