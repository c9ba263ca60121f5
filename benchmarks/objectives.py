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
from gaseq_core.codes.code import CONTINUOUS, chips_of
from gaseq_core.codes.named import FAMILIES
from gaseq_core.codes.objective import Objective

SECONDS = 10
SEEDS = range(3)


def scipy_lbfgs(objective: Objective, seed: int) -> float:
    """Restarts from noisy P4 codes."""
    generator, deadline, best = np.random.default_rng(seed), time.monotonic() + SECONDS, 0.0
    while time.monotonic() < deadline:
        start = FAMILIES["p4"](objective.n).phases + generator.normal(0, generator.uniform(0.1, 0.8), objective.n)
        best = max(best, np.exp(-minimize(scipy_cost_and_gradient, start, jac=True, method="L-BFGS-B").fun) - 1)
    return best


def scipy_de(objective: Objective, seed: int) -> float:
    def cost(values: Array) -> float:
        return -scipy_scr(chips_of(values, objective.alphabet), objective.taps)

    deadline, is_discrete = time.monotonic() + SECONDS, objective.alphabet != CONTINUOUS
    found = differential_evolution(
        cost,
        [(0, objective.alphabet - 1 if is_discrete else 2 * np.pi)] * objective.n,
        integrality=is_discrete,
        popsize=3,
        maxiter=10**9,
        tol=0,
        polish=False,
        seed=seed,
        callback=lambda *_: time.monotonic() > deadline,
    )
    return max(-found.fun, 0.0)


def ours(objective: Objective, seed: int, **options: bool) -> float:
    problem = {"taps": objective.taps, "alphabet": objective.alphabet}
    best = search(objective.n, seed=seed, seconds=SECONDS, threads=1, keep=1, **problem, **options).best
    return best.figures.scr if best else 0.0


def rows() -> Iterator[list[str]]:
    cases: list[tuple[Objective, Callable[..., float], str, Callable[..., float]]] = [
        (Objective.of(59, **options), ours, "differential evolution", scipy_de)
        for options in ({"taps": "3N"}, {"alphabet": 4})
    ]
    cases += [(Objective.of(n, alphabet=CONTINUOUS), ours, "L-BFGS-B from P4", scipy_lbfgs) for n in (32, 59, 100)]
    cases.append(
        (Objective.of(59, alphabet=CONTINUOUS), partial(ours, refine=False), "differential evolution", scipy_de)
    )
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for objective, own, name, rival in cases:
            pairs = [[pool.submit(contender, objective, seed) for contender in (own, rival)] for seed in SEEDS]
            scores = [", ".join(f"{run.result():.1f}" for run in runs) for runs in zip(*pairs, strict=True)]
            yield [str(objective) + ", `--no-refine`" * (own is not ours), *scores, name]


if __name__ == "__main__":
    print_table(
        f"Best SCR in {SECONDS} s of one core, seeds 0 to 2", ("Problem", "gaseq", "SciPy", "SciPy's method"), rows()
    )
