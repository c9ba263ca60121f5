"""Loading a .mat file, whose size is checked before it is unpacked and whose damage cannot crash the process."""

import io
import math
import struct
import subprocess
import sys
import zlib

from gaseq_core.arrays import Array
from gaseq_core.errors import InputError
from gaseq_core.files.reading.guards import check_size, parsing

_MAT_HEADER, _MAT_COMPRESSED = 128, 15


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


def variable_names(data: bytes) -> set[str]:
    """The names alone, which are quick to read. It refuses a file that would be too large to load."""
    from scipy.io import whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("it is a MATLAB 7.3 file, which is HDF5: save it with -v7")
    with parsing(".mat"):
        if data.startswith(b"MATLAB"):
            _check_unpacked_mat(data)
        variables = whosmat(io.BytesIO(data))
    check_size(sum(math.prod(shape) for _, shape, _ in variables), " once unpacked")
    return {name for name, _, _ in variables}


def load_mat(data: bytes) -> dict[str, Array]:
    """The variables by name, squeezed. As in SciPy, a scalar or text comes as itself, and a struct as a dict."""
    from scipy.io import loadmat

    names = variable_names(data)
    with parsing(".mat"):
        _check_mat_is_survivable(data)
        variables = loadmat(io.BytesIO(data), simplify_cells=True)
    return {name: value for name, value in variables.items() if name in names and not name.startswith("__")}
