"""The default search for trains: a memetic algorithm, whose children take a tabu walk.

A walk turns one chip a step at a time. It takes the best move that it has not made lately, even if that is uphill.
It starts from a child of the elite, from a Golay pair in some variant, or from a random train. The elite are the best
ends of all walks so far. A walk goes by the cost at one loading, which follows the leader's own.

Polyphase trains also start from chirps, and first *descend* on their gradient. For Q phases the walk then starts from
the best of many roundings. Continuous ones need no walk.
"""

from typing import Any

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, is_distinct
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.scorer import WORK_PER_CALL, to_rows
from gaseq_core.algorithms.train_scores import TrainScores, usual_train_loading
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, CONTINUOUS
from gaseq_core.codes.golay import golay_variant
from gaseq_core.codes.trains import thue_morse
from gaseq_core.descent.phase_starts import draw_train, kicked
from gaseq_core.descent.train_descent import LEAST_LOADING, MOST_TAPS_DESCENDED, TrainDescent
from gaseq_core.kernels.plan import codes_per_work
from gaseq_core.kernels.stream import new_stream, split_generator
from gaseq_core.workers import Workers

# The odds that a walk starts from a child, from a Golay pair, and from a random train.
_ODDS = (0.6, 0.25, 0.15)
_FOUNDERS, _WORK_OF_FOUNDERS = 512, 4 * WORK_PER_CALL  # the Golay variants that the first generation scores
_MOST_MOVES, _FEWEST_MOVES = 128, 8  # that a step weighs
_WORK_OF_A_STEP, _WORK_OF_A_WALK = WORK_PER_CALL / 20, WORK_PER_CALL  # on one island, whose walks go side by side
_STEPS_A_CHIP, _FEWEST_STEPS = 1, 2
_TENURE = (0.1, 0.25)  # the steps for which a chip stays tabu, as shares of all chips
_KICK = (0.02, 0.15)  # the share of a child's chips that are turned
_ELITE_ON_AN_ISLAND, _SCORED = 8, 16  # so many of a generation's trains get their score within the budget
_BIAS_TO_LEADERS = 2  # the power of a uniform draw that picks a parent by its rank
_SAME_SCORE = 1e-5
_LIGHTEST = 0.3  # times the leader's clutter. It may leave its budget unspent, but others must not run past theirs.
_CHIRP_ODDS = 0.5  # that a descent starts from fresh chirps, and not from a child
_WORK_OF_A_GRADIENT = WORK_PER_CALL / 50
_ROUNDINGS = 64
_FINEST_STEPS = 16  # finer moves would hardly change a train


