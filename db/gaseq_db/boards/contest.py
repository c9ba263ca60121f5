"""Finding the best of one length's stored codes for a question that they may never have been asked.

Scoring a code exactly is dear, so bounds rule most out. Let c(λ) be the least that clutter plus λ times noise can be,
for a filter whose peak is 1. Within a budget that allows g times the matched filter's noise, 1/SCR ≥ c(λ) − λg/N, and
so it is for every shorter filter. A stored score or a shipped hint gives such a line for free, and a few FFTs another.
"""

import math
from collections import Counter
from collections.abc import Generator, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, chips_of
from gaseq_core.codes.figures import Figures, evaluate_each
from gaseq_core.codes.loading import allowed_excess
from gaseq_core.codes.objective import Objective
from gaseq_core.codes.symmetry import canonical
from gaseq_core.codes.toeplitz import SAMPLES_AT_ONCE, Equations, grid_size
from gaseq_core.progress import track
from gaseq_db.boards.hints import Hints, loading_for, scores_of
from gaseq_db.records import code_from_text, figures_of, values_from_texts

_ROUNDING, _NO_CLUTTER = 1e-9, 1e-24
_NEARLY_MATCHED = 1e4  # a loading, over N
_WORTH_ANOTHER_SCREEN = 4


class Placed(NamedTuple):
    """A code's figures for the question at hand, and one of its rows."""

    figures: Figures
    row: Any


class _Lines(NamedTuple):
    """Bounds for some of the rows: at each of its `loadings`, a row's c(λ) is at least its `costs`."""

    places: Array
    loadings: Array
    costs: Array


# It yields the codes that it needs scored, each with a guess at its loading, and is sent their figures.
Heat = Generator[dict[Code, float | None], list[Figures], list[Placed]]


