"""Compiling on a second core. numba compiles one function at a time in a process, so this takes another process."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Lock

from gaseq_core import compiler_status
from gaseq_core.kernels.jit import cache_folder
from gaseq_core.workers import thread_count

_PATIENCE_SECONDS = 60
_one_at_a_time = Lock()


def _is_worth_a_process(name: str) -> bool:
    folder = cache_folder()
    is_python = bool(sys.executable) and not getattr(sys, "frozen", False)
    return is_python and thread_count(None) > 1 and folder is not None and not any(folder.rglob(f"*.{name}-*.nbi"))


@contextmanager
def compiled_in_subprocess(name: str, compile_it: Callable[[], None]) -> Iterator[None]:
    """Have the named kernel in the cache by the end. If that fails, its first call compiles it as usual."""
    with _one_at_a_time:
        process = None
        if _is_worth_a_process(name):
            script = f"from {compile_it.__module__} import {compile_it.__name__} as run; run()"
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
            quiet = subprocess.DEVNULL
            with suppress(OSError):
                command = [sys.executable, "-P", "-c", script]
                process = subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)
        yield
        if process:
            compiler_status.begin(name)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_PATIENCE_SECONDS)
            process.kill()
            compiler_status.end(name)
