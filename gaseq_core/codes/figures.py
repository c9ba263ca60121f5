"""A code's figures in float64. Every score that is shown or stored comes from here."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Protocol

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code, CodeLike, alphabet_name
from gaseq_core.codes.correlation import transforms
from gaseq_core.codes.loading import excess_noise, solve_within
from gaseq_core.codes.objective import Objective, Taps, check_losses, resolve_taps
from gaseq_core.codes.toeplitz import SAMPLES_AT_ONCE, Equations, grid_size
from gaseq_core.progress import track

# Scores closer than this, relatively, are equal but for rounding.
TIE = 1e-10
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

    def __repr__(self) -> str:
        return f"<Figures {self.summary}>"

    @property
    def summary(self) -> str:
        return f"{self.objective}: SCR {self.scr:.6g}, SNR loss {self.snr_loss_db:.2f} dB, PSL {self.psl_db:.1f} dB"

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


def is_record(score: float, known: float | None) -> bool:
    """Whether a score beats a stored one. The first code of its kind beats nothing."""
    return bool(known) and beats(score, known)


def leading_stretches(curve: Sequence[Figures]) -> list[list[Figures]]:
    """Split the best figures at each of many budgets where the lead passes to another code."""
    return [list(stretch) for _, stretch in groupby(curve, lambda figures: figures.code)]


def _measure(signals: Array, weights: Array) -> list[tuple[float, float, float, float]]:
    """SCR, SNR loss, PSL and energy, from rows that are long enough for a circular correlation not to wrap.

    SCR comes from the sidelobes themselves. Unlike q / (1 - q), that does not cancel when the SCR is high.
    """
    size = signals.shape[1]
    forward, back = transforms(np.isrealobj(signals) and np.isrealobj(weights))
    spectra = forward(signals)
    # Written with *, a large batch would be multiplied the other way round, which rounds differently.
    power = np.abs(back(np.multiply(spectra, forward(weights).conj()), size)) ** 2
    peak = np.maximum(power[:, 0], _NO_SIDELOBES)
    power[:, 0] = _NO_SIDELOBES
    lags = back(np.abs(spectra) ** 2, size)[:, 1:]
    energy = (np.abs(np.rint(lags.real) if np.isrealobj(signals) else lags) ** 2).sum(axis=1) / 2
    loss = np.log1p(excess_noise(signals, weights)) * (10 / math.log(10))
    psl = 10 * np.log10(power.max(axis=1) / peak)
    return list(zip((peak / power.sum(axis=1)).tolist(), loss.tolist(), psl.tolist(), energy.tolist(), strict=True))


def measure(codes: Sequence[Code], chips: Array, weights: Array) -> list[Figures]:
    """The figures of each code under its row of `weights`."""
    taps = weights.shape[1]
    signals = Equations(chips, taps).signals
    rows = _measure(signals, np.pad(weights, ((0, 0), (0, signals.shape[1] - taps))))
    return [Figures(code, taps, *row) for code, row in zip(codes, rows, strict=True)]


def evaluate_each(
    codes: Sequence[Code], taps: Sequence[int], loss: float | None, guesses: Sequence[float | None] | None = None
) -> list[Figures]:
    """The figures of each code under its own number of taps. `guesses` at their loadings only save time."""
    groups = defaultdict(list)
    for index, (code, count) in enumerate(zip(codes, taps, strict=True)):
        groups[grid_size(code.n, count), code.is_binary].append(index)
    batches = []
    for (size, _), indices in groups.items():
        step = max(1, SAMPLES_AT_ONCE // size)
        batches += [indices[start : start + step] for start in range(0, len(indices), step)]
    found: dict[int, Figures] = {}
    for batch in track(f"Scoring {len(codes):,} codes", batches):
        equations = Equations([codes[index].chips for index in batch], [taps[index] for index in batch])
        weights, loadings = solve_within(equations, loss, guesses and [guesses[index] for index in batch])
        for index, row, loading in zip(batch, _measure(equations.signals, weights), loadings.tolist(), strict=True):
            found[index] = Figures(codes[index], taps[index], *row, loss, loading)
    return [found[index] for index in range(len(codes))]


def evaluate_many(codes: Sequence[Code], taps: Taps = None, *, loss: float | None = None) -> list[Figures]:
    """The figures of each code under its best filter. The codes may differ in length and alphabet."""
    check_losses(loss)
    counts = {n: resolve_taps(taps, n) for n in dict.fromkeys(code.n for code in codes)}
    return evaluate_each(codes, [counts[code.n] for code in codes], loss)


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
