"""How long queries take, start-up included, each beside the import of the libraries that they need."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from shutil import copy

import numpy as np

from benchmarks.common import GASEQ, print_table, run, side_by_side

ROUNDS = 5
CROWD = 100_000


def imports() -> float:
    return run(sys.executable, "-c", "import numpy, sqlalchemy, typer").seconds


def crowd(folder: Path, fresh: Path) -> Path:
    signs = np.random.default_rng(0).choice(np.frombuffer(b"+-", np.uint8), (CROWD, 60))
    signs[:, -1] = ord("\n")
    (folder / "codes.txt").write_bytes(signs.tobytes())
    crowded = Path(copy(fresh, folder / "crowded.db"))
    run(*GASEQ, "import", folder / "codes.txt", "--db", crowded)
    return crowded


def loads_numba(command: str, db: Path) -> bool:
    timed = [sys.executable, "-X", "importtime", *GASEQ[1:], *command.split(), "--db", str(db)]
    return " numba" in subprocess.run(timed, capture_output=True, text=True, check=True).stderr


def rows(folder: Path) -> Iterator[list[str]]:
    fresh, names = folder / "fresh.db", (folder / f"{number}.db" for number in count())
    run(*GASEQ, "best", 59, "--db", fresh)
    crowded = crowd(folder, fresh)
    # A query may save the scores of long codes, so a first time needs a copy that no query has touched.
    databases: dict[str, Callable[[], Path]] = {
        "that does not exist yet": lambda: next(names),
        "new, the first time": lambda: Path(copy(fresh, next(names))),
        "new": lambda: fresh,
        f"with {CROWD:,} more codes of length 59": lambda: crowded,
    }
    absent, untouched, new, large = databases
    for command, kind, target in (
        ("best 59", absent, "3 s"),
        ("best 59", new, "1.3×"),
        ("leaderboard --loss 1", untouched, "2 s"),
        ("leaderboard", untouched, ""),
        ("leaderboard --loss 1 --taps 3N", untouched, ""),
        ("leaderboard --loss 0.7 --taps 150", untouched, ""),
        ("best 59", large, ""),
        ("best 59 --loss 1", large, "2 s"),
        ("best 59 --loss 0.7 --taps 150", large, ""),
    ):
        database = databases[kind]
        own, floor = side_by_side(
            lambda words=command, db=database: run(*GASEQ, *words.split(), "--db", db()).seconds, imports, rounds=ROUNDS
        )
        compiler = "yes" if loads_numba(command, database()) else "no"
        yield [f"`{command}`", kind, f"{own:.2f} s", f"{own / floor:.2f}×", target, compiler]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        headings = ("Command", "Database", "Time", "Against importing NumPy, SQLAlchemy and Typer", "Target", "numba")
        print_table(f"Queries, median of {ROUNDS}", headings, rows(Path(name)))
