"""The question at one length: what a search maximises, and what a leaderboard ranks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, CONTINUOUS, alphabet_name, can_send, parse_alphabet
from gaseq_core.codes.pulses import sampling_words
from gaseq_core.codes.shapes import Shape
from gaseq_core.codes.taps import Taps, is_centred, resolve_taps
from gaseq_core.errors import InputError, check_integer
from gaseq_core.limits import MAX_LENGTH, MIN_LENGTH
from gaseq_core.problems.conditions import RECEIVER_OPTIONS, Conditions, condition_values
from gaseq_core.problems.reception import IDEAL, Reception

Loading = TypeVar("Loading", float, Array)

# A sweep knows its finished jobs by a hash of their columns. So any other condition is stored only where it is set.
_ALWAYS_STORED = ("n", "taps", "alphabet", "max_loss")


def budget_words(loss: float | None) -> list[str]:
    return [] if loss is None else [f"loss ≤ {loss:g} dB"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Problem(Conditions):
    """Find the code of `n` chips with the highest SCR, under a filter of `taps` taps that loses at most `loss` dB.

    Unless it `is_ideal`, it asks for the SCR of the worst echo at a real receiver. Its `taps` then count samples, and
    its other fields are those of its `reception`.

    >>> problem = Problem.of(64, "3N", loss=1)
    >>> problem, problem.taps
    (<Problem N=64, 192 taps, loss ≤ 1 dB>, 192)
    """

    n: int
    taps: int
    robust: bool = False

    @staticmethod
    def of(n: int, taps: Taps = None, alphabet: str | int = BINARY, **others: Any) -> "Problem":
        """From values as users give them. `others` are further fields of `Conditions`."""
        check_integer("N", n, MIN_LENGTH, MAX_LENGTH)
        n, alphabet = int(n), parse_alphabet(alphabet)
        receiver = {name: value for name in RECEIVER_OPTIONS if (value := others.pop(name, None)) is not None}
        if not receiver or Conditions(**receiver).is_ideal:
            return Problem(n=n, taps=resolve_taps(taps, n), alphabet=alphabet, **others)
        asked = Conditions(**others, **receiver)
        if asked.has_cap:
            raise InputError("max-loss is for ideal echoes: with the receiver's options, give loss")
        pulse = asked.any_pulse(n)
        others |= asked.reception_of(pulse).values() | {"loss": asked.budget(pulse)}
        return Problem(n=n, taps=pulse.count_taps(taps), alphabet=alphabet, **others)

    @staticmethod
    def under(conditions: Conditions, n: int) -> "Problem":
        return Problem.of(n, **conditions.values())

    @staticmethod
    def among(values: Mapping[str, Any]) -> "Problem":
        """The problem among a function's arguments or a stored row's columns, which must include `n`."""
        return Problem.of(values["n"], **condition_values(values))

    def resized(self, n: int) -> "Problem":
        """The same problem for another length, with as many spare taps."""
        return replace(self, n=n, taps=self.taps + n - self.n)

    # What follows from it

    @cached_property
    def reception(self) -> Reception:
        if self.is_ideal:
            return IDEAL
        return Reception(self.samples_per_chip or 1, self.shape, self.mainlobe or 1.0, self.robust, self.doppler)

    @cached_property
    def chip_shape(self) -> Shape:
        return Shape.of(self.shape, self.reception.samples_per_chip)

    @property
    def samples(self) -> int:
        """The length of the pulse, which N stands for in a filter of 3N taps."""
        return self.n if self.is_ideal else self.chip_shape.count_samples(self.n)

    @property
    def ideal(self) -> "Problem":
        """The nearest problem for an ideal radar: one sample a chip, and a filter that lasts as long."""
        if self.is_ideal:
            return self
        return Problem.of(self.n, self.taps * self.n // self.samples, self.alphabet, loss=self.loss)

    @property
    def is_plain(self) -> bool:
        """Whether this is the paper's problem: binary chips, N taps, ideal echoes and no limit on loss."""
        is_unlimited = self.loss is None and not self.has_cap
        return self.alphabet == BINARY and self.taps == self.n and is_unlimited and self.is_ideal

    @property
    def reversible(self) -> bool:
        """Whether reversal keeps a code's score, as the other symmetries always do for ideal echoes."""
        return is_centred(self.samples, self.taps)

    def relative_loading(self, loading: Loading) -> Loading:
        """Figures state the loading λ as it is added to the diagonal. Kernels and bounds take λ / N."""
        return loading / self.n

    def includes(self, other: "Problem") -> bool:
        """Whether every code and filter that may answer `other`, of this length, may answer this too."""
        if not (self.is_ideal and other.is_ideal and can_send(self.alphabet, other.alphabet)):
            return False
        if self.has_cap:
            return other.taps == self.taps and other.loss_cap <= self.loss_cap
        # A matched filter is N taps long, however many zeros pad it.
        return other.loss_limit <= self.loss_limit and (other.taps <= self.taps or other.loss == 0)

    # How it is stored

    @cached_property
    def storage_key(self) -> bytes:
        """What tells a code's figures under this problem from those under any other. Databases hold hashes of it."""
        budget = b"" if self.loss is None else b"within %a dB " % abs(float(self.loss))
        receiver = b"" if self.is_ideal else b"%a " % list(self.reception.values().values())
        return receiver + budget + b"%d %d " % (self.alphabet, self.taps)

    def changed_values(self) -> dict[str, Any]:
        """`robust` is among them only for a real receiver, where it must be said either way."""
        return {
            name: value for name, value in super().changed_values().items() if name != "robust" or not self.is_ideal
        }

    def columns(self) -> dict[str, Any]:
        """As a stored run holds it. `among` is the inverse."""
        return {name: getattr(self, name) for name in _ALWAYS_STORED} | self.changed_values()

    def to_json(self) -> dict[str, Any]:
        return self.columns() | {"alphabet": alphabet_name(self.alphabet), "loss": self.loss}

    # How it is put into words

    def typed_options(self) -> dict[str, Any]:
        """What must follow the length on a command line to ask it."""
        options = self.changed_values()
        if self.taps == self.samples:
            del options["taps"]
        for name in ("samples_per_chip", "shape"):
            if options.get(name) == getattr(IDEAL, name):
                del options[name]
        if "alphabet" in options:
            options["alphabet"] = alphabet_name(self.alphabet)
        return options

    @property
    def taps_rule(self) -> str:
        """The filter's length as users give it: N, 3N or 150."""
        multiple, rest = divmod(self.taps, self.samples)
        return str(self.taps) if rest else "N" if multiple == 1 else f"{multiple}N"

    @property
    def short_name(self) -> str:
        """For a narrow column: `N=59, 3N, 1 dB`."""
        parts = [f"N={self.n}"]
        if self.taps != self.samples:
            parts.append(f"{self.taps} taps" if self.taps % self.samples else self.taps_rule)
        if self.loss is not None:
            parts.append(f"{self.loss:g} dB")
        if self.has_cap:
            parts.append(f"cap {self.loss_cap:g} dB")
        if self.alphabet != BINARY:
            parts.append("continuous" if self.alphabet == CONTINUOUS else f"{self.alphabet}-phase")
        return ", ".join(parts + ["robust" if self.robust else "on a sample"] * (not self.is_ideal))

    def __str__(self) -> str:
        parts = [f"N={self.n}"]
        if self.reception.samples_per_chip > 1:
            parts += sampling_words(self.reception.samples_per_chip, self.shape)
        if self.taps != self.n:
            parts.append(f"{self.taps} taps")
        if self.alphabet != BINARY:
            parts.append(f"{alphabet_name(self.alphabet)} phases")
        if self.has_cap:
            parts.append(f"unloaded loss ≤ {self.loss_cap:g} dB")
        return ", ".join(parts + budget_words(self.loss) + self.reception.echo_words())

    def __repr__(self) -> str:
        return f"<Problem {self}>"


# `Problem.of`, for loops over many codes that have few problems between them.
shared_problem = lru_cache(maxsize=16384, typed=True)(Problem.of)
