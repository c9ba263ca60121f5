"""How often a short search, knowing no code, beats the shipped binary table on questions that are drawn at random."""

import argparse
import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import print_table
from gaseq import Board, Store, best, leaderboard, search
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import thread_count

SHORT, LONG = range(20, 257), range(257, 1025)
QUESTIONS, SECONDS, MARGIN = 40, 10, 1.05
BUDGETS = (0.5, 1.0, 2.0)


def draw(lengths: range, generator: random.Random) -> Problem:
    """Any question that the table covers."""
    forms = [("N", loss) for loss in (0.0, *BUDGETS, None)] + [("3N", loss) for loss in BUDGETS]
    taps, loss = generator.choice(forms + [("3N", None)] * (lengths == SHORT))
    return Problem.of(generator.choice(lengths), taps, loss=loss)


def fresh_scr(asked: Problem, seed: int) -> float:
    return search(
        asked.n, taps=asked.taps, loss=asked.loss, seconds=SECONDS, seed=seed, threads=1, keep=1
    ).best.figures.scr


def row(store: Store, lengths: range, seed: int) -> list[object]:
    generator = random.Random(f"{seed} {lengths}")
    questions = [draw(lengths, generator) for _ in range(QUESTIONS)]
    shipped = [best(store, asked.n, taps=asked.taps, loss=asked.loss).scr for asked in questions]
    with ProcessPoolExecutor(thread_count(None), get_context("spawn")) as pool:
        fresh = list(pool.map(fresh_scr, questions, [generator.randrange(2**32) for _ in questions]))
    ratios = sorted(
        ((found / known, str(asked)) for found, known, asked in zip(fresh, shipped, questions, strict=True))
    )
    beaten = [f"{asked} by {ratio - 1:.0%}" for ratio, asked in reversed(ratios) if ratio > MARGIN]
    middle = ratios[len(ratios) // 2][0]
    return [f"{lengths[0]} to {lengths[-1]}", f"{len(beaten)} of {QUESTIONS}", f"{middle:.0%}", "; ".join(beaten)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="it draws the questions and their searches' seeds")
    seed = parser.parse_args().seed
    with TemporaryDirectory() as folder, Store(Path(folder) / "shipped.db") as store:
        headings = ("Lengths", f"Beaten by over {MARGIN - 1:.0%}", "Median share of the table's SCR", "Where")
        print_table(f"{SECONDS} s on one core", headings, (row(store, lengths, seed) for lengths in (SHORT, LONG)))
        lowest = min(leaderboard(store, Board(LONG, loss=0)), key=lambda code: code.scr)
        print(f"\nThe lowest merit factor past {SHORT[-1]} chips is {lowest.scr:.2f}, at N={lowest.n}.")
