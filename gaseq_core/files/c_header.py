"""A code and its filter as a C header."""

import hashlib
import re
import textwrap
from typing import Any

import numpy as np

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.filter_notes import notes_of
from gaseq_core.files.filter_records import chip_parts, parts_of
from gaseq_core.receiver.filters import Filter

DEFAULT_PREFIX = "gaseq"


def check_prefix(prefix: str) -> None:
    """C reserves the names that start with an underscore."""
    if not (isinstance(prefix, str) and re.fullmatch("[A-Za-z][A-Za-z0-9_]*", prefix)):
        raise InputError(
            f"name must start with a letter and hold only ASCII letters, digits and underscores, not {excerpt(prefix)}"
        )


def _braced(values: list[Any]) -> str:
    if isinstance(values[0], list):
        lines = list(map(_braced, values))
    else:
        lines = [", ".join(map(repr, values[start : start + 4])) for start in range(0, len(values), 4)]
    return "{\n" + textwrap.indent("".join(f"{line},\n" for line in lines), "    ") + "}"


def _array(kind: str, name: str, size: str, values: list[Any]) -> str:
    return f"static const {kind} {name}{size} = {_braced(values)};\n"


def _integer_type(bits: int) -> str:
    return f"int{max(8, 1 << (bits - 1).bit_length())}_t"


def _definitions(design: Filter, prefix: str) -> str:
    code, pulse, bits, capitals = design.figures.code, design.pulse, design.bits, prefix.upper()
    count = "TRANSMITTERS" if pulse.periodic else "TRAIN_LENGTH"
    constants = {
        **({} if code is None else {"CODE_LENGTH": code.n}),
        **({} if pulse.train == 1 else {count: pulse.train}),
        "SAMPLES_PER_CHIP": pulse.samples_per_chip,
        "FILTER_LENGTH": design.figures.taps,
        "PEAK_INDEX": design.peak_index,
        "SCALE": design.scale,
        **({} if pulse.phase_bits is None else {"PHASE_BITS": pulse.phase_bits}),
        **({} if pulse.phase_steps is None else {"PHASE_STEPS": pulse.phase_steps}),
    }
    blocks = ["".join(f"#define {capitals}_{name} {value!r}\n" for name, value in constants.items())]
    rows = f"[{capitals}_{count}]" * (pulse.train > 1)
    chip_type = "int8_t" if code and code.is_binary else "double"
    for name, values in chip_parts(design, f"{prefix}_code").items():
        blocks.append(_array(chip_type, name, f"{rows}[{capitals}_CODE_LENGTH]", values))
    if pulse.phase_steps and (words := pulse.phase_words) is not None:
        word_type = "u" + _integer_type((pulse.phase_steps - 1).bit_length())
        blocks.append(_array(word_type, f"{prefix}_phase_words", f"{rows}[{capitals}_CODE_LENGTH]", words.tolist()))
    tap_type = "double" if bits is None else _integer_type(bits)
    for name, values in parts_of(design.coefficients, f"{prefix}_filter").items():
        blocks.append(
            _array(
                tap_type, name, f"{rows}[{capitals}_FILTER_LENGTH]", np.array(values, int if bits else float).tolist()
            )
        )
    return "\n".join(blocks)


def c_header(design: Filter, prefix: str = DEFAULT_PREFIX) -> str:
    """Its guard is named after its content. So it may be included twice, but it hides no other filter's header."""
    definitions, capitals = _definitions(design, prefix), prefix.upper()
    guard = f"{capitals}_FILTER_H_{hashlib.sha256(definitions.encode()).hexdigest()[:16].upper()}"
    clash = f"another filter is named {prefix} already: write each header with its own --name"
    return "\n".join(
        [
            "/*\n" + "".join(f" * {line}\n" for line in notes_of(design)) + " */",
            f"#ifndef {guard}\n#define {guard}\n",
            f'#ifdef {capitals}_FILTER_LENGTH\n#error "{clash}"\n#endif\n',
            "#include <stdint.h>\n",
            definitions,
            "#endif\n",
        ]
    )
