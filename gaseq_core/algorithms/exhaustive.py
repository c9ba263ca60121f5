"""Proof by enumeration: one code of each symmetry class."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population
from gaseq_core.algorithms.hyperparameters import ExhaustiveSettings
from gaseq_core.algorithms.periodic_scores import periodic_scores
from gaseq_core.algorithms.scorer import WORK_PER_CALL, to_values
from gaseq_core.algorithms.snr_budget import could_beat, usual_loading
from gaseq_core.arrays import Array
from gaseq_core.codes.periodic import units
from gaseq_core.kernels.classes import list_classes, list_necklaces
from gaseq_core.kernels.own_loading import score_within_budget
from gaseq_core.kernels.plan import RESCORE_MARGIN, codes_per_work, plan_for, score_rows
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

_SAMPLE = 1024
_SMALLEST_SHARE = 256
_NECKLACES_AT_ONCE = 2**18  # candidates, of which about one in N·φ(N) is a class


class Share(NamedTuple):
    """One generation's candidates. It stands alone, so any thread or cluster worker can scan it."""

    problem: Problem
    start: int
    stop: int
    keep: int


def _leaders(fitness: Array, keep: int) -> Array:
    """The indices of the best `keep`, and of all that float32 might have ranked wrongly against the best."""
    if len(fitness) <= keep:
        return np.arange(len(fitness))
    floor = min(np.partition(fitness, -keep)[-keep], fitness.max() * (1 - RESCORE_MARGIN))
    return np.flatnonzero(fitness >= floor)


def _within_budget(share: Share, codes: Array, record: float) -> Population:
    """Exact scores for the leaders by SINR, and for every code that the bound leaves a chance against the best."""
    problem, loading = share.problem, usual_loading(share.problem)
    sinr = score_rows(plan_for(problem, loading), codes)
    leaders = _leaders(sinr, share.keep)
    scores, loadings = score_within_budget(problem, codes[leaders], loading)
    record = max(record, scores.max()) * (1 - RESCORE_MARGIN)
    hopeful = np.flatnonzero(could_beat(problem, sinr, loading, record))
    # The bound is tightest at the best code's own loading.
    own = float(loadings[scores.argmax()])
    sinr = score_rows(plan_for(problem, own, float64=True), codes[hopeful])
    others = np.setdiff1d(hopeful[could_beat(problem, sinr, own, record)], leaders)
    scores = np.concatenate([scores, score_within_budget(problem, codes[others], loading)[0]])
    return Population(codes[np.concatenate([leaders, others])], scores.astype(np.float32))


def _necklaces(problem: Problem, start: int, stop: int) -> Array:
    factors = units(problem.n) if problem.gates is None else np.array([1, problem.n - 1])
    return list_necklaces(problem.n, factors, start, stop)


def _scan_periodic(share: Share) -> tuple[Population, int]:
    """Their scores are exact. The code of all + joins them, since a share may hold no class."""
    problem, found, count = share.problem, [], 0
    for start in range(share.start, share.stop, _NECKLACES_AT_ONCE):
        poll()
        classes = _necklaces(problem, start, min(start + _NECKLACES_AT_ONCE, share.stop))
        codes, count = classes if len(classes) else np.zeros((1, 1), np.uint64), count + len(classes)
        rows, scores = Population(codes, periodic_scores(to_values(codes, problem), problem)).best_first()
        found.append(Population(rows[: share.keep], scores[: share.keep]))
    return Population.joined(found), count


def scan(share: Share) -> tuple[Population, int]:
    """The share's leading codes with a sample of the others, and the number of classes in it."""
    if share.problem.periodic:
        return _scan_periodic(share)
    problem, plan = share.problem, plan_for(share.problem)
    step = min(codes_per_work(problem, WORK_PER_CALL), 2**17)
    rows, fitness, count, record = [], [], 0, 0.0
    for start in range(share.start, share.stop, step):
        poll()
        classes = list_classes(problem.n, problem.symmetries.reversal, start, min(start + step, share.stop))
        if problem.loss is None or not len(classes):
            codes, scores = classes, score_rows(plan, classes).astype(np.float32)
        else:
            codes, scores = _within_budget(share, classes, record)
        record = scores.max(initial=record)
        chosen = _leaders(scores, share.keep) if count else np.union1d(_leaders(scores, share.keep), _sample(scores))
        rows.append(codes[chosen])
        fitness.append(scores[chosen])
        count += len(classes)
    all_rows, all_fitness = np.concatenate(rows), np.concatenate(fitness)
    chosen = np.union1d(_leaders(all_fitness, share.keep), _sample(all_fitness))
    return Population(all_rows[chosen], all_fitness[chosen]), count


def _sample(scores: Array) -> Array:
    return np.arange(min(len(scores), _SAMPLE))


class Exhaustive(Optimiser[ExhaustiveSettings]):
    saved = ("scanned",)

    scanned = 0
    _results: Iterator[tuple[Population, int]] | None = None

    @property
    def _candidates(self) -> int:
        return 1 << (self.problem.n - 2)

    @property
    def _share_size(self) -> int:
        """From about 50 ms to 1 s of work: larger for long enumerations, so that a cluster's client keeps up."""
        unit = codes_per_work(self.problem, WORK_PER_CALL) * (self.problem.n if self.problem.periodic else 1)
        return min(max(self._candidates >> 12, 8 * unit), 128 * unit)

    def _end_of_share(self, start: int) -> int:
        """A small remainder joins the share before it, since alone it might hold no class at all."""
        stop = start + max(self._share_size, _SMALLEST_SHARE)
        return self._candidates if stop + _SMALLEST_SHARE > self._candidates else stop

    def _shares(self, start: int) -> Iterator[Share]:
        while start < self._candidates:
            stop = self._end_of_share(start)
            yield Share(self.problem, start, stop, max(self.config.keep, 1))
            start = stop

    def step(self) -> Population:
        if self._results is None:
            self._results = self.workers.stream(scan, self._shares(self.scanned))
        population, count = next(self._results)
        self.scanned = self._end_of_share(self.scanned)
        self.visited_states += count
        return population

    def warm_up(self) -> None:
        """The toy problem has one generation, which calls them all."""

    @property
    def coverage(self) -> float:
        # Past 2^53 candidates, a plain division could round an unfinished enumeration up to 1.
        return 1.0 if self.scanned == self._candidates else min(self.scanned / self._candidates, 1 - 1e-12)
