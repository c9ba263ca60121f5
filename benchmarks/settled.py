"""How often a short search, knowing no code, beats the shipped binary table on questions that are drawn at random."""

import argparse
import math
import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import print_table
from gaseq import Board, Store, best, leaderboard, search
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import thread_count
from scripts.table.records import LONGEST, LONGEST_SHORT, alike, binary_questions

SHORT, LONG = range(20, LONGEST_SHORT + 1), range(LONGEST_SHORT + 1, LONGEST + 1)
QUESTIONS, SECONDS, MARGIN = 40, 10, 1.05


def draw(lengths: range, generator: random.Random) -> Problem:
    """Any question that the table asks at all of these lengths."""
    # Sorted, so that what a seed draws does not depend on the order in which the builder asks.
    forms = sorted(
        binary_questions(lengths[-1]), key=lambda one: (one.taps, math.inf if one.loss is None else one.loss)
    )
    return alike(generator.choice(forms), generator.choice(lengths))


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
