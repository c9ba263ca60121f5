"""Periodic codes: flips a second beside plain NumPy, and how soon a search passes each reference figure."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.common import GASEQ, print_table, rate, ratios, run, with_range
from gaseq_core import Problem, SearchConfig
from gaseq_core.algorithms.periodic.gradient_walk import GradientWalk
from gaseq_core.algorithms.periodic.orbit_walk import walk_on_orbits
from gaseq_core.engine.search import Search
from gaseq_core.maths.figures import Figures
from gaseq_core.workers import Workers

SECONDS, LEAST_SPEED_UP = 30, 20
# The length, the transmitters, the budget, and what 10 s of a plain search reached: a code's loss, or a set's
# highest false output, to the last digit given.
ROWS = [
    *((n, 1, None, loss) for n, loss in ((31, 0.313), (64, 0.229), (100, 0.323), (255, 0.483), (1000, 0.558))),
    (1000, 6, 0, -23.0),
    (1000, 6, None, -19.2),
    (128, 4, 0, -16.1),
    (128, 4, None, -11.6),
    (255, 16, 0, -16.3),
]
LARGEST = "16384", "16381 --alphabet continuous", "16384 --transmitters 64"


def flips_of_a_code(n: int) -> Callable[[], float]:
    """Every flip's spectral score, from a table of sinusoids."""
    chips, turns = np.random.default_rng(0).choice([-1.0, 1.0], n), np.fft.rfft(np.eye(n))
    spectrum = np.fft.rfft(chips)
    return rate(lambda: (1 / (np.abs(spectrum - 2 * chips[:, None] * turns) ** 2 + 0.2 * n)).sum(axis=1), n)


def flips_of_a_set(n: int, count: int) -> Callable[[], float]:
    """One flip's change to the sixth powers of the correlations that it takes part in."""
    generator = np.random.default_rng(0)
    doubled, lags = np.tile(generator.choice([-1.0, 1.0], (count, n)), 2), generator.normal(size=(count, n))

    def weigh() -> float:
        squares = (lags - 2 * doubled[0, 7] * doubled[:, 7 : 7 + n]) ** 2
        return float(np.vdot(squares * squares, squares))

    return rate(weigh, 1)


def speed_row(n: int, count: int) -> list[object]:
    problem = Problem.of(n, periodic=True, transmitters=count, loss=None if count == 1 else 0)
    generator, walk = np.random.default_rng(0), GradientWalk(problem, Workers(1), (0,), ())
    on_orbits = count == 1 and n <= 300

    def turn() -> int:
        return walk_on_orbits(problem, 0, generator)[2] if on_orbits else walk.take_a_turn()[1]

    ours, plain = rate(turn, turn()), flips_of_a_code(n) if count == 1 else flips_of_a_set(n, count)
    speed_up = with_range(ratios(ours, plain, 7), "{:.0f}×")
    return [problem.short_name, "Orbits" if on_orbits else "Gradient", f"{ours():,.0f}", speed_up, f"{LEAST_SPEED_UP}×"]


def _figure(figures: Figures) -> float:
    if figures.crosstalk_db is not None:
        return round(figures.false_output_db, 1)
    return round(figures.snr_loss_db, 3) if figures.sidelobe_free else np.inf


def attempt(problem: Problem, reference: float, seed: int, least: float) -> tuple[float, float, float]:
    """The seconds to the reference, and the figure and the loss once it is reached and the least time is up."""
    seconds = np.inf
    for report in Search(SearchConfig.of(problem.n, **problem.typed_options(), seed=seed, seconds=SECONDS, keep=1)):
        assert report.best is not None
        figures = report.best.figures
        seconds = min(seconds, report.seconds) if _figure(figures) <= reference else seconds
        if np.isfinite(seconds) and report.seconds >= least:
            break
    return seconds, _figure(figures), figures.snr_loss_db


def search_row(n: int, count: int, loss: float | None, reference: float, seeds: range, least: float) -> list[object]:
    problem = Problem.of(n, periodic=True, transmitters=count, loss=loss)
    seconds, figures, losses = zip(*(attempt(problem, reference, seed, least) for seed in seeds), strict=True)
    return [
        problem.short_name,
        reference,
        f"{np.isfinite(seconds).sum()} of {len(seeds)}",
        with_range(seconds, "{:.1f}"),
        with_range(figures, "{:.3f}" if count == 1 else "{:.1f}"),
        with_range(losses, "{:.2f}") if count > 1 and loss is None else "",
    ]


def memory_rows(database: Path) -> list[list[object]]:
    def megabytes(words: str) -> float:
        return run(*GASEQ, "search", *words.split(), "--periodic", "--time", 10, "--db", database).megabytes

    least = megabytes("64")
    return [
        [f"`search {words} --periodic`", f"{(own := megabytes(words)):.0f}", f"{own / least:.1f}×"] for words in LARGEST
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--least", type=float, default=5, help="the seconds that a search runs, however soon it passes")
    options = parser.parse_args()
    speeds = (speed_row(*size) for size in ((64, 1), (255, 1), (1000, 1), (128, 4), (1000, 6), (255, 16)))
    print_table("One core", ("Problem", "Walk", "Flips a second", "Against NumPy", "Target"), speeds)
    headings = (
        "Problem",
        "Target, dB",
        "Seeds that reach it",
        "Seconds to it",
        f"After {options.least:g} s",
        "Its loss",
    )
    print_table("Searches", headings, (search_row(*row, range(options.seeds), options.least) for row in ROWS))
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            "The largest searches", ("Command", "MB", "Against 64 chips"), memory_rows(Path(folder, "codes.db"))
        )
