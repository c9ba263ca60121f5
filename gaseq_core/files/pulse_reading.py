"""Reading a measured pulse. Raw samples have no mark, so the suffix tells the format."""

import io
import json
import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.pulses import Pulse
from gaseq_core.errors import InputError, check_positive, excerpt
from gaseq_core.files import paths
from gaseq_core.files.reading import Reading, ReadOptions
from gaseq_core.files.reading.guards import check_size, parsing
from gaseq_core.files.reading.matlab import load_mat
from gaseq_core.files.reading.text import decode, plain_lines
from gaseq_core.files.waveform_files import SIGMF_RATE_KEY, SIGMF_SUFFIXES, files_of
from gaseq_core.limits import MAX_TAPS

_PULSE_NAMES = ("pulse", "waveform", "samples", "iq")
_PART_NAMES = (("i", "q"), ("re", "im"), ("real", "imag"))


class _Recording(NamedTuple):
    samples: Array
    samples_per_chip: Any = None
    sample_rate: Any = None


def _check_count(count: int) -> None:
    if count > 2 * MAX_TAPS:
        raise InputError(f"a pulse has at most {MAX_TAPS} samples: cut the recording down to one pulse")


def _as_row(values: Array) -> Array:
    """One row as it is, or two real ones as I and Q."""
    values = np.squeeze(values)
    if values.ndim != 2 or 2 not in values.shape or values.dtype.kind not in "iuf":
        return values
    first, second = (values.T if values.shape[1] == 2 else values).astype(float)
    steps = np.diff(first)
    if len(steps) > 3 and steps.min() > 0.9 * steps.max() > 0:
        raise InputError("its first column rises evenly, like a time, but the two columns must be I and Q")
    return np.column_stack([first, second]).view(complex)[:, 0]


def _npy(data: bytes) -> _Recording:
    with parsing(".npy"):
        stream = io.BytesIO(data)
        is_first_version = np.lib.format.read_magic(stream) == (1, 0)
        header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        shape, _, dtype = header(stream)
        _check_count(math.prod(shape))
        if dtype.kind not in "iufc":
            raise InputError(f"it must hold numbers, not {dtype}")
        return _Recording(_as_row(np.load(io.BytesIO(data), allow_pickle=False)))


def _mat(data: bytes) -> _Recording:
    variables = load_mat(data)
    rows = {
        name.lower(): value
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.size > 1 and value.dtype.kind in "iufc"
    }
    stated = variables.get("samples_per_chip"), variables.get("sample_rate")
    if names := [name for name in _PULSE_NAMES if name in rows] or (list(rows) if len(rows) == 1 else []):
        return _Recording(_as_row(rows[names[0]]), *stated)
    for real, imaginary in _PART_NAMES:
        if real in rows and imaginary in rows and rows[real].shape == rows[imaginary].shape:
            return _Recording(rows[real] + 1j * rows[imaginary], *stated)
    raise InputError(f"it must hold one numeric vector, or one named pulse, and it has {excerpt(list(rows), 80)}")


def _cf32(data: bytes) -> _Recording:
    if len(data) % 8:
        raise InputError(f"its {len(data):,} bytes are not a whole number of complex float32 samples")
    return _Recording(np.frombuffer(data, "<c8"))


def _numbers_in(line: str) -> list[complex]:
    has_decimal_commas = ";" in line.rstrip(";") or re.fullmatch(r"[^\s,.]+(,\d\S*)?\s+[^\s,.]+(,\d\S*)?", line)
    cells = re.split(r"[\s,;]+", (line.replace(",", ".") if has_decimal_commas else line).strip(",;"))
    return [complex(re.sub("i(?=[)]?$)", "j", cell.strip('"').replace("−", "-"))) for cell in cells]


