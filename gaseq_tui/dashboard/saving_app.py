"""An app that, however it is told to leave, first lets its searches save."""

import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from threading import Event, Thread
from typing import ClassVar, TypeVar

from textual.app import App
from textual.binding import Binding, BindingType

from gaseq_core.engine.control import Control
from gaseq_tui.shell import INTERRUPTED

Result = TypeVar("Result")
_POLL_SECONDS = 0.02
_HUNG_UP_SECONDS = 0.25
# A kernel that returns while the screen is being drawn waits this long for the GIL. Python's default is 5 ms.
_SWITCH_SECONDS = 0.0005


class SavingApp(App[None]):
    CSS_PATH = "gaseq.tcss"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (140, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (36, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q", "quit", "Quit", tooltip="Stop, save and leave"),
        Binding("ctrl+q", "quit", show=False, priority=True),
        Binding("ctrl+c", "interrupt", show=False, priority=True),
        Binding("t", "toggle_dark", "Light or dark", show=False),
    ]

    def __init__(self, leaving: Control | None = None) -> None:
        """Stopping `leaving`, from any thread or a signal handler, makes the app leave."""
        super().__init__()
        self.leaving = leaving or Control()
        self.animation_level = "none"  # animation would take its cores from the search
        self._ended = Event()
        self._has_quit = False

    def stop_and_save(self) -> None:
        """Stop the searches, and wait until they are saved. It may be called twice, and from any thread."""
        raise NotImplementedError

    @property
    def was_interrupted(self) -> bool:
        """Whether it left on Ctrl+C or a signal, and not on being asked to quit."""
        return self.leaving.stopped and not self._has_quit

    async def action_quit(self) -> None:
        self._has_quit = not self.was_interrupted
        self.leaving.stop()

    def action_interrupt(self) -> None:
        self.leaving.stop()

    def on_load(self) -> None:
        Thread(target=self._supervise, name="gaseq-supervisor", daemon=True).start()

    def _supervise(self) -> None:
        """This runs outside the event loop, which a terminal that has hung up can block for ever."""
        while not self.leaving.stopped and not self._ended.is_set():
            time.sleep(_POLL_SECONDS)
        self._ask_to_exit()  # first, so that the screens close while the searches save
        self.stop_and_save()
        while not self._ended.wait(_HUNG_UP_SECONDS):
            if not self.is_headless and not os.isatty(1):
                os._exit(INTERRUPTED)
            self._ask_to_exit()

    def _ask_to_exit(self) -> None:
        with suppress(RuntimeError):  # the loop has just closed
            self.call_later(self.exit)

    def on_unmount(self) -> None:
        self.stop_and_save()
        if self.is_headless:
            self._ended.set()

    def run_until_saved(self) -> None:
        sys.setswitchinterval(_SWITCH_SECONDS)
        try:
            self.run()
        finally:
            self.stop_and_save()
            self._ended.set()


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """Not one of Textual's workers, since leaving would wait for it, and a filter can take minutes to design."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:  # whatever ends it, those who wait must wake
            future.set_exception(error)

    Thread(target=run, name="gaseq-background", daemon=True).start()
    return future
