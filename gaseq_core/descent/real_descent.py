"""Improving one code on the sidelobes of its real echoes.

Continuous phases *descend* by L-BFGS. Q phases *anneal* from there onto their alphabet. A code of any finite
alphabet can also *walk*, by turning one chip or a whole suffix by a step.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.codes.shapes import turns_of
from gaseq_core.descent.annealing import SPELL, first_pulls, pull_harder
from gaseq_core.descent.phase_starts import integrate
from gaseq_core.maths.echoes import FOR_MEAN, Echoes
from gaseq_core.maths.estimate import CLOSELY, ROUGHLY, Estimate
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.isl_gradient import log_isl_and_gradient
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

# Under a constant envelope, a turn that passes ±π goes the other way round and spoils the pulse. So turns stay this
# many radians short of that, which leaves room to round the phases to 8 bits.
_ROOM_TO_ROUND = 0.025
_MEMORY, _CONVERGED = 20, 1e-6  # of L-BFGS: the steps that it remembers, and the least relative gain of one
_SUFFIX_ODDS = 0.3


def work_of_an_estimate(problem: Problem) -> float:
    """In the units of `cost_of_code`: some FFTs of every echo, and the overhead of calling them from Python."""
    echoes = Echoes.of(problem.pulse(), problem, FOR_MEAN)
    outputs = problem.taps + problem.samples
    to_factorise = 10 * problem.train * problem.taps * (problem.train * problem.samples) ** 2 * (problem.train > 1)
    transforms = problem.count * (problem.transmitters + 3 if problem.periodic else 1) * (10 if problem.gates else 1)
    return 1e8 + 5000 * len(echoes) * transforms * outputs * math.log2(outputs) + to_factorise


class Descent:
    """It counts the codes that it has `estimated`. Each estimate starts from the last one's filter."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._last: Estimate | None = None
        self.estimated = 0

    def estimate(self, code: Code, tolerance: float = ROUGHLY) -> Estimate:
        poll()
        self._last = Estimate(self._problem.pulse(code), self._problem, tolerance=tolerance, like=self._last)
        self.estimated += 1
        return self._last

    def level(self, code: Code) -> float:
        """About the inverse of its score. A periodic code's is exact, since a rough filter does not cancel."""
        if not self._problem.periodic:
            return self.estimate(code).isl
        self.estimated += 1
        return 1 / evaluate_each([code], [self._problem])[0].score

    def _cost(self, phases: Array) -> tuple[float, Array]:
        return log_isl_and_gradient(self.estimate(Code.from_values(phases, CONTINUOUS), CLOSELY))

    def descend(self, phases: Array, rounds: int) -> tuple[Array, bool]:
        """The phases after about so many estimates, and whether they have converged.

        It works on the turns from chip to chip, since a chirp gains most from slow changes of phase.
        """

        def phases_of(turns: Array) -> Array:
            return integrate(turns.reshape(self._problem.train, -1))

        def cost(turns: Array) -> tuple[float, Array]:
            value, by_phase = self._cost(phases_of(turns))
            return value, np.cumsum(by_phase[..., :0:-1], axis=-1)[..., ::-1].ravel()

        turns = turns_of(phases).ravel()
        bounds = [self._allowed_turns()] * len(turns) if self._problem.sampler.shape.is_constant_envelope else None
        options = {"maxfun": rounds, "maxcor": _MEMORY, "ftol": _CONVERGED}
        result = minimize(cost, turns, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return phases_of(result.x), result.nfev < rounds

    def _allowed_turns(self) -> tuple[float, float]:
        """A half turn goes by +π, so on an alphabet the lowest turn is a step above -π."""
        alphabet = self._problem.alphabet
        step = 0.0 if alphabet == CONTINUOUS else 2 * np.pi / alphabet
        return max(step, _ROOM_TO_ROUND) - np.pi, np.pi - _ROOM_TO_ROUND

    def anneal(self, phases: Array) -> Code:
        alphabet, shape, phases = self._problem.alphabet, phases.shape, phases.ravel()

        def cost(phases: Array, pull: float) -> tuple[float, Array]:
            value, gradient = self._cost(phases.reshape(shape))
            angles = alphabet * phases
            return value + pull * float((1 - np.cos(angles)).sum()), gradient.ravel() + pull * alphabet * np.sin(angles)

        pulls, is_moving = first_pulls(self._problem, 1), True
        while is_moving:
            phases = minimize(cost, phases, (pulls[0],), "L-BFGS-B", True, options={"maxfun": SPELL}).x
            is_moving = pull_harder(self._problem, phases[None], pulls)
        return nearest_code(phases.reshape(shape), alphabet)

    def walk(self, code: Code, rounds: int, generator: np.random.Generator) -> Code:
        """Try so many random moves, and keep each that helps. The gradient says which way to turn."""
        best = self.estimate(code)
        slopes = self._slopes(best)
        for _ in range(rounds):
            first = int(generator.integers(self._problem.chips))
            moved = slice(first, None if generator.random() < _SUFFIX_ODDS else first + 1)
            phases = code.phases.flatten()
            phases[moved] -= math.copysign(2 * np.pi / code.alphabet, slopes[moved].sum())
            trial = nearest_code(phases.reshape(code.train, -1), code.alphabet)
            if (estimate := self.estimate(trial)).isl < best.isl:
                code, best, slopes = trial, estimate, self._slopes(estimate)
        return code

    def _slopes(self, estimate: Estimate) -> Array:
        """Either way round, a binary chip ends up the same."""
        if self._problem.alphabet == BINARY:
            return np.zeros(self._problem.chips)
        return log_isl_and_gradient(estimate)[1].ravel()


class Polish(NamedTuple):
    """One turn of a search on the true score, with all that another process needs to take it."""

    problem: Problem
    start: Code  # it walks if it is on the alphabet, and descends if it is continuous
    rounds: int
    generator: np.random.Generator


def polished(job: Polish) -> tuple[Code, float, bool, int]:
    """The code, its level, whether there is no more to gain, and how many codes were estimated."""
    (problem, start, rounds, generator), descent, is_finished = job, Descent(job.problem), True
    if start.alphabet != CONTINUOUS:
        code = descent.walk(start, rounds // 2, generator)
    elif problem.alphabet == CONTINUOUS:
        phases, is_finished = descent.descend(start.phases, rounds)
        code = nearest_code(phases, CONTINUOUS)
    else:  # an offset leaves the score as it is, and changes which steps are near
        code = descent.anneal(descent.descend(start.phases, rounds // 3)[0] + generator.uniform(0, 2 * np.pi))
    return code, descent.level(code), is_finished, descent.estimated
