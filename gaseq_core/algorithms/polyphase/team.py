"""Three strategies that share the work of a Q-phase problem, and pass their best codes to each other.

- The *islands* are the memetic search. They evolve the best codes of the others, and look for their own.
- The *guide* searches an easier alphabet: continuous phases, or binary ones if there are four.
- The *rounders* bring continuous codes onto the alphabet, and walk on from those or from the islands' migrants.
"""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from gaseq_core.algorithms.base import Optimiser, Population, Resumable
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.differential import DifferentialEvolution
from gaseq_core.algorithms.hyperparameters import DifferentialSettings, MemeticSettings
from gaseq_core.algorithms.memetic.islands import Memetic
from gaseq_core.algorithms.polyphase.rounding import Known, Rounder, count_rounders, rounds_for, steps_of_a_walk
from gaseq_core.algorithms.scorer import WORK_PER_CALL, codes_of, to_rows, to_values
from gaseq_core.algorithms.team import Team, Turn, turn_of
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, Code
from gaseq_core.descent.steering import leaving_room_to_round
from gaseq_core.kernels.plan import cost_of_code
from gaseq_core.kernels.stream import new_stream
from gaseq_core.workers import Workers

_ROUNDS_OF_A_TURN, _WORK_OF_A_TURN = 400, 10 * WORK_PER_CALL  # for each rounder, whichever is less
_FIRST_ROUNDER_STREAM = 10**6  # past the numbers of the islands' streams


class _PhaseTeam(Team[MemeticSettings]):
    _ISLANDS_SHARE_OF_THE_REST: ClassVar[float]

    def __init__(self, config: SearchConfig, workers: Workers, guide: Optimiser[Any]) -> None:
        super().__init__(config, workers, guide, ("islands", "guide", "rounders"))
        self._islands = Memetic(config, workers)
        numbers = _FIRST_ROUNDER_STREAM + np.arange(count_rounders(self.problem, self.settings.islands))
        self._rounders = [Rounder(self.problem, new_stream(config.seed, number)) for number in numbers.tolist()]

    @abstractmethod
    def _guides_share(self) -> float: ...

    @abstractmethod
    def _run_guide(self) -> Turn: ...

    def _codes_to_round(self) -> Array:
        return np.empty((0, self.problem.n))

    def step(self) -> Population:
        guide = self._guides_share()
        islands = (1 - guide) * self._ISLANDS_SHARE_OF_THE_REST
        shares = {"islands": islands, "guide": guide, "rounders": 1 - guide - islands}
        runs = {"islands": self._run_islands, "guide": self._run_guide, "rounders": self._run_rounders}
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
        return Known(self._codes_to_round(), migrants, self._islands.record)

    def _run_rounders(self) -> Turn:
        known, rounds = self._known(), min(rounds_for(self.problem, _WORK_OF_A_TURN), _ROUNDS_OF_A_TURN)
        outcomes = self.workers.map(lambda rounder: rounder.advance(rounds, known), self._rounders)
        visited = sum(scored for _, scored in outcomes)
        populations = [population for leaders, _ in outcomes for population in leaders]
        return Turn(populations, visited * cost_of_code(self.problem), visited)

    def warm_up(self) -> None:
        self._islands.warm_up()
        self.guide.warm_up()
        phases = np.zeros((1, self.problem.n))
        known = Known(self._codes_to_round(), phases, 0.0)
        self._rounders[0].advance(2 * steps_of_a_walk(self.problem), known)

    def own_opening(self) -> Code:
        return self._islands.own_opening()

    def parts(self) -> list[Resumable]:
        return [self._islands, self.guide, *self._rounders]


class PolyphaseTeam(_PhaseTeam):
    """Its guide finds codes for the rounders. The nearer they come to its scores, the more a better one is worth."""

    guide: DifferentialEvolution
    _GUIDES_SHARES, _ISLANDS_SHARE_OF_THE_REST = (0.15, 0.7), 0.2

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        problem = leaving_room_to_round(config.problem)
        continuous = replace(config, problem=problem, hyperparameters=DifferentialSettings())
        super().__init__(config, workers, DifferentialEvolution(continuous, workers))

    def _guides_share(self) -> float:
        reached = self._islands.record / max(self.guide.fitness.max(), 1e-9)
        return float(np.interp(reached, (0, 1), self._GUIDES_SHARES))

    def _run_guide(self) -> Turn:
        return turn_of(self.guide)._replace(populations=[])

    def _codes_to_round(self) -> Array:
        return self.guide.distinct_members()


class QuadriphaseTeam(_PhaseTeam):
    """Rounding to four phases loses too much, so the guide is the very search that the seed gives for binary codes.

    Past a few dozen chips, four phases gain little on two. So it has most of the work, unless the islands beat it.
    """

    guide: Memetic
    _GUIDES_SHARE, _GUIDES_SHARE_WHEN_BEATEN, _ISLANDS_SHARE_OF_THE_REST = 0.94, 0.4, 0.6

    def __init__(self, config: SearchConfig, workers: Workers) -> None:
        starts = tuple(code.on_alphabet(BINARY) for code in config.init if not (code.values % 2).any())
        binary = replace(config, problem=replace(config.problem, alphabet=BINARY), init=starts)
        super().__init__(config, workers, Memetic(binary, workers))

    def _guides_share(self) -> float:
        return self._GUIDES_SHARE_WHEN_BEATEN if self._islands.own_record > self.guide.record else self._GUIDES_SHARE

    def _run_guide(self) -> Turn:
        work = self.guide.next_work
        ((rows, fitness),), _, visited = turn_of(self.guide)
        quadriphase = to_rows(2 * to_values(rows, self.guide.problem), self.problem.alphabet)
        return Turn([Population(quadriphase, fitness)], work, visited)
