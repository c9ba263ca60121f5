"""When a search stops."""

from dataclasses import dataclass
from typing import Annotated

from gaseq_core.errors import check_integer, check_positive
from gaseq_core.maths.figures import TIE
from gaseq_core.options import Option, parse_duration, parse_real, parse_whole

_LARGEST_COUNT = 2**62
_GROUP = "When to stop"


@dataclass(frozen=True, slots=True)
class StopRule:
    """When to stop: at the end of the first generation that meets any limit. Limits are totals for the run."""

    generations: Annotated[int | None, Option("Generations", parse_whole, "Generations, in total.", "K", _GROUP)] = None
    seconds: Annotated[
        float | None,
        Option(
            "Time",
            parse_duration,
            "Searching time in total: seconds, or 90s, 5m, 8h.",
            metavar="TIME",
            group=_GROUP,
            placeholder="automatic",
            hint="such as 90s, 5m or 8h",
            spelling="time",
        ),
    ] = None
    max_states: Annotated[
        int | None, Option("Visited states", parse_whole, "Visited states, in total.", "K", _GROUP)
    ] = None
    target: Annotated[
        float | None, Option("Target SCR", parse_real, "Stop early on reaching this SCR.", "SCR", _GROUP)
    ] = None

    def __post_init__(self) -> None:
        for name, count in (("generations", self.generations), ("max-states", self.max_states)):
            if count is not None:
                check_integer(name, count, 1, _LARGEST_COUNT if isinstance(count, int) and count > 1 else None)
        for name, amount in (("time", self.seconds), ("target", self.target)):
            if amount is not None:
                check_positive(name, amount)

    @property
    def is_bounded(self) -> bool:
        return any(limit is not None for limit in (self.generations, self.seconds, self.max_states))

    def _shares(self, generations: int, seconds: float, states: int) -> dict[str, float]:
        spent = {
            "generations": (generations, self.generations),
            "states": (states, self.max_states),
            "time": (seconds, self.seconds),
        }
        return {name: used / limit for name, (used, limit) in spent.items() if limit is not None}

    def progress(self, generations: int, seconds: float, states: int) -> float:
        """From 0 to 1, toward the nearest limit."""
        return min(1.0, max(self._shares(generations, seconds, states).values(), default=0.0))

    def reason_to_stop(self, generations: int, seconds: float, states: int, best_scr: float | None) -> str | None:
        if self.target is not None and best_scr is not None and best_scr >= self.target * (1 - TIE):
            return "target"
        return next((name for name, share in self._shares(generations, seconds, states).items() if share >= 1), None)
