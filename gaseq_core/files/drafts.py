"""The hidden files that are written first and renamed when whole. A draft's name says who is writing it.

A process that is killed cannot remove its draft, so the next one that writes to the same folder does.
"""

import hashlib
import os
import re
import time
import uuid
from contextlib import suppress
from pathlib import Path

from gaseq_core.processes import start_time, this_machine

# SQLite keeps a journal beside the draft of a backup.
_DRAFT = re.compile(r"\.gaseq-(?P<machine>[0-9a-f]{8})-(?P<pid>[0-9]{1,9})-[0-9a-f]{12}\.tmp(?:-journal)?")
# A writer on another machine is known only by its writing.
_ABANDONED_AFTER_SECONDS = 3600


def _machine_mark() -> str:
    return hashlib.sha256(os.fsencode(this_machine())).hexdigest()[:8]


def new_draft_path(folder: Path) -> Path:
    return folder / f".gaseq-{_machine_mark()}-{os.getpid()}-{uuid.uuid4().hex[:12]}.tmp"


def _is_abandoned(path: Path) -> bool:
    name = _DRAFT.fullmatch(path.name)
    if name is None:
        return False
    if name["machine"] == _machine_mark():
        return start_time(int(name["pid"])) is None
    return time.time() - path.stat().st_mtime > _ABANDONED_AFTER_SECONDS


def remove_abandoned_drafts(folder: Path) -> None:
    with suppress(OSError):  # the folder may be writable and yet closed to listing
        for path in folder.glob(".gaseq-*"):
            with suppress(OSError):  # it is another user's, or another process has just removed it
                if _is_abandoned(path):
                    path.unlink()
