"""Trains: the kernel beside a dense solve, and how soon a search passes each reference figure."""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import solve

from benchmarks.common import GASEQ, print_table, rate, ratios, run, with_range
from gaseq_core import Problem, Report, search
from gaseq_core.algorithms.train_scores import TrainScores
from gaseq_core.arrays import Array
from gaseq_core.codes.code import chips_of
from gaseq_core.codes.correlation import pad
from gaseq_core.descent.train_descent import weighted_shifts

SECONDS, LOADING, BATCH, LEAST_SPEED_UP = 30, 1e-3, 512, 20
_KEYS = ("train", "n", "alphabet", "taps", "loss", "doppler", "duty")
# With the worst ISL in dB that up to 40 s of plain NumPy reached: by annealing, from Golay pairs, or by L-BFGS.
MOVING = [
    (dict(zip(_KEYS, row, strict=True)), isl)
    for *row, isl in (
        (2, 16, "binary", "N", 1, 0.005, 0.1, -24.3),
        (2, 16, "binary", "3N", 1, 0.005, 0.1, -33.5),
        (2, 16, "binary", "3N", 1, 0.001, 0.1, -46.7),
        (2, 32, "binary", "2N", 0.5, 0.002, 0.05, -27.4),
        (4, 16, "binary", "2N", 0.5, 0.005, 0.1, -40.6),
        (2, 16, "continuous", "3N", 1, 0.005, 0.1, -52.3),
        (2, 32, "continuous", "2N", 0.5, 0.002, 0.05, -43.2),
    )
]
# With the SNR loss of a sidelobe-free pair, to the last digit given.
AT_REST = [
    ({"train": 2, "n": n, "taps": taps}, loss)
    for n, taps, loss in ((13, "N", 0.630), (13, "3N", 0.214), (24, "3N", 0.2))
]
LARGEST = "39 --train 32 --doppler 0.002 --duty 0.1", "365 --train 2 --taps 3N --doppler 0.002 --duty 0.1"


class DenseCost:
    """The same cost as one would write it with SciPy. All that no train changes is made once."""

    def __init__(self, problem: Problem) -> None:
        shifts, shares = weighted_shifts(problem)
        times = problem.starts[:, None] + np.arange(problem.taps) / problem.n
        turned = np.sqrt(shares)[:, None] * np.exp(2j * np.pi * np.outer(shifts, times))
        self._taper, self._taps = (turned.T @ turned.conj()).real, problem.taps
        self._lags = np.subtract.outer(np.arange(problem.taps), np.arange(problem.taps)) + problem.taps - 1

    def __call__(self, chips: Array) -> float:
        padded = pad(chips, self._taps) / np.sqrt(chips.size)
        blocks = np.block([[np.correlate(one, other, "full")[self._lags] for other in padded] for one in padded])
        matrix = (blocks - np.outer(padded, padded)) * self._taper + LOADING * np.eye(padded.size)
        return float(1 / (padded.ravel() @ solve(matrix, padded.ravel(), assume_a="pos", check_finite=False)))


def kernel_row(problem: Problem) -> list[object]:
    values = np.random.default_rng(0).integers(2, size=(BATCH, problem.chips), dtype=np.uint8)
    scores, dense, chips = TrainScores(problem), DenseCost(problem), chips_of(values[0], 2).reshape(problem.train, -1)
    assert np.isclose(scores.costs(values, LOADING)[0], dense(chips))
    kernel, scipy = rate(lambda: scores.costs(values, LOADING), BATCH), rate(lambda: dense(chips), 1)
    return [
        problem.short_name,
        f"{kernel():,.0f}",
        with_range(ratios(kernel, scipy, 7), "{:.0f}×"),
        f"{LEAST_SPEED_UP}×",
    ]


def attempt(options: dict[str, Any], reference: float, seed: int, seconds: float) -> tuple[float, float]:
    """The seconds to the reference, which are infinite if it is not reached, and the last figure."""

    def figure(report: Report) -> float:
        figures = report.best.figures
        return (
            figures.isl_db
            if "doppler" in options
            else round(figures.snr_loss_db, 3)
            if figures.sidelobe_free
            else np.inf
        )

    reports: list[Report] = []
    search(**options, seed=seed, seconds=seconds, keep=1, on_report=reports.append)
    return next((one.seconds for one in reports if figure(one) <= reference), np.inf), figure(reports[-1])


def search_row(options: dict[str, Any], reference: float, seeds: range) -> list[object]:
    """Binary trains pass their figures early, so they get a third of the time."""
    limit = SECONDS if options.get("alphabet") == "continuous" else SECONDS / 3
    seconds, figures = zip(*(attempt(options, reference, seed, limit) for seed in seeds), strict=True)
    reached = f"{np.isfinite(seconds).sum()} of {len(seeds)}"
    style = "{:.1f}" if "doppler" in options else "{:.3f}"
    return [
        Problem.of(**options),
        reference,
        reached,
        with_range(seconds, "{:.1f}"),
        f"{with_range(figures, style)} in {limit:g} s",
    ]


def memory_row(arguments: str, database: Path) -> list[object]:
    def megabytes(words: str) -> float:
        return run(*GASEQ, "search", *words.split(), "--time", 15, "--db", database).megabytes

    return [f"`search {arguments}`", f"{(own := megabytes(arguments)):.0f}", f"{own / megabytes('13 --train 2'):.1f}×"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    chosen = range(parser.parse_args().seeds)
    binary = {Problem.of(**options).surrogate.short_name: Problem.of(**options).surrogate for options, _ in MOVING[:5]}
    print_table("One core", ("Problem", "Trains a second", "Against SciPy", "Target"), map(kernel_row, binary.values()))
    headings = ("Problem", "Target, dB", "Seeds that reach it", "Seconds to it", "At the end")
    print_table("Searches", headings, (search_row(*row, chosen) for row in MOVING + AT_REST))
    with tempfile.TemporaryDirectory() as folder:
        rows = (memory_row(arguments, Path(folder, "codes.db")) for arguments in LARGEST)
        print_table("The largest searches", ("Command", "MB", "Against a pair of 13 chips"), rows)
