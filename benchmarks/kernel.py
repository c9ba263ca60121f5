"""The kernels on one core, beside SciPy and, if one is named, a yardstick module with `scr(int8 codes)`."""

import argparse
import runpy
from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.common import print_table, rate, scipy_cost_and_gradient, scipy_scr, side_by_side
from gaseq_core.arrays import pack
from gaseq_core.codes.code import chips_of
from gaseq_core.codes.objective import Objective
from gaseq_core.kernels.general import score_phases
from gaseq_core.kernels.plan import plan_for, score_packed

BATCH = 4096


def kernel_rate(objective: Objective, seconds: float = 0.2) -> Callable[[], float]:
    symbols = np.random.default_rng(0).integers(0, objective.alphabet, (BATCH, objective.n))
    plan, codes, scores = plan_for(objective), pack(symbols, objective.alphabet), np.empty(BATCH, np.float32)
    return rate(lambda: score_packed(plan, codes, scores), BATCH, seconds)


def row(objective: Objective, yardstick: Callable[..., object] | None) -> list[str]:
    symbols = np.random.default_rng(0).integers(0, objective.alphabet, (BATCH, objective.n))
    chips = chips_of(symbols, objective.alphabet)
    contenders = [kernel_rate(objective), rate(lambda: scipy_scr(chips[0], objective.taps), 1)]
    if yardstick and objective.is_plain:
        signs = chips.astype(np.int8)
        contenders.append(rate(lambda: yardstick(signs), BATCH))
    ours, scipy, *other = side_by_side(*contenders)
    return [str(objective), f"{ours:,.0f}", f"{ours / scipy:.0f}×", f"{ours / other[0]:.2f}×" if other else ""]


def rows(yardstick: Callable[..., object] | None) -> Iterator[list[str]]:
    for n in (59, 100, 256):
        yield row(Objective.of(n), yardstick)
    for options in ({"taps": "3N"}, {"max_loss": 1.0}, {"alphabet": 4}):
        yield row(Objective.of(59, **options), yardstick)
    phases, scores, gradients = np.random.default_rng(0).uniform(-3, 3, (64, 59)), np.empty(64), np.empty((64, 59))
    ours, scipy = side_by_side(
        rate(lambda: score_phases(phases, 59, np.inf, scores, gradients), 64),
        rate(lambda: scipy_cost_and_gradient(phases[0]), 1),
    )
    yield ["N=59, continuous, with gradient", f"{ours:,.0f}", f"{ours / scipy:.0f}×", ""]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--yardstick", metavar="FILE.py")
    path = parser.parse_args().yardstick
    headings = ("Problem", "Codes a second", "Against SciPy", "Against the yardstick")
    print_table("Kernels, one core", headings, rows(runpy.run_path(path)["scr"] if path else None))
