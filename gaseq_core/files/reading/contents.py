"""The first step for codes and pulses alike: from a path to its bytes, and from those to what they hold."""

import csv
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gaseq_core.errors import InputError
from gaseq_core.files.atomic import SQLITE_MARK
from gaseq_core.files.paths import user_path
from gaseq_core.files.reading.binary_files import parse_binary
from gaseq_core.files.reading.cells import decode
from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.guards import check_size
from gaseq_core.limits import MAX_FILE_BYTES

_REFUSED = {
    SQLITE_MARK: "it is a database: `gaseq import` merges one, and --db queries it",
    b"\x1f\x8b": "it is compressed with gzip: unpack it first",
    b"\xd0\xcf\x11\xe0": "it is an old or encrypted Excel file: save it as xlsx",
    b"\x80\x04\x95": "it is a pickle, which is never loaded",
    b"\x80\x05\x95": "it is a pickle, which is never loaded",
}


def load(path: str | os.PathLike[str]) -> tuple[bytes, str]:
    """The bytes of a file, or of standard input for `-`, and what to call them."""
    name = os.fspath(path)
    if name == "-":
        return sys.stdin.buffer.read(MAX_FILE_BYTES + 1), "standard input"
    try:
        with user_path(name).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            return file.read(MAX_FILE_BYTES + 1), name
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from error


@contextmanager
def new_reading(name: str, options: ReadOptions | None) -> Iterator[Reading]:
    """Any refusal inside is given the input's name."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    try:
        with np.errstate(all="ignore"):  # a file may hold any number
            yield Reading(name, options or ReadOptions())
    except (InputError, RecursionError) as error:
        reason = error if isinstance(error, InputError) else "it is nested too deeply"
        raise InputError(f"cannot read {name or 'the text'}: {reason}") from error


def unpack(data: bytes, reading: Reading) -> Any:
    """Named arrays, `Sheets` of rows, or text. `reading.is_text` tells the last from an array that holds a string."""
    check_size(len(data))
    if reason := next((reason for mark, reason in _REFUSED.items() if data.startswith(mark)), None):
        raise InputError(reason)
    if binary := parse_binary(data, reading):
        reading.syntax, content = binary
        return content
    reading.is_text = True
    return decode(data, reading)
