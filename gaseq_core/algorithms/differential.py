"""Continuous phases: adaptive differential evolution (after JADE), with every trial refined by L-BFGS.

Members are combined in their steps, the phase changes from chip to chip, where two optima differ only locally. Most
trials are a kicked code instead, as in basin hopping.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, is_distinct, is_unknown
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import DifferentialSettings
from gaseq_core.algorithms.phase_ascent import Refined, first_loading, refine, where_to_begin
from gaseq_core.algorithms.scorer import WORK_PER_CALL, Scorer
from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.codes.symmetry import wrap
from gaseq_core.descent.phase_starts import draw_chirps, fitted, integrate, kicked
from gaseq_core.kernels.plan import codes_per_work
from gaseq_core.kernels.stream import new_stream, split_generator
from gaseq_core.workers import Workers

_GROUP = 16  # codes that climb in step on one thread
_WORK_PER_GENERATION = 25 * WORK_PER_CALL
# L-BFGS starts anew in each generation, and needs this many evaluations to get far. So long codes take turns.
_FEWEST_ROUNDS, _USUAL_ROUNDS, _FEWEST_TURNS = 60, 300, 16
_HORIZON = 3  # a code climbs on while so many more generations like its last would make it the best
# JADE's settings. Trials move toward a member of the leading share. Each draws its scale and its crossover share about
# a mean, and the means move at the learning rate toward the values of the trials that won.
_LEADING_SHARE = 0.2
_FIRST_SCALE, _FIRST_SHARE = 0.5, 0.3
_SPREAD, _LEAST_SCALE, _LEAST_SHARE = 0.1, 0.05, 0.02
_LEARNING_RATE = 0.1
# A refined member that is not among the leaders gives way to a fresh chirp after this many failed trials.
_PATIENCE = 12
# With refinement, most trials are a kicked code and no crossover: one of the leaders, or else the member itself.
_KICKED_ODDS, _KICKED_LEADER_ODDS = 0.8, 0.6
_SAME_OPTIMUM = 1e-5  # scores that differ by less than this share


class _Trials(NamedTuple):
    """What each member would try next. One that is still climbing, or that retires, breeds nothing."""

    phases: Array
    loadings: Array
    is_bred: Array
    is_crossed: Array  # and not kicked
    scale: Array
    share: Array


class DifferentialEvolution(Optimiser[DifferentialSettings]):
    saved = ("stream", "phases", "fitness", "climbing", "failures", "mean_scale", "mean_share", "loadings")

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        super().__init__(config, workers)
        size = self.settings.population
        self.stream = new_stream(config.seed)
        self.phases = draw_chirps(size, self.problem, split_generator(self.stream))
        self._given = sorted(config.init, key=lambda code: abs(code.n - self.problem.n))[:size]
        for member, code in enumerate(self._given):
            self.phases[member] = fitted(code, self.problem.n)
        self.fitness, self.failures = np.full(size, -np.inf), np.zeros(size, np.int64)
        self.climbing = np.ones(size, bool)  # members whose refinement goes on in the next generation
        self.loadings = np.full(size, first_loading(self.problem))
        self.mean_scale, self.mean_share = _FIRST_SCALE, _FIRST_SHARE

    def step(self) -> Population:
        given = [self._score_given()] if self._given and not self.visited_states else []
        generator = split_generator(self.stream)
        trials = self._draw_trials(generator)
        turns = self._whose_turn(generator)
        refined = self._evaluate(trials.phases[turns], trials.loadings[turns])

        is_bred = trials.is_bred[turns]
        won = is_bred & (refined.fitness > self.fitness[turns]) & self._is_new_optimum(refined.fitness)
        self._learn_from(trials, turns[won & trials.is_crossed[turns]])
        kept = won | ~is_bred
        self.climbing[turns] = kept & refined.climbing & self._is_hopeful(turns, refined.fitness)
        self.failures[turns] = np.where(kept, 0, self.failures[turns] + 1)
        replaced = turns[kept]
        self.phases[replaced], self.fitness[replaced] = refined.phases[kept], refined.fitness[kept]
        self.loadings[replaced] = refined.loadings[kept]
        is_scored = self.fitness > -np.inf
        return Population.joined([Population(self.phases[is_scored], self.fitness[is_scored]), *given])

    def own_opening(self) -> Code:
        return nearest_code(self.phases[0], self.problem.alphabet)

    def _score_given(self) -> Population:
        """The starting codes as they are. Each climbs from its own loading, since a heavier one would undo it."""
        phases = self.phases[: len(self._given)].copy()
        self.visited_states += len(phases)
        batches = np.split(phases, range(_GROUP // 2, len(phases), _GROUP // 2))
        scored = self.workers.map(partial(where_to_begin, self.problem), batches)
        fitness, self.loadings[: len(phases)] = map(np.concatenate, zip(*scored, strict=True))
        return Population(phases, fitness)

    def _draw_trials(self, generator: np.random.Generator) -> _Trials:
        size = self.settings.population
        scale = np.clip(self.mean_scale + _SPREAD * generator.standard_cauchy(size), _LEAST_SCALE, 1)
        share = np.clip(generator.normal(self.mean_share, _SPREAD, size), _LEAST_SHARE, 1)
        leaders = np.argsort(-self.fitness, kind="stable")[: max(2, round(_LEADING_SHARE * size))]
        phases = self._crossed(leaders, scale, share, generator)

        is_kicked = (generator.random(size) < _KICKED_ODDS) & self.settings.refine
        from_leader = generator.random(size) < _KICKED_LEADER_ODDS
        parents = np.where(from_leader, generator.choice(leaders, size), np.arange(size))
        phases[is_kicked] = kicked(self.phases[parents[is_kicked]], generator)

        retiring = (self.failures >= _PATIENCE) & self.settings.refine
        retiring[leaders[: len(leaders) // 2]] = False
        phases[retiring] = draw_chirps(int(retiring.sum()), self.problem, generator)
        phases[self.climbing] = self.phases[self.climbing]
        # A trial is far from its optimum, so it starts at a heavier loading than its parent's.
        eased = np.sqrt(self.loadings * first_loading(self.problem))
        loadings = np.select([self.climbing, retiring], [self.loadings, first_loading(self.problem)], eased)
        return _Trials(phases, loadings, ~(retiring | self.climbing), ~is_kicked, scale, share)

    def _learn_from(self, trials: _Trials, winners: Array) -> None:
        if len(winners):
            scale, share = trials.scale[winners], trials.share[winners]
            self.mean_scale += _LEARNING_RATE * float((scale**2).sum() / scale.sum() - self.mean_scale)
            self.mean_share += _LEARNING_RATE * float(share.mean() - self.mean_share)

    def distinct_members(self) -> Array:
        """The phases of the scored members, best first, without those that hold another's optimum."""
        scored = np.flatnonzero(self.fitness > -np.inf)
        order = scored[np.argsort(-self.fitness[scored], kind="stable")]
        phases: Array = self.phases[order[is_distinct(self.fitness[order], _SAME_OPTIMUM)]]
        return phases

    def _whose_turn(self, generator: np.random.Generator) -> Array:
        """As many members as a generation has work for: those that are climbing, then untried ones, then any."""
        size = self.settings.population
        if not self.settings.refine:
            return np.arange(size)
        affordable = codes_per_work(self.problem, _WORK_PER_GENERATION) // _USUAL_ROUNDS
        luck = np.where(self.climbing, 0, generator.random(size))
        return np.lexsort((-self.fitness, luck))[: max(affordable // _FEWEST_TURNS, 1) * _FEWEST_TURNS]

    def _is_hopeful(self, turns: Array, fitness: Array) -> Array:
        before = np.where(self.climbing[turns], self.fitness[turns], -np.inf)
        gain = np.abs(fitness - before)
        hopeful: Array = (fitness + _HORIZON * gain >= self.fitness.max()) & (gain > _SAME_OPTIMUM * fitness)
        return hopeful

    def _crossed(self, leaders: Array, scale: Array, share: Array, generator: np.random.Generator) -> Array:
        """current-to-pbest/1, crossed into one stretch of each member that is `share` of its length."""
        steps, size = np.diff(self.phases), len(self.phases)
        first = generator.integers(size, size=size)
        second = (first + generator.integers(1, size, size)) % size
        change = wrap(steps[generator.choice(leaders, size)] - steps) + wrap(steps[first] - steps[second])
        place = (np.arange(steps.shape[1]) + generator.integers(steps.shape[1], size=(size, 1))) % steps.shape[1]
        return integrate(steps + scale[:, None] * change * (place < share[:, None] * steps.shape[1]))

    def _is_new_optimum(self, fitness: Array) -> Array:
        """Refinement sends many trials to the optima that members hold, and copies would end the search."""
        if not self.settings.refine:
            return np.ones(len(fitness), bool)
        return is_unknown(fitness, np.sort(self.fitness), _SAME_OPTIMUM)

    def _evaluate(self, trials: Array, loadings: Array) -> Refined:
        count = len(trials)
        self.visited_states += count
        if not self.settings.refine:
            fitness = Scorer(self.problem, self.workers, float64=True)(trials)
            return Refined(trials, fitness, loadings, np.zeros(count, bool), np.zeros(1))
        affordable = codes_per_work(self.problem, _WORK_PER_GENERATION) // count
        rounds = min(max(affordable, _FEWEST_ROUNDS), _FEWEST_ROUNDS + 2 * self.problem.n)
        size = _GROUP if count > _GROUP else _GROUP // 2
        groups = self.workers.map(
            lambda group: refine(self.problem, trials[group], loadings[group], rounds),
            [slice(start, start + size) for start in range(0, count, size)],
        )
        refined = Refined(*map(np.concatenate, zip(*groups, strict=True)))
        self.visited_states += int(refined.evaluations.sum())
        return refined
