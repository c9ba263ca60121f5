"""Three searches that share the work of a Q-phase problem, and pass their best codes to each other.

- The *islands* are the memetic search. They evolve the best codes of the others, and look for their own.
- The *guide* searches an easier alphabet: continuous phases, or binary ones if there are four.
- The *rounders* bring continuous codes onto the alphabet, and walk on from those or from the islands' migrants.

A generation is one turn of the part that is furthest behind its share of the work. In the first, each has a turn.
"""

from contextlib import AbstractContextManager

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, State
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import MemeticSettings
from gaseq_core.algorithms.memetic import Memetic
from gaseq_core.algorithms.polyphase.guides import Turn, guide_for
from gaseq_core.algorithms.polyphase.rounders import Known, Rounder, count_rounders, rounds_for
from gaseq_core.algorithms.polyphase.rounding import steps_of_a_walk
from gaseq_core.algorithms.scorer import WORK_PER_CALL, to_values
from gaseq_core.codes.code import Code
from gaseq_core.kernels.plan import cost_of_code
from gaseq_core.kernels.stream import new_stream
from gaseq_core.workers import Workers

_ROUNDS_OF_A_TURN, _WORK_OF_A_TURN = 400, 10 * WORK_PER_CALL  # for each rounder, whichever is less
_FIRST_ROUNDER_STREAM = 10**6  # past the numbers of the islands' streams


class Team(Optimiser[MemeticSettings]):
    saved = ("clocks",)

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        super().__init__(config, workers)
        self._islands, self._guide = Memetic(config, workers), guide_for(config, workers)
        numbers = _FIRST_ROUNDER_STREAM + np.arange(count_rounders(self.problem, self.settings.islands))
        self._rounders = [Rounder(self.problem, new_stream(config.seed, number)) for number in numbers.tolist()]
        # The work that each part has done, over its share.
        self.clocks = {"islands": 0.0, "guide": 0.0, "rounders": 0.0}

    def step(self) -> Population:
        guide = self._guide.share(self._islands)
        islands = (1 - guide) * self._guide.islands_share_of_the_rest
        parts = {
            "islands": (self._run_islands, islands),
            "guide": (self._guide.run, guide),
            "rounders": (self._run_rounders, 1 - guide - islands),
        }
        populations, earliest = [], min(self.clocks.values())
        islands_ran = self.clocks["islands"] == earliest
        for name, (run, share) in parts.items():
            if self.clocks[name] == earliest:
                turn = run()
                self.clocks[name] += turn.work / share
                self.visited_states += turn.visited_states
                self._islands.take_in(turn.populations)
                populations += turn.populations
        # The islands' own population holds the migrants already.
        return Population.joined(populations if islands_ran else [*populations, self._islands.migrants])

    @property
    def walked_flips(self) -> int:
        return self._islands.walked_flips + self._guide.search.walked_flips

    def _run_islands(self) -> Turn:
        work, before = self._islands.next_work, self._islands.visited_states
        population = self._islands.step().best_first()
        visited = self._islands.visited_states - before
        # A long code's smallest brood is more work than the islands were given.
        return Turn([population], max(work, visited * cost_of_code(self.problem)), visited)

    def _known(self) -> Known:
        migrants = to_values(self._islands.migrants.rows, self.problem) * (2 * np.pi / self.problem.alphabet)
        return Known(self._guide.codes_to_round(), migrants, self._islands.record)

    def _run_rounders(self) -> Turn:
        known, rounds = self._known(), min(rounds_for(self.problem, _WORK_OF_A_TURN), _ROUNDS_OF_A_TURN)
        outcomes = self.workers.map(lambda rounder: rounder.advance(rounds, known, self.workers.poll), self._rounders)
        visited = sum(scored for _, scored in outcomes)
        populations = [population for leaders, _ in outcomes for population in leaders]
        return Turn(populations, visited * cost_of_code(self.problem), visited)

    def warm_up(self) -> None:
        self._islands.warm_up()
        self._guide.search.warm_up()
        phases = np.zeros((1, self.problem.n))
        known = Known(self._guide.codes_to_round(), phases, 0.0)
        self._rounders[0].advance(2 * steps_of_a_walk(self.problem), known, self.workers.poll)

    def own_opening(self) -> Code:
        return self._islands.own_opening()

    def compiling_apart(self) -> AbstractContextManager[None]:
        return self._islands.compiling_apart()

    def snapshot(self) -> State:
        rounders = [rounder.snapshot() for rounder in self._rounders]
        parts = {"memetic": self._islands.snapshot(), "guide": self._guide.search.snapshot(), "rounders": rounders}
        return super().snapshot() | parts

    def restore(self, state: State) -> None:
        if "memetic" not in state:  # up to format 2, the islands were the whole search
            self._islands.restore(state)
            self.visited_states = self._islands.visited_states
            return
        super().restore(state)
        self._islands.restore(state["memetic"])
        self._guide.search.restore(state["guide"])
        for rounder, saved in zip(self._rounders, state["rounders"], strict=True):
            rounder.restore(saved)
