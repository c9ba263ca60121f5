"""Scoring batches of codes on the SIMD kernels.

A batch is an array of *rows*: packed words for a discrete alphabet, or radians for the continuous one.
"""

from collections.abc import Callable, Sequence
from contextlib import closing

import numpy as np

from gaseq_core.algorithms.snr_budget import score_within_budget, usual_loading
from gaseq_core.arrays import Array, pack, unpack
from gaseq_core.codes.code import CONTINUOUS, Code, CodeLike
from gaseq_core.codes.objective import Objective, Taps
from gaseq_core.compiler_status import check_compiler
from gaseq_core.errors import InputError
from gaseq_core.kernels.lanes import LANES_32, LANES_64
from gaseq_core.kernels.plan import FLOAT32, codes_per_work, plan_for, score_rows
from gaseq_core.limits import check_length
from gaseq_core.workers import Workers

# About 20 ms: short enough to stop promptly, long enough to hide the cost of a call.
WORK_PER_CALL = 1e9
# Below about 0.3 ms, waking another thread costs more than it saves.
_WORK_WORTH_SHARING = 1.5e7
# A score under a budget costs about as much as this many at a fixed loading.
EXACT_COST = 12


def to_rows(values: Array, alphabet: int) -> Array:
    return values.astype(np.float64) if alphabet == CONTINUOUS else pack(values, alphabet)


def to_values(rows: Array, objective: Objective) -> Array:
    return rows if objective.alphabet == CONTINUOUS else unpack(rows, objective.n, objective.alphabet)


def rows_of(codes: Sequence[Code], objective: Objective) -> Array:
    return to_rows(np.array([code.values for code in codes]).reshape(-1, objective.n), objective.alphabet)


class Scorer:
    """Spreads the scoring of a batch over threads."""

    def __init__(self, objective: Objective, workers: Workers, *, float64: bool = False) -> None:
        self._objective, self._workers = objective, workers
        self._dtype = np.float64 if float64 else np.float32
        self._loading = usual_loading(objective)
        self._plan = plan_for(objective, self._loading, float64=float64)

    def __call__(self, rows: Array) -> Array:
        """Fitness: the SCR or, for a code beyond the objective's cap, minus its excess loss."""
        if self._objective.loss is None:
            return self.rank(rows)
        return self._map(lambda part: score_within_budget(self._objective, part, self._loading)[0], rows, EXACT_COST)

    def rank(self, rows: Array) -> Array:
        """The same, but under a budget only a quick guide to it: the SINR at the usual loading."""
        return self._map(lambda part: score_rows(self._plan, part), rows, 1)

    def _map(self, score: Callable[[Array], Array], rows: Array, cost: int) -> Array:
        share = max(-(-len(rows) // self._workers.threads), codes_per_work(self._objective, _WORK_WORTH_SHARING / cost))
        lanes = LANES_32 if self._plan.kernel == FLOAT32 and cost == 1 else LANES_64
        size = -(-min(share, codes_per_work(self._objective, WORK_PER_CALL / cost)) // lanes) * lanes
        parts = self._workers.map(score, np.split(rows, range(size, len(rows), size)))
        return np.concatenate(parts).astype(self._dtype)


def scr_batch(
    codes: Sequence[CodeLike] | Array | Code,
    taps: Taps = None,
    *,
    loss: float | None = None,
    threads: int | None = None,
    float64: bool = True,
) -> Array:
    """The SCR of many codes of one length, on all cores.

    `float64=False` allows the float32 kernel, which is twice as fast and good for ranking, with N taps and no `loss`.
    """
    check_compiler()
    if isinstance(codes, str | Code):
        codes = [codes]
    if len(codes) == 0:
        return np.empty(0)
    if isinstance(codes, np.ndarray) and codes.ndim == 2 and ((codes == 1) | (codes == -1)).all():
        check_length(codes.shape[1])
        objective, rows = Objective.of(codes.shape[1], taps, loss=loss), pack(codes == -1, 2)
    else:
        listed = [Code.of(code) for code in codes]
        if len(lengths := {code.n for code in listed}) > 1:
            raise InputError(f"the codes of a batch must have one length, not {min(lengths)} and {max(lengths)}")
        alphabets = {code.alphabet for code in listed}
        objective = Objective.of(listed[0].n, taps, alphabets.pop() if len(alphabets) == 1 else CONTINUOUS, loss=loss)
        rows = rows_of([code.on_alphabet(objective.alphabet) for code in listed], objective)
    with closing(Workers(threads)) as workers:
        return Scorer(objective, workers, float64=float64)(rows)