class TrainWalk(Optimiser[Any]):
    saved = ("stream", "elite", "scores", "loading")

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        super().__init__(config, workers)
        problem = self.problem
        self._scores, self._islands = TrainScores(problem), getattr(self.settings, "islands", 8)
        self._turn = problem.alphabet or 2 * np.pi  # in the units of the values
        self._move = (
            2 * np.pi / _FINEST_STEPS if problem.alphabet == CONTINUOUS else -(-problem.alphabet // _FINEST_STEPS)
        )
        affordable = codes_per_work(problem, _WORK_OF_A_STEP)
        self._moves = min(max(affordable, _FEWEST_MOVES), _MOST_MOVES, problem.chips)
        self._walkers = min(max(affordable // self._moves, 1), self.settings.population)
        steps = codes_per_work(problem, _WORK_OF_A_WALK) // (self._moves * self._walkers)
        self._steps = max(min(steps, _STEPS_A_CHIP * problem.chips), _FEWEST_STEPS)
        is_descended = problem.alphabet != BINARY and problem.train * problem.taps <= MOST_TAPS_DESCENDED
        self._descent = TrainDescent(problem) if is_descended and self.settings.polishes else None
        self.stream, self.loading = new_stream(config.seed), usual_train_loading(problem)
        self.elite: Array = np.array([code.values for code in config.init], float).reshape(-1, problem.chips)
        self.scores: Array = np.empty(0)

    def _on_alphabet(self, turns: Array) -> Array:
        """From shares of a turn to values."""
        values = turns * self._turn
        return np.asarray((np.rint(values) if self.problem.alphabet else values) % self._turn)

    def _golay(self, generator: np.random.Generator) -> Array:
        pair = golay_variant(self.problem.n, generator)
        return self._on_alphabet((pair[thue_morse(self.problem.train)] < 0).ravel() / 2)

    def _child(self, generator: np.random.Generator, kick: float) -> Array:
        """One code is reversed, changes places, or comes from another parent. Then a share of chips turn."""
        ranks = (generator.random(2) ** _BIAS_TO_LEADERS * len(self.elite)).astype(int)
        child, other = self.elite[ranks].reshape(2, self.problem.train, -1)
        one, two = generator.choice(len(child), 2, replace=False)
        changes = child[[one, two]], [child[one, ::-1], child[two]], child[[two, one]], [other[two], child[two]]
        child[[one, two]] = np.array(changes[generator.integers(len(changes))])
        is_kicked = generator.random(child.size) < kick
        kicks = 0.5 if self.problem.alphabet == BINARY else generator.random(child.size)
        return np.asarray((child.ravel() + is_kicked * self._on_alphabet(np.asarray(kicks))) % self._turn)

    def _start(self, generator: np.random.Generator) -> Array:
        kind = generator.choice(len(_ODDS), p=_ODDS)
        if kind == 2:
            return self._on_alphabet(generator.random(self.problem.chips))
        return self._golay(generator) if kind else self._child(generator, generator.uniform(*_KICK))

    def _descend(self, descent: TrainDescent, generator: np.random.Generator) -> Array:
        """The values of a train near an optimum of the continuous phases."""
        problem, radians = self.problem, 2 * np.pi / self._turn
        if generator.random() < _CHIRP_ODDS:
            phases = draw_train(problem, generator).ravel()
        else:
            phases = kicked(self._child(generator, 0.0)[None] * radians, generator)[0]
        phases, _, evaluations = descent.descend(phases)
        self.visited_states += evaluations
        self.further_work += evaluations * _WORK_OF_A_GRADIENT
        if problem.alphabet == CONTINUOUS:
            return self._on_alphabet(phases / (2 * np.pi))
        slopes = generator.random((_ROUNDINGS, 1, 1))
        offsets = generator.random((_ROUNDINGS, problem.train, 1)) + slopes * np.arange(problem.n)
        roundings = self._on_alphabet(phases / (2 * np.pi) + offsets.reshape(_ROUNDINGS, -1))
        self.visited_states += _ROUNDINGS
        return np.asarray(roundings[self._scores.costs(roundings, self.loading).argmin()])

    def _walk(self, generator: np.random.Generator, given: list[Array]) -> tuple[Array, Array]:
        """The best train that each walker meets, and its cost. The first start from the trains that are `given`."""
        chips, walkers, moves = self.problem.chips, np.arange(self._walkers), np.arange(self._moves)
        values = np.array(given + [self._start(generator) for _ in walkers[len(given) :]])
        best, lowest, free_at = values.copy(), self._scores.costs(values, self.loading), np.zeros(values.shape)
        for step in range(self._steps):
            self.workers.poll()
            places, trials = generator.permutation(chips)[moves], np.repeat(values[:, None], len(moves), axis=1)
            turned = values[:, places] + self._move * generator.choice([-1, 1], len(moves))
            trials[:, moves, places] = turned % self._turn
            costs = self._scores.costs(trials.reshape(-1, chips), self.loading).reshape(len(walkers), -1)
            chosen = np.where((free_at[:, places] <= step) | (costs < lowest[:, None]), costs, np.inf).argmin(axis=1)
            values, reached = trials[walkers, chosen], costs[walkers, chosen]
            free_at[walkers, places[chosen]] = step + 2 + chips * generator.uniform(*_TENURE, len(walkers))
            best[reached < lowest], lowest = values[reached < lowest], np.minimum(reached, lowest)
        return best, lowest

    def _new_trains(self) -> tuple[Array, Array]:
        """A generation's, with their costs. Descents hold Python's lock, so only the walks share the cores."""
        generators = split_generator(self.stream).spawn(self._islands)
        if not self.visited_states:
            count = min(codes_per_work(self.problem, _WORK_OF_FOUNDERS), _FOUNDERS)
            values = np.array([self._golay(generators[0]) for _ in range(count)])
            self.visited_states += count
            return values, self._scores.costs(values, self.loading)
        descended = [[self._descend(self._descent, one)] if self._descent else [] for one in generators]
        if self._descent and self.problem.alphabet == CONTINUOUS:
            return (values := np.concatenate(descended)), self._scores.costs(values, self.loading)
        ends = self.workers.map(lambda start: self._walk(*start), list(zip(generators, descended, strict=True)))
        self.visited_states += self._islands * self._walkers * (1 + self._steps * self._moves)
        values, costs = (np.concatenate(part) for part in zip(*ends, strict=True))
        return values, costs

    def step(self) -> Population:
        given = self.elite[len(self.scores) :]  # the starting codes, in the first generation
        new, costs = self._new_trains()
        order = np.argsort(costs, kind="stable")
        new = np.vstack([given, new[order[is_distinct(1 / costs[order], _SAME_SCORE)][:_SCORED]]])
        scores, loadings = self._scores.within_budget(new)
        if scores.max() > self.scores.max(initial=0):
            self.loading = max(float(loadings[scores.argmax()]), _LIGHTEST / scores.max(), LEAST_LOADING)
        ranked = Population.joined([Population(self.elite[: len(self.scores)], self.scores), Population(new, scores)])
        ranked = ranked.best_first()
        kept = np.flatnonzero(is_distinct(ranked.fitness, _SAME_SCORE))[: _ELITE_ON_AN_ISLAND * self._islands]
        self.elite, self.scores = ranked.rows[kept], ranked.fitness[kept]
        alphabet = self.problem.alphabet
        return Population(to_rows(new if alphabet == CONTINUOUS else new.astype(np.uint8), alphabet), scores)
