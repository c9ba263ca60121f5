"""The best ways to round known codes to the steps of a DDS.

An offset and a ramp leave a code's score as it is, but change its rounding errors. At a few bits, the best of some
hundreds of such roundings scores many times the plain one. Bounds pick the few that are scored in full.
"""

from collections.abc import Sequence

import numpy as np

from gaseq_core.codes.code import Code, can_send
from gaseq_core.codes.rounding import rounded_code, rounded_phases, with_ramps
from gaseq_core.maths.bound import allowed_noise_gain, cost_of, finite_loading
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures
from gaseq_core.maths.toeplitz import SAMPLES_AT_ONCE, ToeplitzEquations, grid_size
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import track

RAMPED_CODES = 4  # so many of the first codes are tried at other offsets and ramps
_RAMPS, _FEWEST_RAMPS, _SAMPLES_OF_RAMPS = 256, 16, 2**17  # for each code, or as many as have so many samples in all
_SCORED_RAMPS = 4  # of each code's
# The share by which a code must lead, unrounded. So fine steps leave its phases as they are stored.
_WORTH_A_RAMP = 1e-3


def _scored(codes: Sequence[Code], problem: Problem) -> list[Figures]:
    return evaluate_each(codes, [problem] * len(codes))


def _likeliest_ramps(code: Code, problem: Problem, steps: int, best: Figures) -> list[Code]:
    """The roundings of least cost at the loading of the best code so far. Every call draws the same ramps."""
    size = grid_size(problem.n, problem.taps)
    count = min(max(_SAMPLES_OF_RAMPS // size, _FEWEST_RAMPS), _RAMPS)
    phases = rounded_phases(with_ramps(np.tile(code.phases, (count, 1)), np.random.default_rng(0)), steps)
    loading = finite_loading(problem, best.loading)
    gain = allowed_noise_gain(problem) if loading else 0.0
    enough = float(cost_of(1 / best.scr, problem.relative_loading(loading), gain))
    batches = np.array_split(np.exp(1j * phases), 1 + count * size // SAMPLES_AT_ONCE)
    costs = np.concatenate([ToeplitzEquations(chips, problem.taps).least_costs(loading, enough) for chips in batches])
    costs[costs == 0] = np.inf  # a null in the spectrum left it with no bound
    return [rounded_code(phases[place], steps) for place in np.argsort(costs, kind="stable")[:_SCORED_RAMPS]]


def best_roundings(codes: Sequence[Code], problem: Problem, steps: int) -> list[Code]:
    """Each code rounded as it is, and the first few at their best offsets and ramps too, by their SCR, best first."""
    scored = _scored([rounded_code(code.phases, steps) for code in codes], problem)
    inexact = [code for code in codes if not can_send(steps, code.alphabet)]
    for exact in track("Trying offsets and ramps", _scored(inexact[:RAMPED_CODES], problem)):
        best = max(scored, key=lambda figures: figures.scr)
        if exact.scr > best.scr * (1 + _WORTH_A_RAMP):
            scored += _scored(_likeliest_ramps(exact.code, problem, steps, best), problem)
    return list(dict.fromkeys(figures.code for figures in sorted(scored, key=lambda figures: -figures.scr)))
