"""Three parts that share the work of a robust problem, around one archive of codes with their true scores.

- The *guide* is the chosen algorithm, on the nearest ideal problem.
- The *judge* tries the guide's leaders at several ramps, and lets the best into the archive.
- The *polisher* improves the archive's codes and fresh chirps on the true score. Only the default algorithms have one.

A generation is one turn of the part that is furthest behind its share of the work.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, State
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import Hyperparameters
from gaseq_core.algorithms.phase_starts import kicked
from gaseq_core.algorithms.scorer import WORK_PER_CALL, rows_of, to_values
from gaseq_core.algorithms.surrogate.archive import Archive
from gaseq_core.algorithms.surrogate.descent import Descent
from gaseq_core.arrays import Array
from gaseq_core.codes.chirps import BENDS, SWEEPS, Chirp, chirp_grid
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code
from gaseq_core.codes.ramps import LIKELIEST_RAMPS, at_ramps
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.kernels.plan import cost_of_code
from gaseq_core.kernels.stream import new_stream, split_generator
from gaseq_core.kernels.walk import cost_of_flip
from gaseq_core.maths.echoes import FOR_MEAN, Echoes
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers


class _Shares(NamedTuple):
    guide: float
    judge: float
    polisher: float


# The guide has most of the work while its codes come within this factor of the best score.
_CLOSE = 2.0
_SHARES_WHILE_CLOSE, _SHARES_WHEN_BEATEN = _Shares(0.6, 0.12, 0.28), _Shares(0.12, 0.04, 0.84)
_BINARY_SHARES = _Shares(0.55, 0.25, 0.2)
_JUDGED_AT_ONCE, _LEADERS_WAITING, _RAMPS_IF_CLOSE = 4, 64, 6
_SAME_IDEAL_SCORE = 2e-5  # twins' scores differ by less than this share
_WORK_OF_A_POLISH, _FEWEST_ROUNDS, _MOST_ROUNDS = 50 * WORK_PER_CALL, 12, 100
_CHIRPS_TO_A_PLACE = 5  # of so many chirps of the grid, the best enters the archive
_USUAL_SWEEP = 0.9  # the chirps nearest to it are tried first
# Past this work of an estimate, the first turns are cut small, so that a short time limit does not fall within one.
_COSTLY = 4e8
_FRESH_CHIRP_ODDS, _WALK_ODDS = 0.3, 0.4
_OWN_STREAM = 2 * 10**6  # past the numbers of the guide's streams


def work_of_an_estimate(problem: Problem) -> float:
    """In the units of `cost_of_code`: some FFTs of every echo, and the overhead of calling them from Python."""
    echoes = Echoes.of(problem.any_pulse(problem.n), problem.reception, FOR_MEAN)
    outputs = problem.taps + problem.samples
    return 1e8 + 5000 * len(echoes) * outputs * math.log2(outputs)


class SurrogateTeam(Optimiser[Hyperparameters]):
    saved = ("stream", "clocks", "guides_record", "judged", "waiting_rows", "waiting_scores", "founded")

    def __init__(self, config: SearchConfig, workers: Workers, guide: Optimiser[Any]) -> None:
        super().__init__(config, workers)
        self._guide, self._archive = guide, Archive(self.problem)
        self._work = work_of_an_estimate(self.problem)
        self._rounds = min(max(int(_WORK_OF_A_POLISH / self._work), _FEWEST_ROUNDS), _MOST_ROUNDS)
        self.stream = new_stream(config.seed, _OWN_STREAM)
        self.clocks = dict.fromkeys(_Shares._fields, 0.0)  # the work that each part has done, over its share
        self.guides_record = 0.0  # the best true score among its codes
        self.judged = np.empty(0)  # the ideal scores by which the judged codes are known
        self.waiting_rows, self.waiting_scores = rows_of([], self.problem), np.empty(0)
        self._given = [code for code in config.init if code.n == self.problem.n]
        has_chirps = self.settings.polishes and self.problem.alphabet != BINARY
        self._chirps = sorted(chirp_grid() if has_chirps else [], key=lambda chirp: abs(chirp.sweep - _USUAL_SWEEP))
        self.founded = 0  # how many of those codes and chirps have been tried

    def step(self) -> Population:
        # A new one for each generation, so that a checkpoint need not hold its last filter.
        descent, is_first = Descent(self.problem, self.workers.poll), not self._guide.visited_states
        if self.founded < len(self._given) + len(self._chirps):
            self._found_archive(descent)
            if self._work > _COSTLY:
                self.visited_states += descent.estimated
                return self._archive.population()
        parts = {"guide": self._run_guide, "judge": self._judge, "polisher": self._polish}
        for name in ["guide", "judge"] if is_first or not self.settings.polishes else [self._furthest_behind()]:
            estimated, guided, guides_work = descent.estimated, self._guide.visited_states, self._guides_work()
            parts[name](descent)
            work = max(descent.estimated - estimated, 1) * self._work + self._guides_work() - guides_work
            self.clocks[name] += work / getattr(self._shares(), name)
            self.visited_states += self._guide.visited_states - guided
        self.visited_states += descent.estimated
        return self._archive.population()

    def own_opening(self) -> Code:
        return self._chirps[0].code(self.problem.n, self.problem.alphabet) if self._chirps else self._guide.opening()

    @property
    def walked_flips(self) -> int:
        return self._guide.walked_flips

    def _guides_work(self) -> float:
        """So far. Most of a binary guide's visited states are flips, which cost far less than a full score."""
        problem, flips = self._guide.problem, self._guide.walked_flips
        return (self._guide.visited_states - flips) * cost_of_code(problem) + flips * cost_of_flip(problem.n, False)

    def _furthest_behind(self) -> str:
        if not len(self.waiting_rows):  # the judge has nothing to do, and saves up no time meanwhile
            self.clocks["judge"] = max(self.clocks["judge"], self.clocks["guide"])
        return min(self.clocks, key=self.clocks.__getitem__)

    def _shares(self) -> _Shares:
        if self.problem.alphabet == BINARY:
            return _BINARY_SHARES
        return _SHARES_WHILE_CLOSE if _CLOSE * self.guides_record >= self._archive.record else _SHARES_WHEN_BEATEN

    def _found_archive(self, descent: Descent) -> None:
        """The starting codes as they are, and for a polisher the best chirps. Costly ones come in turns that double."""
        chirps = [chirp.code(self.problem.n, self.problem.alphabet) for chirp in self._chirps]
        turn = [*self._given, *chirps][self.founded :][: max(self.founded, 1) if self._work > _COSTLY else None]
        estimates = {code: descent.estimate(code).isl for code in turn}
        ranked = sorted(estimates, key=estimates.__getitem__)
        tried = [code for code in ranked if code not in self._given]
        passed_over = tried[math.ceil(len(tried) / _CHIRPS_TO_A_PLACE) :]
        for code in ranked:
            if code not in passed_over:
                self._archive.offer(code, estimates[code])
        self.founded += len(turn)

    def _run_guide(self, _: Descent) -> None:
        """Its best codes that have not been judged then wait for that."""
        found = Population.joined([self._guide.step(), Population(self.waiting_rows, self.waiting_scores)])
        rows, scores = found.best_first()
        margins = _SAME_IDEAL_SCORE * np.abs(scores)
        is_distinct = np.diff(scores, prepend=np.inf) < -margins
        is_new = np.searchsorted(self.judged, scores - margins) == np.searchsorted(self.judged, scores + margins)
        waiting = np.flatnonzero(is_distinct & is_new)[:_LEADERS_WAITING]
        self.waiting_rows, self.waiting_scores = rows[waiting], scores[waiting]

    def _judge(self, descent: Descent) -> None:
        alphabet, count = self.problem.alphabet, 1 if self._work > _COSTLY else _JUDGED_AT_ONCE
        for values in to_values(self.waiting_rows[:count], self.problem):
            twins = at_ramps(Code.from_values(values, alphabet), alphabet)
            estimates = {twin: descent.estimate(twin).isl for twin in twins[:LIKELIEST_RAMPS]}
            if _CLOSE / min(estimates.values()) >= self._archive.record:
                estimates |= {twin: descent.estimate(twin).isl for twin in twins[LIKELIEST_RAMPS:_RAMPS_IF_CLOSE]}
            best = min(estimates, key=estimates.__getitem__)
            self.guides_record = max(self.guides_record, 1 / estimates[best])
            self._archive.offer(best, estimates[best])
        self.judged = np.sort([*self.judged, *self.waiting_scores[:count]])
        self.waiting_rows, self.waiting_scores = self.waiting_rows[count:], self.waiting_scores[count:]

    def _polish(self, descent: Descent) -> None:
        generator, alphabet = split_generator(self.stream), self.problem.alphabet
        unfinished, is_finished = self._archive.take_unfinished(), True
        if alphabet == BINARY or (alphabet != CONTINUOUS and generator.random() < _WALK_ODDS):
            code = descent.walk(unfinished or self._archive.leader(generator), self._rounds // 2, generator)
        else:
            start = unfinished.phases if unfinished else self._new_start(generator)
            phases, is_finished = descent.descend(start, self._rounds // (1 if alphabet == CONTINUOUS else 3))
            if alphabet == CONTINUOUS:
                code = nearest_code(phases, alphabet)
            else:  # an offset leaves the score as it is, and changes which steps are near
                code, is_finished = descent.anneal(phases + generator.uniform(0, 2 * np.pi)), True
        self._archive.offer(code, descent.estimate(code).isl, is_finished)

    def _new_start(self, generator: np.random.Generator) -> Array:
        if generator.random() < _FRESH_CHIRP_ODDS:
            return Chirp(generator.uniform(*SWEEPS), generator.uniform(*BENDS)).code(self.problem.n, CONTINUOUS).phases
        return np.asarray(kicked(self._archive.leader(generator).phases[None], generator)[0])

    @property
    def is_saturated(self) -> bool:
        return self._guide.is_saturated

    def snapshot(self) -> State:
        return super().snapshot() | {"guide": self._guide.snapshot(), "archive": self._archive.snapshot()}

    def restore(self, state: State) -> None:
        super().restore({"founded": len(self._given) + len(self._chirps)} | state)  # up to format 3, in one turn
        self._guide.restore(state["guide"])
        self._archive.restore(state["archive"])
