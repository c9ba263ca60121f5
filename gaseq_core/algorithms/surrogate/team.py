"""Three strategies around one archive of codes with their true scores.

- The *guide* is the chosen algorithm, on the problem's surrogate.
- The *judge* tries the guide's leaders at several ramps, and lets the best into the archive.
- The *polisher* improves the archive's codes and fresh chirps on the true score. Only the default algorithms have one.
"""

import math
from typing import Any

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, Resumable, is_distinct, is_unknown
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import Hyperparameters
from gaseq_core.algorithms.scorer import WORK_PER_CALL, codes_of, rows_of
from gaseq_core.algorithms.surrogate.archive import Archive
from gaseq_core.algorithms.team import Team, Turn, turn_of
from gaseq_core.arrays import Array
from gaseq_core.codes.chirps import BENDS, SWEEPS, Chirp, chirp_grid
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code
from gaseq_core.codes.periodic import shifts_of, widest_shift
from gaseq_core.codes.ramps import LIKELIEST_RAMPS, at_ramps
from gaseq_core.codes.rounding import nearest_code
from gaseq_core.descent.phase_starts import kicked
from gaseq_core.descent.real_descent import Descent, Polish, polished, work_of_an_estimate
from gaseq_core.kernels.stream import new_stream, split_generator
from gaseq_core.processes import Processes
from gaseq_core.workers import Workers

# The guide has most of the work while its codes come within this factor of the best score.
_CLOSE = 2.0
_SHARES_WHILE_CLOSE = {"guide": 0.6, "judge": 0.12, "polisher": 0.28}
_SHARES_WHEN_BEATEN = {"guide": 0.12, "judge": 0.04, "polisher": 0.84}
_BINARY_SHARES = {"guide": 0.55, "judge": 0.25, "polisher": 0.2}
_JUDGED_AT_ONCE, _LEADERS_WAITING, _RAMPS_IF_CLOSE = 4, 64, 6
_WORK_OF_A_POLISH, _FEWEST_ROUNDS, _MOST_ROUNDS = 50 * WORK_PER_CALL, 12, 100
_CHIRPS_TO_A_PLACE = 5  # of so many chirps of the grid, the best enters the archive
_USUAL_SWEEP = 0.9  # the chirps nearest to it are tried first
# Past this work of an estimate, the first turns are cut small, so that a short time limit does not fall within one.
_COSTLY = 4e8
_FRESH_CHIRP_ODDS, _WALK_ODDS = 0.3, 0.4
_TRAIN_NOISE = (0.05, 0.6)  # in radians, on a fresh train of chirps
_OWN_STREAM = 2 * 10**6  # past the numbers of the guide's streams


