"""xlsx, .npy, .npz, .mat and raw samples. Sizes are checked before anything is unpacked, and nothing is unpickled."""

import io
import math
import re
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np

from gaseq_core.errors import InputError
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.guards import check_size, parsing
from gaseq_core.files.reading.headerless import parse_headerless
from gaseq_core.files.reading.judging import Context
from gaseq_core.files.reading.matlab import load_mat
from gaseq_core.files.reading.matrices import from_parts
from gaseq_core.files.reading.rows import Row
from gaseq_core.files.reading.selection import select
from gaseq_core.files.reading.tables import find_header, parse_table
from gaseq_core.files.reading.values import from_data


def _load_array(data: bytes) -> Any:
    stream = io.BytesIO(data)
    is_first_version = np.lib.format.read_magic(stream) == (1, 0)
    read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which are never loaded: save a numeric array")
    check_size(math.prod(max(side, 1) for side in shape) * max(dtype.itemsize, 1), " once unpacked")
    return np.load(io.BytesIO(data), allow_pickle=False)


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


def _add_variables(reading: Reading, syntax: str, variables: Any) -> None:
    reading.syntax = syntax
    select(reading, from_data(variables), Context(is_written=False))


def _add_workbook(data: bytes, reading: Reading) -> None:
    reading.syntax = "xlsx"
    with parsing("xlsx"):
        sheets = [rows for rows in _worksheets(data) if rows]
    for rows in sheets:
        sheet, known = replace(reading, problems=[]), len(reading.entries)
        if (header := find_header(rows, reading.options)) is None:
            values = parse_headerless(rows, sheet, is_written=False)
        else:
            values = parse_table(rows, header, sheet, is_written=False)
        select(sheet, values, Context(is_written=False, is_table=True))
        could_be_codes = any(re.search("ambiguous|--length|not a chip", problem) for problem in sheet.problems)
        if len(sheets) == 1 or header is not None or len(reading.entries) > known or could_be_codes:
            reading.problems += sheet.problems
        else:
            reading.warn(rows[0].where.rpartition(",")[0], "skipped, as it holds no code")


def add_zip(data: bytes, reading: Reading) -> None:
    with parsing("xlsx or .npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), " once unpacked")
        names = archive.namelist()
        arrays = {name.removesuffix(".npy"): _load_array(archive.read(name)) for name in names if name.endswith(".npy")}
    if arrays:
        _add_variables(reading, ".npz", arrays)
    elif any(name.startswith("xl/") for name in names):
        _add_workbook(data, reading)
    else:
        raise InputError("it is a zip archive but not xlsx or .npz: unpack it, or save it as one of those")


def add_npy(data: bytes, reading: Reading) -> None:
    with parsing(".npy"):
        array = _load_array(data)
    _add_variables(reading, ".npy", array)


def add_mat(data: bytes, reading: Reading) -> None:
    _add_variables(reading, ".mat", load_mat(data))


def add_samples(data: bytes, reading: Reading) -> None:
    """Pairs of little-endian float32, I then Q, one for each chip."""
    if not data or len(data) % 8:
        raise InputError(f"its {len(data):,} bytes are not a whole number of complex float32 samples")
    samples = np.frombuffer(data, "<f4").astype(float)[:, None]
    _add_variables(reading, "complex float32", from_parts(samples[::2], samples[1::2]))
