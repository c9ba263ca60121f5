"""Improve the shipped table of binary periodic codes: `make table`.

Short lengths are enumerated once. At the others a line stays until a search beats it, so run it again with another
--seed to search on. The table is written as it grows.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from gaseq_core.problems.problem import Problem
from gaseq_core.workers import thread_count
from gaseq_db.boards import shipped
from gaseq_db.boards.board import parse_lengths
from gaseq_db.boards.table_lines import TableLine, read_table, write_table
from scripts.table.jobs import Attempt, gains_on, search

LONGEST_PROVEN = 32
_SECONDS, _SECONDS_IF_SHORT, _LONGEST_SHORT = 1.3, 2.5, 130  # of one core. A short code's optimum is within reach.
_LENGTHS_BETWEEN_WRITES = 16


def _search_length(seed: int, effort: float, n: int) -> TableLine:
    seconds = None if n <= LONGEST_PROVEN else effort * (_SECONDS_IF_SHORT if n <= _LONGEST_SHORT else _SECONDS)
    return search(Attempt(Problem.of(n, periodic=True), seed, seconds), [])[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lengths", nargs="?", type=parse_lengths, default="2-1024")
    parser.add_argument("--output", type=Path, default=shipped.PERIODIC_TABLE)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", type=float, default=1.0, help="a factor on the time of each search")
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    best = {line.problem.n: line for line in (read_table(options.output) if options.output.exists() else [])}
    lengths, gained = [n for n in options.lengths if n not in best or not best[n].provenance.proven], 0
    with ProcessPoolExecutor(thread_count(options.processes), get_context("spawn")) as pool:
        for done, line in enumerate(pool.map(partial(_search_length, options.seed, options.effort), lengths), 1):
            if gains_on(line, best.get(n := line.problem.n)):
                best[n], gained = line, gained + 1
            if done % _LENGTHS_BETWEEN_WRITES == 0 or done == len(lengths):
                write_table((best[own] for own in sorted(best)), options.output)
                print(f"N={n}: {gained} of {done} searches gained", flush=True)


if __name__ == "__main__":
    main()
