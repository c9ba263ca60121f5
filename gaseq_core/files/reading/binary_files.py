"""xlsx, .npy, .npz and .mat. Sizes are checked before anything is unpacked, and nothing is unpickled."""

import io
import math
import struct
import subprocess
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gaseq_core.errors import InputError
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.headerless import add_headerless
from gaseq_core.files.reading.nested import add_nested
from gaseq_core.files.reading.rows import Row
from gaseq_core.files.reading.tables import add_rows, find_header
from gaseq_core.limits import MAX_FILE_BYTES

_MAT_HEADER, _MAT_COMPRESSED = 128, 15


def check_size(size: float, state: str = "") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_FILE_BYTES >> 20} MB{state}")


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    """These libraries raise nearly every type of error on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0][:100] or type(error).__name__
        raise InputError(f"it is not a readable {kind} file ({reason})") from error


def _load_array(data: bytes) -> Any:
    stream = io.BytesIO(data)
    is_first_version = np.lib.format.read_magic(stream) == (1, 0)
    read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which are never loaded: save a numeric array")
    check_size(math.prod(max(side, 1) for side in shape) * max(dtype.itemsize, 1), " once unpacked")
    return np.load(io.BytesIO(data), allow_pickle=False)


def add_npy(data: bytes, reading: Reading) -> None:
    with _parsing(".npy"):
        array = _load_array(data)
    add_nested(reading, "", array, is_json=False)


def _worksheets(data: bytes) -> list[list[Row]]:
    from openpyxl import load_workbook

    sheets = []
    workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # type: ignore[union-attr,attr-defined,unused-ignore]
        prefix = f"sheet {sheet.title!r}, " if len(workbook.worksheets) > 1 else ""
        rows = (
            Row(f"{prefix}row {number}", cells) for number, cells in enumerate(sheet.iter_rows(values_only=True), 1)
        )
        sheets.append([row for row in rows if row.texts])
    return sheets


def _add_workbook(data: bytes, reading: Reading) -> None:
    with _parsing("xlsx"):
        sheets = [rows for rows in _worksheets(data) if rows]
    headers = [find_header(rows, reading.options) for rows in sheets]
    for rows, header in zip(sheets, headers, strict=True):
        known = len(reading.entries), len(reading.problems)
        if header:
            add_rows(reading, rows[header[0] + 1 :], header[1])
            continue
        add_headerless(reading, rows, from_text=False)
        if len(sheets) > 1:
            reading.forgive_if_empty(rows[0].where.rpartition(",")[0], *known)


def add_zip(data: bytes, reading: Reading) -> None:
    with _parsing("xlsx or .npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), " once unpacked")
        names = archive.namelist()
        arrays = {name.removesuffix(".npy"): _load_array(archive.read(name)) for name in names if name.endswith(".npy")}
    if arrays:
        add_nested(reading, "", arrays, is_json=False)
    elif any(name.startswith("xl/") for name in names):
        _add_workbook(data, reading)
    else:
        raise InputError("it is a zip archive but not xlsx or .npz: unpack it, or save it as one of those")


def _check_unpacked_mat(data: bytes) -> None:
    order, offset, total = "<" if data[126:128] == b"IM" else ">", _MAT_HEADER, 0
    while offset + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, offset)
        pending, inflater = data[offset + 8 : offset + 8 + size], zlib.decompressobj()
        while kind == _MAT_COMPRESSED and pending and not inflater.eof:
            total += len(inflater.decompress(pending, 2**22))
            pending = inflater.unconsumed_tail
            check_size(total, " once unpacked")
        offset += 8 + size


def _check_mat_is_survivable(data: bytes) -> None:
    """SciPy's reader trusts a file's type codes, and a damaged one can crash the process. A child goes first."""
    trial = "import io, sys, scipy.io; scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()))"
    if subprocess.run([sys.executable, "-P", "-c", trial], input=data, capture_output=True).returncode not in (0, 1):
        raise InputError("it is a damaged .mat file")


def add_mat(data: bytes, reading: Reading) -> None:
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("it is a MATLAB 7.3 file, which is HDF5: save it with -v7")
    with _parsing(".mat"):
        if data.startswith(b"MATLAB"):
            _check_unpacked_mat(data)
        check_size(sum(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(data))), " once unpacked")
        _check_mat_is_survivable(data)
        variables = loadmat(io.BytesIO(data), simplify_cells=True)
    add_nested(reading, "", {name: value for name, value in variables.items() if name[:2] != "__"}, is_json=False)
