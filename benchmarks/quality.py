"""How soon the default search reaches given scores, on all cores and knowing no code."""

import csv
from pathlib import Path
from statistics import median

from benchmarks.common import print_table
from gaseq_core import search

# N, SCR, seconds allowed and seeds: the paper's two records.
PAPER = [(59, 50.84, 2, 20), (100, 63.23, 15, 20)]
# The scores to reach.
TARGETS = Path(__file__).with_name("targets.csv")


def row(n: int, target: float, seconds: float, seeds: int) -> list[object]:
    results = [search(n, seed=seed, target=target, seconds=seconds, keep=1) for seed in range(seeds)]
    reached = sum(result.stop_reason == "target" for result in results)
    times, states = [result.seconds for result in results], median(result.visited_states for result in results)
    return [n, target, f"{reached} of {seeds}", f"{median(times):.2f}", f"{max(times):.2f}", f"{states:,.0f}"]


if __name__ == "__main__":
    listed = [
        (int(line["n"]), float(line["scr"]))
        for line in csv.DictReader(TARGETS.read_text(encoding="utf-8").splitlines())
    ]
    cases = PAPER + [(n, scr, *((20, 5) if n <= 128 else (60, 3))) for n, scr in listed]
    headings = ("N", "Target SCR", "Seeds that reach it", "Median s", "Slowest s", "Median states")
    print_table("Time to target, seeds from 0", headings, (row(*case) for case in cases))
