"""The one type that holds a filter's SCR, SNR loss, PSL and ISL, and how such scores are compared."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Generic, Protocol

from typing_extensions import TypeVar

from gaseq_core.codes.code import Code, alphabet_name
from gaseq_core.codes.pulses import sampling_words
from gaseq_core.problems.problem import Problem, budget_words, shared_problem
from gaseq_core.problems.reception import IDEAL, Reception

# Scores closer than this, relatively, are equal but for rounding.
TIE = 1e-10

# Plain `Figures` have a code. Those of a filter may be `Figures[Code | None]`, since a measured pulse has none.
MaybeCode = TypeVar("MaybeCode", bound=Code | None, default=Code, covariant=True)


@dataclass(frozen=True, slots=True)
class Figures(Generic[MaybeCode]):
    """How well a code performs under one filter. `evaluate` gives them, and every result holds them.

    Attributes
    ----------
    code
        The `Code`. It is None if the filter is for a measured pulse.
    taps
        The filter's length.
    scr
        The signal-to-clutter ratio: the main lobe's power over the summed power of the sidelobes, as a linear ratio.
        `isl_db` is its inverse in dB.
    snr_loss_db
        How much SNR the filter gives up, against the matched filter.
    psl_db
        The peak sidelobe level: the highest sidelobe's power over the peak's.
    energy
        The summed squares of the code's autocorrelation at lags 1 to N - 1, whatever the filter. `merit_factor`
        follows from it. It is NaN for a measured pulse.
    loss
        The SNR budget in dB that the filter was held to, or None.
    loading
        What was added to the diagonal of the filter's equations to keep that budget. It is infinite for the matched
        filter.
    doppler
        None, except in `Filter.worst`. There the SNR loss too is the worst, for shifts of up to so many cycles.
    reception
        The receiver's `samples_per_chip`, `shape` and `mainlobe`. `scr` and `psl_db` are the worst over shifts of up
        to its `doppler` cycles and, if it is `robust`, over all delays between samples.

    Examples
    --------
    >>> figures = evaluate("barker13")
    >>> figures
    <Figures N=13: SCR 37, SNR loss 0.14 dB, PSL -24.0 dB>
    >>> round(figures.isl_db, 2), figures.energy, figures.to_json()["hex"]
    (-15.68, 6.0, '0x1F35')
    """

    code: MaybeCode
    taps: int
    scr: float
    snr_loss_db: float
    psl_db: float
    energy: float = field(compare=False)
    loss: float | None = None
    loading: float = 0.0
    doppler: float | None = None
    reception: Reception = IDEAL

    def __repr__(self) -> str:
        return f"<Figures {self.summary}>"

    @property
    def summary(self) -> str:
        """The problem and the main figures, on one line."""
        subject = self._of_a_measured_pulse() if self.code is None else str(self.problem)
        return f"{subject}: SCR {self.scr:.6g}, SNR loss {self.snr_loss_db:.2f} dB, PSL {self.psl_db:.1f} dB"

    def _of_a_measured_pulse(self) -> str:
        rate, budget = sampling_words(self.reception.samples_per_chip, None), budget_words(self.loss)
        return ", ".join(["a measured pulse", *rate, f"{self.taps} taps", *budget, *self.reception.echo_words()])

    @property
    def isl_db(self) -> float:
        """The integrated sidelobe level: the summed power of the sidelobes over the main lobe's."""
        return -10 * math.log10(self.scr)

    @property
    def merit_factor(self) -> float:
        """N² over twice the `energy`. It is the code's SCR under its matched filter."""
        return self._own_code().n ** 2 / (2 * self.energy)

    @property
    def problem(self) -> Problem:
        """The question that they answer: its `n`, `taps`, `alphabet` and `loss`, and any real `reception`."""
        code = self._own_code()
        return shared_problem(code.n, self.taps, code.alphabet, loss=self.loss, **self.reception.stated())

    @property
    def objective(self) -> Problem:
        """Another name for `problem`."""
        return self.problem

    def _own_code(self) -> Code:
        if self.code is None:
            raise AttributeError("these figures are those of a measured pulse, which has no code")
        return self.code

    def to_json(self) -> dict[str, Any]:
        """The keys of ``--format json``. Those of `Filter.worst` are named so that they can stand beside the others."""
        # Scripts depend on these keys: add to them, and never rename them.
        if self.doppler is not None:
            worst = {f"worst_{name}": getattr(self, name) for name in ("psl_db", "isl_db", "snr_loss_db")}
            return {"doppler": self.doppler} | worst
        code = self.code
        levels = {name: getattr(self, name) for name in ("scr", "snr_loss_db", "psl_db", "isl_db")}
        asked = {"loss": self.loss, "loading": self.loading if self.loading < math.inf else None}
        asked |= self.reception.stated()
        if code is None:
            return levels | {"taps": self.taps} | asked
        chips = {"code": str(code), "hex": f"0x{code.hex}"} if code.is_binary else {"phases": code.phases.tolist()}
        return {
            "n": code.n,
            **chips,
            **levels,
            "energy": self.energy,
            "merit_factor": self.merit_factor,
            "taps": self.taps,
            "alphabet": alphabet_name(code.alphabet),
            **asked,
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
