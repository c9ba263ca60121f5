"""Ctrl-C, Ctrl-Break, SIGTERM and a dropped connection all mean: stop, save and leave."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

INTERRUPTED = 130


def _stop_signals() -> list[signal.Signals]:
    hangup = getattr(signal, "SIGHUP", None)
    # Under nohup, the user has asked to outlive the connection.
    if hangup and signal.getsignal(hangup) == signal.SIG_IGN:
        hangup = None
    # On Windows, Ctrl-Break is the one signal that another process can aim at this one.
    ctrl_break = getattr(signal, "SIGBREAK", None)
    return [number for number in (signal.SIGINT, signal.SIGTERM, hangup, ctrl_break) if number]


def interrupt_on_signals() -> None:
    for number in _stop_signals():
        signal.signal(number, signal.default_int_handler)


@contextmanager
def stop_on_signals(stop: Callable[[], object]) -> Iterator[None]:
    """Call `stop` in place of raising, so that no signal lands in the middle of saving."""
    previous = {number: signal.signal(number, lambda *_: stop()) for number in _stop_signals()}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
