"""The adapter for `max_loss`, which came before the SNR budget and which released programs still pass.

In a search or a ranking it is a *cap*: no filter is loaded, and a code counts only if its best filter of all loses no
more than that. For the filter of one code, it is an older name for `loss`. The rest of the package asks through the
members of `LossCap`, and needs to know no more.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

from gaseq_core.errors import InputError, check_positive
from gaseq_core.options import Option, parse_decibels, spelling

LOSS_CAP = "Loss cap"  # the group of options that holds it


@dataclass(frozen=True, kw_only=True)
class LossCap:
    max_loss: Annotated[float | None, Option("Loss cap, dB", parse_decibels, "", "DB", LOSS_CAP, hidden=True)] = None

    def check_cap(self, loss: float | None) -> None:
        if self.max_loss is not None:
            if loss is not None:
                raise InputError(f"give loss ({loss}) or max-loss ({self.max_loss}), not both")
            check_positive("max-loss", self.max_loss, or_zero=True)

    @property
    def has_cap(self) -> bool:
        return self.max_loss is not None

    @property
    def loss_cap(self) -> float:
        """In dB, and infinite if there is none."""
        return math.inf if self.max_loss is None else float(self.max_loss)

    def with_cap(self, decibels: float | None) -> Self:
        return replace(self, max_loss=decibels)

    def admits(self, snr_loss_db: float) -> bool:
        """Whether a code whose filter loses so much may be ranked at all."""
        return snr_loss_db <= self.loss_cap


def cap_as_budget(values: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a filter, with `max_loss` taken as `loss`. If both are given, the filter keeps both."""
    budgets = {name: values[name] for name in ("loss", "max_loss") if values.get(name) is not None}
    for name, decibels in budgets.items():
        check_positive(spelling(name), decibels, or_zero=True)
    return {**values, "loss": min(budgets.values(), default=None), "max_loss": None}
