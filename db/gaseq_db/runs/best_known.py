"""The score that a run is up against, worked out without holding up a search that has a time limit."""

from collections.abc import Callable
from contextlib import suppress
from threading import Thread

from gaseq_core.workers import Abandoned, polling


class BestKnown:
    """`scr` is that of the best code known when the run began: 0 if there was none, and None until it is known."""

    def __init__(self, scr: float | None = None) -> None:
        self.scr = scr
        self._ranking: Thread | None = None
        self._is_wanted = True

    @staticmethod
    def beside_the_search(rank: Callable[[], float], head_start: float | None) -> "BestKnown":
        """Long codes take many seconds to rank for real echoes. After any head start, that goes on in a thread."""
        if head_start is None:
            return BestKnown(rank())
        known = BestKnown()
        known._ranking = Thread(target=known._rank, args=(rank,), name="gaseq-ranking", daemon=True)
        known._ranking.start()
        known._ranking.join(head_start)
        return known

    def _rank(self, rank: Callable[[], float]) -> None:
        def poll() -> None:
            if not self._is_wanted:
                raise Abandoned

        with suppress(Abandoned), polling(poll):
            self.scr = rank()

    def settle(self, patience: float) -> None:
        """Wait so many seconds more, and then give the ranking up."""
        if self._ranking:
            self._ranking.join(patience)
        self._is_wanted = False
