"""One stage of a restart: a population that is founded, and then evolves until it stops improving."""

from dataclasses import asdict

import numpy as np

from gaseq_core.algorithms.base import Population, State
from gaseq_core.algorithms.memetic.restarts import Stage
from gaseq_core.algorithms.scoring import WORK_PER_CALL
from gaseq_core.arrays import Array, pack, symbol_width, word_count
from gaseq_core.codes.objective import Objective
from gaseq_core.kernels import evolve as loop
from gaseq_core.kernels.genome import Shape, draw_chirps, draw_resized, express
from gaseq_core.kernels.lanes import LANES_64
from gaseq_core.kernels.plan import codes_per_work, plan_for
from gaseq_core.kernels.stream import split_generator

_FOUNDERS_PER_MEMBER = 4
_SEEN_PER_MEMBER, _MOST_SEEN = 256, 2**17
_LARGEST_BROOD = 1024
_END_REACH = 2


def _move_table(odds: dict[int, int]) -> Array:
    return np.repeat(list(odds), list(odds.values())).astype(np.int8)


# Out of 256. Shifts improve a chirp-like code, and reversals take it to other basins. Rougher codes need more flips.
_SHIFTING = _move_table(
    {
        loop.SHIFT_FAR: 40,
        loop.SHIFT_NEAR: 64,
        loop.SHIFT_END: 44,
        loop.REVERSE: 48,
        loop.NUDGE: 16,
        loop.FLIP: 24,
        loop.NUDGE_TWICE: 10,
        loop.NO_MOVE: 10,
    }
)
_FLIPPING = _move_table(
    {
        loop.SHIFT_FAR: 24,
        loop.SHIFT_NEAR: 40,
        loop.SHIFT_END: 12,
        loop.NUDGE: 48,
        loop.FLIP: 88,
        loop.NUDGE_TWICE: 36,
        loop.NO_MOVE: 8,
    }
)


class Evolution:
    def __init__(self, objective: Objective, stage: Stage, donors: Array | None, stream: Array) -> None:
        """`donors` are rows of symbols, best first, for a stage that starts from known codes."""
        self.stage, self._donors = stage, donors
        self._objective = objective.at_length(stage.n)
        genes = (stage.n - 1) // (2 if stage.mirrored else 1)
        self._shape = Shape(stage.n, genes, objective.alphabet, symbol_width(objective.alphabet), stage.sweep)
        self._plan = plan_for(self._objective, stage.mirrored)
        self._patience = stage.population * stage.patience
        affordable = -(-codes_per_work(self._objective, WORK_PER_CALL) // LANES_64) * LANES_64
        self._brood = min(max(4 * stage.population, 512), _LARGEST_BROOD, affordable)
        self._pool = loop.Pool(
            genomes=np.zeros((stage.population, word_count(genes, objective.alphabet)), np.uint64),
            fitness=np.full(stage.population, -np.inf, np.float32),
            seen=np.zeros(min(1 << (stage.population * _SEEN_PER_MEMBER).bit_length(), _MOST_SEEN), np.uint32),
            counters=np.zeros(4, np.int64),
            stream=stream,
        )

    @property
    def is_over(self) -> bool:
        return bool(self._pool.counters[loop.STALE] >= self._patience)

    def advance(self, attempts: int) -> tuple[int, int]:
        """Try about `attempts` codes. Return how many were tried, and how many of those were new and so scored."""
        pool, before = self._pool, self._pool.counters.copy()
        unborn = _FOUNDERS_PER_MEMBER * self.stage.population - int(before[loop.TRIED])
        if unborn > 0:
            loop.admit(pool, self._shape, self._plan, self._founders(min(unborn, self._brood)))
        else:
            moves = _SHIFTING if self.stage.shifting else _FLIPPING
            loop.evolve(pool, self._shape, self._plan, moves, self._brood, attempts, self._patience)
        spent = pool.counters - before
        return int(spent[loop.TRIED]), int(spent[loop.SCORED])

    def _founders(self, count: int) -> Array:
        shape, stream = self._shape, self._pool.stream
        if self.stage.origin == "noise":
            return pack(split_generator(stream).integers(0, shape.alphabet, (count, shape.genes)), shape.alphabet)
        genomes = np.zeros((count, self._pool.genomes.shape[1]), np.uint64)
        if self._donors is None:
            draw_chirps(genomes, shape, np.array(self.stage.family), stream)
        else:
            draw_resized(genomes, shape, self._donors, _END_REACH, stream)
        return genomes

    def members(self) -> Population:
        """Best first."""
        size = self._pool.counters[loop.SIZE]
        codes = np.empty((size, word_count(self.stage.n, self._shape.alphabet)), np.uint64)
        express(self._pool.genomes[:size], self._shape, codes)
        return Population(codes, self._pool.fitness[:size].copy())

    def snapshot(self) -> State:
        return {"leg": asdict(self.stage), "donors": self._donors, "pool": list(self._pool[:-1])}

    @staticmethod
    def restored(objective: Objective, state: State, stream: Array) -> "Evolution":
        evolution = Evolution(objective, Stage(**state["leg"]), state["donors"], stream)
        evolution._pool = loop.Pool._make([*state["pool"], stream])
        return evolution
