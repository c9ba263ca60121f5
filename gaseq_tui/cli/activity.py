"""What a command is doing, shown on a terminal once it has taken a moment, and gone again when it ends."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from threading import Timer
from typing import TYPE_CHECKING

from rich.console import Console, RenderableType

from gaseq_core.progress import Stage, watching
from gaseq_tui import wording

if TYPE_CHECKING:
    from rich.live import Live

# Quick commands draw nothing, and stages that come and go within a blink get no line.
_QUIET_SECONDS, _BLINK_SECONDS = 0.4, 0.3
_BAR_WIDTH = 20


class _Activity:
    def __init__(self, command: str, stages: list[Stage], console: Console) -> None:
        self._whole, self._stages, self._console = Stage(command), stages, console
        self._timer: Timer | None = None
        self._live: Live | None = None

    @property
    def is_armed(self) -> bool:
        return self._timer is not None

    def arm(self) -> None:
        self._timer = Timer(_QUIET_SECONDS, self._show)
        self._timer.daemon = True
        self._timer.start()

    def clear(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()
        with suppress(OSError):  # the terminal may have hung up
            if self._live:
                self._live.stop()
        self._timer = self._live = None

    def _show(self) -> None:
        from rich.live import Live

        with suppress(OSError):
            if self._console.is_dumb_terminal:  # it cannot draw a line again
                self._console.print(f"{self._whole.title}…")
                return
            self._live = Live(
                get_renderable=self._lines,
                console=self._console,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start(refresh=True)

    def _lines(self) -> RenderableType:
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        lines = Table.grid(padding=(0, 1))
        for stage in [stage for stage in self._stages[:] if stage.seconds > _BLINK_SECONDS] or [self._whole]:
            share = stage.share
            bar = ProgressBar(None if share is None else 1, share or 0, _BAR_WIDTH)  # with no total, it pulses
            lines.add_row(stage.title, bar, "" if share is None else f"{share:4.0%}", wording.duration(stage.seconds))
        return lines


_current: ContextVar[_Activity | None] = ContextVar("activity", default=None)


@contextmanager
def showing(command: str, console: Console) -> Iterator[None]:
    """Show the block's stages, or between them that the command is at work."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    with watching() as stages:
        activity = _Activity(command, stages, console)
        token = _current.set(activity)
        activity.arm()
        try:
            yield
        finally:
            activity.clear()
            _current.reset(token)


@contextmanager
def hidden() -> Iterator[None]:
    """Leave the terminal to the block: for results, questions, and displays of its own."""
    activity = _current.get()
    if activity is None or not activity.is_armed:
        yield
        return
    activity.clear()
    yield
    activity.arm()
