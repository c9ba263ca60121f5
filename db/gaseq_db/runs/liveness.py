"""Whether the process that owns a run still lives, so that a killed run does not show as running for ever."""

import os
import socket
import sys
import uuid
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from gaseq_db.models import now

HEARTBEAT_SECONDS = 10.0
# A process on another machine is known only by its heartbeat.
_SILENCE = timedelta(seconds=9 * HEARTBEAT_SECONDS)
_COUNTS_FROM_BOOT = sys.platform == "linux"


def _machine() -> str:
    """Where process ids mean the same. Containers can share a host name and not their ids."""
    try:
        return f"{socket.gethostname()} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return socket.gethostname()


def _births(pid: int) -> tuple[float, ...]:
    """When a live process began, which tells it from a later one with its id. The first is the steadier measure.

    Linux records it from boot, and other systems by the clock; the other measure moves when the clock is set.
    The first release stored it from boot everywhere.
    """
    import psutil

    try:
        process = psutil.Process(pid)
        if process.status() == psutil.STATUS_ZOMBIE:
            return ()
        by_clock = process.create_time()
    except psutil.Error:
        return ()
    from_boot = by_clock - psutil.boot_time()
    return (from_boot,) if _COUNTS_FROM_BOOT else (by_clock, from_boot)


def new_owner() -> dict[str, Any]:
    birth = next(iter(_births(os.getpid())), None)
    return {"machine": _machine(), "pid": os.getpid(), "birth": birth, "claim": uuid.uuid4().hex}


def is_alive(owner: dict[str, Any] | None, heartbeat_at: datetime) -> bool:
    if owner is None:
        return False
    if owner["machine"] != _machine():
        return now() - heartbeat_at < _SILENCE
    return any(abs(birth - owner["birth"]) < 2 for birth in _births(owner["pid"]))
