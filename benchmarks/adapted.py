"""How near the answer to a random polyphase question comes to a short search, on a new database."""

import argparse
import math
import random
import shutil
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.common import GASEQ, print_table, run
from gaseq import Board, Problem, Store, leaderboard, search
from gaseq_core.options import typed_words

SECONDS, WITHIN_DB = 3, 3
RECEIVERS = (
    {"robust": True},
    {"doppler": 0.05},
    {"samples_per_chip": 2, "shape": "cosine"},
    {"samples_per_chip": 2, "shape": "cpm", "doppler": 0.02},
)
PAIR = {"train": 2, "doppler": 0.005, "duty": 0.1}
# How many questions of each kind, their longest code, their alphabets and their receivers.
KINDS = {
    "Continuous": (20, 1024, [0], [{}]),
    "32 to 256 phases": (20, 1024, [32, 64, 256], [{}]),
    "8 to 16 phases": (20, 1024, [8, 12, 16], [{}]),
    "Real echoes": (12, 512, [0, 16, 64], RECEIVERS),
    "Pairs under a shift": (8, 128, [0, 32], [PAIR]),
}


def draw(kind: str, generator: random.Random) -> Problem:
    """The length and the budget are uniform in their logarithms."""
    _, longest, alphabets, receivers = KINDS[kind]
    n, loss = (math.exp(generator.uniform(*map(math.log, span))) for span in ((16, longest), (0.1, 3)))
    options = {"alphabet": generator.choice(alphabets) or "continuous", "loss": round(loss, 2)}
    samples = Problem.of(round(n), **(options := options | generator.choice(receivers))).samples
    return Problem.of(round(n), round(samples * generator.uniform(1, 4)), **options)


def gaps(asked: Problem, seed: int, new: Path) -> tuple[float, float, float]:
    """How far the stored codes and the answer are behind the search in dB, and the whole command's seconds."""
    options = asked.typed_options()
    searched = search(asked.n, seconds=SECONDS, seed=seed, keep=1, **options).best.figures.isl_db
    shutil.copy(new, database := new.with_name(f"{seed}.db"))
    with Store(database, read_only=True) as store:
        (stored,) = leaderboard(store, Board(asked.n, **options))
    answer = run(*GASEQ, "best", asked.n, *typed_words(options), "--format", "json", "--db", database)
    return stored.isl_db - searched, answer.json["isl_db"] - searched, answer.seconds


def row(kind: str, generator: random.Random, new: Path) -> list[object]:
    questions = [draw(kind, generator) for _ in range(KINDS[kind][0])]
    before, after, seconds = zip(*(gaps(one, generator.randrange(10**6), new) for one in questions), strict=True)
    return [
        kind,
        f"{median(before):.1f} ({max(before):.0f})",
        f"{median(after):.1f} ({max(after):.1f})",
        f"{sum(gap <= WITHIN_DB for gap in after)} of {len(questions)}",
        f"{median(seconds):.1f} ({max(seconds):.1f})",
        questions[after.index(max(after))],
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="it draws the questions and their searches' seeds")
    generator = random.Random(parser.parse_args().seed)
    with TemporaryDirectory() as folder:
        Store(new := Path(folder, "new.db")).close()
        headings = ("Questions", "Stored codes, dB", "The answer, dB", f"Within {WITHIN_DB} dB", "Seconds", "The worst")
        title = f"Behind a search of {SECONDS} s: the median, and the worst"
        print_table(title, headings, (row(kind, generator, new) for kind in KINDS))
