"""An island runs voyages one after another, with its own random numbers, so threads cannot change its course."""

from dataclasses import asdict
from typing import NamedTuple

from gaseq_core.algorithms.base import Population
from gaseq_core.algorithms.memetic.episode import Episode
from gaseq_core.algorithms.memetic.voyage import Leg, Origin, plan_voyage
from gaseq_core.arrays import Array, unpack
from gaseq_core.kernels.stream import split_generator
from gaseq_core.objective import Objective
from gaseq_core.snapshot import State

_DONORS = 32
# A skew-symmetric code costs about half as much to make and score.
_SKEW_SPEED_UP = 2


class Harvest(NamedTuple):
    """One generation's work: the populations of the wanted length that ended in it, and the one that lives on."""

    finished: list[Population]
    living: list[Population]
    scored: int


class Island:
    def __init__(self, objective: Objective, largest: int, stream: Array) -> None:
        self._objective, self._largest, self._stream = objective, largest, stream
        self._voyages = 0
        self._legs: list[Leg] = []
        self._episode: Episode | None = None

    def advance(self, attempts: int, known: dict[Origin, list[Array]]) -> Harvest:
        """Try about `attempts` codes. `known` offers sets of donors, each of one length, and is only read."""
        finished, scored = [], 0
        while attempts > 0:
            if self._episode is None or self._episode.is_over:
                self._episode = self._next_episode(known)
            episode = self._episode
            speed = _SKEW_SPEED_UP if episode.leg.mirrored and self._objective.is_plain else 1
            tried, new = episode.advance(attempts * speed)
            attempts -= -(-tried // speed)
            scored += new
            if episode.is_over and episode.leg.n == self._objective.n:
                finished.append(episode.members())
        living = [episode.members()] if episode.leg.n == self._objective.n and not episode.is_over else []
        return Harvest(finished, living, scored)

    def _next_episode(self, known: dict[Origin, list[Array]]) -> Episode:
        generator = split_generator(self._stream)
        if not self._legs:
            self._legs = plan_voyage(self._objective, self._largest, self._voyages, list(known), generator)
            self._voyages += 1
        leg, donors = self._legs.pop(0), None
        if leg.origin == "previous" and self._episode is not None:
            donors = unpack(self._episode.members().rows[:_DONORS], self._episode.leg.n, self._objective.alphabet)
        elif leg.origin in known:
            donors = known[leg.origin][generator.integers(len(known[leg.origin]))]
        # A fresh copy is contiguous and writable, so the kernel is compiled for one array type only.
        return Episode(self._objective, leg, None if donors is None else donors.copy(), self._stream)

    def snapshot(self) -> State:
        return {
            "stream": self._stream,
            "voyages": self._voyages,
            "legs": [asdict(leg) for leg in self._legs],
            "episode": self._episode and self._episode.snapshot(),
        }

    def restore(self, state: State) -> None:
        self._stream, self._voyages = state["stream"], state["voyages"]
        self._legs = [Leg(**leg) for leg in state["legs"]]
        self._episode = state["episode"] and Episode.restored(self._objective, state["episode"], self._stream)
