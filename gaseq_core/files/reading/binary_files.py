"""xlsx, .npy, .npz and .mat. Sizes are checked before anything is unpacked, and nothing is unpickled."""

import io
import math
import zipfile
from typing import Any

import numpy as np

from gaseq_core.errors import InputError
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.guards import check_size, parsing
from gaseq_core.files.reading.headerless import add_headerless
from gaseq_core.files.reading.matlab import load_mat
from gaseq_core.files.reading.nested import add_nested
from gaseq_core.files.reading.rows import Row
from gaseq_core.files.reading.tables import add_rows, find_header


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
    with parsing(".npy"):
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
    with parsing("xlsx"):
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
    with parsing("xlsx or .npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), " once unpacked")
        names = archive.namelist()
        arrays = {name.removesuffix(".npy"): _load_array(archive.read(name)) for name in names if name.endswith(".npy")}
    if arrays:
        add_nested(reading, "", arrays, is_json=False)
    elif any(name.startswith("xl/") for name in names):
        _add_workbook(data, reading)
    else:
        raise InputError("it is a zip archive but not xlsx or .npz: unpack it, or save it as one of those")


def add_mat(data: bytes, reading: Reading) -> None:
    add_nested(reading, "", load_mat(data), is_json=False)
