"""Waiting for a search to start, and long plain searches, beside an earlier commit of this repository.

`python -m benchmarks.release [REVISION]` shows whether a change has cost anything. The default is the last release.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.common import Finished, print_table, run, with_range

RELEASE = "f36561b"
ROOT = Path(__file__).parents[1]
LONG_SECONDS = 30


def gaseq(tree: Path, folder: Path, command: str, *, cold: bool = False) -> Finished:
    own = folder / ("ours" if tree == ROOT else "theirs")
    os.environ["PYTHONPATH"] = os.pathsep.join([str(tree), str(tree / "db")])
    os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=folder) if cold else str(own)
    return run(sys.executable, "-P", "-m", "gaseq_tui", *command.split(), "--format", "json", "--db", f"{own}.db")


def rows(folder: Path, revision: str) -> Iterator[list[str]]:
    released = folder / "release"
    released.mkdir()
    subprocess.run(["tar", "-x"], input=subprocess.check_output(["git", "archive", revision], cwd=ROOT), cwd=released)
    both = [partial(gaseq, tree, folder) for tree in (ROOT, released)]
    first = "search 59 --generations 1 --seed 0"
    for contender in both:
        contender(first)
    for cache, rounds in (("empty", 3), ("warm", 9)):
        pairs = [[contender(first, cold=cache == "empty").seconds for contender in both] for _ in range(rounds)]
        times = [f"{median(seconds):.2f} s" for seconds in zip(*pairs, strict=True)]
        yield [f"One generation, {cache} kernel cache", *times, with_range([a / b for a, b in pairs], "{:.2f}×")]
    for n in (512, 1024):
        ours, theirs = (one(f"search {n} --time {LONG_SECONDS} --seed 0").json["best"]["scr"] for one in both)
        yield [f"SCR at N={n} after {LONG_SECONDS} s, seed 0", f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}×"]


if __name__ == "__main__":
    earlier = sys.argv[1] if len(sys.argv) > 1 else RELEASE
    with tempfile.TemporaryDirectory() as name:
        print_table(f"Beside {earlier}", ("Measure", "This tree", earlier, "Ratio"), rows(Path(name), earlier))
