"""GASeq, the genetic algorithm of Xie, Zhang, Shao and Lu, exactly as their paper gives it."""

import numpy as np

from gaseq_core.algorithms.base import Population
from gaseq_core.algorithms.generational import GenerationalSearch
from gaseq_core.algorithms.hyperparameters import GaseqSettings
from gaseq_core.arrays import Array, word_count
from gaseq_core.kernels.operators import cross, draw_uniform, hold_tournaments, mutate, thin_copies

_DRAWS_PER_CALL = 2**23


class Gaseq(GenerationalSearch[GaseqSettings]):
    saved = (*GenerationalSearch.saved, "ranked")

    # The last generation, best first.
    ranked: Array | None = None

    def step(self) -> Population:
        population = self.score(self.first_population() if self.ranked is None else self._breed(self.ranked))
        self.ranked = population.best_first().rows
        return self.shown(population)

    def _breed(self, ranked: Array) -> Array:
        settings, n = self.settings, self.problem.n
        mating_pool = np.concatenate([self._tournament_winners(), np.arange(settings.elites)])
        children = np.empty_like(ranked[settings.elites :])
        cross(ranked, mating_pool, n, children, self.stream)
        mutate(children, n, float(settings.p_mutation), self.stream)
        joined = np.concatenate([children, ranked[: settings.elites]])
        kept = thin_copies(joined, float(settings.p_convergence), self.stream)
        joined[kept:] = self.draw(settings.population - kept)
        return joined

    def _tournament_winners(self) -> Array:
        settings = self.settings
        winners = np.empty(settings.population - settings.elites, np.int64)
        per_call = max(1, _DRAWS_PER_CALL // settings.tournament)
        for start in range(0, len(winners), per_call):
            self.workers.poll()
            hold_tournaments(settings.population, settings.tournament, winners[start : start + per_call], self.stream)
        return winners

    def draw(self, count: int) -> Array:
        codes = np.empty((count, word_count(self.problem.n, 2)), np.uint64)
        draw_uniform(codes, self.problem.n, self.stream)
        return codes
