"""A block of numbers: is each row a code, each column, or all of it one code?"""

from typing import Any

from gaseq_core.arrays import Array
from gaseq_core.errors import InputError
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.fields import add_entry
from gaseq_core.limits import MAX_LENGTH

# Nobody keeps lists of codes as short as this, so a side of this size counts codes and not chips.
_TOO_SHORT = 4


def codes_are_columns(rows: int, columns: int, reading: Reading, where: str, *, rows_by_default: bool) -> bool:
    """Text has a code on each line by convention. An array has no such convention, so a tall one is ambiguous."""
    length = reading.options.length
    if length in (rows, columns):
        return length != columns
    if columns == 1 or (columns <= _TOO_SHORT < rows <= MAX_LENGTH) or rows <= _TOO_SHORT:
        return columns == 1 or rows > _TOO_SHORT
    if rows_by_default or rows > MAX_LENGTH:
        return False
    if rows > columns:
        raise InputError(
            f"a {rows}×{columns} array is ambiguous: pass --length {columns} if its rows are codes, "
            f"or --length {rows} if its columns are"
        )
    if rows < columns:
        reading.warn(where, f"read the rows of a {rows}×{columns} array as codes; --length {rows} reads its columns")
    return False


def add_array(reading: Reading, where: str, array: Array, fields: dict[str, Any], *, rows_by_default: bool) -> None:
    array = array.squeeze()
    if array.ndim == 1:
        add_entry(reading, where, fields | {"code": array})
        return
    with reading.row(where):
        if array.ndim != 2 or not array.size:
            raise InputError(f"an array of shape {array.shape} holds no codes: it must have one or two dimensions")
        by_column = codes_are_columns(len(array), array.shape[1], reading, where, rows_by_default=rows_by_default)
        for index, numbers in enumerate(array.T if by_column else array, 1):
            place = f"{where} {'column' if by_column else 'row'} {index}".strip()
            add_entry(reading, place, fields | {"code": numbers})
