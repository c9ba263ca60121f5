"""Improve the shipped table of binary pairs: `make table`.

Each search starts from the best that gaseq knows, so a line stays until one beats it. The table is written after each
length. Run it again with another --seed to search on.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from gaseq_core.problems.problem import Problem
from gaseq_core.workers import thread_count
from gaseq_db import Store
from gaseq_db.boards import shipped
from gaseq_db.boards.board import parse_lengths
from gaseq_db.boards.ranking import starting_codes
from gaseq_db.boards.table_lines import TableLine, read_table, write_table
from scripts.table.jobs import Attempt, gains_on, search

DUTY, STEPS = 0.1, (0.0, 0.01, 0.05)  # in cycles from pulse to pulse
_CHIPS_A_SECOND = 10  # a search gets a second of one core for so many chips of a code, and one more


def questions(n: int) -> list[Problem]:
    asked = ({"taps": taps, "doppler": round(step * DUTY, 6)} for taps in ("N", "3N") for step in STEPS)
    return [Problem.of(n, train=2, duty=DUTY, loss=1, **own).ranked for own in asked]


def _search_length(database: Path, seed: int, effort: float, n: int) -> list[TableLine]:
    """Each question also starts from the answers to those before it."""
    lines: list[TableLine] = []
    with Store(database) as store:
        for problem in questions(n):
            starts = starting_codes(store, problem, with_neighbours=False) + [line.code for line in lines]
            lines += search(Attempt(problem, seed, effort * (1 + n / _CHIPS_A_SECOND)), starts)[:1]
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lengths", nargs="?", type=parse_lengths, default="2-64")
    parser.add_argument("--output", type=Path, default=shipped.PAIR_TABLE)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", type=float, default=1.0, help="a factor on the time of each search")
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    best = {line.problem: line for line in (read_table(options.output) if options.output.exists() else [])}
    pool = ProcessPoolExecutor(thread_count(options.processes), get_context("spawn"))
    with tempfile.TemporaryDirectory() as folder, pool:
        Store(database := Path(folder, "codes.db")).close()
        for lines in pool.map(partial(_search_length, database, options.seed, options.effort), options.lengths):
            new = [one for one in lines if gains_on(one, best.get(one.problem))]
            best |= {line.problem: line for line in new}
            write_table(sorted(best.values(), key=lambda line: (line.problem.n, line.problem.key)), options.output)
            print(f"N={lines[0].problem.n}: {len(new)} of {len(lines)} searches gained", flush=True)


if __name__ == "__main__":
    main()
