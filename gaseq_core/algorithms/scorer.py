"""Scoring batches of codes on the SIMD kernels.

A batch is an array of *rows*: packed words for a discrete alphabet, or radians for the continuous one.
"""

from collections.abc import Callable, Sequence
from contextlib import closing
from numbers import Number
from typing import Any, TypeGuard

import numpy as np

from gaseq_core.algorithms.base import State
from gaseq_core.algorithms.periodic_scores import periodic_scores
from gaseq_core.algorithms.snr_budget import usual_loading
from gaseq_core.algorithms.train_scores import TrainScores, usual_train_loading
from gaseq_core.arrays import Array, pack, unpack
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, CodeLike, phases_of
from gaseq_core.codes.taps import Taps
from gaseq_core.compiler_status import check_compiler
from gaseq_core.errors import InputError
from gaseq_core.kernels.census import first_copies, recall, remember
from gaseq_core.kernels.lanes import LANES_32, LANES_64
from gaseq_core.kernels.own_loading import score_within_budget
from gaseq_core.kernels.plan import FLOAT32, codes_per_work, plan_for, score_rows
from gaseq_core.limits import check_length
from gaseq_core.maths.evaluation import evaluate_each, evaluate_many
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers

# About 20 ms: short enough to stop promptly, long enough to hide the cost of a call.
WORK_PER_CALL = 1e9
# Below about 0.3 ms, waking another thread costs more than it saves.
_WORK_WORTH_SHARING = 1.5e7
# A score under a budget costs about as much as this many at a fixed loading.
EXACT_COST = 12
# A memory of 2²² scores takes 32 MB. The paper's default run fills under half of it.
_MOST_BITS = 22


def to_rows(values: Array, alphabet: int) -> Array:
    return values.astype(np.float64) if alphabet == CONTINUOUS else pack(values, alphabet)


def to_values(rows: Array, problem: Problem) -> Array:
    return rows if problem.alphabet == CONTINUOUS else unpack(rows, problem.chips, problem.alphabet)


def rows_of(codes: Sequence[Code], problem: Problem) -> Array:
    return to_rows(np.array([code.values for code in codes]).reshape(-1, problem.chips), problem.alphabet)


def codes_of(rows: Array, problem: Problem) -> list[Code]:
    return [
        Code.from_values(values.reshape(problem.count, -1), problem.alphabet) for values in to_values(rows, problem)
    ]


def _is_signs(codes: object) -> TypeGuard[Array]:
    return isinstance(codes, np.ndarray) and codes.ndim == 2 and bool(((codes == 1) | (codes == -1)).all())


def _is_one_code(codes: object) -> bool:
    is_listed = isinstance(codes, Sequence | np.ndarray) and not isinstance(codes, str)
    return not is_listed or (len(codes) > 0 and isinstance(codes[0], Number))  # type: ignore[arg-type,index]


def rows_of_any(codes: Any, problem: Problem) -> Array:
    """The rows of one code or of many, in any form that users give. They must be codes of this problem."""
    if problem.alphabet == BINARY and _is_signs(codes) and codes.shape[1] == problem.chips:
        return pack(codes == -1, BINARY)
    given = [codes] if _is_one_code(codes) else codes
    # Chips are put straight onto the problem's alphabet, since `Code.of` would round them to the smallest one near.
    listed = [
        Code.from_phases(phases_of(code), problem.alphabet) if isinstance(code, np.ndarray) else Code.of(code)
        for code in given
    ]
    if lengths := {code.n for code in listed} - {problem.n}:
        raise InputError(f"the codes of this search must have {problem.n} chips, not {min(lengths)}")
    return rows_of([problem.with_its_count(code).on_alphabet(problem.alphabet) for code in listed], problem)


