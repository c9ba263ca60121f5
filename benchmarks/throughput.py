"""What a whole search, a second thread, the store and the dashboard cost."""

import tempfile
from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.common import GASEQ, Terminal, print_table, ratios, run, with_range
from benchmarks.kernel import kernel_rate
from gaseq_core import search
from gaseq_core.problems.problem import Problem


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
    slowdowns = ratios(
        lambda: dashboard_seconds(db, algorithm, generations),
        lambda: search(100, algorithm=algorithm, seed=0, generations=generations).seconds,
        rounds=7,
    )
    added = with_range([slowdown - 1 for slowdown in slowdowns], "{:+.0%}")
    return [f"Dashboard at 160×48 and store, on 10 s of `{algorithm}` at N=100", added]


def rows(db: str) -> Iterator[list[str]]:
    one, two = (partial(search_rate, 100, threads=threads, generations=55) for threads in (1, 2))
    shares = ratios(one, kernel_rate(Problem.of(100), 2), rounds=5)
    yield ["`memetic` at N=100 on one thread, against the bare kernel", with_range(shares, "{:.0%}")]
    for algorithm in ("memetic", "gaseq"):
        plain = partial(search_rate, 100, threads=1, seconds=2, algorithm=algorithm)
        shares = ratios(partial(plain, loss=1), plain, rounds=3)
        yield [
            f"States a second of `{algorithm}` at N=100, with `--loss 1` against without",
            with_range(shares, "{:.2f}×"),
        ]
    yield ["Two threads against one, on the same generations", with_range(ratios(two, one, rounds=11), "{:.2f}×")]
    default = [
        run(*GASEQ, "search", 59, "--algorithm", "gaseq", "--seed", seed, "--format", "json", "--db", db)
        for seed in range(5)
    ]
    seconds, megabytes = median(done.json["seconds"] for done in default), max(done.megabytes for done in default)
    yield ["The paper's default run, seeds 0 to 4", f"{seconds:.2f} s, {megabytes:.0f} MB"]
    yield overhead(db, "memetic")
    yield overhead(db, "gaseq")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_table("Whole searches", ("Measure", "Result"), rows(f"{folder}/bench.db"))
