import numpy as np
import pytest

from gaseq_core.kernels.stream import new_stream
from gaseq_core.kernels.walk import grid_size, sinusoids, walk


def spectral_score(flips, n, skew, loading):
    chips = np.concatenate([(flips * (-1) ** np.arange(len(flips)))[:0:-1], flips]) if skew else flips
    size = grid_size(n, skew)
    frequencies = (np.arange(size) + 0.5) * np.pi / (2 * size if skew else size)
    return np.mean(1 / (np.abs(np.exp(1j * np.outer(frequencies, np.arange(n))) @ chips) ** 2 / n + loading))


@pytest.mark.parametrize(("n", "skew"), [(5, True), (16, False), (37, False), (67, True)])
def test_each_step_takes_the_best_flip_that_is_not_tabu(n, skew):
    flips = n // 2 + 1 if skew else n
    starts, found = np.random.default_rng(n).choice([-1, 1], (2, flips)).astype(np.int8), np.empty((24, flips), np.int8)
    walk(sinusoids(n, skew), 0.2, starts, 1, 1, found, new_stream(0))
    for code, steps in zip(starts, np.split(found, 2), strict=True):
        tabu = None
        for following in steps:
            scores = [spectral_score(code * (1 - 2 * unit), n, skew, 0.2) for unit in np.eye(flips)]
            (flipped,) = np.flatnonzero(following != code)
            assert flipped != tabu
            assert scores[flipped] == pytest.approx(min(np.delete(scores, [] if tabu is None else tabu)), rel=5e-4)
            code, tabu = following, flipped