class Scorer:
    """Spreads the scoring of a batch over threads."""

    def __init__(self, problem: Problem, workers: Workers, *, float64: bool = False) -> None:
        self._problem, self._workers = problem, workers
        self._dtype = np.float64 if float64 else np.float32
        self._loading = usual_loading(problem)
        self._plan = plan_for(problem.of_one_code, self._loading, float64=float64)
        self._trains = TrainScores(problem.surrogate) if problem.train > 1 else None

    def __call__(self, rows: Array) -> Array:
        """The SCR of each row."""
        if not self._problem.has_kernel:
            return np.array([self._measure(code) for code in codes_of(rows, self._problem)], self._dtype)
        if trains := self._trains:
            return self._map(lambda part: trains.within_budget(to_values(part, self._problem))[0], rows, EXACT_COST)
        if self._problem.loss is None or self._problem.periodic:
            return self.rank(rows)
        return self._map(lambda part: score_within_budget(self._problem, part, self._loading)[0], rows, EXACT_COST)

    def _measure(self, code: Code) -> float:
        self._workers.poll()
        return evaluate_each([code], [self._problem])[0].score

    def rank(self, rows: Array) -> Array:
        """The same, but under a budget only a quick guide to it: the SINR at the usual loading."""
        if self._problem.periodic:
            return self._map(lambda part: periodic_scores(to_values(part, self._problem), self._problem), rows, 1)
        if trains := self._trains:
            loading = usual_train_loading(self._problem)
            return self._map(lambda part: 1 / trains.costs(to_values(part, self._problem), loading), rows, 1)
        return self._map(lambda part: score_rows(self._plan, part), rows, 1)

    def _map(self, score: Callable[[Array], Array], rows: Array, cost: int) -> Array:
        share = max(-(-len(rows) // self._workers.threads), codes_per_work(self._problem, _WORK_WORTH_SHARING / cost))
        lanes = LANES_32 if self._plan.kernel == FLOAT32 and cost == 1 else LANES_64
        size = -(-min(share, codes_per_work(self._problem, WORK_PER_CALL / cost)) // lanes) * lanes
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

    Each SIMD lane of a compiled kernel runs Levinson's recursion for one code. The first call compiles that kernel.

    Parameters
    ----------
    codes
        An array with a row of ±1 for each code, which is the quickest, or a list of codes in any form.
    taps
        The filter's length: a number, or a multiple of the codes' such as ``"3N"``. The default is N.
    loss
        The SNR budget in dB. The default is no limit.
    threads
        The default is one for each core.
    float64
        False allows the float32 kernel, for N taps and no `loss`. It is twice as fast, and good enough for ranking.

    Returns
    -------
    An array with the SCR of each code.

    Examples
    --------
    >>> scr_batch(["barker13", "legendre:13"]).round(2).tolist()
    [37.0, 1.98]
    """
    check_compiler()
    if isinstance(codes, str | Code):
        codes = [codes]
    if len(codes) == 0:
        return np.empty(0)
    if _is_signs(codes):
        check_length(codes.shape[1])
        problem, rows = Problem.of(codes.shape[1], taps, loss=loss), pack(codes == -1, 2)
    else:
        listed = [Code.of(code) for code in codes]
        if len(lengths := {code.n for code in listed}) > 1:
            raise InputError(f"the codes of a batch must have one length, not {min(lengths)} and {max(lengths)}")
        if any(code.train > 1 for code in listed):
            return np.array([figures.scr for figures in evaluate_many(listed, taps, loss=loss)])
        alphabets = {code.alphabet for code in listed}
        problem = Problem.of(listed[0].n, taps, alphabets.pop() if len(alphabets) == 1 else CONTINUOUS, loss=loss)
        rows = rows_of([code.on_alphabet(problem.alphabet) for code in listed], problem)
    with closing(Workers(threads)) as workers:
        return Scorer(problem, workers, float64=float64)(rows)


class ScoreMemory:
    """Scores each distinct code once, which is how the paper counts visited states."""

    def __init__(self, problem: Problem, score: Callable[[Array], Array]) -> None:
        self._score = score
        bits = problem.chips + 4 if problem.alphabet == BINARY else _MOST_BITS
        self._table = np.zeros(1 << min(bits, _MOST_BITS), np.uint64)

    def score(self, rows: Array) -> tuple[Array, int]:
        """The fitness of each row, and how many of the codes were new."""
        words, fitness = rows.view(np.uint64), np.empty(len(rows), np.float32)
        unknown = recall(self._table, words, fitness)
        first = unknown[first_copies(words[unknown])]
        new = unknown[first == unknown]
        fitness[new] = self._score(rows[new])
        fitness[unknown] = fitness[first]
        remember(self._table, words[new], fitness[new])
        return fitness, len(new)

    def snapshot(self) -> State:
        used = self._table != 0
        return {"used": np.packbits(used), "memory": self._table[used]}

    def restore(self, state: State) -> None:
        self._table[np.unpackbits(state["used"]).view(bool)] = state["memory"]
