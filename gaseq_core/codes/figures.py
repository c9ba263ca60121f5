"""A code's figures in float64. Every score that is shown or stored comes from here."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, CodeLike, alphabet_name, chips_of
from gaseq_core.codes.correlation import autocorrelation, correlate, pad
from gaseq_core.codes.loading import excess_noise, solve_filters
from gaseq_core.codes.objective import Objective, Taps, check_losses, resolve_taps

# Scores closer than this, relatively, are equal but for rounding.
TIE = 1e-10
_SAMPLES_AT_ONCE = 2**19
_NO_SIDELOBES = 1e-300


@dataclass(frozen=True, slots=True)
class Figures:
    """A code, and how it performs under a filter of `taps` taps.

    `loss` is the budget in dB that the filter was held to, if any, and `loading` what that added to its diagonal.
    """

    code: Code
    taps: int
    scr: float
    snr_loss_db: float
    psl_db: float
    energy: float
    loss: float | None = None
    loading: float = 0.0

    @property
    def isl_db(self) -> float:
        return -10 * math.log10(self.scr)

    @property
    def merit_factor(self) -> float:
        return self.code.n**2 / (2 * self.energy)

    @property
    def objective(self) -> Objective:
        return Objective(self.code.n, self.taps, self.code.alphabet, loss=self.loss)

    def to_json(self) -> dict[str, Any]:
        """Scripts depend on these keys: add to them, and never rename them."""
        code = self.code
        chips = {"code": str(code), "hex": f"0x{code.hex}"} if code.is_binary else {"phases": code.phases.tolist()}
        return {
            "n": code.n,
            **chips,
            "scr": self.scr,
            "snr_loss_db": self.snr_loss_db,
            "psl_db": self.psl_db,
            "isl_db": self.isl_db,
            "energy": self.energy,
            "merit_factor": self.merit_factor,
            "taps": self.taps,
            "alphabet": alphabet_name(code.alphabet),
            "loss": self.loss,
            "loading": self.loading if self.loading < math.inf else None,
        }


class Ranked(Protocol):
    """A code on a leaderboard, as files and plots need it."""

    @property
    def figures(self) -> Figures: ...

    @property
    def proven_optimal(self) -> bool: ...

    def to_json(self) -> dict[str, Any]: ...


def beats(score: float, record: float | None) -> bool:
    """Whether a score is higher by more than rounding. Where there is no record, any score beats it."""
    return score > (record or 0.0) * (1 + TIE)


def pareto_front(points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Of (SNR loss, SCR) points, best SCR first, those that no other beats in both loss and SCR."""
    front: list[tuple[float, float]] = []
    for point in points:
        if not front or point[0] < front[-1][0]:
            front.append(point)
    return front


def measure(codes: Sequence[Code], chips: Array, weights: Array) -> list[Figures]:
    """The figures of each code under its row of `weights`.

    SCR comes from the sidelobes themselves. Unlike q / (1 - q), that does not cancel when the SCR is high.
    """
    taps = weights.shape[1]
    power = np.abs(correlate(pad(chips, taps), weights)) ** 2
    peak = np.maximum(power[:, taps - 1], _NO_SIDELOBES)
    power[:, taps - 1] = _NO_SIDELOBES
    ratio = peak / power.sum(axis=1)
    loss = np.log1p(excess_noise(pad(chips, taps), weights)) * (10 / math.log(10))
    psl = 10 * np.log10(power.max(axis=1) / peak)
    energy = (np.abs(autocorrelation(chips)[:, 1:]) ** 2).sum(axis=1)
    rows = np.column_stack([ratio, loss, psl, energy]).tolist()
    return [Figures(code, taps, *row) for code, row in zip(codes, rows, strict=True)]


def evaluate_many(codes: Sequence[Code], taps: Taps = None, *, loss: float | None = None) -> list[Figures]:
    """The figures of each code under its best filter. The codes may differ in length and alphabet."""
    check_losses(loss)
    groups = defaultdict(list)
    for index, code in enumerate(codes):
        groups[code.n, code.alphabet].append(index)
    found: dict[int, Figures] = {}
    for (n, alphabet), indices in groups.items():
        count = resolve_taps(taps, n)
        step = max(1, _SAMPLES_AT_ONCE // count)
        for start in range(0, len(indices), step):
            batch = indices[start : start + step]
            members = [codes[index] for index in batch]
            chips = chips_of(np.array([code.values for code in members]), alphabet)
            weights, loadings = solve_filters(chips, count, loss)
            for index, figures, loading in zip(batch, measure(members, chips, weights), loadings.tolist(), strict=True):
                found[index] = figures if loss is None else replace(figures, loss=loss, loading=loading)
    return [found[index] for index in range(len(codes))]


def evaluate(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> Figures:
    """Every figure of a code under its best filter of `taps` taps: N by default, a number, or `"3N"`.

    With `loss`, that is the best filter that loses at most so many dB of SNR, and 0 gives the matched filter.
    """
    return evaluate_many([Code.of(code)], taps, loss=loss)[0]


def scr(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> float:
    """The signal-to-clutter ratio under the best filter, as a linear power ratio."""
    return evaluate(code, taps, loss=loss).scr


def snr_loss_db(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> float:
    """What the best filter loses against noise, compared with the matched filter."""
    return evaluate(code, taps, loss=loss).snr_loss_db


def psl_db(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> float:
    """The highest sidelobe's power over the main lobe's, under the best filter."""
    return evaluate(code, taps, loss=loss).psl_db


def isl_db(code: CodeLike, taps: Taps = None, *, loss: float | None = None) -> float:
    """The summed sidelobe power over the main lobe's, under the best filter."""
    return evaluate(code, taps, loss=loss).isl_db


def merit_factor(code: CodeLike) -> float:
    """N² over twice the energy of the autocorrelation's sidelobes."""
    return evaluate(code).merit_factor
