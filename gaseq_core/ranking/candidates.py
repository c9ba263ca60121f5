"""The known codes of one length, and what can be said of their scores without working them out."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Generic, NamedTuple

import numpy as np
from typing_extensions import TypeVar

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, chips_of, on_fewest_phases
from gaseq_core.codes.symmetry import canonical
from gaseq_core.codes.taps import is_centred
from gaseq_core.codes.text_form import code_from_text, values_from_texts
from gaseq_core.maths.bound import allowed_noise_gain, cost_of, least_clutter
from gaseq_core.maths.figures import Figures
from gaseq_core.maths.toeplitz import ToeplitzEquations
from gaseq_core.problems.problem import Problem
from gaseq_core.ranking.hints import Hints, loading_for, scores_of

# A cost that comes from stored figures is lowered by this share and this amount, lest rounding rule out a winner.
_ROUNDING, _NO_CLUTTER = 1e-9, 1e-24


class Candidate(NamedTuple):
    """A canonical code in its text form, with its figures under the problem that it was stored for, if it has any."""

    n: int
    id: int  # of two equal codes, the one with the lower id ranks first
    class_key: bytes  # the same for all twins, under every problem
    alphabet: int  # its own, which may have fewer phases than the problem's
    code: str
    taps: int
    loss: float | None = None
    loading: float | None = None
    scr: float | None = None
    snr_loss_db: float | None = None
    psl_db: float | None = None
    energy: float | None = None
    own_scr: float | None = None
    crosstalk_db: float | None = None


class Construction(NamedTuple):
    """The origin of a code that follows from a formula."""

    name: str
    details: str | None = None


Origin = TypeVar("Origin", bound=Candidate | Construction, default=Candidate | Construction, covariant=True)


class Leader(NamedTuple, Generic[Origin]):
    """A code's figures for the problem at hand, and where it came from."""

    figures: Figures
    origin: Origin

    def on_alphabet(self, alphabet: int) -> Figures:
        """Its figures, with the code written in the alphabet that was asked for."""
        code = self.figures.code
        return self.figures if code.alphabet == alphabet else replace(self.figures, code=code.on_alphabet(alphabet))


def stored_figures(row: Any, code: Code, problem: Problem) -> Figures:
    """The figures of a scored row, as the answer to this problem."""
    levels = row.own_scr or row.scr, row.snr_loss_db, row.psl_db, row.energy
    return Figures(code, problem, *levels, row.loading or 0.0, row.crosstalk_db)


class _KnownCosts(NamedTuple):
    """For the candidates at `places`, a row each: lower bounds on their costs at some relative loadings."""

    places: Array
    loadings: Array
    costs: Array


