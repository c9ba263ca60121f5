"""Time and memory on large jobs, each beside a smaller one, and how soon a search stops."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import GASEQ, Terminal, print_table, run, side_by_side

Row = list[str]
PAGE_DOWN = "\x1b[6~"


def searches(db: Path) -> Iterator[Row]:
    def paper(n: int, population: int) -> Row:
        options = ("--algorithm", "gaseq", "--population", population, "--elites", population // 5, "--generations", 5)
        done = run(*GASEQ, "search", n, *options, "--seed", 0, "--format", "json", "--db", db)
        return [
            f"5 generations of {population:,} at N={n}",
            f"{done.json['seconds']:.2f} s",
            f"{done.megabytes:.0f} MB",
        ]

    yield from (paper(500, 10_000), paper(1000, 10_000), paper(1000, 100_000))
    for algorithm in ("memetic", "gaseq"):
        for seconds in (6, 60):
            done = run(
                *GASEQ, "search", 100, "--algorithm", algorithm, "--time", seconds, "--format", "json", "--db", db
            )
            yield [
                f"`{algorithm}` at N=100, {done.json['visited_states']:,} states",
                f"{seconds} s",
                f"{done.megabytes:.0f} MB",
            ]


def import_codes(folder: Path, db: Path, count: int) -> Row:
    signs = np.random.default_rng(count).choice(np.frombuffer(b"+-", np.uint8), (count, 60))
    signs[:, -1] = ord("\n")
    (folder / "codes.txt").write_bytes(signs.tobytes())
    done = run(*GASEQ, "import", folder / "codes.txt", "--db", db)
    return [f"Import {count:,} codes of length 59", f"{done.seconds:.1f} s", f"{done.megabytes:.0f} MB"]


def browse(db: Path, title: str) -> Row:
    terminal, waits = Terminal("--db", db), []
    terminal.wait_for("Start")
    terminal.press("\x1b")  # Esc, or the form's field would take the 2
    # 41 rows fit, and the place of a row's mark stands before its rank.
    pages = [(PAGE_DOWN, f"\N{NO-BREAK SPACE}{41 * page + 1} ") for page in range(1, 9)]
    for keys, awaited in (("2", "Barker"), ("/59\r", "1 length "), ("\r", "codes.txt"), *pages):
        time.sleep(0.5)
        start = time.perf_counter()
        terminal.press(keys)
        terminal.wait_for(awaited)
        waits.append(time.perf_counter() - start)
    terminal.press("q")
    terminal.process.wait()
    return [
        f"Dashboard, {title}: open the leaderboard, filter it, open a length, slowest of 8 pages down",
        ", ".join(f"{wait:.2f}" for wait in (*waits[:3], max(waits[3:]))) + " s",
        "",
    ]


def stores(folder: Path) -> Iterator[Row]:
    small, large = folder / "small.db", folder / "large.db"
    run(*GASEQ, "best", 59, "--db", small)
    yield import_codes(folder, small, 1000)
    yield import_codes(folder, folder / "middle.db", 10_000)
    yield import_codes(folder, large, 100_000)
    yield browse(small, "1,000 codes")
    yield browse(large, "100,000 codes")
    yield import_codes(folder, large, 900_000)
    few, many = side_by_side(*(lambda db=db: run(*GASEQ, "best", 59, "--db", db).seconds for db in (small, large)))
    yield ["`gaseq best 59` among a million codes", f"{many:.2f} s, {many / few:.2f}× that among 1,000", ""]


def stop_seconds(db: Path, dashboard: bool, *options: object) -> float:
    command = ["search", *map(str, options), "--time", "600", "--db", str(db)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = Terminal(*command).process if dashboard else subprocess.Popen([*GASEQ, *command], **quiet)
    time.sleep(6)
    start = time.perf_counter()
    process.terminate()
    process.wait()
    return time.perf_counter() - start


def stops(db: Path) -> Iterator[Row]:
    for options in (
        "59 --algorithm gaseq",
        "4096",
        "4096 --algorithm gaseq",
        "4096 --taps 3N",
        "4096 --alphabet continuous",
    ):
        headless, shown = (stop_seconds(db, dashboard, *options.split()) for dashboard in (False, True))
        yield [f"SIGTERM to exit, `search {options}`: headless, dashboard", f"{headless:.2f}, {shown:.2f} s", ""]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        parts = (searches(scratch / "runs.db"), stores(scratch), stops(scratch / "runs.db"))
        print_table("Scale", ("Job", "Time", "Peak memory"), (row for part in parts for row in part))
