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
    for row, text, number in zip(rows, texts, numbers, strict=False):
        if number is None or (is_signs and abs(number) > 1):
            reason = f"{excerpt(text)} is not a chip, in a code that runs down the page"
            return Value(name, row.where, Unread(str(known), reason))
    array = np.array(numbers, complex)[:, None]
    return Value(name, rows[0].where, array if array.imag.any() else array.real)


def _restarts(index: Value, rows: Sequence[Row]) -> list[int]:
    """The rows at which a column that counts the chips starts again."""
    counts = index.content
    if not isinstance(counts, np.ndarray) or role_of(index.name) in HOLDERS or not is_index(counts[:3, 0]):
        return []
    breaks = [int(place) + 1 for place in np.flatnonzero(np.diff(counts[:, 0]) != 1)]
    if skips := [place for place in breaks if counts[place] != counts[0]]:
        if role_of(index.name):
            raise InputError(f"{excerpt(index.name)} skips at {rows[skips[0]].where}, so chips may be missing")
        return []
    return breaks


def named_columns(headings: list[str], rows: Sequence[Row]) -> list[Value]:
    """A record of the columns, or one for each time that their index starts again."""
    columns = [column(name, rows, index) for index, name in enumerate(headings)]
    if restarts := next(filter(None, (_restarts(value, rows) for value in columns)), None):
        parts = (rows[start:end] for start, end in pairwise([0, *restarts, len(rows)]))
        return [value for part in parts for value in named_columns(headings, part)]
    return [Value("", rows[0].where, Members(columns))]
