"""The scores of many periodic codes or sets at once, for the ideal echo."""

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, chips_of
from gaseq_core.codes.correlation import transforms
from gaseq_core.codes.periodic import signed_lags, widest_shift
from gaseq_core.maths.circulant import CirculantEquations
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import CANCELLED_SCORE
from gaseq_core.maths.measurement import CANCELLED, excess_noise
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import poll

_CHIPS_AT_ONCE = 2**16


def _scores(values: Array, problem: Problem) -> Array:
    n, count = problem.n, problem.transmitters
    chips = chips_of(values, problem.alphabet).reshape(-1, n)
    weights, _ = CirculantEquations(chips, problem.of_one_transmitter).within_budget()
    forward, back = transforms(np.isrealobj(chips))
    spectra, filters = (forward(rows).reshape(len(values), count, -1) for rows in (chips, weights))
    clutter, counts = np.zeros(len(values)), problem.counts(signed_lags(n))
    for own in range(count):
        poll()
        power = np.abs(back(spectra * filters[:, own, None].conj(), n)) ** 2 * counts
        peaks, power[:, own, 0] = power[:, own, 0].copy(), 0
        clutter = np.maximum(clutter, (power.sum(axis=(1, 2)) if count == 1 else power.max(axis=(1, 2))) / peaks)
    gains = 1 + excess_noise(chips, weights).reshape(-1, count).max(axis=1)
    return np.where(clutter * CANCELLED < 1, CANCELLED_SCORE / gains, 1 / np.maximum(clutter, 1 / CANCELLED))


def periodic_scores(values: Array, problem: Problem) -> Array:
    """As `Figures.score` has them, for a flat row of `values` for each code or set."""
    step = max(_CHIPS_AT_ONCE // problem.chips, 1)
    scores = np.concatenate([[], *(_scores(values[at : at + step], problem) for at in range(0, len(values), step))])
    for place in range(len(values) if problem.gates and problem.transmitters > 1 else 0):
        if widest_shift(code := Code.from_values(values[place].reshape(problem.count, -1), problem.alphabet)):
            scores[place] = evaluate_each([code], [problem])[0].score  # shifts of one code get other filters
    return scores
