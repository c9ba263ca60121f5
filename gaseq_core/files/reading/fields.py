"""A record of named fields as an entry, whether it was a table's row, a JSON object or a MATLAB struct."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from gaseq_core.codes.code import CONTINUOUS, Code, parse_alphabet
from gaseq_core.codes.objective import resolve_taps
from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.reading.entries import PHASE_NOTATIONS, Entry, Reading
from gaseq_core.files.reading.notations import from_numbers, parse_code
from gaseq_core.files.reading.tokens import tidy

_NAMES = {
    "code": "code codes sequence seq chips coordinate phasecode binarycode signs bits bitstring binary",
    "phases": "phases phase radians phasesrad phasesradians",
    "degrees": "degrees phasesdeg phasesdegrees",
    "hex": "hex hexadecimal hexcode codehex",
    "runs": "runs runlengths runlength rle",
    "n": "n l length len codelength",
    "scr": "scr",
    "label": "label name comment note notes description",
    "source": "source reference",
    "taps": "taps",
    "alphabet": "alphabet",
}
_FIELD_OF = {name: field for field, names in _NAMES.items() for name in names.split()}
# The fields that can hold the code, in order of preference, and the notation that each implies.
CODE_FIELDS = {"code": None, "phases": "radians", "degrees": "degrees", "hex": "hex", "runs": "runs"}
EXACT_DIGITS = 15


def field_named(heading: object) -> str | None:
    return _FIELD_OF.get(re.sub("[^a-z0-9]", "", tidy(str(heading)[:40]).lower()))


def _is_given(value: object) -> bool:
    return value is not None and not (isinstance(value, str) and not value.strip())


def _whole(name: str, value: object) -> int:
    match = re.fullmatch(
        r"\+?([0-9]{1,9})(?:[.,]0*)?", re.sub(r"(?<=[0-9])[ ,.'](?=[0-9]{3}\b)", "", tidy(str(value)).lstrip("'"))
    )
    if not match:
        raise InputError(f"the {name} {excerpt(value)} is not a whole number")
    return int(match[1])


def clean_text(value: object) -> str | None:
    """Users' text as any database can hold it."""
    if not _is_given(value):
        return None
    return str(value).strip().replace("\0", "").encode(errors="replace").decode()


def _digits_of(number: float, notation: str | None, length: int | None, reading: Reading, where: str) -> str:
    """A code that its file holds as a number, which has lost any leading zeros."""
    if not 0 <= number < 10**EXACT_DIGITS or number != int(number):
        raise InputError(f"the code is stored as the number {excerpt(number)}, which has lost digits: store it as text")
    digits = str(int(number))
    if digits.strip("01") or notation in ("hex", "runs") or len(digits) == length:
        return digits
    reading.warn(
        where, "the code is stored as a number, which drops leading zeros" + (f"; padded to {length}" if length else "")
    )
    return digits.zfill(length or 0)


def _code_in(value: Any, notation: str | None, length: int | None, reading: Reading, where: str) -> Code:
    if isinstance(value, int | float | np.integer | np.floating):
        value = _digits_of(value, notation, length, reading, where)  # type: ignore[arg-type]
    if isinstance(value, list) and value and all(isinstance(item, str) for item in value):
        value = " ".join(value)
    if isinstance(value, str):
        return parse_code(value, notation, length, lambda doubt: reading.warn(where, doubt))
    numbers = as_numbers(value)
    if numbers is None or numbers.ndim != 1:
        raise InputError(f"{excerpt(value)} is not a code: it must be text or one row of numbers")
    return from_numbers(numbers, notation)


def as_numbers(value: Any) -> Any:
    """A numeric array, or None if the value is anything else."""
    if isinstance(value, list) and value and isinstance(value[0], str | dict):
        return None
    try:
        array = np.asarray(value)
    except (ValueError, OverflowError):
        return None
    return array if array.dtype.kind in "biufc" else None


def add_entry(reading: Reading, where: str, fields: Mapping[str, Any]) -> None:
    """Add the record's code, or else note what is wrong with it."""
    options = reading.options
    given = {name: value for name, value in fields.items() if _is_given(value)}
    with reading.row(where):
        holder = next((name for name in CODE_FIELDS if name in given), None)
        if holder is None:
            raise InputError("the code is missing")
        implied = CODE_FIELDS[holder]
        overridden = implied is None or (holder == "phases" and options.notation in PHASE_NOTATIONS)
        length = _whole("length", given["n"]) if "n" in given else options.length
        code = _code_in(given[holder], options.notation if overridden else implied, length, reading, where)
        if length not in (None, code.n):
            reading.warn(where, f"the length is stated as {length}, but the code has {code.n} chips")
        alphabet = given.get("alphabet") if options.alphabet is None else options.alphabet
        if alphabet is not None:
            code = code.on_alphabet(parse_alphabet(re.sub(r"[.,]0*$", "", tidy(str(alphabet)))))
        elif code.alphabet == CONTINUOUS:
            code = Code.from_phases(code.phases)
        # A filter file lists its weights under this name too.
        counted = "taps" in given and not isinstance(given["taps"], list | np.ndarray)
        taps = resolve_taps(_whole("number of taps", given["taps"]), code.n) if counted else None
        stated = clean_text(given.get("scr"))
        reading.entries.append(
            Entry(code, where, clean_text(given.get("label")), clean_text(given.get("source")), taps, stated)
        )
