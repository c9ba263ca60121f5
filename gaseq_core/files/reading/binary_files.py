"""xlsx, .npy, .npz, .mat, WAV and raw samples. Sizes are checked before unpacking, and nothing is unpickled."""

import io
import math
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.errors import InputError
from gaseq_core.files import xlsx_text
from gaseq_core.files.reading.cells import Row
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.guards import check_size, parsing
from gaseq_core.files.reading.matlab import load_mat
from gaseq_core.files.reading.values import from_data

# Raw samples have no mark, so the suffix tells the type of I and Q, as UHD and GNU Radio name it.
_RAW_SUFFIXES = {"<f4": ".cf32 .fc32 .cfile", "<f8": ".cf64 .fc64", "<i2": ".sc16 .cs16", "i1": ".sc8 .cs8"}
RAW_TYPES = {suffix: np.dtype(part) for part, suffixes in _RAW_SUFFIXES.items() for suffix in suffixes.split()}


class Sheets(dict[str, list[Row]]):
    """A workbook's rows, by the names of their sheets."""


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


def _worksheets(data: bytes) -> Sheets:
    from openpyxl import load_workbook

    sheets = Sheets()
    workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # type: ignore[union-attr,attr-defined,unused-ignore]
        name = f"sheet {sheet.title!r}, " if len(workbook.worksheets) > 1 else ""
        cells = ([_cell(value) for value in row] for row in sheet.values)
        if rows := [Row(f"{name}row {number}", row) for number, row in enumerate(cells, 1) if any(row)]:
            sheets[sheet.title] = rows
    return sheets


def _parse_zip(data: bytes) -> tuple[str, Any]:
    with parsing("xlsx or .npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), " once unpacked")
        names = archive.namelist()
        arrays = {name.removesuffix(".npy"): _load_array(archive.read(name)) for name in names if name.endswith(".npy")}
    if arrays:
        return ".npz", from_data(arrays)
    if any(name.startswith("xl/") for name in names):
        with parsing("xlsx"):
            return "xlsx", _worksheets(data)
    raise InputError("it is a zip archive but not xlsx or .npz: unpack it, or save it as one of those")


def _wav(data: bytes, reading: Reading) -> Any:
    """Two channels are I and Q, as software radios record them."""
    from scipy.io import wavfile

    with parsing("WAV"), warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        rate, samples = wavfile.read(io.BytesIO(data))
    if any("EOF" in str(doubt.message) for doubt in doubts):
        reading.warn("", "it ends before its header says that it does")
    if samples.dtype == np.uint8:  # the only unsigned type, in which 128 is silence
        samples = samples.astype(np.int16) - 128
    channels = {"I": samples[:, 0], "Q": samples[:, 1]} if samples.shape[1:] == (2,) else {"": samples}
    return from_data(channels | {"sample_rate": rate})


def parse_raw(data: Array, suffix: str) -> tuple[str, Any]:
    """The syntax and the content of bytes that may be mapped from a long file, and so are not copied."""
    part = RAW_TYPES[suffix]
    syntax = f"complex {part.name}"
    if not len(data) or len(data) % (2 * part.itemsize):
        raise InputError(f"its {len(data):,} bytes are not a whole number of {syntax} samples")
    pairs = data.view(part).reshape(-1, 2)
    return syntax, from_data({"I": pairs[:, :1], "Q": pairs[:, 1:]})


def parse_binary(data: bytes, reading: Reading) -> tuple[str, Any] | None:
    """The syntax and the content, or None if this may be text."""
    suffix = Path(reading.name).suffix.lower()
    if data.startswith(b"PK\x03\x04") or suffix in (".npz", ".xlsx"):
        return _parse_zip(data)
    if data.startswith(b"\x93NUMPY") or suffix == ".npy":
        with parsing(".npy"):
            return ".npy", from_data(_load_array(data))
    if re.match(rb"MATLAB [0-9.]+ MAT-file", data) or (suffix == ".mat" and b"\0" in data[:20]):
        return ".mat", from_data(load_mat(data))
    if re.match(rb"(RIFF|RIFX|RF64)....WAVE", data, re.DOTALL) or suffix == ".wav":
        return "WAV", _wav(data, reading)
    return parse_raw(np.frombuffer(data, np.uint8), suffix) if suffix in RAW_TYPES else None
