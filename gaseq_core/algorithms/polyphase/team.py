"""Three strategies that share the work of a Q-phase problem, and pass their best codes to each other.

- The *islands* are the memetic search. They evolve the best codes of the others, and look for their own.
- The *guide* searches an easier alphabet: continuous phases, or binary ones if there are four.
- The *rounders* bring continuous codes onto the alphabet, and walk on from those or from the islands' migrants.
"""

from contextlib import AbstractContextManager

import numpy as np

from gaseq_core.algorithms.base import Population, Resumable
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import MemeticSettings
from gaseq_core.algorithms.memetic import Memetic
from gaseq_core.algorithms.polyphase.guides import guide_for
from gaseq_core.algorithms.polyphase.rounders import Known, Rounder, count_rounders, rounds_for
from gaseq_core.algorithms.polyphase.rounding import steps_of_a_walk
from gaseq_core.algorithms.scorer import WORK_PER_CALL, codes_of
from gaseq_core.algorithms.team import Team, Turn, turn_of
from gaseq_core.codes.code import Code
from gaseq_core.kernels.plan import cost_of_code
from gaseq_core.kernels.stream import new_stream
from gaseq_core.workers import Workers

_ROUNDS_OF_A_TURN, _WORK_OF_A_TURN = 400, 10 * WORK_PER_CALL  # for each rounder, whichever is less
_FIRST_ROUNDER_STREAM = 10**6  # past the numbers of the islands' streams


class PolyphaseTeam(Team[MemeticSettings]):
    saved = ("clocks",)

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        self._islands, self._guidance = Memetic(config, workers), guide_for(config, workers)
        super().__init__(config, workers, self._guidance.search, ("islands", "guide", "rounders"))
        numbers = _FIRST_ROUNDER_STREAM + np.arange(count_rounders(self.problem, self.settings.islands))
        self._rounders = [Rounder(self.problem, new_stream(config.seed, number)) for number in numbers.tolist()]

    def step(self) -> Population:
        guide = self._guidance.share(self._islands)
        islands = (1 - guide) * self._guidance.islands_share_of_the_rest
        shares = {"islands": islands, "guide": guide, "rounders": 1 - guide - islands}
        runs = {"islands": self._run_islands, "guide": self._guidance.run, "rounders": self._run_rounders}
        populations, due = [], self.furthest_behind()
        for strategy in due:
            turn = runs[strategy]()
            self.charge(strategy, turn, shares[strategy])
            self._islands.take_in(turn.populations)
            populations += turn.populations
        # The islands' own population holds the migrants already.
        return Population.joined(populations if "islands" in due else [*populations, self._islands.migrants])

    def _run_islands(self) -> Turn:
        given, turn = self._islands.next_work, turn_of(self._islands)
        # A long code's smallest brood is more work than the islands were given.
        return turn._replace(work=max(given, turn.work))

    def _known(self) -> Known:
        migrants = np.array([code.phases for code in codes_of(self._islands.migrants.rows, self.problem)])
        return Known(self._guidance.codes_to_round(), migrants, self._islands.record)

    def _run_rounders(self) -> Turn:
        known, rounds = self._known(), min(rounds_for(self.problem, _WORK_OF_A_TURN), _ROUNDS_OF_A_TURN)
        outcomes = self.workers.map(lambda rounder: rounder.advance(rounds, known, self.workers.poll), self._rounders)
        visited = sum(scored for _, scored in outcomes)
        populations = [population for leaders, _ in outcomes for population in leaders]
        return Turn(populations, visited * cost_of_code(self.problem), visited)

    def warm_up(self) -> None:
        self._islands.warm_up()
        self.guide.warm_up()
        phases = np.zeros((1, self.problem.n))
        known = Known(self._guidance.codes_to_round(), phases, 0.0)
        self._rounders[0].advance(2 * steps_of_a_walk(self.problem), known, self.workers.poll)

    def own_opening(self) -> Code:
        return self._islands.own_opening()

    def compiling_apart(self) -> AbstractContextManager[None]:
        return self._islands.compiling_apart()

    def parts(self) -> list[Resumable]:
        return [self._islands, self.guide, *self._rounders]
