"""The one type that holds a filter's SCR, SNR loss, PSL and ISL, and how such scores are compared."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby
from typing import Any, Generic, Protocol

from typing_extensions import TypeVar

from gaseq_core.codes.code import Code, alphabet_name
from gaseq_core.problems.problem import Problem

# Scores closer than this, relatively, are equal but for rounding.
TIE = 1e-10
# A sidelobe-free design has no SCR to be ranked by. Its *score* is this over its noise gain, which no SCR comes near.
CANCELLED_SCORE, _LEAST_CANCELLED = 1e38, 1e33

# Plain `Figures` have a code. Those of a filter may be `Figures[Code | None]`, since a measured pulse has none.
MaybeCode = TypeVar("MaybeCode", bound=Code | None, default=Code, covariant=True)


@lru_cache(maxsize=1024)
def _on_alphabet(problem: Problem, alphabet: int) -> Problem:
    return replace(problem, alphabet=alphabet)


@dataclass(frozen=True, slots=True)
class Figures(Generic[MaybeCode]):
    """How well a code performs under one filter. `evaluate` gives them, and every result holds them.

    Attributes
    ----------
    code
        The `Code`. It is None if the filter is for a measured pulse.
    problem
        The `Problem` that they answer. If it has several echoes, `scr` and `psl_db` are those of the worst.
    scr
        The signal-to-clutter ratio: the main lobe's power over the summed power of the sidelobes, as a linear ratio.
        `isl_db` is its inverse in dB. It is infinite for a design that is `sidelobe_free`.
    snr_loss_db
        How much SNR the filter gives up, against the matched filter.
    psl_db
        The peak sidelobe level: the highest sidelobe's power over the peak's.
    energy
        The summed squares of the code's autocorrelation at lags 1 to N - 1, whatever the filter. `merit_factor`
        follows from it. For a periodic code it is half that of the periodic autocorrelation, and for a measured pulse
        it is NaN.
    loading
        What was added to the diagonal of the filter's equations to keep that budget. It is infinite for the matched
        filter.
    crosstalk_db
        For several transmitters, the highest output of any filter for another one's code, over its own peak.
        Otherwise it is None. Each other figure of such a set is that of its worst code.

    Examples
    --------
    >>> figures = evaluate("barker13")
    >>> figures
    <Figures N=13: SCR 37, SNR loss 0.14 dB, PSL -24.0 dB>
    >>> round(figures.isl_db, 2), figures.energy, figures.to_json()["hex"]
    (-15.68, 6.0, '0x1F35')
    """

    code: MaybeCode
    problem: Problem
    scr: float
    snr_loss_db: float
    psl_db: float
    energy: float = field(compare=False)
    loading: float = 0.0
    crosstalk_db: float | None = None

    def __post_init__(self) -> None:
        if not self.problem.is_lone_pulse and loss_if_cancelled(self.scr) is not None:  # the database holds its score
            object.__setattr__(self, "scr", math.inf)
        # A code of fewer phases may answer a problem of many. Its figures are stored under its own alphabet.
        if self.code is not None and self.code.alphabet != self.problem.alphabet:
            object.__setattr__(self, "problem", _on_alphabet(self.problem, self.code.alphabet))

    def __repr__(self) -> str:
        return f"<Figures {self.summary}>"

    @property
    def summary(self) -> str:
        """The problem and the main figures, on one line."""
        if self.sidelobe_free:
            return f"{self.problem}: {self.sidelobes}, SNR loss {self.snr_loss_db:.3f} dB"
        own = f"SCR {self.scr:.6g}, SNR loss {self.snr_loss_db:.2f} dB, PSL {self.psl_db:.1f} dB"
        return f"{self.problem}: {own}{self.and_crosstalk}"

    @property
    def and_crosstalk(self) -> str:
        """That of a set, as the end of a list."""
        if self.crosstalk_db is None:
            return ""
        return ", no cross-talk" if self.crosstalk_db == -math.inf else f", cross-talk {self.crosstalk_db:.2f} dB"

    @property
    def sidelobes(self) -> str:
        """The PSL, the ISL and any cross-talk in words."""
        own = "sidelobe-free" if self.sidelobe_free else f"PSL {self.psl_db:.2f} dB, ISL {self.isl_db:.2f} dB"
        return own + self.and_crosstalk

    @property
    def sidelobe_free(self) -> bool:
        """Whether every sidelobe is cancelled, as those of a train or a periodic code may be."""
        return self.scr == math.inf

    @property
    def false_output_db(self) -> float:
        """The highest output where there is no target: the PSL, or a set's cross-talk if that is higher."""
        return self.psl_db if self.crosstalk_db is None else max(self.psl_db, self.crosstalk_db)

    @property
    def score(self) -> float:
        """What codes are ranked by: the SCR, or for a set the peak's power over that of the highest false output.

        Designs that have no false output come first, by their SNR loss.
        """
        if self.crosstalk_db is not None and self.false_output_db > -math.inf:
            return min(float(10 ** (-self.false_output_db / 10)), _LEAST_CANCELLED / 2)
        return (
            max(CANCELLED_SCORE / 10 ** (self.snr_loss_db / 10), _LEAST_CANCELLED) if self.sidelobe_free else self.scr
        )

    @property
    def taps(self) -> int:
        """The filter's length."""
        return self.problem.taps

    @property
    def loss(self) -> float | None:
        """The SNR budget in dB that the filter was held to, or None."""
        return self.problem.loss

    @property
    def doppler(self) -> float | None:
        """The largest shift that they cover, in cycles over the pulse, or None."""
        return self.problem.doppler

    @property
    def isl_db(self) -> float:
        """The integrated sidelobe level: the summed power of the sidelobes over the main lobe's."""
        return -10 * math.log10(self.scr)

    @property
    def merit_factor(self) -> float:
        """N² over twice the `energy`. It is the code's SCR under its matched filter."""
        if self.code is None:
            raise AttributeError("these figures are those of a measured pulse, which has no code")
        return (self.code.n * self.problem.train) ** 2 / (2 * self.energy) if self.energy else math.inf

    def to_json(self) -> dict[str, Any]:
        """The keys of ``--format json``."""
        # Scripts depend on these keys: add to them, and never rename them.
        code = self.code
        levels = {name: finite(getattr(self, name)) for name in ("scr", "snr_loss_db", "psl_db", "isl_db")}
        levels |= {} if self.problem.is_lone_pulse else {"sidelobe_free": self.sidelobe_free}
        levels |= {} if self.crosstalk_db is None else {"crosstalk_db": finite(self.crosstalk_db)}
        asked = {
            "loss": self.loss,
            "loading": finite(self.loading),
        } | self.problem.receiver
        if code is None:
            return levels | {"taps": self.taps} | asked
        chips: dict[str, Any] = {"phases": code.phases.tolist()}
        if code.is_binary:
            chips = (
                {"codes": [*map(str, code.codes)]} if code.train > 1 else {"code": str(code), "hex": f"0x{code.hex}"}
            )
        return {
            "n": code.n,
            **chips,
            **levels,
            "energy": self.energy,
            "merit_factor": finite(self.merit_factor),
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


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


def loss_if_cancelled(score: float | None) -> float | None:
    """The SNR loss in dB for which a score stands, if it is that of a sidelobe-free design."""
    is_cancelled = score is not None and _LEAST_CANCELLED <= score <= 2 * CANCELLED_SCORE
    return max(10 * math.log10(CANCELLED_SCORE / score), 0.0) if score and is_cancelled else None


def beats(score: float, record: float | None) -> bool:
    """Whether a score is higher by more than rounding. Where there is no record, any score beats it."""
    return score > (record or 0.0) * (1 + TIE)


def is_record(score: float, known: float | None) -> bool:
    """Whether a score beats a stored one. The first code of its kind beats nothing."""
    return bool(known) and beats(score, known)


def leading_stretches(curve: Sequence[Figures]) -> list[list[Figures]]:
    """Split the best figures at each of many budgets where the lead passes to another code."""
    return [list(stretch) for _, stretch in groupby(curve, lambda figures: figures.code)]
