"""Writing a file so that it is either whole or as it was, and never over a database or an input.

It is written as a hidden *draft*, whose name says who is writing it, and renamed when whole. A process that is killed
cannot remove its draft, so the next one that writes to the same folder does.
"""

import hashlib
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gaseq_core.errors import GaseqError, InputError
from gaseq_core.files import paths
from gaseq_core.processes import start_time, this_machine

SQLITE_MARK = b"SQLite format 3\0"
SIDE_FILES = ("-wal", "-shm", "-journal")
# What a command was given to read: a path, - for standard input, or anything else, such as a code.
Input = str | os.PathLike[str] | None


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


def format_from_suffix(path: Path, known: Collection[str]) -> str:
    suffix = path.suffix.lower()
    if suffix not in known:
        raise InputError(f"cannot tell a format from the name {path.name!r}: it must end in one of {', '.join(known)}")
    return suffix


def is_sqlite(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        # Closing any handle on a file drops all of this process's locks on it, so one in use is not opened.
        if Path(f"{path.resolve()}-shm").exists():
            return True
        with path.open("rb") as file:
            return file.read(len(SQLITE_MARK)) == SQLITE_MARK
    except (OSError, ValueError):
        return False


def _is_part_of_a_database(path: Path) -> bool:
    name = str(path)
    owners = [Path(name[: -len(ending)]) for ending in SIDE_FILES if name.lower().endswith(ending)]
    return any(map(is_sqlite, [path, *owners]))


def _is_same_file(path: Path, source: Input) -> bool:
    try:
        if source == "-":
            return os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
        return source is not None and path.samefile(paths.user_path(source))
    except (OSError, ValueError, AttributeError):  # it names no file, or there is no standard input
        return False


def _real_path(path: Path) -> Path:
    return Path(os.path.realpath(paths.user_path(path)))


def check_target(path: Path, inputs: Iterable[Input] = ()) -> bool:
    """Refuse a path that cannot or must not be written, and return whether writing would replace a file."""
    try:
        target = _real_path(path)
        exists, has_folder = paths.exists(target), target.parent.is_dir()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from error
    if _is_part_of_a_database(target):
        raise InputError(f"will not write over {path}: it holds a database; choose another name")
    if any(_is_same_file(target, source) for source in inputs):
        raise InputError(f"will not write over {path}: it is an input of this command; choose another name")
    if exists and not (target.is_file() and os.access(target, os.W_OK)):
        raise InputError(f"cannot write {path}: it must be a writable file")
    if not (has_folder and os.access(target.parent, os.W_OK)):
        raise InputError(f"cannot write {path}: it needs a folder that exists and is writable")
    return exists


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """An empty file to fill and close. It takes the place of `path` if the block ends well."""
    check_target(path)
    target = _real_path(path)
    remove_abandoned_drafts(target.parent)
    draft = new_draft_path(target.parent)
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}; it needs a folder that exists and is writable"
        ) from error
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise GaseqError(f"cannot write {path}: {error.strerror}") from error
    finally:
        draft.unlink(missing_ok=True)


def write_atomically(path: Path, data: bytes) -> None:
    with drafting(path) as draft:
        draft.write_bytes(data)
