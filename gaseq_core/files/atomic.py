"""Writing a file so that it is either whole or as it was."""

import os
import shutil
import uuid
from collections.abc import Collection
from pathlib import Path

from gaseq_core.errors import GaseqError, InputError


def format_from_suffix(path: Path, known: Collection[str]) -> str:
    suffix = path.suffix.lower()
    if suffix not in known:
        raise InputError(f"cannot tell a format from the name {path.name!r}: it must end in one of {', '.join(known)}")
    return suffix


def write_atomically(path: Path, data: bytes) -> None:
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".gaseq-{uuid.uuid4().hex[:12]}.tmp")
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError(f"cannot write {path}: it must be a writable file")
        file = draft.open("xb")
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}; it needs a folder that exists and is writable"
        ) from error
    try:
        with file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise GaseqError(f"cannot write {path}: {error.strerror}") from error
    finally:
        draft.unlink(missing_ok=True)
