"""Real echoes: how soon the search passes the reference figures, and what a design costs beside one for a sample."""

import argparse
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.common import GASEQ, print_table, run, side_by_side, with_range
from gaseq_core import Report, search
from gaseq_core.problems.problem import Problem
from gaseq_db import Store, best

SECONDS = 30
COMMON = {"alphabet": "continuous", "loss": 1, "mainlobe": 2}
# With the worst ISL in dB to reach: that of SciPy's L-BFGS from 20 chirps, or of the ideal record.
REFERENCES = [
    ({"n": 64, "taps": "3N", "samples_per_chip": 2, "shape": "cosine"}, -60.6),
    ({"n": 64, "taps": "3N", "samples_per_chip": 2, "shape": "cosine", "doppler": 0.05}, -34.2),
    ({"n": 64, "taps": "3N", "samples_per_chip": 2, "shape": "cpm", "doppler": 0.02}, -39.9),
    ({"n": 64, "taps": "3N", "samples_per_chip": 2, "shape": "cpm", "doppler": 0.2}, -24.9),
    ({"n": 100, "taps": "2N", "doppler": 0.1}, -29.2),
]
RECEIVER = "--taps 3N --loss 1 --samples-per-chip 2 --shape cosine --doppler 0.05"
# Each with the seconds that it should take, start-up included.
COMMANDS = {
    "filter p4:64": 1,
    "filter p4:64 --goal psl": 15,
    "filter p4:256": 5,
    "filter 64": 1,
    "filter 64 --alphabet continuous": 1,
    "filter 64 --alphabet continuous --goal psl": 15,
    "filter 256 --alphabet continuous": 5,
}
# Under a time limit, each should end within two seconds of a search of 13 chips.
TIME_LIMIT, MOVING = "--time 2", "--samples-per-chip 2 --shape cpm --doppler 0.05"
LIMITED = [f"1000 {MOVING}", f"1000 {MOVING} --alphabet continuous", f"4096 {MOVING}", "4096 --taps 3N --loss 1"]


def attempt(options: dict[str, Any], reference: float, seed: int) -> tuple[float, float]:
    """The seconds to the reference, which are infinite if it is not reached, and the last ISL."""
    reports: list[Report] = []
    result = search(**options, seed=seed, seconds=SECONDS, keep=1, on_report=reports.append)
    passed = (report.seconds for report in reports if report.best.figures.isl_db <= reference)
    return next(passed, float("inf")), result.best.figures.isl_db


def search_row(store: Store, options: dict[str, Any], reference: float, seeds: range) -> list[object]:
    seconds, levels = zip(*(attempt(options, reference, seed) for seed in seeds), strict=True)
    at_once = best(store, **options).isl_db
    return [
        Problem.of(**options),
        reference,
        f"{at_once:.1f}",
        with_range(levels, "{:.1f}"),
        with_range(seconds, "{:.1f}"),
    ]


def command_row(command: str, database: Path) -> list[object]:
    words = [*GASEQ, *command.split(), *RECEIVER.split(), "--db", database]
    robust, plain = side_by_side(lambda: run(*words).seconds, lambda: run(*words, "--no-robust").seconds, rounds=3)
    return [f"`{command}`", f"{robust:.1f}", COMMANDS[command], f"{robust / plain:.1f}×"]


def overrun_row(search_of: str, database: Path) -> list[object]:
    def seconds(words: str) -> float:
        return run(*GASEQ, "search", *words.split(), *TIME_LIMIT.split(), "--db", database).seconds

    seconds(search_of)  # which compiles its kernels
    long, short = side_by_side(lambda: seconds(search_of), lambda: seconds("13"), rounds=3)
    return [f"`search {search_of}`", f"{long:.1f}", f"{long - short:+.1f}", f"{long / short:.1f}×"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    chosen = range(parser.parse_args().seeds)
    with tempfile.TemporaryDirectory() as folder, Store(path := Path(folder, "codes.db")) as opened:
        headings = ("Command", "Seconds", "Target", "Against --no-robust")
        print_table(f"With {RECEIVER}", headings, (command_row(command, path) for command in COMMANDS))
        headings = ("Problem", "Target", "With no search", f"After {SECONDS} s", "Seconds to the target")
        rows = (search_row(opened, COMMON | options, reference, chosen) for options, reference in REFERENCES)
        print_table("The worst echo's ISL, dB", headings, rows)
        headings = ("Command", "Seconds", "More than for 13 chips", "Against 13 chips")
        print_table(f"With {TIME_LIMIT}", headings, (overrun_row(search_of, path) for search_of in LIMITED))
