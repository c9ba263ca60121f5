"""Whether the process that owns a run still lives, so that a killed run does not show as running for ever."""

import os
import sys
import uuid
from datetime import datetime, timedelta
from typing import Any

from gaseq_core.processes import start_time, this_machine
from gaseq_db.models import now

HEARTBEAT_SECONDS = 10.0
# A process on another machine is known only by its heartbeat.
_SILENCE = timedelta(seconds=9 * HEARTBEAT_SECONDS)
_COUNTS_FROM_BOOT = sys.platform == "linux"


def _births(pid: int) -> tuple[float, ...]:
    """When a live process began, which tells it from a later one with its id. The first is the steadier measure.

    Linux records it from boot, and other systems by the clock; the other measure moves when the clock is set.
    The first release stored it from boot everywhere.
    """
    import psutil

    if (by_clock := start_time(pid)) is None:
        return ()
    from_boot = by_clock - psutil.boot_time()
    return (from_boot,) if _COUNTS_FROM_BOOT else (by_clock, from_boot)


def new_owner() -> dict[str, Any]:
    birth = next(iter(_births(os.getpid())), None)
    return {"machine": this_machine(), "pid": os.getpid(), "birth": birth, "claim": uuid.uuid4().hex}


def is_alive(owner: dict[str, Any] | None, heartbeat_at: datetime) -> bool:
    if owner is None:
        return False
    if owner["machine"] != this_machine():
        return now() - heartbeat_at < _SILENCE
    return any(abs(birth - owner["birth"]) < 2 for birth in _births(owner["pid"]))
