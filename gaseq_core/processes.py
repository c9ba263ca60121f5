"""Telling whether a process that left its mark, on a run or on a file, is still alive."""

import socket
from pathlib import Path


def this_machine() -> str:
    """Where process ids mean the same. Containers can share a host name and not their ids."""
    try:
        return f"{socket.gethostname()} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return socket.gethostname()


def start_time(pid: int) -> float | None:
    """When a process of this machine began, in seconds since the epoch, or None if it has ended."""
    import psutil

    try:
        process = psutil.Process(pid)
        return None if process.status() == psutil.STATUS_ZOMBIE else process.create_time()
    except psutil.Error:
        return None
