"""What a search maximises, and what a leaderboard ranks."""

import re
from dataclasses import dataclass, replace

from gaseq_core.codes.code import BINARY, CONTINUOUS, alphabet_name, parse_alphabet
from gaseq_core.errors import InputError, check_integer, check_positive, excerpt
from gaseq_core.limits import MAX_LENGTH, MAX_TAPS, MIN_LENGTH

Taps = int | str | None


def taps_multiple(taps: Taps) -> int | None:
    """k if the filter length is written as kN, as it is by default, or None if it is a number."""
    if taps is None:
        return 1
    match = re.fullmatch(r"([1-9][0-9]{0,4})?\s*[*x]?\s*N", str(taps).strip(), re.IGNORECASE)
    return int(match[1] or 1) if match else None


def fixed_taps(taps: Taps) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", str(taps).strip()):
        raise InputError(f"taps must be a whole number, or a multiple of the length such as 3N, not {excerpt(taps)}")
    return int(str(taps))


def resolve_taps(taps: Taps, n: int, most: int = MAX_TAPS) -> int:
    """The filter length that `taps` (None, a number or `3N`) means for a code of `n` chips."""
    multiple = taps_multiple(taps)
    count = fixed_taps(taps) if multiple is None else multiple * n
    why = f"a filter is no shorter than its code of {n} chips" if count < n else ""
    check_integer("taps", count, n, most, why)
    return count


def check_losses(loss: float | None, max_loss: float | None = None) -> None:
    if loss is not None and max_loss is not None:
        raise InputError(f"give loss ({loss}) or max-loss ({max_loss}), not both")
    for name, decibels in (("loss", loss), ("max-loss", max_loss)):
        if decibels is not None:
            check_positive(name, decibels, or_zero=True)


@dataclass(frozen=True, slots=True)
class Objective:
    """The SCR of `n` chips under the best filter of `taps` taps that loses at most `loss` dB of SNR.

    `max_loss` is a cap instead: it admits only the codes whose best filter of all loses no more than that.
    """

    n: int
    taps: int
    alphabet: int = BINARY
    max_loss: float | None = None
    loss: float | None = None

    def __post_init__(self) -> None:
        check_losses(self.loss, self.max_loss)

    @staticmethod
    def of(
        n: int,
        taps: Taps = None,
        alphabet: str | int = BINARY,
        max_loss: float | None = None,
        loss: float | None = None,
    ) -> "Objective":
        check_integer("N", n, MIN_LENGTH, MAX_LENGTH)
        return Objective(int(n), resolve_taps(taps, int(n)), parse_alphabet(alphabet), max_loss, loss)

    @property
    def is_plain(self) -> bool:
        """Whether this is the paper's problem: binary chips, N taps and no limit on loss."""
        return self.alphabet == BINARY and self.taps == self.n and self.max_loss is None and self.loss is None

    @property
    def reversible(self) -> bool:
        """Whether reversal keeps the score. It does not if the code sits off the filter's centre."""
        return (self.taps - self.n) % 2 == 0

    def allows(self, snr_loss_db: float) -> bool:
        return self.max_loss is None or snr_loss_db <= self.max_loss

    def at_length(self, n: int) -> "Objective":
        """The same problem for another length, with as many spare taps."""
        return replace(self, n=n, taps=self.taps + n - self.n)

    def __str__(self) -> str:
        parts = [f"N={self.n}"]
        if self.taps != self.n:
            parts.append(f"{self.taps} taps")
        if self.alphabet != BINARY:
            parts.append(
                "continuous phases" if self.alphabet == CONTINUOUS else f"{alphabet_name(self.alphabet)} phases"
            )
        if self.max_loss is not None:
            parts.append(f"unloaded loss ≤ {self.max_loss:g} dB")
        if self.loss is not None:
            parts.append(f"loss ≤ {self.loss:g} dB")
        return ", ".join(parts)
