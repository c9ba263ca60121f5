"""What the benchmarks share."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import solve_toeplitz

from gaseq_core.arrays import Array
from gaseq_core.codes.correlation import pad

GASEQ = [sys.executable, "-m", "gaseq"]


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def side_by_side(*contenders: Callable[[], float], rounds: int = 7) -> list[float]:
    """Each contender's median figure. They take turns, so that a machine's slow spell hits all alike."""
    return [median(figures) for figures in zip(*([run() for run in contenders] for _ in range(rounds)), strict=True)]


def ratios(first: Callable[[], float], second: Callable[[], float], rounds: int) -> list[float]:
    """The first's figure over the second's in each round, in rising order. They swap places from round to round."""
    pairs = [(first(), second()) if number % 2 else (second(), first())[::-1] for number in range(rounds)]
    return sorted(one / other for one, other in pairs)


def with_range(figures: Sequence[float], style: str) -> str:
    return f"{style.format(median(figures))} ({style.format(min(figures))} to {style.format(max(figures))})"


def rate(work: Callable[[], object], count: int, seconds: float = 0.2) -> Callable[[], float]:
    """A contender that measures how many items a second `work` handles, at `count` a call."""
    work()

    def measure() -> float:
        start, calls = time.perf_counter(), 0
        while (elapsed := time.perf_counter() - start) < seconds:
            work()
            calls += 1
        return calls * count / elapsed

    return measure


def scipy_solution(chips: Array, taps: int) -> tuple[float, Array]:
    """q and the filter, as one would write them with SciPy."""
    signal = chips if taps == len(chips) else pad(chips, taps)
    weights = solve_toeplitz(np.correlate(signal, signal, "full")[taps - 1 :], signal, check_finite=False)
    return np.vdot(signal, weights).real, weights


def scipy_scr(chips: Array, taps: int | None = None) -> float:
    q, _ = scipy_solution(chips, taps or len(chips))
    return q / (1 - q)


def scipy_cost_and_gradient(phases: Array) -> tuple[float, Array]:
    """ln(1 - q) and its gradient, for a minimiser."""
    chips, n = np.exp(1j * phases), len(phases)
    q, weights = scipy_solution(chips, n)
    by_chip = weights - np.convolve(np.correlate(weights, weights, "full"), chips, "valid")
    return np.log(1 - q), -2 * (by_chip * chips.conj()).imag / (1 - q)


class Finished(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    out: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.out)


def run(*command: object) -> Finished:
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    out = process.stdout.read() if process.stdout else b""
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return Finished(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, out)


class Terminal:
    """gaseq on a pseudo-terminal of 160×48, whose output is read as fast as it comes."""

    def __init__(self, *arguments: object) -> None:
        import pty  # these two are not on Windows, where the other benchmarks still run
        import termios

        self._controller, terminal = pty.openpty()
        termios.tcsetwinsize(terminal, (48, 160))
        self.process = subprocess.Popen([*GASEQ, *map(str, arguments)], preexec_fn=lambda: os.login_tty(terminal))
        os.close(terminal)
        self._screen = bytearray()
        threading.Thread(target=self._drain, daemon=True).start()

    def _drain(self) -> None:
        with suppress(OSError):
            while data := os.read(self._controller, 65536):
                self._screen += data

    def wait_for(self, text: str) -> None:
        searched, deadline = 0, time.monotonic() + 90
        while self._screen.find(text.encode(), searched) < 0:
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.process.kill()
                raise RuntimeError(f"gaseq never showed {text!r}")
            searched = max(len(self._screen) - 70_000, 0)
            time.sleep(0.01)

    def press(self, keys: str) -> None:
        self._screen.clear()
        os.write(self._controller, keys.encode())
