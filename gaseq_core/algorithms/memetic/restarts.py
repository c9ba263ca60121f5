"""What an island tries next. The odds here were tuned over many lengths at once, and none belongs to a length."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.memetic.stage import Origin, Stage
from gaseq_core.algorithms.snr_budget import usual_loading
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY
from gaseq_core.codes.objective import Objective
from gaseq_core.kernels.plan import LEAST_FLOAT32_LOADING, cost_of_code
from gaseq_core.kernels.walk import cost_of_flip

_SMALLEST_POPULATION = 64
_SHORTEST_NEIGHBOUR = 5
_SHORTEST_NESTED = 20
# Past this length a walk from noise is hopeless, and an evolution runs out of work before it runs out of gains.
LONG = 300
_LONGEST_WALKED = 1100  # a walk's table takes 10 MB here
_FIRST_EFFORT = 2e9
_BARKER_ODDS = {13: 0.5, 11: 0.25, 7: 0.1, 5: 0.15}
# Each strategy gets this share of the work of the one that has done better.
_RUNNER_UP_SHARE = 0.4
_NESTINGS_PER_RESTART = 3  # they are that much cheaper


class Standing(NamedTuple):
    """What the islands know in common."""

    donors: dict[Origin, list[Array]]  # sets of codes, each of one length
    record: float
    loading: float  # the record's own
    records: dict[str, float]  # the best score that each strategy has reached


def can_walk(objective: Objective) -> bool:
    """The spectral score favours flat spectra, which the best codes under N taps and no budget do not have."""
    return objective.alphabet == BINARY and not objective.is_plain


class Planner:
    """Draws one restart. `restarts` counts the island's earlier ones, and `largest` bounds its population."""

    def __init__(
        self, objective: Objective, largest: int, restarts: int, standing: Standing, generator: np.random.Generator
    ) -> None:
        self._objective, self._restarts, self._standing, self._generator = objective, restarts, standing, generator
        n = objective.n
        # Early restarts are short, so that even a brief search ends some. Dearer codes get more work, but fewer tries.
        dearness = cost_of_code(objective) / cost_of_code(Objective(n, n))
        self._effort = _FIRST_EFFORT * math.sqrt((1 + restarts / 2) * max(1, n / LONG))
        self._effort *= 3 if objective.is_plain else dearness**0.25
        self.base = self._draw_base(largest)

    def plan(self) -> list[Stage]:
        objective = self._objective
        if self._standing.donors["given"] and self._chance(0.5 if self._restarts else 1):
            return [self._polish("given")] if self._chance(0.7) else self._excursion("given")
        if self._restarts and self._chance((0.5 if objective.n > LONG else 0.25) / (1 if objective.is_plain else 2)):
            return [self._polish("champions")] if self._chance(0.5) else self._excursion("champions")
        strategies = {"chirps": self._from_chirps}
        if can_walk(objective) and objective.n <= LONG:
            strategies["walks"] = self._from_walks
        if can_walk(objective) and objective.n >= _SHORTEST_NESTED:
            strategies["nesting"] = self._from_nesting
        names = self._generator.permutation(list(strategies)).tolist()
        names.sort(key=lambda name: -self._standing.records.get(name, math.inf))
        odds = _RUNNER_UP_SHARE ** np.arange(len(names))
        odds *= [_NESTINGS_PER_RESTART if name == "nesting" else 1 for name in names]
        name = names[self._generator.choice(len(names), p=odds / odds.sum())]
        return [replace(stage, strategy=name) for stage in strategies[name]()]

    def _from_chirps(self) -> list[Stage]:
        if self._objective.n <= LONG and self._chance(0.3):
            return [self._limited(self.base, 1)]
        mirror = replace(self.base, n=self._odd_neighbour(), mirrored=True, patience=self.base.patience // 2)
        return [self._limited(mirror, 1), self._polish("previous")]

    def _from_walks(self) -> list[Stage]:
        if self._chance(max(0.05, 0.9 - self._objective.n / 80)):
            return [self._roaming(self.base, 1)]
        mirror = replace(self.base, n=self._odd_neighbour(), mirrored=True)
        return [self._roaming(mirror, 1), self._polish("previous", 0.15, lone=False)]

    def _from_nesting(self) -> list[Stage]:
        return [*self._nested(self.base), self._polish("previous", 0.08, walk_odds=0.6, lone=False)]

    def _nested(self, product: Stage) -> list[Stage]:
        """Find a short code, which may be nested itself, and nest it with a Barker code."""
        barker = int(self._generator.choice(list(_BARKER_ODDS), p=list(_BARKER_ODDS.values())))
        n = max(round((product.n + self._generator.uniform(-6, 6)) / barker), 2)
        # The inner code has the outer one's whole span for its filter.
        is_inner = self._chance(0.45)
        spare = 2.0 if is_inner else product.objective(self._objective).taps / product.n - 1
        factor = replace(self.base, n=n, taps=n + 2 * math.ceil(spare * n / 2), patience=50)
        if n >= _SHORTEST_NESTED and self._chance(0.25):
            stages = self._nested(factor)
        else:
            factor = replace(factor, mirrored=n % 2 == 1 and n > 30 and self._chance(0.7))
            share = min(0.04 * (n / 25) ** 3, 0.5)
            stages = [self._roaming(factor, share) if n <= LONG and self._chance(0.7) else self._limited(factor, share)]
        nesting = barker if is_inner else -barker
        product = replace(product, origin="previous", nesting=nesting, shifting=False, founders=16)
        return [*stages, self._limited(product, 0.04)]

    def _excursion(self, origin: Origin) -> list[Stage]:
        """Evolve known codes at a nearby length, where other optima lie, and bring the outcome back."""
        n = max(self._objective.n + int(self._generator.integers(-6, 7)), _SHORTEST_NEIGHBOUR)
        mirrored = self._chance(0.7 if n > LONG else 0.3)
        away = replace(self.base, origin=origin, n=n | mirrored, mirrored=mirrored)
        return [self._limited(away, 0.5), self._polish("previous")]

    def _polish(self, origin: Origin, share: float = 0.5, walk_odds: float = 0.2, lone: bool = True) -> Stage:
        """A lone donor escapes the basin that the best one would pull all others into."""
        lone = lone and origin == "previous" and self._restarts > 0 and self.base.n <= LONG and self._chance(0.5)
        stage = replace(self.base, origin=origin, lone=lone, founders=4 if self._objective.is_plain else 16)
        if can_walk(self._objective) and stage.n <= _LONGEST_WALKED and self._chance(walk_odds):
            return self._walking(stage, 16, share / 2)
        return self._limited(stage, share)

    def _roaming(self, stage: Stage, share: float) -> Stage:
        return self._walking(replace(stage, origin="noise"), (15 if stage.mirrored else 30) * stage.n, share)

    def _walking(self, stage: Stage, steps: int, share: float) -> Stage:
        """Spend the share on walks of so many steps, and then a little on evolving the best codes that they meet."""
        flips = stage.n // 2 + 1 if stage.mirrored else stage.n
        step_cost, code_cost = flips * cost_of_flip(stage.n, stage.mirrored), self._cost(stage)
        # The rougher the spectral score is as a guide, the more of a walk's codes are worth scoring.
        stride = round(min(max(self._generator.uniform(2, 12) * code_cost / step_cost, 1), steps / 4))
        met = min(share * self._effort / (stride * step_cost + code_cost), 2.0 ** min(flips - 2, 40))
        stage = self._limited(replace(stage, population=min(stage.population, _SMALLEST_POPULATION)), share / 4)
        founders = max(int(met / stage.population), 1)
        return replace(
            stage,
            walk=min(steps // stride, founders * stage.population),
            stride=stride,
            smoothing=float(self._generator.uniform(0.05, 0.4)),
            founders=founders,
            limit=(stage.limit or 0) + founders * stage.population,
            patience=stage.patience // 2,
            shifting=False,
        )

    def _limited(self, stage: Stage, share: float) -> Stage:
        limit = max(int(share * self._effort / self._cost(stage)), 64)
        return replace(stage, limit=limit, population=min(stage.population, max(int(math.sqrt(limit) / 2), 8)))

    def _cost(self, stage: Stage) -> float:
        return cost_of_code(stage.objective(self._objective), stage.mirrored)

    def _odd_neighbour(self) -> int:
        n = self._objective.n
        if n % 2 and self._chance(0.3 if self._restarts else 0.9):
            return n
        # A chirp stays good over many lengths. A code with a flat spectrum suffers from each chip that is added.
        reach = 2 if self._chance(0.1 if self._objective.is_plain else 0.5) else 4 + min(n, 256) // 16
        return max(n + int(self._generator.integers(-reach, reach)), _SHORTEST_NEIGHBOUR) | 1

    def _chance(self, probability: float) -> bool:
        return bool(self._generator.random() < probability)

    def _draw_base(self, largest: int) -> Stage:
        objective, generator = self._objective, self._generator
        # Small populations come first, since they find an easy optimum soonest.
        doublings = min(1 + self._restarts // 2, max(largest // _SMALLEST_POPULATION, 1).bit_length())
        # Smooth chirps suit the SCR alone. Under a limit on loss, a longer filter or more phases, rougher codes win.
        rough = self._chance(0.15 if objective.is_plain else 0.5 if objective.loss is None else 0.85)
        return Stage(
            origin="noise" if rough and not objective.is_plain and objective.n < 80 and self._chance(0.3) else "chirps",
            n=objective.n,
            mirrored=False,
            population=min(largest, _SMALLEST_POPULATION << int(generator.integers(doublings))),
            patience=int(max(objective.n, 50) * generator.uniform(1, 3)),
            sweep=self._draw_sweep(),
            family=self._draw_family(rough),
            shifting=objective.is_plain or self._chance(0.65),
            loading=self._draw_loading(),
        )

    def _draw_loading(self) -> float:
        """About the usual loading for the budget, or the record's own."""
        if self._objective.loss is None:
            return 0.0
        loading = usual_loading(self._objective)
        if self._restarts and self._chance(0.4):
            loading = min(max(self._standing.loading, loading / 4), loading * 8)
        return max(loading * math.exp(self._generator.normal(0, 0.5)), LEAST_FLOAT32_LOADING)

    def _draw_family(self, rough: bool) -> list[list[float]]:
        """Broad families find the usual optimum fast. Narrow ones keep restarts out of each other's basins."""
        if rough and self._objective.loss is not None and self._chance(0.6):
            flat, steepness = self._generator.uniform([0.02, 0.0], [0.14, 1.0]).tolist()
            return [[flat - 0.05, flat + 0.05], [flat - 0.05, flat + 0.05], [steepness - 0.3, steepness + 0.4]]
        if rough:
            return [[0.0, 0.2], [0.0, 0.2], [-0.5, 1.5]]
        if self._chance(0.6):
            return [[0.12, 0.33], [0.12, 0.33], [0.0, 2.0]]
        flat, lean, steepness = self._generator.uniform([0.19, -0.02, 0.0], [0.32, 0.02, 2.5]).tolist()
        return [[flat + lean, flat + lean + 0.02], [flat - lean, flat - lean + 0.02], [steepness, steepness + 0.2]]

    def _draw_sweep(self) -> int:
        """The best Q-phase codes mostly sweep through Q - 1 frequencies, as the binary ones do."""
        alphabet = self._objective.alphabet
        if alphabet == BINARY or self._chance(0.6):
            return alphabet - 1
        return int(self._generator.integers((alphabet + 1) // 2, alphabet + 1))
