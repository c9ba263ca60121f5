"""What more phases gain: the default search at each alphabet beside the one before, in the same time."""

import argparse
from collections.abc import Iterator
from itertools import pairwise

from benchmarks.common import print_table, with_range
from gaseq_core import search

N, TAPS, LOSS, SECONDS = 40, "3N", 1, 3
ALPHABETS = (2, 4, 8, 32, 256, "continuous")


def scores(alphabet: int | str, seeds: range) -> list[float]:
    stated = {"taps": TAPS, "loss": LOSS, "alphabet": alphabet, "seconds": SECONDS, "keep": 1}
    return [search(N, seed=seed, **stated).best.figures.scr for seed in seeds]


def rows(seeds: range) -> Iterator[list[object]]:
    for (_, fewer), (alphabet, more) in pairwise((alphabet, scores(alphabet, seeds)) for alphabet in ALPHABETS):
        gains = [one / other for one, other in zip(more, fewer, strict=True)]
        yield [alphabet, with_range(more, "{:,.0f}"), with_range(gains, "{:.2f}")]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    chosen = range(parser.parse_args().seeds)
    title = f"N={N} with {TAPS} taps at {LOSS} dB, for {SECONDS} s, seeds 0 to {chosen[-1]}"
    print_table(title, ("Alphabet", "SCR", "Over the alphabet before, from binary on"), rows(chosen))
