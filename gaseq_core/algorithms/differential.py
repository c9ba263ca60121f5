"""Continuous phases: adaptive differential evolution (after JADE), with every trial refined by L-BFGS.

Members are combined in their steps, the phase changes from chip to chip, where two optima differ only locally.
"""

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, State
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import DifferentialSettings
from gaseq_core.algorithms.phase_ascent import Refined, first_loading, refine
from gaseq_core.algorithms.scorer import WORK_PER_CALL, Scorer
from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.symmetry import wrap
from gaseq_core.kernels.plan import codes_per_work
from gaseq_core.kernels.stream import new_stream, split_generator
from gaseq_core.workers import Workers

_GROUP = 16  # codes that climb in step on one thread
_WORK_PER_GENERATION = 50 * WORK_PER_CALL
# JADE's settings. Trials move toward a member of the leading share. Each draws its scale and its crossover share about
# a mean, and the means move at the learning rate toward the values of the trials that won.
_LEADING_SHARE = 0.2
_FIRST_SCALE, _FIRST_SHARE = 0.5, 0.3
_SPREAD, _LEAST_SCALE, _LEAST_SHARE = 0.1, 0.05, 0.02
_LEARNING_RATE = 0.1
# A refined member that is not among the leaders gives way to a fresh chirp after this many failed trials.
_PATIENCE = 12
_SAME_OPTIMUM = 1e-5  # scores that differ by less than this share
# The range of a fresh chirp's flat share at each end, of its steepness, and of its phase noise in radians.
_CHIRPS_FROM, _CHIRPS_TO = (0, -0.3, 0.1), (0.14, 0.5, 0.6)


def _integrate(steps: Array) -> Array:
    return wrap(np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0))))


def draw_chirps(count: int, n: int, generator: np.random.Generator) -> Array:
    """Noisy sweeps over the whole band, from linear (the P4 code) to S-shaped with flat ends."""
    flat, steepness, noise = generator.uniform(_CHIRPS_FROM, _CHIRPS_TO, (count, 3)).T[:, :, None]
    centred = 2 * np.clip(((np.arange(n - 1) + 0.5) / (n - 1) - flat) / (1 - 2 * flat), 0, 1) - 1
    steps = np.pi * centred * (1 + steepness) / (1 + steepness * np.abs(centred))
    return wrap(_integrate(steps) + noise * generator.normal(size=(count, n)))