class Contest:
    """Rows of `codes` of one length and alphabet, under one filter length. Each budget asked makes the next cheaper."""

    def __init__(self, objective: Objective, rows: Sequence[Any], hints: Mapping[str, Hints]) -> None:
        self.objective, self.rows, self._hints = objective, rows, hints
        columns = dict(zip(rows[0]._fields, zip(*rows, strict=True), strict=True))
        self._texts: tuple[str, ...] = columns["code"]
        self._taps, self._loss, scr, self._snr_loss, loading = (
            np.array(columns[name], float) for name in ("taps", "loss", "scr", "snr_loss_db", "loading")
        )
        self._is_scored, self._loading = scr > 0, np.where(np.isnan(loading), 0.0, loading)
        # Off the filter's centre, a score for as many taps says nothing of the code reversed.
        fewest_taps = objective.taps + (not objective.reversible)
        places = np.flatnonzero(self._is_scored & (self._taps >= fewest_taps) & (self._loading < np.inf))
        self._lines = [self._lines_of(places, *(part[places, None] for part in (scr, self._snr_loss, self._loading)))]
        self._hinted = np.array([place for place, text in enumerate(self._texts) if text in hints], int)
        if len(self._hinted):
            scores = scores_of([hints[self._texts[place]] for place in self._hinted], fewest_taps / objective.n)
            self._lines.append(self._lines_of(self._hinted, *scores))
        same_taps = [] if objective.reversible else np.flatnonzero(self._taps == objective.taps).tolist()
        own = {(columns["class_key"][place], self._texts[place]) for place in same_taps}
        self._stored_both_ways = {
            class_key for class_key, count in Counter(class_key for class_key, _ in own).items() if count > 1
        }

    @property
    def unscored_rows(self) -> list[Any]:
        return [self.rows[place] for place in np.flatnonzero(~self._is_scored).tolist()]

    def _lines_of(self, places: Array, scr: Array, snr_loss_db: Array, loadings: Array) -> _Lines:
        costs = 1 / scr + loadings * 10 ** (snr_loss_db / 10) / self.objective.n
        return _Lines(places, loadings, costs * (1 - _ROUNDING) - _NO_CLUTTER)

    def _raise(self, floors: Array, lines: _Lines, budget: float | None) -> None:
        noise = 1e100 if budget is None else (1 + allowed_excess(budget)) / self.objective.n
        bounds = (lines.costs - lines.loadings * noise).max(axis=1, initial=0.0)
        floors[lines.places] = np.maximum(floors[lines.places], bounds)

    def _screen(self, places: Array, loading: float, cutoff: float, budget: float | None) -> _Lines:
        n, taps, alphabet = self.objective.n, self.objective.taps, self.objective.alphabet
        chips = chips_of(values_from_texts([self._texts[place] for place in places.tolist()], alphabet), alphabet)
        enough = cutoff + loading * (1 + allowed_excess(budget or 0.0)) / n
        ways = [chips] if self.objective.reversible else [chips, chips[:, ::-1]]
        costs = np.min([Equations(way, taps).least_costs(loading, enough) for way in ways], axis=0)
        self._lines.append(_Lines(places, np.array([[loading]]), costs[:, None]))
        return self._lines[-1]

    def _loadings_to_screen_at(self, rival: Figures, budget: float | None) -> Iterator[float]:
        """A bound is tight at a code's own loading, and the codes that come close have one like the rival's."""
        loading = min(rival.loading, _NEARLY_MATCHED * self.objective.n)
        yield loading
        if budget is not None:
            yield from (4 * loading + 0.01 * self.objective.n, loading / 4)[: 2 if loading else 1]

    def _ways(self, place: int) -> list[Code]:
        """The row's code as the filter may see it, each way as its canonical twin."""
        row, objective = self.rows[place], self.objective
        code = code_from_text(row.code, objective.alphabet)
        if objective.reversible:
            return [code if (row.taps - objective.n) % 2 == 0 else canonical(code)]
        reversal = canonical(Code.from_values(code.values[::-1], code.alphabet), objective.taps)
        return [code] if row.class_key in self._stored_both_ways and row.taps == objective.taps else [code, reversal]

    def _answered(self, loss: float | None) -> Array:
        """The rows whose stored figures are the answer."""
        unloaded = (self._loading == 0) & (self._snr_loss <= (math.inf if loss is None else loss))
        same = unloaded if loss is None else unloaded | (self._loss == loss)
        return np.flatnonzero(same & self._is_scored & (self._taps == self.objective.taps))

    def heat(self, loss: float | None, wanted: int | None) -> Heat:
        """Find the best `wanted` codes, or rank them all. `settle` runs it."""
        objective, wanted = self.objective, wanted or 2 * len(self.rows)
        budget = objective.max_loss if loss is None else loss
        floors, answered = np.zeros(len(self.rows)), self._answered(loss)
        for lines in self._lines:
            self._raise(floors, lines, budget)
        answers = {self._texts[place]: self.rows[place] for place in answered.tolist()}
        known = set(answers)
        scored: dict[Code, Figures] = {}
        leaders: list[Placed] = []

        def cutoff() -> float:
            return 1 / leaders[-1].figures.scr if len(leaders) >= wanted else math.inf

        def score(places: Array) -> Generator[dict[Code, float | None], list[Figures], None]:
            entrants = [(self.rows[place], self._ways(place)) for place in places.tolist()]
            unknown: dict[Code, float | None] = {}
            rivals_loading = leaders[-1].figures.loading if leaders else None
            for row, ways in entrants:
                if answer := answers.get(row.code):
                    scored[ways[0]] = figures_of(answer, ways[0], loss)
                hint = loading_for(self._hints.get(row.code), objective.taps / objective.n, loss)
                known.add(row.code)
                unknown |= dict.fromkeys(ways, rivals_loading if hint is None else hint)
            if unknown := {code: guess for code, guess in unknown.items() if code not in scored}:
                scored.update(zip(unknown, (yield unknown), strict=True))
            placed = [Placed(scored[code], row) for row, ways in entrants for code in ways]
            leaders[:] = self._listed([*leaders, *placed])[:wanted]

        # Begin with the codes of which most is known, since the best of those sets the bar for the rest.
        is_stranger = np.ones(len(self.rows), bool)
        is_stranger[answered] = is_stranger[self._hinted] = False
        queue = np.lexsort((floors, is_stranger))
        yield from score(queue[:wanted])
        queue = queue[wanted:][floors[queue[wanted:]] <= cutoff()]
        at_once = max(SAMPLES_AT_ONCE // grid_size(objective.n, objective.taps), 1)
        for start in range(0, len(queue), at_once):
            batch = queue[start : start + at_once]
            if len(leaders) >= wanted:
                for attempt, loading in enumerate(self._loadings_to_screen_at(leaders[-1].figures, budget)):
                    unsure = [p for p in batch[floors[batch] <= cutoff()].tolist() if self._texts[p] not in known]
                    if len(unsure) > attempt * _WORTH_ANOTHER_SCREEN:
                        self._raise(floors, self._screen(np.array(unsure), loading, cutoff(), budget), budget)
            batch, step = batch[np.argsort(floors[batch], kind="stable")], wanted
            while len(batch := batch[floors[batch] <= cutoff()]):
                step = step if len(leaders) >= wanted else len(batch)
                yield from score(batch[:step])
                batch, step = batch[step:], 2 * step
        return leaders

    def _listed(self, placed: list[Placed]) -> list[Placed]:
        """Best first, and each code once: the better way round, unless both ways were stored as codes of their own."""
        listed: dict[object, Placed] = {}
        for one in sorted(placed, key=lambda one: (-one.figures.scr, one.figures.snr_loss_db, one.row.id)):
            if self.objective.allows(one.figures.snr_loss_db):
                listed.setdefault(
                    one.figures.code if one.row.class_key in self._stored_both_ways else one.row.class_key, one
                )
        return list(listed.values())


def settle(contests: Sequence[Contest], loss: float | None, wanted: int | None) -> list[list[Placed]]:
    """Each contest's best codes. They advance in step, since many codes are far cheaper to score together."""
    heats = {place: contest.heat(loss, wanted) for place, contest in enumerate(contests)}
    replies: dict[int, Any] = dict.fromkeys(heats)
    results: dict[int, list[Placed]] = {}
    while replies:
        requests = {}
        for place, reply in track("Screening codes", replies.items()):
            try:
                requests[place] = heats[place].send(reply)
            except StopIteration as end:
                results[place] = end.value
        codes = [code for request in requests.values() for code in request]
        taps = [contests[place].objective.taps for place, request in requests.items() for _ in request]
        guesses = [guess for request in requests.values() for guess in request.values()]
        figures = iter(evaluate_each(codes, taps, loss, guesses))
        replies = {place: [next(figures) for _ in request] for place, request in requests.items()}
    return [results[place] for place in heats]
