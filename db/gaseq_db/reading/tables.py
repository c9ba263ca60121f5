"""Tables with a header."""

from collections.abc import Iterable, Sequence

from gaseq_db.reading.entries import Reading, ReadOptions
from gaseq_db.reading.fields import CODE_FIELDS, add_entry, field_named
from gaseq_db.reading.rows import COMMENT, SAMPLE, Row, is_chip

Columns = dict[str, int]
_ROWS_TO_CONFIRM = 5


def named_columns(row: Row) -> Columns:
    columns: Columns = {}
    for index, cell in enumerate(row.cells[:256]):
        if field := field_named(cell):
            columns.setdefault(field, index)
    return columns


def _holders(columns: Columns) -> list[int]:
    return [columns[field] for field in CODE_FIELDS if field in columns]


def find_header(rows: Sequence[Row], options: ReadOptions, *, strict: bool = False) -> tuple[int, Columns] | None:
    """The place and columns of a header of two or more cells that names a column of codes.

    A title may hold the word "codes" too, so the rows below must fit: if `strict`, in their number of cells.
    """
    for index, row in enumerate(rows[:SAMPLE]):
        columns, below = named_columns(row), rows[index + 1 : index + 1 + _ROWS_TO_CONFIRM]
        if not _holders(columns) or len(row.texts) < 2 or COMMENT.match(row.texts[0] if row.texts[0] != "#" else ""):
            continue
        if below and (_holders(named_columns(below[0])) or all(is_chip(text, options) for text in below[0].texts)):
            continue
        is_data = any(len(text) > 2 and not text.strip("+-") for text in row.texts)
        if not is_data and (not strict or any(len(other.cells) == len(row.cells) for other in below)):
            return index, columns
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
