"""Values that stand for others: a list inside a string, I beside Q, and a table that is kept as its columns."""

import re
from typing import Any

import numpy as np

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.reading.array_source import parse_list
from gaseq_core.files.reading.matrices import from_parts
from gaseq_core.files.reading.names import HOLDERS, field_named, part_named
from gaseq_core.files.reading.rows import record
from gaseq_core.files.reading.values import Unread, Value, unread

_FLAT_LIST = re.compile(r"\s*[\[({][^\[\](){};\n\\'\"]*[\])}]\s*")
_HAS_LIST = re.compile(r"[\[{;]|^\s*\(\s*[-+\d(][^,]*,|\\\\|\\begin|array\(")


def opened(value: Value) -> Value:
    """Text that is a list in brackets, as that list."""
    text = value.content.strip("` ") if isinstance(value.content, str) else None
    if not text or not _HAS_LIST.search(text) or _FLAT_LIST.fullmatch(text):
        return value
    try:
        content = parse_list(text)
    except InputError:
        content = Unread(text, "a bracket opens here and never closes")
    if isinstance(content, list):
        content = type(content)(item._replace(where=value.where) for item in content)
    is_plain = not re.search(r"[\[{(\\]", text) and not isinstance(content, np.ndarray)
    return value if is_plain else value._replace(content=content)


def _joined(name: str, real: Value, imaginary: Value) -> Value:
    for part in (real, imaginary):
        if isinstance(part.content, Unread):
            return part._replace(name=name)
    if real.content.shape != imaginary.content.shape:
        return Value(name, real.where, unread(real.content, f"it is not as long as {excerpt(imaginary.name)}"))
    return Value(name, real.where, from_parts(real.content, imaginary.content))


def with_parts_joined(members: list[Value]) -> list[Value]:
    """Arrays of I and Q, or of `x` and `x_imag`, as one."""
    joined: list[Value] = []
    waiting: dict[tuple[str, bool], int] = {}
    for member in members:
        is_spoilt = isinstance(member.content, Unread) and member.content.reason  # an array, but for a fault
        if member.name and (is_spoilt or isinstance(member.content, np.ndarray)):
            stem, is_real = part_named(member.name) or (member.name, True)
            if (place := waiting.pop((stem, not is_real), None)) is not None:
                real, imaginary = (member, joined[place]) if is_real else (joined[place], member)
                joined[place] = _joined(stem or f"{real.name} and {imaginary.name}", real, imaginary)
                continue
            waiting[stem, is_real] = len(joined)
        joined.append(member)
    return joined


def as_rows(members: list[Value]) -> list[Value] | None:
    """The layout of `gaseq export`: a code in each row, padded with zeros, beside lists of lengths and the rest."""
    columns: dict[str, Any] = {}
    for name, _, content in reversed(members):
        if (field := field_named(name)) and isinstance(content, np.ndarray | list):
            columns[field] = content if isinstance(content, np.ndarray) else [item.content for item in content]
    codes, lengths = columns.get("code"), columns.get("n")
    if not (isinstance(codes, np.ndarray) and isinstance(lengths, np.ndarray) and lengths.dtype.kind in "iuf"):
        return None
    if codes.ndim != 2 or lengths.shape != codes.shape[:1] or not 0 <= lengths.min() <= lengths.max() <= codes.shape[1]:
        return None
    others = {name: list(cells) for name, cells in columns.items() if name not in HOLDERS and len(cells) == len(codes)}
    rows = []
    for index, (chips, n) in enumerate(zip(codes, lengths.astype(int), strict=True)):
        cells = {name: column[index] for name, column in others.items()}
        rows.append(record(f"row {index + 1}", [("codes", chips if chips[n:].any() else chips[:n]), *cells.items()]))
    return rows
