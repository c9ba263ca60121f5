"""An island runs restarts one after another, with its own random numbers, so threads cannot change its course."""

from dataclasses import asdict
from typing import NamedTuple

from gaseq_core.algorithms.base import Population, State
from gaseq_core.algorithms.memetic.evolution import Evolution
from gaseq_core.algorithms.memetic.restarts import Origin, Stage, plan_restart
from gaseq_core.arrays import Array, unpack
from gaseq_core.codes.objective import Objective
from gaseq_core.kernels.stream import split_generator

_DONORS = 32
# A skew-symmetric code costs about half as much to make and score.
_SKEW_SPEED_UP = 2


class Outcome(NamedTuple):
    """One generation's work: the populations of the wanted length that ended in it, and the one that lives on."""

    finished: list[Population]
    living: list[Population]
    scored: int


class Island:
    def __init__(self, objective: Objective, largest: int, stream: Array) -> None:
        self._objective, self._largest, self._stream = objective, largest, stream
        self._restarts = 0
        self._stages: list[Stage] = []
        self._evolution: Evolution | None = None

    def advance(self, attempts: int, known: dict[Origin, list[Array]]) -> Outcome:
        """Try about `attempts` codes. `known` offers sets of donors, each of one length, and is only read."""
        finished, scored = [], 0
        while attempts > 0:
            if self._evolution is None or self._evolution.is_over:
                self._evolution = self._next_evolution(known)
            evolution = self._evolution
            speed = _SKEW_SPEED_UP if evolution.stage.mirrored and self._objective.is_plain else 1
            tried, new = evolution.advance(attempts * speed)
            attempts -= -(-tried // speed)
            scored += new
            if evolution.is_over and evolution.stage.n == self._objective.n:
                finished.append(evolution.members())
        living = [evolution.members()] if evolution.stage.n == self._objective.n and not evolution.is_over else []
        return Outcome(finished, living, scored)

    def _next_evolution(self, known: dict[Origin, list[Array]]) -> Evolution:
        generator = split_generator(self._stream)
        if not self._stages:
            self._stages = plan_restart(self._objective, self._largest, self._restarts, list(known), generator)
            self._restarts += 1
        stage, donors = self._stages.pop(0), None
        if stage.origin == "previous" and self._evolution is not None:
            donors = unpack(self._evolution.members().rows[:_DONORS], self._evolution.stage.n, self._objective.alphabet)
        elif stage.origin in known:
            donors = known[stage.origin][generator.integers(len(known[stage.origin]))]
        # A fresh copy is contiguous and writable, so the kernel is compiled for one array type only.
        return Evolution(self._objective, stage, None if donors is None else donors.copy(), self._stream)

    def snapshot(self) -> State:
        """The keys are those of released checkpoints."""
        return {
            "stream": self._stream,
            "voyages": self._restarts,
            "legs": [asdict(stage) for stage in self._stages],
            "episode": self._evolution and self._evolution.snapshot(),
        }

    def restore(self, state: State) -> None:
        self._stream, self._restarts = state["stream"], state["voyages"]
        self._stages = [Stage(**stage) for stage in state["legs"]]
        self._evolution = state["episode"] and Evolution.restored(self._objective, state["episode"], self._stream)
