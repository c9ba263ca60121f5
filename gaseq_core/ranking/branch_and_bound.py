"""Branch and bound: the best of the known codes, for a problem that they may never have been scored under.

An exact score costs several solves, and a bound on it costs a few FFTs or nothing. So the likeliest codes are scored
first, and the best of them are the *incumbents*. Every other code is then either pruned by its bound, or scored.

Invariant: a code is pruned only if its least possible clutter is above that of the last incumbent. So the result is
the same as if every code had been scored.
"""

import math
from collections.abc import Sequence

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, can_send
from gaseq_core.maths.bound import finite_loading
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures, beats
from gaseq_core.maths.toeplitz import SAMPLES_AT_ONCE, grid_size
from gaseq_core.progress import track
from gaseq_core.ranking.candidates import Candidate, Candidates, Leader, stored_figures

# A further screening must have this many more codes to work on than the last, or scoring them is quicker.
_WORTH_ANOTHER_SCREENING = 4


def _has_the_credit(one: Leader[Candidate], twin: Leader[Candidate]) -> bool:
    """A search of many phases may come upon a code of fewer, which was known before."""
    own, other = one.origin.alphabet, twin.origin.alphabet
    return own != other and can_send(other, own) and not beats(twin.figures.scr, one.figures.scr)


class _Contest:
    """The state of the search among one problem's candidates."""

    def __init__(self, candidates: Candidates, wanted: int | None) -> None:
        self.problem, self._candidates = candidates.problem, candidates
        self._wanted = wanted or 2 * len(candidates.rows)  # each may be listed with its reversal
        self.incumbents: list[Leader[Candidate]] = []
        self._bounds = candidates.clutter_bounds()
        answered = candidates.answered()
        self._answers = {candidates.keys[place]: candidates.rows[place] for place in answered.tolist()}
        self._scores: dict[Code, Figures] = {}
        self._scored_keys = set(self._answers)

        # Candidates move from `_waiting` to `_screened` a batch at a time, and from there to `_chosen`, to be scored.
        # Those of which most is known come first, since the best of them sets the bar for the rest.
        is_unknown = np.ones(len(candidates.rows), bool)
        is_unknown[answered] = is_unknown[candidates.hinted] = False
        order = np.lexsort((self._bounds, is_unknown))
        self._screened, self._waiting = order[: self._wanted], order[self._wanted :]
        self._chosen: dict[int, list[Code]] = {}  # by place, with the codes to score for each
        self._to_choose = self._wanted

    @property
    def _is_full(self) -> bool:
        return len(self.incumbents) >= self._wanted

    @property
    def _cutoff(self) -> float:
        """The clutter that a code must stay under to join the incumbents."""
        return 1 / self.incumbents[-1].figures.scr if self._is_full else math.inf

    def _prune(self, places: Array) -> Array:
        return places[self._bounds[places] <= self._cutoff]

    def choose(self) -> bool:
        """Pick the candidates to score next, those with the best bounds. Return whether any are left."""
        while not len(self._screened) and len(self._waiting):
            self._screen_next_batch()
        # Twice as many each time: few are wasted if the bar rises early, and there are few rounds if it does not.
        count = self._to_choose if self._is_full else len(self._screened)
        self._chosen = {place: self._candidates.orientations(place) for place in self._screened[:count].tolist()}
        self._screened, self._to_choose = self._screened[count:], 2 * count
        return bool(self._chosen)

    def _screen_next_batch(self) -> None:
        size = max(SAMPLES_AT_ONCE // grid_size(self.problem.n, self.problem.taps), 1)
        batch, self._waiting = self._waiting[:size], self._waiting[size:]
        for attempt, loading in enumerate(self._screening_loadings()):
            keys = self._candidates.keys
            unsure = [place for place in self._prune(batch).tolist() if keys[place] not in self._scored_keys]
            if len(unsure) > attempt * _WORTH_ANOTHER_SCREENING:
                bounds = self._candidates.screen(np.array(unsure), loading, self._cutoff)
                self._bounds[unsure] = np.maximum(self._bounds[unsure], bounds)
        self._screened = self._prune(batch[np.argsort(self._bounds[batch], kind="stable")])
        self._to_choose = self._wanted

    def _screening_loadings(self) -> list[float]:
        """A bound is tight at a code's own loading, and the codes that come close have one like the incumbent's."""
        if not self._is_full:
            return []
        n = self.problem.n
        own = finite_loading(self.problem, self.incumbents[-1].figures.loading)
        if self.problem.loss is None:
            return [own]
        heavier, lighter = 4 * own + 0.01 * n, own / 4
        return [own, heavier, lighter] if own else [own, heavier]

    def codes_to_score(self) -> dict[Code, float | None]:
        """The codes of the chosen candidates that have no figures yet, each with a guess at its loading."""
        candidates = self._candidates
        guesses: dict[Code, float | None] = {}
        usual = self.incumbents[-1].figures.loading if self.incumbents else None
        for place, codes in self._chosen.items():
            self._scored_keys.add(candidates.keys[place])
            if answer := self._answers.get(candidates.keys[place]):
                self._scores[codes[0]] = stored_figures(answer, codes[0], self.problem)
            hinted = candidates.hinted_loading(place)
            guesses.update(dict.fromkeys(codes, usual if hinted is None else hinted))
        return {code: guess for code, guess in guesses.items() if code not in self._scores}

    def accept(self, scored: Sequence[Figures]) -> None:
        """Take the figures of `codes_to_score`, and let the chosen candidates challenge the incumbents. Then prune."""
        self._scores.update((figures.code, figures) for figures in scored)
        rows = self._candidates.rows
        entrants = list(self.incumbents)
        entrants += [Leader(self._scores[code], rows[place]) for place, codes in self._chosen.items() for code in codes]
        entrants.sort(key=lambda one: (-one.figures.scr, one.figures.snr_loss_db, one.origin.id))
        distinct: dict[object, Leader[Candidate]] = {}
        for one in entrants:
            identity = self._candidates.identity(one.origin, one.figures.code)
            if _has_the_credit(one, distinct.setdefault(identity, one)):
                distinct[identity] = one
        self.incumbents = list(distinct.values())[: self._wanted]
        self._screened, self._waiting = self._prune(self._screened), self._prune(self._waiting)


def _score_chosen(contests: Sequence[_Contest]) -> None:
    requests = [contest.codes_to_score() for contest in contests]
    codes = [code for request in requests for code in request]
    problems = [contest.problem for contest, request in zip(contests, requests, strict=True) for _ in request]
    guesses = [guess for request in requests for guess in request.values()]
    scored = iter(evaluate_each(codes, problems, guesses))
    for contest, request in zip(contests, requests, strict=True):
        contest.accept([next(scored) for _ in request])


def branch_and_bound(candidate_sets: Sequence[Candidates], wanted: int | None) -> list[list[Leader[Candidate]]]:
    """The best `wanted` codes of each set, or all of them for None, best first.

    The sets advance in step, since many codes are far cheaper to score together.
    """
    contests = unfinished = [_Contest(candidates, wanted) for candidates in candidate_sets]
    while unfinished := [contest for contest in track("Screening codes", unfinished) if contest.choose()]:
        _score_chosen(unfinished)
    return [contest.incumbents for contest in contests]
