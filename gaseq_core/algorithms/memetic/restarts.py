"""The planner of a restart: what an island tries next, drawn at random by the odds in `tuning`.

A restart begins from known codes, or afresh by a strategy: chirps, walks on the spectral score or the energy,
nesting with a Barker code, or Legendre codes. The strategies that have done best so far are drawn most often.

Invariant: a plan's last epoch has the wanted length and no imposed symmetry, and every epoch has a limit on its work.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gaseq_core.algorithms.memetic import tuning
from gaseq_core.algorithms.memetic.constructions import BARKER_FACTORS
from gaseq_core.algorithms.memetic.epoch import Epoch, Origin
from gaseq_core.algorithms.snr_budget import loading_to_rank_at
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY
from gaseq_core.kernels.plan import LEAST_FLOAT32_LOADING, cost_of_code
from gaseq_core.problems.problem import Problem

# No restart meets 2⁴⁰ codes, so a count of all codes need go no higher.
_MOST_FREE_CHIPS = 40


class Standing(NamedTuple):
    """What the islands know in common."""

    donors: dict[Origin, list[Array]]  # sets of codes, each of one length
    record: float
    loading: float  # the record's own
    records: dict[str, float]  # the best score that each strategy has reached


def can_walk(problem: Problem) -> bool:
    """The spectral score favours flat spectra, which the best codes under N taps and no budget do not have."""
    return problem.alphabet == BINARY and not problem.is_plain


def can_walk_on_energy(problem: Problem) -> bool:
    """Under a small budget the filter is near the matched one, whose score the sidelobe energy is."""
    is_small = problem.loss_limit <= tuning.MOST_LOSS_FOR_ENERGY
    return is_small and problem.alphabet == BINARY and tuning.SHORTEST_NEIGHBOUR <= problem.n <= tuning.LONGEST_WALKED


def with_ageing(epoch: Epoch, generator: np.random.Generator) -> Epoch:
    """Such an epoch goes on long after its last gain. Its members only keep the best codes, so few are needed."""
    parents, ageing = tuning.PARENTS_AND_AGEING[generator.integers(len(tuning.PARENTS_AND_AGEING))]
    population = min(epoch.population, tuning.SMALLEST_POPULATION)
    patience = epoch.patience * tuning.AGEING_PATIENCE_FACTOR
    return replace(epoch, parents=parents, ageing=ageing, population=population, patience=patience)


def _bounds(family: tuning.ChirpFamily, flat: float = 0, lean: float = 0, steepness: float = 0) -> list[list[float]]:
    """As `draw_chirps` takes them: the family's ranges, moved by these amounts."""
    centres, ranges = (flat + lean, flat - lean, steepness), (family.flat, family.flat, family.steepness)
    return [[centre + low, centre + high] for centre, (low, high) in zip(centres, ranges, strict=True)]


