"""Scoring batches of codes on the SIMD kernels.

A batch is an array of *rows*: packed words for a discrete alphabet, or radians for the continuous one.
"""

from collections.abc import Sequence
from contextlib import closing

import numpy as np

from gaseq_core.arrays import Array, pack, unpack
from gaseq_core.codes.code import CONTINUOUS, Code, CodeLike
from gaseq_core.codes.objective import Objective, Taps
from gaseq_core.errors import InputError
from gaseq_core.kernels.general import score_phases
from gaseq_core.kernels.lanes import LANES_32, LANES_64
from gaseq_core.kernels.plan import FastPlan, codes_per_work, general_plan, loss_cap, plan_for, score_packed
from gaseq_core.limits import check_length
from gaseq_core.workers import Workers

# About 20 ms: short enough to stop promptly, long enough to hide the cost of a call.
WORK_PER_CALL = 1e9
# Below about 0.3 ms, waking another thread costs more than it saves.
_WORK_WORTH_SHARING = 1.5e7


def to_rows(values: Array, alphabet: int) -> Array:
    return values.astype(np.float64) if alphabet == CONTINUOUS else pack(values, alphabet)


def to_values(rows: Array, objective: Objective) -> Array:
    return rows if objective.alphabet == CONTINUOUS else unpack(rows, objective.n, objective.alphabet)


def rows_of(codes: Sequence[Code], objective: Objective) -> Array:
    return to_rows(np.array([code.values for code in codes]).reshape(-1, objective.n), objective.alphabet)


class Scorer:
    """Fitness is the SCR or, for a code beyond the objective's cap, minus its excess loss."""

    def __init__(self, objective: Objective, workers: Workers, *, float64: bool = False) -> None:
        self._objective, self._workers = objective, workers
        self._dtype = np.float64 if float64 else np.float32
        discrete = general_plan if float64 else plan_for
        self._plan = None if objective.alphabet == CONTINUOUS else discrete(objective)

    def __call__(self, rows: Array) -> Array:
        fitness = np.empty(len(rows), self._dtype)
        share = max(-(-len(rows) // self._workers.threads), codes_per_work(self._objective, _WORK_WORTH_SHARING))
        lanes = LANES_32 if isinstance(self._plan, FastPlan) else LANES_64
        size = -(-min(share, codes_per_work(self._objective, WORK_PER_CALL)) // lanes) * lanes
        starts = range(0, len(rows), size)
        self._workers.map(lambda start: self._score(rows[start : start + size], fitness[start : start + size]), starts)
        return fitness

    def _score(self, rows: Array, fitness: Array) -> None:
        if self._plan is None:
            score_phases(rows, self._objective.taps, loss_cap(self._objective), fitness, np.empty((0, 0)))
        else:
            score_packed(self._plan, rows, fitness)


def scr_batch(
    codes: Sequence[CodeLike] | Array, taps: Taps = None, *, threads: int | None = None, float64: bool = True
) -> Array:
    """The SCR of many codes of one length, on all cores.

    `float64=False` allows the float32 kernel, which is about six times as fast and good for ranking.
    """
    if len(codes) == 0:
        return np.empty(0)
    if isinstance(codes, np.ndarray) and codes.ndim == 2 and ((codes == 1) | (codes == -1)).all():
        check_length(codes.shape[1])
        objective, rows = Objective.of(codes.shape[1], taps), pack(codes == -1, 2)
    else:
        listed = [Code.of(code) for code in codes]
        if len(lengths := {code.n for code in listed}) > 1:
            raise InputError(f"the codes of a batch must have one length, not {min(lengths)} and {max(lengths)}")
        alphabets = {code.alphabet for code in listed}
        objective = Objective.of(listed[0].n, taps, alphabets.pop() if len(alphabets) == 1 else CONTINUOUS)
        rows = rows_of([code.on_alphabet(objective.alphabet) for code in listed], objective)
    with closing(Workers(threads)) as workers:
        return Scorer(objective, workers, float64=float64)(rows)
