"""The other objectives, beside what SciPy's optimisers reach in the same time on one core each."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
from scipy.optimize import differential_evolution, minimize

from benchmarks.common import print_table, scipy_cost_and_gradient, scipy_scr
from gaseq_core import search
from gaseq_core.arrays import Array
from gaseq_core.codes.code import CONTINUOUS, Code, chips_of
from gaseq_core.problems.problem import Problem

SECONDS = 10
SEEDS = range(3)


def scipy_lbfgs(problem: Problem, seed: int) -> float:
    """Restarts from noisy P4 codes."""
    generator, deadline, best = np.random.default_rng(seed), time.monotonic() + SECONDS, 0.0
    while time.monotonic() < deadline:
        start = Code.of(f"p4:{problem.n}").phases + generator.normal(0, generator.uniform(0.1, 0.8), problem.n)
        best = max(best, np.exp(-minimize(scipy_cost_and_gradient, start, jac=True, method="L-BFGS-B").fun) - 1)
    return best


def scipy_de(problem: Problem, seed: int) -> float:
    def cost(values: Array) -> float:
        return -scipy_scr(chips_of(values, problem.alphabet), problem.taps)

    deadline, is_discrete = time.monotonic() + SECONDS, problem.alphabet != CONTINUOUS
    found = differential_evolution(
        cost,
        [(0, problem.alphabet - 1 if is_discrete else 2 * np.pi)] * problem.n,
        integrality=is_discrete,
        popsize=3,
        maxiter=10**9,
        tol=0,
        polish=False,
        seed=seed,
        callback=lambda *_: time.monotonic() > deadline,
    )
    return max(-found.fun, 0.0)


def ours(problem: Problem, seed: int, **options: bool) -> float:
    stated = {"taps": problem.taps, "alphabet": problem.alphabet}
    best = search(problem.n, seed=seed, seconds=SECONDS, threads=1, keep=1, **stated, **options).best
    return best.figures.scr if best else 0.0


def rows() -> Iterator[list[str]]:
    cases: list[tuple[Problem, Callable[..., float], str, Callable[..., float]]] = [
        (Problem.of(59, **options), ours, "differential evolution", scipy_de)
        for options in ({"taps": "3N"}, {"alphabet": 4})
    ]
    cases += [(Problem.of(n, alphabet=CONTINUOUS), ours, "L-BFGS-B from P4", scipy_lbfgs) for n in (32, 59, 100)]
    cases.append((Problem.of(59, alphabet=CONTINUOUS), partial(ours, refine=False), "differential evolution", scipy_de))
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for problem, own, name, rival in cases:
            pairs = [[pool.submit(contender, problem, seed) for contender in (own, rival)] for seed in SEEDS]
            scores = [", ".join(f"{run.result():.1f}" for run in runs) for runs in zip(*pairs, strict=True)]
            yield [str(problem) + ", `--no-refine`" * (own is not ours), *scores, name]


if __name__ == "__main__":
    print_table(
        f"Best SCR in {SECONDS} s of one core, seeds 0 to 2", ("Problem", "gaseq", "SciPy", "SciPy's method"), rows()
    )
