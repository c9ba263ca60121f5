"""Whether the process that owns a run still lives, so that a killed run does not show as running for ever."""

import os
import socket
import uuid
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from gaseq_db.models import now

HEARTBEAT_SECONDS = 10.0
# A process on another machine is known only by its heartbeat.
_SILENCE = timedelta(seconds=9 * HEARTBEAT_SECONDS)


def _machine() -> str:
    """Where process ids mean the same. Containers can share a host name and not their ids."""
    try:
        return f"{socket.gethostname()} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return socket.gethostname()


def _birth(pid: int) -> float | None:
    """Seconds from boot to a live process's start, which tells it from a later one with its id."""
    import psutil

    try:
        process = psutil.Process(pid)
        return None if process.status() == psutil.STATUS_ZOMBIE else process.create_time() - psutil.boot_time()
    except psutil.Error:
        return None


def new_owner() -> dict[str, Any]:
    return {"machine": _machine(), "pid": os.getpid(), "birth": _birth(os.getpid()), "claim": uuid.uuid4().hex}


def is_alive(owner: dict[str, Any] | None, heartbeat_at: datetime) -> bool:
    if owner is None:
        return False
    if owner["machine"] != _machine():
        return now() - heartbeat_at < _SILENCE
    birth = _birth(owner["pid"])
    return birth is not None and abs(birth - owner["birth"]) < 2