class SurrogateTeam(Team[Hyperparameters]):
    saved = (*Team.saved, "stream", "guides_record", "judged", "waiting_rows", "waiting_scores", "founded")

    def __init__(self, config: SearchConfig, workers: Workers, guide: Optimiser[Any]) -> None:
        # A set's score has no gradient here, so its guide does all the improving.
        super().__init__(config, workers, guide, ("guide", "judge", *["polisher"] * (config.problem.transmitters == 1)))
        self._archive, self._processes = Archive(self.problem), Processes(workers, polished)
        self._work = work_of_an_estimate(self.problem)
        self._rounds = min(max(int(_WORK_OF_A_POLISH / self._work), _FEWEST_ROUNDS), _MOST_ROUNDS)
        self.stream = new_stream(config.seed, _OWN_STREAM)
        self.guides_record = 0.0  # the best true score among its codes
        self.judged = np.empty(0)  # the surrogate's scores, by which the judged codes are known
        self.waiting_rows, self.waiting_scores = rows_of([], self.problem), np.empty(0)
        self._given = [code for code in config.init if code.n == self.problem.n]
        # A train's guide has chirps of its own.
        has_chirps = self.settings.polishes and self.problem.alphabet != BINARY and self.problem.is_lone_pulse
        self._chirps = sorted(chirp_grid() if has_chirps else [], key=lambda chirp: abs(chirp.sweep - _USUAL_SWEEP))
        self.founded = 0  # how many of those codes and chirps have been tried

    def step(self) -> Population:
        # A new one for each generation, so that a checkpoint need not hold its last filter.
        descent = Descent(self.problem)
        if self.founded < len(self._given) + len(self._chirps):
            self._found_archive(descent)
            self.visited_states += descent.estimated
            if self._work > _COSTLY:
                return self._archive.population()
        for strategy in self._due():
            turn = self._run_guide() if strategy == "guide" else self._run_on_true_score(strategy, descent)
            self.charge(strategy, turn, self._shares()[strategy])
        return self._archive.population()

    def own_opening(self) -> Code:
        return self._chirps[0].code(self.problem.n, self.problem.alphabet) if self._chirps else self.guide.opening()

    def _due(self) -> list[str]:
        if not (self.guide.visited_states and self.settings.polishes):
            return ["guide", "judge"]
        if not len(self.waiting_rows):  # the judge has nothing to do, and saves up no time meanwhile
            self.clocks["judge"] = max(self.clocks["judge"], self.clocks["guide"])
        return self.furthest_behind()[:1]

    def _shares(self) -> dict[str, float]:
        if self.problem.alphabet == BINARY:
            return _BINARY_SHARES
        return _SHARES_WHILE_CLOSE if _CLOSE * self.guides_record >= self._archive.record else _SHARES_WHEN_BEATEN

    def _found_archive(self, descent: Descent) -> None:
        """The starting codes as they are, and for a polisher the best chirps. Costly ones come in turns that double."""
        chirps = [chirp.code(self.problem.n, self.problem.alphabet) for chirp in self._chirps]
        turn = [*self._given, *chirps][self.founded :][: max(self.founded, 1) if self._work > _COSTLY else None]
        estimates = {code: descent.level(code) for code in turn}
        ranked = sorted(estimates, key=estimates.__getitem__)
        tried = [code for code in ranked if code not in self._given]
        passed_over = tried[math.ceil(len(tried) / _CHIRPS_TO_A_PLACE) :]
        for code in ranked:
            if code not in passed_over:
                self._archive.offer(code, estimates[code])
        self.founded += len(turn)

    def _run_guide(self) -> Turn:
        """Its best codes that have not been judged then wait for that. Sorting them out is priced as one estimate."""
        turn = turn_of(self.guide)
        found = Population.joined([*turn.populations, Population(self.waiting_rows, self.waiting_scores)])
        rows, scores = found.best_first()
        waiting = np.flatnonzero(is_distinct(scores) & is_unknown(scores, self.judged))[:_LEADERS_WAITING]
        self.waiting_rows, self.waiting_scores = rows[waiting], scores[waiting]
        return turn._replace(work=turn.work + self._work)

    def _run_on_true_score(self, strategy: str, descent: Descent) -> Turn:
        estimated = self._judge(descent) if strategy == "judge" else self._polish()
        return Turn([], max(estimated, 1) * self._work, estimated)

    def _judge(self, descent: Descent) -> int:
        """Like `_polish`, it returns how many codes it estimated."""
        before, count = descent.estimated, 1 if self._work > _COSTLY else _JUDGED_AT_ONCE
        for code in codes_of(self.waiting_rows[:count], self.problem):
            twins = [self._as_sent(code)] if self.problem.periodic else at_ramps(code, code.alphabet)
            likeliest, others = twins[:LIKELIEST_RAMPS], twins[LIKELIEST_RAMPS:_RAMPS_IF_CLOSE]
            estimates = {twin: descent.level(twin) for twin in self.problem.both_ways(likeliest)}
            if _CLOSE / min(estimates.values()) >= self._archive.record:
                estimates |= {twin: descent.level(twin) for twin in self.problem.both_ways(others)}
            best = min(estimates, key=estimates.__getitem__)
            self.guides_record = max(self.guides_record, 1 / estimates[best])
            self._archive.offer(best, estimates[best])
        self.judged = np.sort([*self.judged, *self.waiting_scores[:count]])
        self.waiting_rows, self.waiting_scores = self.waiting_rows[count:], self.waiting_scores[count:]
        return descent.estimated - before

    def _as_sent(self, code: Code) -> Code:
        """The shifts of one code need more room for real echoes than for the guide's."""
        spacing = self.problem.spacing_of_shifts
        return shifts_of(code.codes[0], code.train, spacing) if spacing and widest_shift(code) else code

    def _next_polish(self, generator: np.random.Generator) -> Polish:
        start, alphabet = self._archive.take_unfinished(), self.problem.alphabet
        if alphabet == BINARY or (alphabet != CONTINUOUS and generator.random() < _WALK_ODDS):
            return Polish(self.problem, start or self._archive.leader(generator), self._rounds, generator)
        phases = start.phases if start else self._new_start(generator)
        return Polish(self.problem, nearest_code(phases, CONTINUOUS), self._rounds, generator)

    def _polish(self) -> int:
        count = max(round(_WORK_OF_A_POLISH / (self._rounds * self._work)) // 2, 1) * 2  # which share the cores
        jobs = list(map(self._next_polish, split_generator(self.stream).spawn(count)))
        ends = self._processes.map(jobs)
        for code, level, is_finished, _ in ends:
            self._archive.offer(code, level, is_finished)
        return sum(estimated for *_, estimated in ends)

    def _new_start(self, generator: np.random.Generator) -> Array:
        if generator.random() < _FRESH_CHIRP_ODDS and not self.problem.periodic:
            chirp = Chirp(generator.uniform(*SWEEPS), generator.uniform(*BENDS))
            phases = chirp.code(self.problem.n, CONTINUOUS, self.problem.train).phases
            # A train of exact chirps is a saddle, by its symmetry.
            return phases if self.problem.train == 1 else generator.normal(phases, generator.uniform(*_TRAIN_NOISE))
        leader = self._archive.leader(generator).phases
        return np.asarray(kicked(leader.reshape(1, -1), generator).reshape(leader.shape))

    def parts(self) -> list[Resumable]:
        return [self.guide, self._archive]
