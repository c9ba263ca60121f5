"""Exporting a code with its filter."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.files.atomic import format_from_suffix, write_atomically
from gaseq_core.files.code_tables import to_mat
from gaseq_core.files.text_tables import to_csv, to_json
from gaseq_core.receiver.filters import Filter

ORDER = "impulse response h[0] first, for y[k] = sum of h[i] x[k-i]"


def _scaling(design: Filter) -> str:
    if design.bits is None:
        return "the code's echo peaks at 1"
    return f"{design.bits}-bit signed integers; multiply by the scale for a peak of 1"


def _parts(values: Array, name: str) -> dict[str, Any]:
    if np.iscomplexobj(values):
        return {name: values.real.tolist(), f"{name}_imag": values.imag.tolist()}
    return {name: values.tolist()}


def filter_json(design: Filter) -> dict[str, Any]:
    return design.figures.to_json() | {
        "order": ORDER,
        "scaling": _scaling(design),
        "bits": design.bits,
        "scale": design.scale,
        "peak_index": design.peak_index,
        "loading": design.loading if design.loading < np.inf else None,
        **_parts(design.coefficients, "filter"),
    }


def filter_rows(design: Filter) -> list[dict[str, Any]]:
    """A row for each tap. The chips fill the first N rows."""
    chips = design.figures.code.chips
    columns = _parts(chips.astype(int) if design.figures.code.is_binary else chips, "chip") | _parts(
        design.coefficients, "tap"
    )
    return [
        {"index": index} | {name: values[index] if index < len(values) else None for name, values in columns.items()}
        for index in range(design.figures.taps)
    ]


def _summary(design: Filter) -> list[str]:
    figures = design.figures
    return [
        f"{'code' if figures.code.is_binary else 'phases in radians'}: {figures.code}",
        f"N={figures.code.n}, {figures.taps} taps, SCR {figures.scr:.6f}, "
        f"SNR loss {figures.snr_loss_db:.3f} dB, PSL {figures.psl_db:.2f} dB",
        f"order: {ORDER}; an echo that starts at x[0] peaks at y[{design.peak_index}]",
        f"scaling: {_scaling(design)}" + ("" if design.bits is None else f"; scale {design.scale!r}"),
    ]


def filter_text(design: Filter) -> str:
    """One tap on each line under `#` comments, as `numpy.loadtxt` reads. A complex tap takes two columns."""
    taps = zip(*_parts(design.coefficients, "tap").values(), strict=True)
    return "".join(f"# {line}\n" for line in _summary(design)) + "".join(
        " ".join(map(repr, tap)) + "\n" for tap in taps
    )


def _c_array(kind: str, name: str, size: str, values: list[Any]) -> str:
    lines = (", ".join(map(repr, values[start : start + 4])) for start in range(0, len(values), 4))
    return f"static const {kind} {name}[{size}] = {{\n" + "".join(f"    {line},\n" for line in lines) + "};\n"


def _c_header(design: Filter) -> str:
    code, bits = design.figures.code, design.bits
    tap_type = "double" if bits is None else f"int{max(8, 1 << (bits - 1).bit_length())}_t"
    chips = _parts(code.chips.astype(int) if code.is_binary else code.chips, "gaseq_code")
    arrays = [
        _c_array("int8_t" if code.is_binary else "double", name, "GASEQ_CODE_LENGTH", values)
        for name, values in chips.items()
    ]
    for name, values in _parts(design.coefficients, "gaseq_filter").items():
        arrays.append(
            _c_array(tap_type, name, "GASEQ_FILTER_LENGTH", values if bits is None else list(map(int, values)))
        )
    constants = {
        "CODE_LENGTH": code.n,
        "FILTER_LENGTH": design.figures.taps,
        "PEAK_INDEX": design.peak_index,
        "SCALE": design.scale,
    }
    return "\n".join(
        [
            "/*\n" + "".join(f" * {line}\n" for line in _summary(design)) + " */",
            "#ifndef GASEQ_FILTER_H\n#define GASEQ_FILTER_H\n\n#include <stdint.h>\n",
            "".join(f"#define GASEQ_{name} {value!r}\n" for name, value in constants.items()),
            *arrays,
            "#endif\n",
        ]
    )


def _mat(design: Filter) -> bytes:
    stated = {key: value for key, value in filter_json(design).items() if isinstance(value, str | int | float)}
    return to_mat(stated | {"code": design.figures.code.chips, "filter": design.coefficients * 1.0})


def _npy(design: Filter) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, design.coefficients)
    return buffer.getvalue()


WRITERS: dict[str, Callable[[Filter], bytes]] = {
    ".txt": lambda design: filter_text(design).encode(),
    ".csv": lambda design: to_csv(filter_rows(design)).encode(),
    ".json": lambda design: to_json(filter_json(design)).encode(),
    ".mat": _mat,
    ".npy": _npy,
    ".h": lambda design: _c_header(design).encode(),
}


def export_filter(design: Filter, path: Path) -> None:
    write_atomically(path, WRITERS[format_from_suffix(path, WRITERS)](design))
