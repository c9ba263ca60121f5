"""Tables with a header."""

import re
from collections.abc import Iterable, Sequence

from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.fields import CODE_FIELDS, add_entry, field_named
from gaseq_core.files.reading.rows import COMMENT, SAMPLE, Row, is_chip

Columns = dict[str, int]
_ROWS_TO_CONFIRM = 5
_DATA = re.compile(r"[-+]{2,}|[0-9.,]+|0[xX]\w+")


def named_columns(row: Row) -> Columns:
    columns: Columns = {}
    for index, cell in enumerate(row.cells[:256]):
        if field := field_named(cell):
            columns.setdefault(field, index)
    return columns


def _holders(columns: Columns) -> list[int]:
    return [columns[field] for field in CODE_FIELDS if field in columns]


def _could_be_header(row: Row) -> bool:
    texts = row.texts
    is_comment = COMMENT.match(texts[0]) and texts[0] != "#"
    has_data = any(_DATA.fullmatch(text) for text in texts)
    return len(texts) > 1 and not is_comment and not has_data and bool(_holders(named_columns(row)))


def find_header(rows: Sequence[Row], options: ReadOptions, *, strict: bool = False) -> tuple[int, Columns] | None:
    """The place and columns of a header of two or more cells that names a column of codes.

    A title may hold the word "codes" too, so the rows below must fit: if `strict`, in their number of cells.
    """
    for index, row in enumerate(rows[:SAMPLE]):
        below = rows[index + 1 : index + 1 + _ROWS_TO_CONFIRM]
        if not _could_be_header(row):
            continue
        if below and (_could_be_header(below[0]) or all(is_chip(text, options) for text in below[0].texts)):
            continue
        if not strict or any(len(other.cells) == len(row.cells) for other in below):
            return index, named_columns(row)
    return None


def add_rows(reading: Reading, rows: Iterable[Row], columns: Columns) -> None:
    holders = _holders(columns)
    for row in rows:
        # A label in the first column may start with # too.
        is_labelled = columns.get("label") == 0 and row.cell(holders[0]) is not None
        is_comment = COMMENT.match(str(row.cell(0))) and not is_labelled
        is_repeated_header = field_named(row.cell(holders[0])) in CODE_FIELDS
        if not (is_comment or is_repeated_header):
            add_entry(reading, row.where, {field: row.cell(index) for field, index in columns.items()})
