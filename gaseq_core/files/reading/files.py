"""From a path, standard input or a command-line argument to a `Reading`. Formats are told by content."""

import os
import re
import sys
from pathlib import Path

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.reading.binary_files import add_mat, add_npy, add_zip
from gaseq_core.files.reading.brackets import opens_list
from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.fields import add_entry
from gaseq_core.files.reading.guards import check_size
from gaseq_core.files.reading.nested import add_nested, parse_json
from gaseq_core.files.reading.text import add_text, decode
from gaseq_core.limits import MAX_FILE_BYTES

SQLITE_MARK = b"SQLite format 3\0"
_REFUSED = {
    SQLITE_MARK: "it is a database: `gaseq import` merges one, and --db queries it",
    b"\x1f\x8b": "it is compressed with gzip: unpack it first",
    b"\xd0\xcf\x11\xe0": "it is an old or encrypted Excel file: save it as xlsx",
    b"\x80\x04\x95": "it is a pickle, which is never loaded",
    b"\x80\x05\x95": "it is a pickle, which is never loaded",
}


def _add_content(data: bytes, reading: Reading) -> None:
    check_size(len(data))
    suffix = Path(reading.name).suffix.lower()
    if reason := next((reason for mark, reason in _REFUSED.items() if data.startswith(mark)), None):
        raise InputError(reason)
    if data.startswith(b"PK\x03\x04") or suffix in (".npz", ".xlsx"):
        add_zip(data, reading)
    elif data.startswith(b"\x93NUMPY") or suffix == ".npy":
        add_npy(data, reading)
    elif re.match(rb"MATLAB [0-9.]+ MAT-file", data) or (suffix == ".mat" and b"\0" in data[:20]):
        add_mat(data, reading)
    else:
        text = decode(data, reading)
        if suffix in (".json", ".jsonl") or re.match(r'\s*(\[\s*)?\{\s*"', text):
            add_nested(reading, "", parse_json(text), is_json=True)
        else:
            add_text(text, reading)


def read_bytes(data: bytes, name: str, options: ReadOptions | None = None) -> Reading:
    """Raise `InputError` if the whole input is unusable. Bad rows are only listed in the result."""
    reading = Reading(name, options or ReadOptions())
    try:
        _add_content(data, reading)
    except InputError as error:
        raise InputError(f"cannot read {name or 'the text'}: {error}") from error
    return reading


def read_file(path: str | os.PathLike[str], options: ReadOptions | None = None) -> Reading:
    """Read a file of any supported format, or standard input for `-`."""
    name = os.fspath(path)
    if name == "-":
        return read_bytes(sys.stdin.buffer.read(MAX_FILE_BYTES + 1), "standard input", options)
    try:
        with Path(name).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from error
    return read_bytes(data, name, options)


def read_argument(argument: str, options: ReadOptions | None = None) -> Reading:
    """Read a file if there is one of this name, and otherwise the argument itself as a code."""
    if argument == "-" or os.path.exists(argument):  # noqa: PTH110 - Path.exists raises on a long name
        return read_file(argument, options)
    if re.search(r"^[^\[\\]*/|\.[A-Za-z]\w{0,4}$", argument) and "\n" not in argument:
        raise InputError(f"cannot read {argument if len(argument) < 300 else excerpt(argument)}: there is no such file")
    reading = Reading("", options or ReadOptions())
    if "\n" in argument.strip() or opens_list(argument):
        add_text(argument.replace("\r", "\n").replace("\0", "?"), reading)
    else:
        add_entry(reading, "", {"code": argument})
    return reading
