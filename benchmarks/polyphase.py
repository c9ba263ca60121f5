"""The default search of polyphase codes: reference scores, four phases beside two, and the memory of the longest."""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.budget import SECONDS, attempt
from benchmarks.common import GASEQ, print_table, run, with_range
from gaseq_core import search
from gaseq_core.problems.problem import Problem

# The scores to reach.
TARGETS = Path(__file__).with_name("polyphase_targets.csv")
BESIDE_BINARY = [Problem.of(24, loss=1), Problem.of(64, "3N", loss=1), Problem.of(100), Problem.of(200, loss=1)]
SECONDS_BESIDE_BINARY = 4


def reference_row(seed: int) -> list[object]:
    outcomes = {}
    for line in csv.DictReader(TARGETS.read_text(encoding="utf-8").splitlines()):
        asked = Problem.of(int(line["n"]), line["taps"], line["alphabet"], loss=float(line["loss_db"]))
        outcomes[asked] = attempt(asked, SECONDS, float(line["scr"]), seed)
    short = [f"{asked.short_name}: {share:.1%}" for asked, (share, _) in outcomes.items() if share < 1 - 1e-9]
    typical = median(seconds for _, seconds in outcomes.values())
    return [seed, f"{len(outcomes) - len(short)} of {len(outcomes)}", f"{typical:.2f} s", "; ".join(short)]


def quadriphase_rows(seeds: range) -> Iterator[list[object]]:
    def score(asked: Problem, alphabet: int, seed: int) -> float:
        stated = {"taps": asked.taps, "loss": asked.loss, "seconds": SECONDS_BESIDE_BINARY}
        return search(asked.n, alphabet=alphabet, seed=seed, keep=1, **stated).best.figures.scr

    for asked in BESIDE_BINARY:
        yield [asked, with_range([score(asked, 4, seed) / score(asked, 2, seed) for seed in seeds], "{:.0%}")]


def memory_rows() -> Iterator[list[object]]:
    for alphabet in ("continuous", 16, 4):
        with TemporaryDirectory() as folder:
            asked = "--alphabet", alphabet, "--taps", "3N", "--loss", 1, "--time", SECONDS, "--seed", 0
            done = run(*GASEQ, "search", 4096, *asked, "--db", Path(folder, "new.db"), "--format", "json")
        yield [alphabet, f"{done.json['best']['scr']:.3g}", f"{done.seconds:.0f} s", f"{done.megabytes:.0f} MB"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    chosen = range(parser.parse_args().seeds)
    headings = ("Alphabet", "SCR", "The whole command", "Peak memory")
    print_table(f"N=4096 with 3N taps at 1 dB, for {SECONDS} s", headings, memory_rows())
    print_table(f"Four phases in {SECONDS_BESIDE_BINARY} s", ("Problem", "Against binary"), quadriphase_rows(chosen))
    headings = ("Seed", "Rows reached", "Median time", "The others")
    print_table(f"Eight phases or more, within {SECONDS} s each", headings, map(reference_row, chosen))
