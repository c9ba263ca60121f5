"""What a whole search, a second thread, the store and the dashboard cost."""

import sys
import tempfile
from collections.abc import Iterator
from statistics import median

from benchmarks.common import GASEQ, Terminal, print_table, run, side_by_side
from benchmarks.kernel import kernel_rate
from gaseq_core import search
from gaseq_core.objective import Objective


def search_rate(n: int, **options: object) -> float:
    result = search(n, seed=0, **options)
    return result.visited_states / result.seconds


def dashboard_seconds(db: str, algorithm: str, generations: int) -> float:
    terminal = Terminal("search", 100, "--algorithm", algorithm, "--generations", generations, "--seed", 0, "--db", db)
    terminal.wait_for("finished")
    terminal.press("q")
    terminal.process.wait()
    return run(*GASEQ, "runs", "--format", "json", "--db", db).json[0]["seconds"]


def overhead(db: str, algorithm: str) -> list[str]:
    generations = search(100, algorithm=algorithm, seed=0, seconds=10).generations
    bare, shown = side_by_side(
        lambda: search(100, algorithm=algorithm, seed=0, generations=generations).seconds,
        lambda: dashboard_seconds(db, algorithm, generations),
        rounds=5,
    )
    return [f"Dashboard at 160×48 and store, on {bare:.0f} s of `{algorithm}` at N=100", f"{shown / bare - 1:+.0%}"]


def rows(db: str) -> Iterator[list[str]]:
    kernel, one, two = side_by_side(
        kernel_rate(Objective.of(100), 2),
        lambda: search_rate(100, threads=1, seconds=4),
        lambda: search_rate(100, threads=2, seconds=4),
    )
    yield [
        "`memetic` at N=100 on one thread, against the bare kernel",
        f"{one / kernel:.0%} ({one / 1e6:.1f}M codes/s)",
    ]
    yield ["Two threads against one", f"{two / one:.2f}×"]
    default = [
        run(*GASEQ, "search", 59, "--algorithm", "gaseq", "--seed", seed, "--format", "json", "--db", db)
        for seed in range(5)
    ]
    seconds, megabytes = median(done.json["seconds"] for done in default), max(done.megabytes for done in default)
    yield ["The paper's default run, seeds 0 to 4", f"{seconds:.2f} s, {megabytes:.0f} MB"]
    yield overhead(db, "memetic")
    yield overhead(db, "gaseq")
    query, imports = side_by_side(
        lambda: run(*GASEQ, "best", 59, "--db", db).seconds,
        lambda: run(sys.executable, "-c", "import numpy, sqlalchemy.orm, typer").seconds,
    )
    yield ["`gaseq best 59`", f"{query:.2f} s, {query / imports:.1f}× the time to import its libraries"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_table("Whole searches", ("Measure", "Result"), rows(f"{folder}/bench.db"))