def _text(data: bytes) -> _Recording:
    if b"\0\0" in data[:4096]:
        raise InputError("it is not text, and other samples need the suffix .npy, .mat, .cf32 or .sigmf-meta")
    rows: list[list[complex]] = []
    may_be_heading = True
    for number, whole in enumerate(plain_lines(decode(data, Reading("", ReadOptions()))).split("\n"), 1):
        if not (line := re.split("[#%]", whole)[0].strip()):
            continue
        try:
            rows.append(_numbers_in(line))
        except ValueError:
            if not may_be_heading or re.match(r"[-+.\d]", line):
                raise InputError(f"line {number} is not numbers: {excerpt(line)}") from None
        may_be_heading = False
        if rows and not len(rows[-1]) == len(rows[0]) <= 2:
            raise InputError(f"line {number} has {len(rows[-1])} columns, but every line must hold I and Q")
        _check_count(len(rows))
    values = np.array(rows, complex)
    return _Recording(_as_row(values if values.imag.any() else values.real))


def _open_sigmf(path: Path) -> Any:
    """Open these very files. The library's `fromfile` derives names of its own, with suffixes in lower case."""
    from sigmf import SigMFArchiveReader, SigMFFile
    from sigmf.sigmffile import get_dataset_filename_from_metadata

    if path.suffix.lower() == ".sigmf":
        return SigMFArchiveReader(archive_buffer=io.BytesIO(path.read_bytes())).sigmffile
    data, meta = files_of(path)
    metadata = json.loads(meta.read_bytes())
    if "core:dataset" in metadata["global"]:
        data = get_dataset_filename_from_metadata(meta, metadata)
    return SigMFFile(metadata=metadata, data_file=data)


def _sigmf(path: Path) -> _Recording:
    for part in files_of(path):
        if not paths.exists(part):
            raise InputError(f"there is no file {part}")
        check_size(part.stat().st_size)
    with parsing("SigMF"):
        recording = _open_sigmf(path)
        _check_count(recording.sample_count)
        if (channels := recording.get_global_field("core:num_channels", 1)) != 1:
            raise InputError(f"it has {channels} channels, and a pulse has one")
        stated = map(recording.get_global_field, (SIGMF_RATE_KEY, "core:sample_rate"))
        return _Recording(np.array(recording.read_samples()), *stated)


_READERS: dict[str, Callable[[bytes], _Recording]] = {".npy": _npy, ".mat": _mat, ".cf32": _cf32}


def _read(path: Path) -> _Recording:
    if path.suffix.lower() in SIGMF_SUFFIXES:
        return _sigmf(path)
    with path.open("rb") as file:
        check_size(os.fstat(file.fileno()).st_size)
        data = file.read(2**28)
    return _READERS.get(path.suffix.lower(), _text)(data)


def _stated_rate(recording: _Recording, chip_rate: float | None) -> int:
    _, rate, sample_rate = recording
    if rate is None and chip_rate is not None and isinstance(sample_rate, int | float):
        rate = sample_rate / chip_rate
    if rate is None:
        return 1
    if not (isinstance(rate, int | float) and 1 <= rate < math.inf):
        raise InputError(f"it states {excerpt(rate)} samples a chip")
    return math.ceil(rate - 1e-6)


def read_pulse(
    path: str | os.PathLike[str], samples_per_chip: int | None = None, *, chip_rate: float | None = None
) -> Pulse:
    """Read a measured pulse, to design a filter for what the transmitter really sends.

    Parameters
    ----------
    path
        A .npy, .mat, raw .cf32 or SigMF file, or text with columns of I and Q.
    samples_per_chip
        The default is what the file states, or else its sample rate over `chip_rate`, or else 1.
    chip_rate
        Chips a second.

    Returns
    -------
    A `Pulse` with no code.

    Examples
    --------
    >>> export_waveform(Pulse.of("barker13", samples_per_chip=4), "pulse.sigmf-meta")
    >>> read_pulse("pulse.sigmf-meta")
    <Pulse: a measured pulse of 52 samples, 4 samples a chip>
    """
    if chip_rate is not None:
        check_positive("chip-rate", chip_rate)
    try:
        recording = _read(paths.user_path(path))
        _check_count(recording.samples.size)
        rate = _stated_rate(recording, chip_rate) if samples_per_chip is None else samples_per_chip
        return Pulse(recording.samples, rate)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from error
