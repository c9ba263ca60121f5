"""Whether the compiler is on, and what it is doing. Asking does not load numba."""

import os
import sys
import time
from typing import NamedTuple

from gaseq_core.errors import InputError

# About how many kernels a search needs.
_USUAL_KERNELS = 9


def check_compiler() -> None:
    """Kernels are partly written in SIMD instructions, so they cannot run as plain Python."""
    config = sys.modules.get("numba.core.config")
    setting = getattr(config, "DISABLE_JIT", os.environ.get("NUMBA_DISABLE_JIT", ""))
    if setting is True or (str(setting).strip().isdecimal() and int(setting)):
        raise InputError("NUMBA_DISABLE_JIT is set, but searches and batch scores need numba's compiler: unset it")


class Compiling(NamedTuple):
    name: str  # the kernel in hand
    done: int
    seconds: float

    @property
    def share(self) -> float:
        """A rough guess, which nears 1 and never reaches it."""
        return min(self.done / _USUAL_KERNELS, self.done / (self.done + 1.5))


_in_hand: list[str] = []
_done, _since = 0, 0.0


def begin(name: str) -> None:
    global _since
    _since = _since or time.monotonic()
    _in_hand.append(name)


def end(name: str) -> None:
    global _done
    _in_hand.remove(name)
    _done += 1


def status() -> Compiling | None:
    """None while this process compiles nothing."""
    names = _in_hand[-1:]
    return Compiling(names[0], _done, time.monotonic() - _since) if names else None
