"""Codes that run down the page, a chip in each row."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.reading.matrices import is_index
from gaseq_core.files.reading.names import HOLDERS, role_of
from gaseq_core.files.reading.rows import Row, mostly, number_in
from gaseq_core.files.reading.values import Members, Unread, Value


def column(name: str, rows: Sequence[Row], index: int) -> Value:
    """The numbers in one column, which may end before the others do."""
    texts = [row.text(index) for row in rows]
    while texts and not texts[-1]:
        texts.pop()
    numbers = [number_in(text) for text in texts]
    known = [number for number in numbers if number is not None]
    is_signs = -1 in known and mostly([number in (1, -1) for number in known])
    # Among numbers, a dash stands for a blank.
    has_digits = mostly([text not in ("+", "-") for text in texts])
    for row, text, number in zip(rows, texts, numbers, strict=False):
        if number is None or (is_signs and abs(number) > 1) or (has_digits and text == "-"):
            reason = f"{excerpt(text)} is not a chip, in a code that runs down the page"
            return Value(name, row.where, Unread(str(known), reason))
    array = np.array(numbers, complex)[:, None]
    return Value(name, rows[0].where, array if array.imag.any() else array.real)


def _restarts(name: str, cells: list[str], rows: Sequence[Row]) -> list[int]:
    """If this column counts the chips, the rows at which it starts again. Any other break in the count is a fault."""
    counts = np.array([np.nan if (number := number_in(text)) is None else number.real for text in cells])
    if role_of(name) in HOLDERS or not (is_index(counts[:3]) or is_index(counts[1:4])):
        return []
    breaks = [int(place) + 1 for place in np.flatnonzero(np.diff(counts) != 1)]
    if skips := [place for place in breaks if counts[place] != counts[0]]:
        raise InputError(f"{excerpt(name)} stops counting at {rows[skips[0]].where}, so the chips may be wrong")
    return breaks


def named_columns(headings: list[str], rows: Sequence[Row]) -> list[Value]:
    """A record of the columns, or one for each time that their index starts again."""
    headings = [name or f"column {index}" for index, name in enumerate(headings, 1)]
    for index, name in enumerate(headings):
        if restarts := _restarts(name, [row.text(index) for row in rows], rows):
            parts = (rows[start:end] for start, end in pairwise([0, *restarts, len(rows)]))
            return [value for part in parts for value in named_columns(headings, part)]
    return [Value("", rows[0].where, Members(column(name, rows, index) for index, name in enumerate(headings)))]
