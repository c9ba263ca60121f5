"""One epoch of a restart: a population that is founded, and then evolves until it stops improving."""

import math
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.base import Population, State
from gaseq_core.algorithms.memetic.epoch import Epoch, draw_founders
from gaseq_core.algorithms.scorer import WORK_PER_CALL
from gaseq_core.algorithms.snr_budget import rescore_leaders
from gaseq_core.arrays import Array, symbol_width, unpack, word_count
from gaseq_core.kernels import evolve as loop
from gaseq_core.kernels.genome import Encoding, express
from gaseq_core.kernels.plan import codes_per_work, cost_of_code, kernel_address, plan_for
from gaseq_core.problems.problem import Problem

_SMALLEST_BROOD, _LARGEST_BROOD = 32, 1024
# The genomes that a pool remembers. Ageing parents need more: they move on only while their past is remembered.
_SEEN_PER_MEMBER, _MOST_SEEN, _MOST_SEEN_WHEN_AGEING = 512, 2**17, 2**19

# Each move's odds out of 256, in three mixes. Shifts improve a chirp-like code, and reversals take it to other basins.
# Rougher codes need more flips. Ageing parents shift widely, since they soon use up the moves that have few outcomes,
# whose children then cost a look-up and bring nothing.
_ODDS = {
    # shifting, flipping, shifting widely
    loop.SHIFT_FAR: (40, 24, 104),
    loop.SHIFT_NEAR: (64, 40, 48),
    loop.SHIFT_END: (44, 12, 12),
    loop.REVERSE: (48, 0, 48),
    loop.NUDGE: (16, 48, 6),
    loop.FLIP: (24, 88, 18),
    loop.NUDGE_TWICE: (10, 36, 18),
    loop.NO_MOVE: (10, 8, 2),
}
_SHIFTING, _FLIPPING, _SHIFTING_WIDELY = (
    np.repeat(list(_ODDS), mix).astype(np.int8) for mix in zip(*_ODDS.values(), strict=True)
)
_NO_MOVES = np.empty(0, np.int8)


def _moves_of(epoch: Epoch) -> Array:
    if not epoch.shifting:
        return _FLIPPING
    return _SHIFTING_WIDELY if epoch.ageing else _SHIFTING


class Effort(NamedTuple):
    work: float  # as `codes_per_work` counts it
    scored: int  # codes, each in full
    flips: int  # the moves that walks scored


class Evolution:
    def __init__(self, problem: Problem, epoch: Epoch, donors: Array | None, stream: Array) -> None:
        """`donors` are rows of symbols, best first, for an epoch that starts from known codes."""
        # A fresh copy is contiguous and writable, so the kernel is compiled for one array type only.
        self.epoch, self._donors = epoch, None if donors is None else donors.copy()
        self.problem = epoch.problem(problem)
        genes = (epoch.n - 1) // (2 if epoch.mirrored else 1)
        self._encoding = Encoding(epoch.n, genes, problem.alphabet, symbol_width(problem.alphabet), epoch.sweep)
        self._plan = plan_for(self.problem, epoch.loading, skew=epoch.mirrored)
        self._scorer = kernel_address(self._plan)
        self._patience = epoch.population * epoch.patience
        affordable = -(-codes_per_work(self.problem, WORK_PER_CALL) // _SMALLEST_BROOD) * _SMALLEST_BROOD
        self._brood = min(max(4 * epoch.population, 512), _LARGEST_BROOD, affordable)
        words = word_count(genes, problem.alphabet)
        if epoch.ageing:
            memory = min(self._patience, _MOST_SEEN_WHEN_AGEING)
        else:
            memory = min(epoch.population * _SEEN_PER_MEMBER, _MOST_SEEN)
        self._pool = loop.empty_pool(epoch.population, words, stream, memory)
        self._parents = loop.empty_pool(epoch.parents, words, stream, 1) if epoch.ageing else None

    @property
    def is_over(self) -> bool:
        counters, limit = self._pool.counters, self.epoch.limit
        return bool(counters[loop.STALE] >= self._patience or (limit is not None and counters[loop.TRIED] >= limit))

    @property
    def highest(self) -> float:
        return float(self._pool.fitness[0])

    def advance(self, work: float) -> Effort:
        """Do about so much work."""
        pool, epoch, before = self._pool, self.epoch, self._pool.counters.copy()
        cost, steps = cost_of_code(self.problem, epoch.mirrored), 0
        unborn = epoch.founders * epoch.population - int(before[loop.TRIED])
        if unborn > 0:
            brood = self.founders(min(unborn, self._brood))
            steps = len(brood) * epoch.stride if epoch.walk else 0
            moves, attempts = _NO_MOVES, 1
        else:
            moves = _moves_of(epoch)
            attempts = math.ceil(min(work / cost, (epoch.limit or math.inf) - before[loop.TRIED]))
            brood = np.empty((self._brood, pool.genomes.shape[1]), np.uint64)
        parents, encoding, plan = self._parents or pool, self._encoding, self._plan
        loop.evolve(pool, parents, epoch.ageing, encoding, plan, self._scorer, moves, brood, attempts, self._patience)
        tried, scored = (int(pool.counters[counter] - before[counter]) for counter in (loop.TRIED, loop.SCORED))
        return Effort(tried * cost + steps * epoch.step_cost, scored, steps * epoch.moves)

    def founders(self, count: int) -> Array:
        return draw_founders(self.epoch, self._encoding, self._donors, count, self._pool.stream)

    def members(self) -> Population:
        """Best first."""
        size = self._pool.counters[loop.SIZE]
        codes = np.empty((size, word_count(self.epoch.n, self._encoding.alphabet)), np.uint64)
        express(self._pool.genomes[:size], self._encoding, codes)
        return Population(codes, self._pool.fitness[:size].copy())

    def symbols(self) -> Array:
        """The members as donors."""
        return unpack(self.members().rows, self.epoch.n, self._encoding.alphabet)

    def leaders(self, record: float, fewest: int) -> Population:
        """Best first, with their true fitness. Under a budget: the first few, and those that might beat the record."""
        members = self.members()
        if self.problem.loss is None:
            return members
        return rescore_leaders(self.problem, members, self.epoch.loading, record, fewest)

    def snapshot(self) -> State:
        parents = self._parents and list(self._parents[:-1])
        return {"epoch": asdict(self.epoch), "donors": self._donors, "pool": list(self._pool[:-1]), "parents": parents}

    @staticmethod
    def restored(problem: Problem, state: State, stream: Array) -> "Evolution":
        evolution = Evolution(problem, Epoch(**state["epoch"]), state["donors"], stream)
        evolution._pool = loop.Pool._make([*state["pool"], stream])
        if evolution.epoch.ageing:
            evolution._parents = loop.Pool._make([*state["parents"], stream])
        return evolution
