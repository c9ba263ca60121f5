"""xlsx, .npy, .npz, .mat and raw samples. Sizes are checked before anything is unpacked, and nothing is unpickled."""

import io
import math
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from gaseq_core.errors import InputError
from gaseq_core.files import xlsx_text
from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.guards import check_size, parsing
from gaseq_core.files.reading.likeness import likeness_of
from gaseq_core.files.reading.matlab import load_mat
from gaseq_core.files.reading.matrices import from_parts
from gaseq_core.files.reading.rows import SAMPLE, Row, inferred_headings, is_chip, mostly
from gaseq_core.files.reading.tables import find_header, parse_table
from gaseq_core.files.reading.values import Value, from_data


def _load_array(data: bytes) -> Any:
    stream = io.BytesIO(data)
    is_first_version = np.lib.format.read_magic(stream) == (1, 0)
    read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which are never loaded: save a numeric array")
    check_size(math.prod(max(side, 1) for side in shape) * max(dtype.itemsize, 1), " once unpacked")
    return np.load(io.BytesIO(data), allow_pickle=False)


def _cell(value: object) -> Any:
    return xlsx_text.unescape(value).strip() if isinstance(value, str) else from_data(value)


def _worksheets(data: bytes) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    sheets = {}
    workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # type: ignore[union-attr,attr-defined,unused-ignore]
        name = f"sheet {sheet.title!r}, " if len(workbook.worksheets) > 1 else ""
        cells = ([_cell(value) for value in row] for row in sheet.values)
        if rows := [Row(f"{name}row {number}", row) for number, row in enumerate(cells, 1) if any(row)]:
            sheets[name.rstrip(", ")] = rows
    return sheets


def _could_hold_codes(rows: list[Row], options: ReadOptions) -> bool:
    cells = [text for row in rows for text in row.texts]
    texts = [text for text in cells + [" ".join(row.texts) for row in rows] if len(text) > 4 or not text.isdigit()]
    is_chips = mostly([is_chip(text, options) for text in cells])
    has_lengths = "n" in inferred_headings(rows, {}, options).values()
    return is_chips or has_lengths or any(likeness_of(text, options) for text in texts)


def _parse_workbook(data: bytes, reading: Reading) -> list[Value]:
    """Among several sheets, one may hold only notes or figures."""
    with parsing("xlsx"):
        sheets = _worksheets(data)
    values = []
    for name, rows in sheets.items():
        header = find_header(rows, reading.options)
        if len(sheets) == 1 or header is not None or _could_hold_codes(rows[:SAMPLE], reading.options):
            values += parse_table(rows, header, reading)
        else:
            reading.warn(name, "skipped, as it holds no code")
    return values


def _parse_zip(data: bytes, reading: Reading) -> tuple[str, Any]:
    with parsing("xlsx or .npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), " once unpacked")
        names = archive.namelist()
        arrays = {name.removesuffix(".npy"): _load_array(archive.read(name)) for name in names if name.endswith(".npy")}
    if arrays:
        return ".npz", from_data(arrays)
    if any(name.startswith("xl/") for name in names):
        return "xlsx", _parse_workbook(data, reading)
    raise InputError("it is a zip archive but not xlsx or .npz: unpack it, or save it as one of those")


def parse_binary(data: bytes, reading: Reading) -> tuple[str, Any] | None:
    """The syntax and the content, or None if this may be text."""
    suffix = Path(reading.name).suffix.lower()
    if data.startswith(b"PK\x03\x04") or suffix in (".npz", ".xlsx"):
        return _parse_zip(data, reading)
    if data.startswith(b"\x93NUMPY") or suffix == ".npy":
        with parsing(".npy"):
            return ".npy", from_data(_load_array(data))
    if re.match(rb"MATLAB [0-9.]+ MAT-file", data) or (suffix == ".mat" and b"\0" in data[:20]):
        return ".mat", from_data(load_mat(data))
    if suffix not in (".cf32", ".fc32", ".cfile"):
        return None
    if not data or len(data) % 8:
        raise InputError(f"its {len(data):,} bytes are not a whole number of complex float32 samples")
    samples = np.frombuffer(data, "<f4").astype(float)[:, None]
    return "complex float32", from_parts(samples[::2], samples[1::2])