class Candidates:
    """The candidates for one problem. Each is known by its place in `rows`.

    Every cost that is learnt is kept, and bounds the code under any budget. So each budget asked makes the next
    cheaper.
    """

    def __init__(self, problem: Problem, rows: Sequence[Candidate], hints: Mapping[str, Hints]) -> None:
        """`hints` are by the code's text."""
        self.problem, self.rows, self._hints = problem, rows, hints
        columns = dict(zip(Candidate._fields, zip(*rows, strict=True), strict=True))
        self.texts: tuple[str, ...] = columns["code"]
        # The same text is another code on another alphabet.
        self.keys: list[tuple[int, str]] = list(zip(columns["alphabet"], self.texts, strict=True))
        self._alphabets, self._is_mixed = np.array(columns["alphabet"]), len(set(columns["alphabet"])) > 1
        self._taps, self._loss, self._scr, self._snr_loss_db, loading = (
            np.array(columns[name], float) for name in ("taps", "loss", "scr", "snr_loss_db", "loading")
        )
        self._is_scored, self._loading = self._scr > 0, np.where(np.isnan(loading), 0.0, loading)
        self.hinted = np.array([place for place, text in enumerate(self.texts) if text in hints], int)
        self._known_costs = self._costs_from_scores()
        self._stored_with_reversal = self._classes_stored_with_reversal()

    def within(self, loss: float | None) -> "Candidates":
        """The same candidates under another SNR budget. The two share what they learn."""
        other = copy(self)
        other.problem = replace(self.problem, loss=loss)
        return other

    def unscored(self) -> list[Candidate]:
        return [self.rows[place] for place in np.flatnonzero(~self._is_scored).tolist()]

    def answered(self) -> Array:
        """The places of those whose stored figures are their figures for this problem."""
        loss = self.problem.loss
        is_unloaded_within = (self._loading == 0) & (self._snr_loss_db <= (math.inf if loss is None else loss))
        has_same_filter = is_unloaded_within if loss is None else is_unloaded_within | (self._loss == loss)
        return np.flatnonzero(has_same_filter & self._is_scored & (self._taps == self.problem.taps))

    def hinted_loading(self, place: int) -> float | None:
        problem = self.problem
        return loading_for(self._hints.get(self.texts[place]), problem.taps / problem.n, problem.loss)

    # Bounds

    def _costs_from_scores(self) -> list[_KnownCosts]:
        """A score under at least as many taps, whether stored or hinted, gives the cost at its loading for free."""
        problem = self.problem
        # Off the filter's centre, a score for as many taps says nothing of the code reversed.
        fewest_taps = problem.taps + (not problem.symmetries.reversal)

        def known(places: Array, scr: Array, snr_loss_db: Array, loadings: Array) -> _KnownCosts:
            relative = problem.relative_loading(loadings)
            costs = cost_of(1 / scr, relative, 10 ** (snr_loss_db / 10))
            return _KnownCosts(places, relative, costs * (1 - _ROUNDING) - _NO_CLUTTER)

        places = np.flatnonzero(self._is_scored & (self._taps >= fewest_taps) & (self._loading < np.inf))
        costs = [known(places, self._scr[places, None], self._snr_loss_db[places, None], self._loading[places, None])]
        if len(self.hinted):
            hints = [self._hints[self.texts[place]] for place in self.hinted]
            costs.append(known(self.hinted, *scores_of(hints, fewest_taps / problem.n)))
        return costs

    def _bounds_from(self, known: _KnownCosts) -> Array:
        bounds: Array = least_clutter(self.problem, known.costs, known.loadings).max(axis=1, initial=0.0)
        return bounds

    def clutter_bounds(self) -> Array:
        """A lower bound on 1 / SCR for every candidate, from what is known so far. It is 0 where nothing is."""
        bounds = np.zeros(len(self.rows))
        for known in self._known_costs:
            bounds[known.places] = np.maximum(bounds[known.places], self._bounds_from(known))
        return bounds

    def screen(self, places: Array, loading: float, cutoff: float) -> Array:
        """New lower bounds on 1 / SCR for these, from a few FFTs each. None is refined further than to `cutoff`."""
        problem, relative = self.problem, self.problem.relative_loading(loading)
        chips, enough = self._chips(places), float(cost_of(cutoff, relative, allowed_noise_gain(problem)))
        orientations = [chips] if problem.symmetries.reversal else [chips, chips[:, ::-1]]
        costs = np.min([ToeplitzEquations(rows, problem.taps).least_costs(loading, enough) for rows in orientations], 0)
        self._known_costs.append(_KnownCosts(places, np.array([[relative]]), costs[:, None]))
        return self._bounds_from(self._known_costs[-1])

    def _chips(self, places: Array) -> Array:
        alphabets = self._alphabets[places]
        chips = np.empty((len(places), self.problem.n), float if (alphabets == BINARY).all() else complex)
        for alphabet in set(alphabets.tolist()):
            texts = [self.texts[place] for place in places[alphabets == alphabet].tolist()]
            chips[alphabets == alphabet] = chips_of(values_from_texts(texts, alphabet), alphabet)
        return chips

    # With an odd number of spare taps, a code and its reversal score differently.

    def _classes_stored_with_reversal(self) -> set[bytes]:
        if self.problem.symmetries.reversal:
            return set()
        rows = (self.rows[place] for place in np.flatnonzero(self._taps == self.problem.taps).tolist())
        codes_in_class = Counter(class_key for class_key, _ in {(row.class_key, row.code) for row in rows})
        return {class_key for class_key, count in codes_in_class.items() if count > 1}

    def orientations(self, place: int) -> list[Code]:
        """The canonical codes to score for a candidate: itself, and its reversal if that differs and has no row."""
        row, problem = self.rows[place], self.problem
        code = code_from_text(row.code, row.alphabet)
        if problem.symmetries.reversal:
            return [code if is_centred(problem.n, row.taps) else canonical(code)]
        if row.class_key in self._stored_with_reversal and row.taps == problem.taps:
            return [code]
        return [code, canonical(Code.from_values(code.values[::-1], code.alphabet), problem.taps)]

    def identity(self, row: Candidate, code: Code) -> object:
        """A ranking lists each identity once. A code and its reversal share one, unless both were stored.

        So do the rows of one code under several alphabets, though their class keys differ.
        """
        if row.class_key in self._stored_with_reversal:
            return on_fewest_phases(code)
        if self._is_mixed and (plainest := on_fewest_phases(code)).alphabet != CONTINUOUS:
            return canonical(plainest)
        return row.class_key