def _fit(code: Code, n: int) -> Array:
    """A starting code's phases, trimmed or continued at both ends, and ramped to frequency 0 in the middle."""
    steps = np.diff(code.phases)
    steps = steps[np.clip(np.arange(n - 1) - (n - code.n) // 2, 0, code.n - 2)]
    middle = np.exp(1j * steps[(n - 1) // 3 : n - (n - 1) // 3]).sum()
    fitted: Array = _integrate(steps[None] - np.angle(middle))[0]
    return fitted


class DifferentialEvolution(Optimiser[DifferentialSettings]):
    saved = ("stream", "phases", "fitness", "climbing", "failures", "mean_scale", "mean_share", "loadings")

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        super().__init__(config, workers)
        size = self.settings.population
        self.stream = new_stream(config.seed)
        self.phases = draw_chirps(size, self.problem.n, split_generator(self.stream))
        for member, code in enumerate(sorted(config.init, key=lambda code: abs(code.n - self.problem.n))[:size]):
            self.phases[member] = _fit(code, self.problem.n)
        self.fitness, self.failures = np.full(size, -np.inf), np.zeros(size, np.int64)
        self.climbing = np.ones(size, bool)  # members whose refinement goes on in the next generation
        self.loadings = np.full(size, first_loading(self.problem))
        self.mean_scale, self.mean_share = _FIRST_SCALE, _FIRST_SHARE

    def step(self) -> Population:
        generator, size = split_generator(self.stream), self.settings.population
        scale = np.clip(self.mean_scale + _SPREAD * generator.standard_cauchy(size), _LEAST_SCALE, 1)
        share = np.clip(generator.normal(self.mean_share, _SPREAD, size), _LEAST_SHARE, 1)
        leaders = np.argsort(-self.fitness, kind="stable")[: max(2, round(_LEADING_SHARE * size))]
        trials = self._trials(leaders, scale, share, generator)
        retiring = (self.failures >= _PATIENCE) & self.settings.refine
        retiring[leaders[: len(leaders) // 2]] = False
        trials[retiring] = draw_chirps(int(retiring.sum()), self.problem.n, generator)
        trials[self.climbing] = self.phases[self.climbing]
        # A trial is far from its optimum, so it starts at a heavier loading than its parent's.
        eased = np.sqrt(self.loadings * first_loading(self.problem))
        loadings = np.select([self.climbing, retiring], [self.loadings, first_loading(self.problem)], eased)
        trials, fitness, loadings, climbing, _ = self._evaluate(trials, loadings)

        bred = ~(retiring | self.climbing)
        won = bred & (fitness > self.fitness) & self._is_new_optimum(fitness)
        if won.any():
            self.mean_scale += _LEARNING_RATE * float((scale[won] ** 2).sum() / scale[won].sum() - self.mean_scale)
            self.mean_share += _LEARNING_RATE * float(share[won].mean() - self.mean_share)
        replaced = won | ~bred
        self.phases[replaced], self.fitness[replaced] = trials[replaced], fitness[replaced]
        self.loadings[replaced] = loadings[replaced]
        self.climbing = replaced & climbing
        self.failures = np.where(replaced, 0, self.failures + 1)
        return Population(self.phases.copy(), self.fitness.copy())

    def _trials(self, leaders: Array, scale: Array, share: Array, generator: np.random.Generator) -> Array:
        """current-to-pbest/1, crossed into one stretch of each member that is `share` of its length."""
        steps, size = np.diff(self.phases), len(self.phases)
        first = generator.integers(size, size=size)
        second = (first + generator.integers(1, size, size)) % size
        change = wrap(steps[generator.choice(leaders, size)] - steps) + wrap(steps[first] - steps[second])
        place = (np.arange(steps.shape[1]) + generator.integers(steps.shape[1], size=(size, 1))) % steps.shape[1]
        return _integrate(steps + scale[:, None] * change * (place < share[:, None] * steps.shape[1]))

    def _is_new_optimum(self, fitness: Array) -> Array:
        """Refinement sends many trials to the optima that members hold, and copies would end the search."""
        if not self.settings.refine:
            return np.ones(len(fitness), bool)
        held, margin = np.sort(self.fitness), _SAME_OPTIMUM * np.abs(fitness)
        unheld: Array = np.searchsorted(held, fitness - margin) == np.searchsorted(held, fitness + margin)
        return unheld

    def _evaluate(self, trials: Array, loadings: Array) -> Refined:
        count = len(trials)
        self.visited_states += count
        if not self.settings.refine:
            fitness = Scorer(self.problem, self.workers, float64=True)(trials)
            return Refined(trials, fitness, loadings, np.zeros(count, bool), np.zeros(1))
        affordable = codes_per_work(self.problem, _WORK_PER_GENERATION) // self.settings.population
        rounds = min(max(affordable, 4), 100 + 5 * self.problem.n)
        groups = self.workers.map(
            lambda group: refine(self.problem, trials[group], loadings[group], rounds, self.workers.poll),
            [slice(start, start + _GROUP) for start in range(0, count, _GROUP)],
        )
        refined = Refined(*map(np.concatenate, zip(*groups, strict=True)))
        self.visited_states += int(refined.evaluations.sum())
        return refined

    def restore(self, state: State) -> None:
        super().restore({"loadings": self.loadings} | state)  # checkpoints of format 1 have none
