"""Stopping and pausing a search from another thread, or from a signal handler."""

import time

_POLL_SECONDS = 0.02


class Control:
    """It takes no lock, so a signal handler may call it."""

    def __init__(self) -> None:
        self.paused = False
        self._stopped_at: float | None = None

    def stop(self) -> None:
        if self._stopped_at is None:
            self._stopped_at = time.perf_counter()

    @property
    def stopped(self) -> bool:
        return self._stopped_at is not None

    @property
    def seconds_since_stop(self) -> float:
        return 0.0 if self._stopped_at is None else time.perf_counter() - self._stopped_at

    def wait_while_paused(self) -> float:
        """Return the seconds spent waiting."""
        start = time.perf_counter()
        while self.paused and not self.stopped:
            time.sleep(_POLL_SECONDS)
        return time.perf_counter() - start
