"""Whether a search with no options, and knowing no code, finds the shipped records again."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import print_table
from gaseq import Store, best, search

# An odd step takes odd and even lengths in turn. Only the odd ones have skew-symmetric codes.
LENGTHS = range(40, 221, 9)
SEEDS = 3


def row(n: int, record: float, first_seed: int) -> list[object]:
    """The record only stops a search. Seeds are tried until most of them agree."""
    reached: list[str] = []
    short: list[str] = []
    while max(len(reached), len(short)) <= SEEDS // 2:
        result = search(n, seed=first_seed + len(reached) + len(short), target=record, keep=1)
        if result.stop_reason == "target":
            reached.append(f"{result.seconds:.1f} s")
        else:
            short.append(f"{1 - result.best.figures.scr / record:.1%}")
    return [n, f"{record:.2f}", "yes" if len(reached) > len(short) else "no", ", ".join(reached), ", ".join(short)]


def rows(first_seed: int) -> Iterator[list[object]]:
    with TemporaryDirectory() as folder, Store(Path(folder) / "shipped.db") as store:
        records = {n: best(store, n).scr for n in LENGTHS}
    return (row(n, record, first_seed) for n, record in records.items())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    headings = ("N", "Shipped SCR", "Most seeds reach it", "Those that do, after", "The others fall short by")
    print_table(f"Default searches, up to {SEEDS} seeds", headings, rows(parser.parse_args().seed))