class Planner:
    """Draws one restart. `restarts` counts the island's earlier ones, and `largest` bounds its population."""

    def __init__(
        self, problem: Problem, largest: int, restarts: int, standing: Standing, generator: np.random.Generator
    ) -> None:
        self._problem, self._restarts, self._standing, self._generator = problem, restarts, standing, generator
        self._is_long = problem.n > tuning.LONG
        # A binary code's score under a nearly matched filter is all but its sidelobe energy.
        self._is_matched = problem.alphabet == BINARY and problem.loss_limit <= tuning.NEARLY_MATCHED_LOSS
        growth = (1 + tuning.EFFORT_GROWTH * restarts) * max(1, problem.n / tuning.LONG)
        relative_cost = cost_of_code(problem) / cost_of_code(Problem.of(problem.n))
        self._effort = tuning.FIRST_EFFORT * math.sqrt(growth)
        self._effort *= tuning.PLAIN_EFFORT_FACTOR if problem.is_plain else relative_cost**tuning.COST_EXPONENT
        # Every epoch of the restart is a variation of this one.
        self.base = self._draw_base(largest)
        may_age = restarts > 0 and problem.alphabet == BINARY and not self._is_long
        self._ages = may_age and self._chance(tuning.AGEING_ODDS)

    def plan(self) -> list[Epoch]:
        if self._standing.donors["given"] and self._chance(tuning.GIVEN_ODDS if self._restarts else 1):
            return self._from_known("given", tuning.GIVEN_POLISH_ODDS)
        migrant_odds = tuning.LONG_MIGRANT_ODDS if self._is_long else tuning.MIGRANT_ODDS
        if not self._problem.is_plain:
            migrant_odds *= tuning.NOT_PLAIN_MIGRANT_FACTOR
        if self._restarts and self._chance(migrant_odds):
            return self._from_known("migrants", tuning.MIGRANT_POLISH_ODDS)
        return self._afresh()

    def _from_known(self, origin: Origin, polish_odds: float) -> list[Epoch]:
        if self._is_matched and can_walk_on_energy(self._problem):
            return [self._polish_energy(origin)]
        return [self._polish(origin)] if self._chance(polish_odds) else self._excursion(origin)

    def _strategies(self) -> dict[str, Callable[[], list[Epoch]]]:
        problem, strategies = self._problem, {}
        if self._is_matched and can_walk_on_energy(problem) and problem.n <= tuning.LONGEST_FROM_ENERGY:
            strategies["energy"] = self._from_energy
        if self._is_matched and problem.n >= tuning.SHORTEST_LEGENDRE:
            strategies["legendre"] = self._from_legendre
        if strategies:  # where one of those serves, no other is tried
            return strategies
        if can_walk_on_energy(problem) and not self._is_long:
            strategies["energy"] = self._from_energy
        strategies["chirps"] = self._from_chirps
        if can_walk(problem) and not self._is_long:
            strategies["walks"] = self._from_walks
        if can_walk(problem) and problem.n >= tuning.SHORTEST_NESTED:
            strategies["nesting"] = self._from_nesting
        return strategies

    def _afresh(self) -> list[Epoch]:
        strategies = self._strategies()
        # Best first, after any that have yet to be tried. Ties fall in a random order.
        names = self._generator.permutation(list(strategies)).tolist()
        names.sort(key=lambda name: -self._standing.records.get(name, math.inf))
        weights = tuning.RUNNER_UP_WEIGHT ** np.arange(len(names))
        weights *= [tuning.NESTING_WEIGHT if name == "nesting" else 1 for name in names]
        name = names[self._generator.choice(len(names), p=weights / weights.sum())]
        return [replace(epoch, strategy=name) for epoch in strategies[name]()]

    # The strategies

    def _from_chirps(self) -> list[Epoch]:
        if not self._is_long and self._chance(tuning.DIRECT_CHIRP_ODDS):
            share = tuning.PLAIN_AGEING_SHARE if self._ages and self._problem.is_plain else 1
            return [self._evolve(self.base, share)]
        mirrored = replace(self.base, n=self._odd_neighbour(), mirrored=True, patience=self.base.patience // 2)
        return [self._evolve(mirrored, 1), self._polish("previous")]

    def _from_walks(self) -> list[Epoch]:
        direct_odds = tuning.DIRECT_WALK_ODDS - self._problem.n / tuning.DIRECT_WALK_FALL
        if self._chance(max(tuning.LEAST_DIRECT_WALK_ODDS, direct_odds)):
            return [self._walks_from_noise(self.base, 1)]
        mirrored = replace(self.base, n=self._odd_neighbour(), mirrored=True)
        walks = self._walks_from_noise(mirrored, 1)
        return [walks, self._polish("previous", tuning.AFTER_WALK_SHARE, may_be_lone=False)]

    def _from_energy(self) -> list[Epoch]:
        """A short code's walk is free. A longer one keeps a skew-symmetric core, with a few free chips after it."""
        n, doublings = self._problem.n, math.log2(max(self._restarts / tuning.RESTARTS_ON_CORES, 1))
        lengths = np.add(tuning.FREE_WALK_LENGTHS, tuning.FREE_CHIPS_A_DOUBLING * doublings)
        is_free = self._chance(float(np.interp(n, lengths, (1, 0))))
        free_chips = (n + 1) % 2 + 2 * (int(self._generator.geometric(tuning.FEWEST_FREE_CHIPS_ODDS)) - 1)
        core = 0 if is_free else max(n - free_chips, 0)
        return [self._walks(replace(self.base, origin="noise", core=core), tuning.STEPS_A_CHIP * n, 1)]

    def _from_legendre(self) -> list[Epoch]:
        if can_walk_on_energy(self._problem):
            return [self._polish_energy("legendre")]
        return [self._limited(replace(self.base, origin="legendre", shifting=False), 1)]

    def _from_nesting(self) -> list[Epoch]:
        epochs = self._nested(self.base)
        polish = self._polish("previous", tuning.AFTER_NESTING_SHARE, tuning.AFTER_NESTING_WALK_ODDS, may_be_lone=False)
        return [*epochs, polish]

    def _nested(self, product: Epoch) -> list[Epoch]:
        """Find a short code, which may be nested itself, and nest it with a Barker code."""
        barker = int(self._generator.choice(BARKER_FACTORS, p=tuning.BARKER_ODDS))
        miss = self._generator.uniform(-tuning.PRODUCT_REACH, tuning.PRODUCT_REACH)
        n = max(round((product.n + miss) / barker), 2)
        is_inner = self._chance(tuning.INNER_ODDS)
        spare = tuning.INNER_SPARE_TAPS if is_inner else product.problem(self._problem).taps / product.n - 1
        factor = replace(self.base, n=n, taps=n + 2 * math.ceil(spare * n / 2), patience=tuning.FACTOR_PATIENCE)
        if n >= tuning.SHORTEST_NESTED and self._chance(tuning.NESTED_AGAIN_ODDS):
            epochs = self._nested(factor)
        else:
            epochs = [self._search_for_factor(factor)]
        nesting = barker if is_inner else -barker
        product = replace(product, origin="previous", nesting=nesting, shifting=False, founders=tuning.FOUNDERS)
        return [*epochs, self._limited(product, tuning.PRODUCT_SHARE)]

    def _search_for_factor(self, factor: Epoch) -> Epoch:
        may_be_mirrored = factor.n % 2 == 1 and factor.n >= tuning.SHORTEST_MIRRORED_FACTOR
        factor = replace(factor, mirrored=may_be_mirrored and self._chance(tuning.MIRRORED_FACTOR_ODDS))
        share = min(tuning.FACTOR_SHARE * (factor.n / tuning.USUAL_FACTOR) ** 3, tuning.MOST_FACTOR_SHARE)
        if factor.n <= tuning.LONG and self._chance(tuning.FACTOR_WALK_ODDS):
            return self._walks_from_noise(factor, share)
        return self._limited(factor, share)

    def _excursion(self, origin: Origin) -> list[Epoch]:
        """Evolve known codes at a nearby length, where other optima lie, and bring the outcome back."""
        change = int(self._generator.integers(-tuning.EXCURSION_REACH, tuning.EXCURSION_REACH + 1))
        n = max(self._problem.n + change, tuning.SHORTEST_NEIGHBOUR)
        odds = tuning.LONG_MIRRORED_EXCURSION_ODDS if n > tuning.LONG else tuning.MIRRORED_EXCURSION_ODDS
        mirrored = self._chance(odds)
        away = replace(self.base, origin=origin, n=n | mirrored, mirrored=mirrored)  # only odd lengths are mirrored
        return [self._evolve(away, tuning.EXCURSION_SHARE), self._polish("previous")]

    # The epochs

    def _polish(
        self,
        origin: Origin,
        share: float = tuning.POLISH_SHARE,
        walk_odds: float = tuning.POLISH_WALK_ODDS,
        may_be_lone: bool = True,
    ) -> Epoch:
        """Evolve known codes at the wanted length."""
        may_be_lone = may_be_lone and origin == "previous" and self._restarts > 0 and not self._is_long
        lone = may_be_lone and self._chance(tuning.LONE_DONOR_ODDS)
        founders = tuning.PLAIN_FOUNDERS if self._problem.is_plain else tuning.FOUNDERS
        epoch = replace(self.base, origin=origin, lone=lone, founders=founders)
        if can_walk(self._problem) and epoch.n <= tuning.LONGEST_WALKED and self._chance(walk_odds):
            return self._walks(epoch, tuning.POLISH_WALK_STEPS, share / 2)
        return self._limited(epoch, share)

    def _polish_energy(self, origin: Origin) -> Epoch:
        steps = round(math.exp(self._generator.uniform(*np.log(tuning.ENERGY_POLISH_STEPS))))
        return self._walks(replace(self.base, origin=origin, core=0), steps, tuning.POLISH_SHARE)

    def _walks_from_noise(self, epoch: Epoch, share: float) -> Epoch:
        steps = (tuning.MIRRORED_STEPS_A_CHIP if epoch.mirrored else tuning.STEPS_A_CHIP) * epoch.n
        return self._walks(replace(epoch, origin="noise"), steps, share)

    def _walks(self, epoch: Epoch, steps: int, share: float) -> Epoch:
        """Spend the share on walks of so many steps, and then a little on evolving the best codes that they meet."""
        step_cost, code_cost = epoch.step_cost, self._cost(epoch)
        walking, evolution_share = tuning.WALKING_TO_SCORING, tuning.EVOLUTION_AFTER_WALKS
        if self._is_matched and epoch.core is not None:
            # Such a walk has the true score, so few of its codes need another, and evolution adds nothing.
            walking, evolution_share = tuning.EXACT_WALKING_TO_SCORING, 0
        balanced_stride = self._generator.uniform(*walking) * code_cost / step_cost
        stride = round(min(max(balanced_stride, 1), steps / tuning.FEWEST_SCORED_ON_A_WALK))
        all_codes = 1 << min(epoch.moves - 2, _MOST_FREE_CHIPS)
        codes_met = min(share * self._effort / (stride * step_cost + code_cost), all_codes)
        small = replace(epoch, population=min(epoch.population, tuning.SMALLEST_POPULATION))
        epoch = self._limited(small, share * evolution_share)
        founders = max(int(codes_met / epoch.population), 1)
        return replace(
            epoch,
            walk=min(steps // stride, founders * epoch.population),
            stride=stride,
            smoothing=float(self._generator.uniform(*tuning.SMOOTHING)),
            founders=founders,
            limit=(epoch.limit or 0) + founders * epoch.population,
            patience=epoch.patience // 2,
            shifting=False,
        )

    def _evolve(self, epoch: Epoch, share: float) -> Epoch:
        """Spend the share on evolution, with parents that age if this restart's do."""
        return self._limited(with_ageing(epoch, self._generator) if self._ages else epoch, share)

    def _limited(self, epoch: Epoch, share: float) -> Epoch:
        """The epoch, with as many tries as its share of the effort pays for, and a population to suit."""
        limit = max(int(share * self._effort / self._cost(epoch)), tuning.FEWEST_TRIES)
        members = max(int(math.sqrt(limit) / 2), tuning.FEWEST_MEMBERS)
        return replace(epoch, limit=limit, population=min(epoch.population, members))

    def _cost(self, epoch: Epoch) -> float:
        return cost_of_code(epoch.problem(self._problem), epoch.mirrored)

    # The draws

    def _chance(self, probability: float) -> bool:
        return bool(self._generator.random() < probability)

    def _odd_neighbour(self) -> int:
        n = self._problem.n
        if n % 2 and self._chance(tuning.OWN_LENGTH_ODDS if self._restarts else tuning.FIRST_OWN_LENGTH_ODDS):
            return n
        if self._chance(tuning.PLAIN_NEAR_ODDS if self._problem.is_plain else tuning.NEAR_ODDS):
            reach = tuning.NEAR_REACH
        else:
            reach = tuning.FAR_REACH + min(n, tuning.FAR_REACH_UP_TO) // tuning.FAR_REACH_STEP
        return max(n + int(self._generator.integers(-reach, reach)), tuning.SHORTEST_NEIGHBOUR) | 1

    def _draw_base(self, largest: int) -> Epoch:
        problem, generator = self._problem, self._generator
        most_doublings = max(largest // tuning.SMALLEST_POPULATION, 1).bit_length()
        doublings = min(1 + self._restarts // tuning.RESTARTS_A_DOUBLING, most_doublings)
        is_rough = self._chance(self._rough_odds())
        may_be_noise = is_rough and not problem.is_plain and problem.n <= tuning.LONGEST_FROM_NOISE
        return Epoch(
            origin="noise" if may_be_noise and self._chance(tuning.NOISE_ODDS) else "chirps",
            n=problem.n,
            mirrored=False,
            population=min(largest, tuning.SMALLEST_POPULATION << int(generator.integers(doublings))),
            patience=int(max(problem.n, tuning.SHORTEST_FOR_PATIENCE) * generator.uniform(*tuning.PATIENCE_A_CHIP)),
            sweep=self._draw_sweep(),
            family=self._draw_family(is_rough),
            shifting=problem.is_plain or self._chance(tuning.SHIFTING_ODDS),
            loading=self._draw_loading(),
        )

    def _rough_odds(self) -> float:
        if self._problem.is_plain:
            return tuning.PLAIN_ROUGH_ODDS
        return tuning.UNLIMITED_ROUGH_ODDS if self._problem.loss is None else tuning.BUDGET_ROUGH_ODDS

    def _draw_loading(self) -> float:
        """About the usual loading for the budget, or the record's own."""
        if self._problem.loss is None:
            return 0.0
        loading = loading_to_rank_at(self._problem, self._standing.record)
        if self._restarts and self._chance(tuning.RECORD_LOADING_ODDS):
            lowest, highest = (loading * multiple for multiple in tuning.RECORD_LOADING_RANGE)
            loading = min(max(self._standing.loading, lowest), highest)
        loading *= math.exp(self._generator.normal(0, tuning.LOADING_SPREAD))
        return max(loading, LEAST_FLOAT32_LOADING) if self._problem.alphabet == BINARY else loading

    def _draw_family(self, is_rough: bool) -> list[list[float]]:
        def draw(*ranges: tuple[float, float]) -> list[float]:
            return [float(self._generator.uniform(*one)) for one in ranges]

        if is_rough and self._problem.loss is not None and self._chance(tuning.NARROW_ROUGH_ODDS):
            flat, steepness = draw(*tuning.NARROW_ROUGH)
            return _bounds(tuning.NARROW_ROUGH_REACH, flat, steepness=steepness)
        if is_rough:
            return _bounds(tuning.BROAD_ROUGH)
        if self._chance(tuning.BROAD_SMOOTH_ODDS):
            return _bounds(tuning.BROAD_SMOOTH)
        narrow = tuning.NARROW_SMOOTH
        return _bounds(tuning.NARROW_SMOOTH_REACH, *draw(narrow.flat, tuning.NARROW_SMOOTH_LEAN, narrow.steepness))

    def _draw_sweep(self) -> int:
        alphabet = self._problem.alphabet
        if alphabet == BINARY or self._chance(tuning.USUAL_SWEEP_ODDS):
            return alphabet - 1
        return int(self._generator.integers((alphabet + 1) // 2, alphabet + 1))
