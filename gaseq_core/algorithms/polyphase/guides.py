"""Searches of an easier alphabet, whose best codes show a Q-phase search where to look."""

import math
from dataclasses import replace

import numpy as np

from gaseq_core.algorithms.base import Population, variant_of
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.differential import DifferentialEvolution
from gaseq_core.algorithms.hyperparameters import DifferentialSettings
from gaseq_core.algorithms.memetic import Memetic
from gaseq_core.algorithms.scorer import to_rows, to_values
from gaseq_core.algorithms.team import Turn, turn_of
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, CONTINUOUS
from gaseq_core.maths.loading import allowed_excess
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers

QUADRIPHASE = 4
# Rounding to Q phases adds about this over Q² to a filter's excess noise, after the walk has done what it can.
_NOISE_OF_ROUNDING = 5.5
_LEAST_SHARE_OF_BUDGET = 0.25


def leaving_room_to_round(problem: Problem) -> Problem:
    """The same problem for continuous phases, less the part of its budget that rounding will spend."""
    if problem.loss is None:
        return replace(problem, alphabet=CONTINUOUS)
    excess = allowed_excess(problem.loss)
    left = max(excess - _NOISE_OF_ROUNDING / problem.alphabet**2, _LEAST_SHARE_OF_BUDGET * excess)
    return replace(problem, alphabet=CONTINUOUS, loss=10 * math.log10(1 + left))


class ContinuousGuide:
    """Its codes are for the rounders. The nearer they come to its scores, the more a better one is worth."""

    _SHARES = 0.15, 0.7
    islands_share_of_the_rest = 0.2

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        own = variant_of(config, leaving_room_to_round(config.problem), DifferentialSettings(), config.init)
        self.search = DifferentialEvolution(own, workers)

    def share(self, islands: Memetic) -> float:
        reached = islands.record / max(self.search.fitness.max(), 1e-9)
        return float(np.interp(reached, (0, 1), self._SHARES))

    def run(self) -> Turn:
        return turn_of(self.search)._replace(populations=[])

    def codes_to_round(self) -> Array:
        return self.search.distinct_members()


class BinaryGuide:
    """For four phases, where rounding loses too much. It is the very search that the seed gives for binary codes.

    Past a few dozen chips, four phases gain little on two. So it has most of the work, unless the islands beat it.
    """

    _SHARE, _SHARE_WHEN_BEATEN = 0.94, 0.4
    islands_share_of_the_rest = 0.6

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        starts = tuple(code.on_alphabet(BINARY) for code in config.init if not (code.values % 2).any())
        binary = replace(config.problem, alphabet=BINARY)
        self.search = Memetic(variant_of(config, binary, config.hyperparameters, starts), workers)

    def share(self, islands: Memetic) -> float:
        return self._SHARE_WHEN_BEATEN if islands.own_record > self.search.record else self._SHARE

    def run(self) -> Turn:
        work = self.search.next_work
        ((rows, fitness),), _, visited = turn_of(self.search)
        quadriphase = to_rows(2 * to_values(rows, self.search.problem), QUADRIPHASE)
        return Turn([Population(quadriphase, fitness)], work, visited)

    def codes_to_round(self) -> Array:
        return np.empty((0, self.search.problem.n))


def guide_for(config: SearchConfig, workers: Workers) -> ContinuousGuide | BinaryGuide:
    return (BinaryGuide if config.problem.alphabet == QUADRIPHASE else ContinuousGuide)(config, workers)
