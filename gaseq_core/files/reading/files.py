"""From a path, standard input or a command-line argument to a `Reading`."""

import csv
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.atomic import SQLITE_MARK
from gaseq_core.files.paths import user_path
from gaseq_core.files.reading.binary_files import parse_binary
from gaseq_core.files.reading.entries import Entry, Reading, ReadOptions
from gaseq_core.files.reading.guards import check_size
from gaseq_core.files.reading.selection import select
from gaseq_core.files.reading.syntaxes import parse_any_text
from gaseq_core.files.reading.text import decode, parse_regular_csv, plain_lines
from gaseq_core.limits import MAX_FILE_BYTES
from gaseq_core.progress import stage

_REFUSED = {
    SQLITE_MARK: "it is a database: `gaseq import` merges one, and --db queries it",
    b"\x1f\x8b": "it is compressed with gzip: unpack it first",
    b"\xd0\xcf\x11\xe0": "it is an old or encrypted Excel file: save it as xlsx",
    b"\x80\x04\x95": "it is a pickle, which is never loaded",
    b"\x80\x05\x95": "it is a pickle, which is never loaded",
}


def _parse(data: bytes, reading: Reading) -> Any:
    check_size(len(data))
    if reason := next((reason for mark, reason in _REFUSED.items() if data.startswith(mark)), None):
        raise InputError(reason)
    if binary := parse_binary(data, reading):
        reading.syntax, content = binary
        return content
    reading.is_text = True
    text = decode(data, reading)
    table = parse_regular_csv(text, reading)
    return parse_any_text(plain_lines(text), reading) if table is None else table


@contextmanager
def _reading(name: str, options: ReadOptions | None) -> Iterator[Reading]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    try:
        with np.errstate(all="ignore"):  # a file may hold any number
            yield Reading(name, options or ReadOptions())
    except (InputError, RecursionError) as error:
        reason = error if isinstance(error, InputError) else "it is nested too deeply"
        raise InputError(f"cannot read {name or 'the text'}: {reason}") from error


def read_bytes(data: bytes, name: str, options: ReadOptions | None = None) -> Reading:
    """Raise `InputError` if the whole input is unusable. Bad rows are only listed in the result."""
    with _reading(name, options) as reading, stage("Reading codes"):
        select(reading, _parse(data, reading))
    return reading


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


def read_file(path: str | os.PathLike[str], options: ReadOptions | None = None) -> Reading:
    """Read a file of any supported format, or standard input for `-`."""
    return read_bytes(*load(path), options)


def names_a_file(argument: str) -> bool:
    # Not `Path.exists`, which raises on a long name, as a code may be.
    return argument == "-" or (argument != "" and os.path.exists(user_path(argument)))  # noqa: PTH110


def read_argument(argument: str, options: ReadOptions | None = None) -> Reading:
    """Read a file if there is one of this name, and otherwise the argument itself as a code."""
    if names_a_file(argument):
        return read_file(argument, options)
    if re.search(r"^[^\[\\]*/|\.[A-Za-z]\w{0,4}$", argument) and "\n" not in argument:
        raise InputError(f"cannot read {argument if len(argument) < 300 else excerpt(argument)}: there is no such file")
    with _reading("", options) as reading:
        reading.is_text, text = True, argument.replace("\r", "\n").replace("\0", "?")
        select(reading, parse_any_text(text, reading) if re.search("[\n=]", argument.strip()) else argument)
    return reading


def read_codes(
    path: str | os.PathLike[str],
    *,
    notation: str | None = None,
    length: int | None = None,
    alphabet: str | int | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
) -> list[Entry]:
    """Read the codes in a file: text, a table, a spreadsheet, JSON, a MATLAB or NumPy array, or a program's source.

    Parameters
    ----------
    path
        The file. Its format is told from its suffix and its content.
    notation
        How the codes are written: ``"signs"``, ``"bits"``, ``"list"``, ``"hex"``, ``"runs"``, ``"name"``, ``"steps"``,
        ``"radians"`` or ``"degrees"``. By default that is detected.
    length
        The number of chips in a code. Hex needs it, unless the file states it.
    alphabet
        ``"binary"``, ``"continuous"`` or a number of phases. The default is the smallest that holds each code.
    encoding
        That of a text file which is not UTF-8 and has no byte-order mark.
    skip_bad
        Warn of a bad row and go on. By default it raises `InputError`.

    Returns
    -------
    An entry for each code, with its `code`, its `label` and `where` it stood. Any doubt becomes a warning.

    Examples
    --------
    >>> _ = Path("codes.csv").write_text("label,code\\nmine,+++--+-\\n")
    >>> [(entry.label, entry.code) for entry in read_codes("codes.csv")]
    [('mine', Code.of('+++--+-'))]
    """
    reading = read_file(path, ReadOptions(notation, length, alphabet, encoding))
    for doubt in reading.warnings + [f"skipped {problem}" for problem in reading.problems if skip_bad]:
        warnings.warn(doubt, stacklevel=2)
    return reading.accepted(skip_bad)
