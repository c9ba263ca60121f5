"""Writing a file so that it is either whole or as it was, and never over a database or an input."""

import os
import shutil
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gaseq_core.errors import GaseqError, InputError
from gaseq_core.files import paths
from gaseq_core.files.drafts import new_draft_path, remove_abandoned_drafts

SQLITE_MARK = b"SQLite format 3\0"
SIDE_FILES = ("-wal", "-shm", "-journal")
# What a command was given to read: a path, - for standard input, or anything else, such as a code.
Input = str | os.PathLike[str] | None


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
