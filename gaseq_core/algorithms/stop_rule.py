"""When a search stops."""

from dataclasses import dataclass

from gaseq_core.codes.figures import TIE
from gaseq_core.errors import check_integer, check_positive

_LARGEST_COUNT = 2**62


@dataclass(frozen=True, slots=True)
class StopRule:
    """When to stop: at the end of the first generation that meets any limit. Limits are totals for the run."""

    generations: int | None = None
    seconds: float | None = None
    max_states: int | None = None
    target: float | None = None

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
