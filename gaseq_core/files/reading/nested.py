"""Nested data: JSON, and the variables of an .npz or .mat file."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from gaseq_core.errors import InputError
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.fields import CODE_FIELDS, EXACT_DIGITS, add_entry, as_numbers, field_named
from gaseq_core.files.reading.matrices import add_array
from gaseq_core.files.reading.tokens import looks_like_words

_DEEPEST = 32


def parse_json(text: str) -> Any:
    """One JSON document, or a list of them if there is one on each line."""
    try:
        return json.loads(text, parse_int=_integer)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            try:
                return [json.loads(line, parse_int=_integer) for line in text.split("\n") if line.strip()]
            except (ValueError, RecursionError):
                pass
        raise InputError(f"line {error.lineno} is not valid JSON: {error.msg.lower()}") from error
    except RecursionError as error:
        raise InputError("the JSON is nested too deeply") from error


def _integer(digits: str) -> int | str:
    """A long integer is a code's digits, and no float could hold it."""
    return int(digits) if len(digits) <= EXACT_DIGITS else digits


def _is_one_code(value: Any) -> bool:
    numbers = as_numbers(value)
    is_signs = isinstance(value, list) and all(item in ("+", "-", "1", "-1", "+1", "0") for item in value)
    return isinstance(value, str) or (bool(len(value)) if is_signs else numbers is not None and numbers.ndim <= 1)


def _add_padded(reading: Reading, fields: dict[str, Any]) -> bool:
    """Read the layout that `gaseq export` writes: a code in each row, padded to one width, beside their lengths."""
    codes, lengths = as_numbers(fields.get("code")), as_numbers(fields.get("n"))
    if codes is None or lengths is None or lengths.dtype.kind not in "iuf" or not lengths.size:
        return False
    codes, lengths = np.atleast_2d(codes), lengths.ravel()
    if codes.ndim != 2 or len(lengths) != len(codes) or lengths.max() != codes.shape[1] or not lengths.min() >= 0:
        return False
    columns = {name: np.ravel(np.array(value, object)) for name, value in fields.items() if name != "code"}
    for index, (chips, n) in enumerate(zip(codes, lengths.astype(int), strict=True)):
        row = {name: column[index] for name, column in columns.items() if len(column) == len(codes)}
        # MATLAB has no empty string apart from the empty array.
        scalars = {name: value for name, value in row.items() if not isinstance(value, np.ndarray)}
        add_entry(reading, f"row {index + 1}", scalars | {"code": chips if chips[n:].any() else chips[:n]})
    return True


def _add_members(reading: Reading, where: str, mapping: Mapping[str, Any], is_json: bool, depth: int) -> None:
    """Read each value of a mapping that is no record. In JSON, the key of a single code is its label."""
    for key, value in mapping.items():
        if value is None or isinstance(value, int | float):
            continue
        place, known = f"{where}, {key!r}" if where else repr(key), (len(reading.entries), len(reading.problems))
        is_label = is_json and not key.isdigit() and not field_named(key) and _is_one_code(value)
        add_nested(reading, place, value, is_json=is_json, depth=depth + 1, fields={"label": key} if is_label else {})
        # A title, or another variable that was saved beside the codes.
        if looks_like_words(value) if isinstance(value, str) else not is_json and len(mapping) > 1:
            reading.forgive_if_empty(place, *known)


def _add_mapping(reading: Reading, where: str, mapping: Mapping[str, Any], is_json: bool, depth: int) -> None:
    fields = {field: value for key, value in reversed(list(mapping.items())) if (field := field_named(key))}
    if not is_json and _add_padded(reading, fields):
        return
    holder = next((field for field in CODE_FIELDS if fields.get(field) is not None), None)
    is_flat = not any(isinstance(value, list | dict) for value in mapping.values())
    lacks_its_code = not holder and is_flat and depth > 0 and fields.keys() & {"n", "scr"}
    if lacks_its_code or (holder and _is_one_code(fields[holder])):
        add_entry(reading, where, fields)
        return
    if holder:
        mapping = {key: value for key, value in mapping.items() if field_named(key) == holder}
    elif isinstance(mapping.get("best"), Mapping):  # a run
        mapping = {"best": mapping["best"]}
    _add_members(reading, where, mapping, is_json, depth)


def add_nested(
    reading: Reading, where: str, value: Any, *, is_json: bool, depth: int = 0, fields: dict[str, Any] | None = None
) -> None:
    numbers = None if isinstance(value, str | Mapping) else as_numbers(value)
    if depth > _DEEPEST:
        raise InputError("the data is nested too deeply")
    if isinstance(value, Mapping):
        _add_mapping(reading, where, value, is_json, depth)
    elif numbers is not None and numbers.ndim and numbers.size:
        add_array(reading, where, numbers, fields or {}, rows_by_default=is_json)
    elif (isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim)) and not _is_one_code(value):
        for index, item in enumerate(value, 1):
            add_nested(reading, f"{where} item {index}".strip(), item, is_json=is_json, depth=depth + 1)
    else:
        plain = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
        code = plain.decode(errors="replace") if isinstance(plain, bytes) else plain
        add_entry(reading, where, (fields or {}) | {"code": code})
