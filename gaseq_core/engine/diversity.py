"""A population's statistics, in O(P·N)."""

import numpy as np

from gaseq_core.arrays import Array, pack, symbol_width
from gaseq_core.codes.code import CONTINUOUS, chips_of
from gaseq_core.engine.reports import PopulationStats
from gaseq_core.kernels.census import count_symbols, without_copies
from gaseq_core.problems.problem import Problem

HISTOGRAM_BINS = 40
# Continuous phases are counted in this many sectors.
_SECTORS = 8
_MOST_CHIPS = 2**15  # of a large set, only the first so many are described


def describe(rows: Array, fitness: Array, problem: Problem) -> PopulationStats:
    size, alphabet = len(rows), problem.alphabet
    distinct = len(without_copies(rows))
    if alphabet == CONTINUOUS:
        alphabet, rows = _SECTORS, pack(np.rint(rows * (_SECTORS / (2 * np.pi))) % _SECTORS, _SECTORS)
    shares = count_symbols(rows, min(problem.chips, _MOST_CHIPS), alphabet, symbol_width(alphabet)) / size
    # Two members drawn with replacement agree at a chip with probability Σ share².
    hamming = (1 - (shares**2).sum(axis=1)).sum() * size / max(size - 1, 1)
    entropy = (shares * np.log2(1 / np.where(shares > 0, shares, 1))).sum(axis=1)
    scores = np.sort(fitness).astype(np.float64)
    edges = np.searchsorted(scores, np.arange(HISTOGRAM_BINS) * (scores[-1] / HISTOGRAM_BINS))
    return PopulationStats(
        mean=float(scores.mean()),
        median=float(scores[(size - 1) // 2] + scores[size // 2]) / 2,
        spread=float(scores.std()),
        histogram=tuple(np.diff(edges, append=size).tolist()),
        highest=float(scores[-1]),
        distinct_share=distinct / size,
        hamming=float(hamming),
        entropy=tuple(entropy.tolist()),
        consensus=tuple((shares * chips_of(np.arange(alphabet), alphabet).real).sum(axis=1).tolist()),
    )
