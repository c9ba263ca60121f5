"""Exporting a code with its filter."""

import os
import textwrap
from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.errors import InputError
from gaseq_core.files.atomic import format_from_suffix, write_atomically
from gaseq_core.files.code_tables import to_mat
from gaseq_core.files.text_tables import to_csv, to_json
from gaseq_core.files.waveform_files import to_cf32, to_npy
from gaseq_core.receiver.filters import Filter

ORDER = "impulse response h[0] first, for y[k] = sum of h[i] x[k-i]"
_FLOAT32_BITS = 25


def _scaling(design: Filter) -> str:
    if design.bits is None:
        return f"the {'code' if design.pulse.is_ideal else 'pulse'}'s echo peaks at 1"
    return f"{design.bits}-bit signed integers; multiply by the scale for a peak of 1"


def _parts(values: Array, name: str) -> dict[str, Any]:
    if np.iscomplexobj(values):
        return {name: values.real.tolist(), f"{name}_imag": values.imag.tolist()}
    return {name: values.tolist()}


def _chips(design: Filter, name: str) -> dict[str, Any]:
    code = design.figures.code
    return {} if code is None else _parts(code.chips.astype(int) if code.is_binary else code.chips, name)


def filter_json(design: Filter) -> dict[str, Any]:
    return design.to_json() | {
        "order": ORDER,
        "scaling": _scaling(design),
        "bits": design.bits,
        "scale": design.scale,
        "peak_index": design.peak_index,
        **_parts(design.coefficients, "filter"),
    }


def filter_rows(design: Filter) -> list[dict[str, Any]]:
    """A row for each tap. The chips fill the first N rows."""
    columns = _chips(design, "chip") | _parts(design.coefficients, "tap")
    return [
        {"index": index} | {name: values[index] if index < len(values) else None for name, values in columns.items()}
        for index in range(design.figures.taps)
    ]


def _summary(design: Filter) -> list[str]:
    figures, code, worst = design.figures, design.figures.code, design.worst
    lines = [] if code is None else [f"{'code' if code.is_binary else 'phases in radians'}: {code}"]
    lines += [
        f"{'' if code is None else f'N={code.n}, '}{figures.taps} taps, SCR {figures.scr:.6f}, "
        f"SNR loss {figures.snr_loss_db:.3f} dB, PSL {figures.psl_db:.2f} dB, ISL {figures.isl_db:.2f} dB",
        f"designed for {design.problem}".replace("≤", "<="),
    ]
    if worst:
        lines.append(
            f"worst over Doppler shifts of up to {worst.doppler:.4g} cycles: "
            f"SNR loss {worst.snr_loss_db:.3f} dB, PSL {worst.psl_db:.2f} dB, ISL {worst.isl_db:.2f} dB"
        )
    return [
        *lines,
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
    arrays = [
        _c_array("int8_t" if code and code.is_binary else "double", name, "GASEQ_CODE_LENGTH", values)
        for name, values in _chips(design, "gaseq_code").items()
    ]
    for name, values in _parts(design.coefficients, "gaseq_filter").items():
        arrays.append(
            _c_array(tap_type, name, "GASEQ_FILTER_LENGTH", values if bits is None else list(map(int, values)))
        )
    constants = {
        **({} if code is None else {"CODE_LENGTH": code.n}),
        "SAMPLES_PER_CHIP": int(design.pulse.samples_per_chip),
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
    """MATLAB mixes no integer type with doubles, counts from 1, and has a function named `filter`."""
    variables: dict[str, Any] = {
        key: value if isinstance(value, str) else float(value)
        for key, value in filter_json(design).items()
        if isinstance(value, str | Real)
    }
    if design.figures.code is not None:
        variables["code"] = design.figures.code.chips
    taps = design.coefficients * 1.0
    return to_mat(variables | {"filter": taps, "coefficients": taps, "peak_sample": design.peak_index + 1.0})


def _coe(design: Filter) -> str:
    """For AMD's FIR Compiler. It takes integers, or decimals with a point, and complex parts in turn."""
    parts = _parts(design.coefficients, "tap")
    values = [value for tap in zip(*parts.values(), strict=True) for value in tap]
    numbers = (str(int(value)) if design.bits else np.format_float_positional(value, trim="0") for value in values)
    notes = _summary(design) + ["complex taps: each real part is followed by its imaginary part"] * (len(parts) - 1)
    comments = "".join(f"; {line}\n" for note in notes for line in textwrap.wrap(note.replace(";", ","), 120))
    return comments + "radix=10;\ncoefdata=\n" + ",\n".join(numbers) + ";\n"


WRITERS: dict[str, Callable[[Filter], bytes]] = {
    ".txt": lambda design: filter_text(design).encode(),
    ".csv": lambda design: to_csv(filter_rows(design)).encode(),
    ".json": lambda design: to_json(filter_json(design)).encode(),
    ".mat": _mat,
    ".npy": lambda design: to_npy(design.coefficients),
    ".h": lambda design: _c_header(design).encode(),
    ".cf32": lambda design: to_cf32(design.coefficients),
    ".coe": lambda design: _coe(design).encode(),
}


def filter_format(path: Path, bits: int | None) -> str:
    suffix = format_from_suffix(path, WRITERS)
    if suffix == ".cf32" and (bits or 0) > _FLOAT32_BITS:
        raise InputError(f".cf32 holds integers of at most {_FLOAT32_BITS} bits, not {bits}")
    return suffix


def export_filter(design: Filter, path: str | os.PathLike[str]) -> None:
    """Write the taps as .txt, .csv, .json, .mat, .npy, a C header, raw .cf32, or .coe for an FPGA's FIR core."""
    target = Path(path)
    write_atomically(target, WRITERS[filter_format(target, design.bits)](design))
