"""General GA libraries with a SciPy fitness, beside gaseq's searches. Each run gets the same CPU time on one core."""

import random
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import get_context
from statistics import median

import numpy as np

from benchmarks.common import print_table, scipy_scr
from gaseq_core import Report, search

SECONDS = 10
SEEDS = range(5)
TARGETS = {59: 50.84, 100: 63.23}
POPULATION = 500  # at these libraries' speed, the paper's 10,000 would get a dozen generations


class OutOfTime(Exception):
    pass


class Tally:
    def __init__(self, n: int) -> None:
        self.target, self.count, self.best = TARGETS[n], 0, 0.0
        self.reached_at: float | None = None
        self._start = time.process_time()

    def note(self, count: int, scr: float) -> None:
        self.count, self.best, spent = count, max(self.best, scr), time.process_time() - self._start
        if spent > SECONDS:
            raise OutOfTime
        if self.reached_at is None and scr >= self.target:
            self.reached_at = spent

    def score(self, bits: object) -> float:
        scr = scipy_scr(2 * np.asarray(bits, float) - 1)
        self.note(self.count + 1, scr)
        return scr


def with_pymoo(n: int, seed: int, tally: Tally) -> None:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.pntx import SinglePointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize

    class Codes(Problem):
        def _evaluate(self, population, out, *_, **__):
            out["F"] = [-tally.score(bits) for bits in population]

    algorithm = GA(POPULATION, BinaryRandomSampling(), crossover=SinglePointCrossover(), mutation=BitflipMutation())
    minimize(Codes(n_var=n, xl=0, xu=1, vtype=bool), algorithm, ("n_gen", 10**9), seed=seed)


def with_deap(n: int, seed: int, tally: Tally) -> None:
    from deap import algorithms, base, tools

    class Fitness(base.Fitness):
        weights = (1.0,)

    class Individual(list):
        def __init__(self, bits):
            super().__init__(bits)
            self.fitness = Fitness()

    random.seed(seed)
    toolbox = base.Toolbox()
    toolbox.register("clone", Individual)
    toolbox.register("evaluate", lambda bits: (tally.score(bits),))
    toolbox.register("mate", tools.cxOnePoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=1 / n)
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [Individual(random.choices((0, 1), k=n)) for _ in range(POPULATION)]
    algorithms.eaMuPlusLambda(population, toolbox, POPULATION, POPULATION, 0.6, 0.4, 10**9, verbose=False)


def with_gaseq(algorithm: str, n: int, seed: int, tally: Tally) -> None:
    def note(report: Report) -> None:
        tally.note(report.visited_states, report.best.figures.scr if report.best else 0)

    search(n, algorithm=algorithm, seed=seed, threads=1, seconds=10 * SECONDS, on_report=note)


CONTENDERS = {
    "pymoo": with_pymoo,
    "DEAP": with_deap,
    "gaseq": partial(with_gaseq, "gaseq"),
    "memetic": partial(with_gaseq, "memetic"),
}


def warm_up() -> None:
    import pymoo.algorithms.soo.nonconvex.ga  # noqa: F401

    for algorithm in ("gaseq", "memetic"):
        search(9, algorithm=algorithm, generations=1)


def contend(name: str, n: int, seed: int) -> tuple[int, float, float | None]:
    tally = Tally(n)
    with suppress(OutOfTime):
        CONTENDERS[name](n, seed, tally)
    return tally.count, tally.best, tally.reached_at


def row(pool: ProcessPoolExecutor, name: str, n: int) -> list[object]:
    counts, bests, times = zip(*pool.map(partial(contend, name, n), SEEDS), strict=True)
    reached = [seconds for seconds in times if seconds is not None]
    speed = f"{median(reached):.2f} s" if reached else "-"
    return [
        n,
        name,
        f"{median(counts) / SECONDS:,.0f}",
        f"{median(bests):.1f}",
        f"{max(bests):.1f}",
        f"{len(reached)} of {len(SEEDS)}",
        speed,
    ]


if __name__ == "__main__":
    headings = ("N", "Search", "Codes a second", "Median SCR", "Best SCR", "Reach the paper's SCR", "Median time to it")
    with ProcessPoolExecutor(2, get_context("spawn"), warm_up) as workers:
        rows = (row(workers, name, n) for n in TARGETS for name in CONTENDERS)
        print_table(f"{SECONDS} s of CPU time each, seeds 0 to 4", headings, rows)
