"""A run's best distinct codes."""

import time
from dataclasses import dataclass

import numpy as np

from gaseq_core.algorithms.base import State
from gaseq_core.algorithms.scorer import codes_of, to_values
from gaseq_core.arrays import Array
from gaseq_core.codes.code import CONTINUOUS, Code
from gaseq_core.codes.symmetry import SIGNATURE_TOLERANCE, canonical_codes, find_twin, signature
from gaseq_core.engine.reports import Find
from gaseq_core.kernels.census import without_copies
from gaseq_core.kernels.plan import RESCORE_MARGIN, fits_float32
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import TIE, Figures, beats
from gaseq_core.problems.problem import Problem

# The float64 kernel errs by the float32 in which its fitness is kept, and by how near it gets to a code's own loading.
_NARROW_MARGIN = 1e-5
# Without a proof at stake, only so many near-ties are rescored. Long codes and large alphabets have thousands.
_FEW_CONTENDERS = 4
_SPARE_PLACES = 32  # beyond `keep`, since the kernel's order may differ a little from the true one
_MOST_CHIPS_OF_SETS = 2**21  # that are kept in all
_REMEMBERED_ROWS = 20_000  # rows that need not be made canonical again
_SQUARED_TAPS_AT_ONCE = 2**21  # a batch that is scored quickly enough to keep a deadline

Moment = tuple[int, int, float]  # generation, visited states, seconds


@dataclass(slots=True)
class _Listing:
    fitness: float
    moment: Moment
    figures: Figures | None = None


class HallOfFame:
    """Ranks by the kernel's fitness, and turns to float64 only for contenders for first place and on request."""

    def __init__(self, problem: Problem, keep: int, *, proving: bool) -> None:
        self._problem, self._keep, self._proving = problem, keep, proving
        self._places = keep + _SPARE_PLACES
        if problem.transmitters > 1:
            self._places = min(self._places, _MOST_CHIPS_OF_SETS // problem.chips)
        self._margin = RESCORE_MARGIN if problem.has_bound and fits_float32(problem) else _NARROW_MARGIN
        self._scored_at_once = max(_SQUARED_TAPS_AT_ONCE // problem.taps**2, 1) if problem.has_bound else 1
        # Otherwise twins score differently, so each code stays as it was found.
        self._makes_canonical = problem.symmetries.ramps
        self._entries: dict[Code, _Listing] = {}
        self._offered: set[bytes] = set()
        self._floor = 0.0
        self.best: Find | None = None

    def offer(self, rows: Array, fitness: Array, moment: Moment) -> bool:
        """Consider a population, and say whether the best code improved."""
        contenders = np.flatnonzero(fitness > self._floor)
        contenders = contenders[without_copies(rows[contenders])]
        contenders = contenders[np.argsort(-fitness[contenders], kind="stable")]
        if len(self._offered) > _REMEMBERED_ROWS:
            self._offered.clear()
        for start in range(0, len(contenders), self._places):
            batch = contenders[start : start + self._places]
            if fitness[batch[0]] <= self._floor:
                break
            self._enter(rows[batch], fitness[batch].tolist(), moment)
        return self._update_best()

    def top(self, patience: float) -> list[Find]:
        """The best `keep` codes, best first, or as many as can be scored in `patience` seconds."""
        codes, deadline = list(self._entries) if self.best else [], time.perf_counter() + patience
        step, scored = self._scored_at_once, 0
        while scored < len(codes) and time.perf_counter() < deadline:
            self._finds(codes[scored : scored + step])
            scored += step
        return self._finds(codes[:scored])[: self._keep]

    def ties_for_best(self) -> list[Find]:
        best = self.best.figures.score if self.best else 0.0
        return [find for find in self._finds(self._near_best()) if find.figures.score >= best * (1 - TIE)]

    def _enter(self, rows: Array, fitness: list[float], moment: Moment) -> None:
        keys = [row.tobytes() for row in rows]
        new = [index for index, key in enumerate(keys) if key not in self._offered]
        self._offered.update(keys)
        if not new:
            return
        problem = self._problem
        if self._makes_canonical:
            codes = canonical_codes(to_values(rows[new], problem), problem.alphabet, problem.symmetries.reversal)
        else:
            codes = list(map(problem.stored_twin, codes_of(rows[new], problem)))
        for index, code in zip(new, codes, strict=True):
            if code not in self._entries and self._displaces_twin(code, fitness[index]):
                self._entries[code] = _Listing(fitness[index], moment)
        self._rank()

    def _listed_twin(self, code: Code) -> Code | None:
        """Other than the code itself. There can be one if twins are only nearly equal, or are not made canonical."""
        if self._problem.is_circulant or (code.alphabet != CONTINUOUS and self._makes_canonical):
            return None
        own = signature(code)
        near = [other for other in self._entries if abs(signature(other) - own) <= SIGNATURE_TOLERANCE]
        place = find_twin(code, near, self._problem.symmetries.reversal)
        return None if place is None else near[place]

    def _displaces_twin(self, code: Code, fitness: float) -> bool:
        """Of two twins, the better takes the place."""
        if (twin := self._listed_twin(code)) is not None:
            if self._entries[twin].fitness >= fitness:
                return False
            del self._entries[twin]
        return True

    def _rank(self) -> None:
        ranked = sorted(self._entries.items(), key=lambda item: -item[1].fitness)
        if len(ranked) >= self._places:
            self._floor = ranked[self._places - 1][1].fitness
            if self._proving:
                self._floor = min(self._floor, ranked[0][1].fitness * (1 - self._margin))
        self._entries = {code: entry for code, entry in ranked if entry.fitness >= self._floor}

    def _near_best(self) -> list[Code]:
        highest = next((entry.fitness for entry in self._entries.values()), 0.0)
        near = [code for code, entry in self._entries.items() if entry.fitness >= highest * (1 - self._margin)]
        return near if self._proving else near[:_FEW_CONTENDERS]

    def _finds(self, codes: list[Code]) -> list[Find]:
        unscored = [code for code in codes if self._entries[code].figures is None]
        for figures in evaluate_each(unscored, [self._problem] * len(unscored)):
            self._entries[figures.code].figures = figures
        entries = (self._entries[code] for code in codes)
        finds = [Find(entry.figures, *entry.moment) for entry in entries if entry.figures]
        return sorted(finds, key=lambda find: -find.figures.score)

    def _update_best(self) -> bool:
        finds = self._finds(self._near_best())
        if not finds or (self.best and not beats(finds[0].figures.score, self.best.figures.score)):
            return False
        self.best = finds[0]
        return True

    def snapshot(self) -> State:
        listed = [(code, entry.fitness, entry.moment) for code, entry in self._entries.items()]
        best = self.best
        return {
            "codes": np.array([code.values for code, _, _ in listed]),
            "entries": [[fitness, moment] for _, fitness, moment in listed],
            "best": best and [best.figures.code.data.hex(), best.generation, best.visited_states, best.seconds],
        }

    def restore(self, state: State) -> None:
        alphabet = self._problem.alphabet
        for values, (fitness, moment) in zip(state["codes"], state["entries"], strict=True):
            self._entries[Code.from_values(values, alphabet)] = _Listing(fitness, tuple(moment))
        self._rank()
        if state["best"]:
            digits, *moment = state["best"]
            code = Code(bytes.fromhex(digits), alphabet, self._problem.count)
            self.best = Find(evaluate_each([code], [self._problem])[0], *moment)
