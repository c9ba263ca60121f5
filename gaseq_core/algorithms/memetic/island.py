"""An island runs restarts one after another, with its own random numbers, so threads cannot change its course."""

from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.base import Population, State
from gaseq_core.algorithms.memetic.constructions import nest
from gaseq_core.algorithms.memetic.epoch import Epoch
from gaseq_core.algorithms.memetic.evolution import Evolution
from gaseq_core.algorithms.memetic.founders import with_mirror_images
from gaseq_core.algorithms.memetic.restarts import Planner, Standing
from gaseq_core.algorithms.memetic.tuning import LONG
from gaseq_core.arrays import Array
from gaseq_core.kernels.stream import split_generator
from gaseq_core.problems.problem import Problem

_DONORS = 32
_FACTORS = 16
_FEWEST_RESCORED = 2


class IslandReport(NamedTuple):
    """One generation's work: the populations of the wanted length that ended in it, and the one that lives on."""

    finished: list[Population]
    living: list[Population]
    scored: int
    flips: int  # those that walks scored, which is far cheaper
    records: list[tuple[str, float]]  # the strategy and best score of each restart that ended


class Island:
    def __init__(self, problem: Problem, largest: int, stream: Array) -> None:
        self._problem, self._largest, self._stream = problem, largest, stream
        self._restarts = 0
        self._epochs: list[Epoch] = []
        self._evolution: Evolution | None = None

    def advance(self, work: float, standing: Standing) -> IslandReport:
        """Do about so much work. `standing` is only read."""
        finished, scored, flips, records = [], 0, 0, []
        evolution, highest = self._evolution, self._evolution.highest if self._evolution else 0.0
        while evolution is None or work > 0:
            if evolution is None or evolution.is_over:
                evolution = self._evolution = self._next_evolution(standing)
                highest = 0.0
            effort = evolution.advance(work)
            work, scored, flips = work - effort.work, scored + effort.scored, flips + effort.flips
            if evolution.is_over and evolution.problem == self._problem:
                finished.append(evolution.leaders(standing.record, _FEWEST_RESCORED))
                if evolution.epoch.strategy:
                    records.append((evolution.epoch.strategy, float(finished[-1].fitness[0])))
        living, has_improved = [], evolution.highest > highest
        if evolution.problem == self._problem:
            # Exact scores under a budget cost too much to repeat.
            if not evolution.is_over and (has_improved or self._problem.loss is None):
                living.append(evolution.leaders(standing.record, 0))
        elif has_improved and self._problem.n > LONG and 2 * evolution.epoch.n > self._problem.n:
            preview = self._preview(evolution)
            scored += preview.advance(0).scored
            living.append(preview.leaders(standing.record, 0))
        return IslandReport(finished, living, scored, flips, records)

    def _preview(self, evolution: Evolution) -> Evolution:
        """A long code's stay at a nearby length can outlast a search, so its leader is brought home as it goes."""
        epoch = replace(evolution.epoch, origin="previous", n=self._problem.n, mirrored=False, walk=0)
        return Evolution(self._problem, replace(epoch, population=8, founders=4), evolution.symbols()[:1], self._stream)

    def _next_evolution(self, standing: Standing) -> Evolution:
        generator = split_generator(self._stream)
        if not self._epochs:
            self._epochs = Planner(self._problem, self._largest, self._restarts, standing, generator).plan()
            self._restarts += 1
        epoch = self._epochs.pop(0)
        return Evolution(self._problem, epoch, self._donors(epoch, standing, generator), self._stream)

    def _donors(self, epoch: Epoch, standing: Standing, generator: np.random.Generator) -> Array | None:
        if epoch.origin == "previous" and self._evolution is not None:
            members = self._evolution.symbols()
            if epoch.nesting:
                return nest(members[:_FACTORS], epoch.nesting)
            return members[[int(generator.random() ** 3 * len(members))]] if epoch.lone else members[:_DONORS]
        if not (choices := standing.donors.get(epoch.origin)):
            return None
        donors = choices[generator.integers(len(choices))]
        return with_mirror_images(donors, self._problem.alphabet) if generator.random() < 0.5 else donors

    def snapshot(self) -> State:
        return {
            "stream": self._stream,
            "restarts": self._restarts,
            "epochs": [asdict(epoch) for epoch in self._epochs],
            "evolution": self._evolution and self._evolution.snapshot(),
        }

    def restore(self, state: State) -> None:
        self._stream, self._restarts = state["stream"], state["restarts"]
        self._epochs = [Epoch(**epoch) for epoch in state["epochs"]]
        self._evolution = state["evolution"] and Evolution.restored(self._problem, state["evolution"], self._stream)
