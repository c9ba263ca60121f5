"""Whether the default search reaches reference scores under an SNR budget, on all cores and knowing no code."""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.common import print_table
from gaseq_core import search
from gaseq_core.problems.problem import Problem

# The scores to reach.
TARGETS = Path(__file__).with_name("budget_targets.csv")
SECONDS = 30
# Seconds allowed, and what SciPy's L-BFGS-B and bare nested codes reach.
OTHERS = [
    (Problem.of(64, alphabet="continuous", loss=0.5), 20, 278),
    (Problem.of(100, alphabet="continuous", loss=0.5), 20, 442),
    (Problem.of(32, "3N", "continuous", loss=0.5), 20, 87_000),
    (Problem.of(64, "3N", "continuous", loss=0.5), 20, 428_000),
    (Problem.of(1000, loss=1), 30, 33.8),
    (Problem.of(1000, "3N", loss=1), 30, 1443),
]
# Merit factors: between a simple skew-symmetric walk and the published record, and that of a continued Legendre code.
MATCHED = [(Problem.of(150, loss=0), 10, 7.5), (Problem.of(511, loss=0), 10, 6.3)]
MATCHED_SEEDS = range(10)


def attempt(asked: Problem, seconds: float, target: float, seed: int) -> tuple[float, float]:
    """The best score as a share of the target, which only stops the search, and the time taken."""
    stated = {"taps": asked.taps, "alphabet": asked.alphabet, "loss": asked.loss}
    result = search(asked.n, seed=seed, seconds=seconds, target=target, keep=1, **stated)
    return result.best.figures.scr / target, result.seconds


def table_row(seed: int) -> list[object]:
    outcomes = {}
    for line in csv.DictReader(TARGETS.read_text(encoding="utf-8").splitlines()):
        if (asked := Problem.of(int(line["n"]), line["taps"], loss=float(line["loss_db"]))).n <= 256:
            outcomes[asked] = attempt(asked, SECONDS, float(line["scr"]), seed)
    short = [f"{asked}: {share:.0%}" for asked, (share, _) in outcomes.items() if share < 1 - 1e-9]
    typical = median(seconds for _, seconds in outcomes.values())
    return [seed, f"{len(outcomes) - len(short)} of {len(outcomes)}", f"{typical:.2f} s", "; ".join(short)]


def timed_rows(goals: list[tuple[Problem, int, float]], seeds: range) -> Iterator[list[object]]:
    for asked, seconds, target in goals:
        shares, times = zip(*(attempt(asked, seconds, target, seed) for seed in seeds), strict=True)
        reached = f"{sum(share >= 1 for share in shares)} of {len(seeds)}"
        taken = f"{median(times):.1f} s ({min(times):.1f} to {max(times):.1f})"
        yield [asked, target, reached, taken, f"{min(shares):.0%}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    chosen = range(parser.parse_args().seeds)
    headings = ("Problem", "Target", "Seeds that reach it", "Time", "The worst seed's share")
    print_table("Continuous and long codes", headings, timed_rows(OTHERS, chosen))
    print_table("With the matched filter", headings, timed_rows(MATCHED, MATCHED_SEEDS))
    headings = ("Seed", "Rows reached", "Median time", "The others")
    print_table(f"Binary codes up to N=256, within {SECONDS} s each", headings, map(table_row, chosen))
