"""Tables with a header."""

import re
from collections.abc import Iterator, Sequence

from gaseq_core.errors import excerpt
from gaseq_core.files.reading.columns import named_columns
from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.headerless import parse_headerless
from gaseq_core.files.reading.names import HOLDERS, field_named, part_named, role_of
from gaseq_core.files.reading.notations import Stated, code_length
from gaseq_core.files.reading.rows import (
    COMMENT,
    PREAMBLE,
    SAMPLE,
    WRITTEN_CODE,
    Row,
    is_chip,
    mostly,
    number_in,
    record,
)
from gaseq_core.files.reading.tokens import looks_like_words
from gaseq_core.files.reading.values import Value

_ROWS_TO_CONFIRM, _WIDEST_HEADER = 5, 256
_DATA = re.compile(r"[-+]{2,}|[-+]?[0-9.,]+|0[xX]\w+|\w?[0-9][0-9A-Fa-f]+|.*[-+01]{5}.*|\[.*[0-9].*")


def _holders(row: Row) -> list[int]:
    """The columns that are headed as codes, or as I and Q."""
    headings = [row.text(index) for index in range(min(len(row.cells), _WIDEST_HEADER))]
    parts = {part[1]: index for index, name in enumerate(headings) if (part := part_named(name)) and not part[0]}
    named = [index for index, name in enumerate(headings) if role_of(name) in HOLDERS]
    return named or list(parts.values()) * (len(parts) == 2)


def _could_be_header(row: Row) -> bool:
    texts = row.texts
    is_comment = COMMENT.match(texts[0]) and texts[0] != "#"
    return len(texts) > 1 and not is_comment and not any(map(_DATA.fullmatch, texts)) and bool(_holders(row))


def _has_name(row: Row) -> bool:
    """Whether a cell is a code's name, such as barker13."""
    return any(code_length(text, Stated("name")) for text in row.texts[:_WIDEST_HEADER])


def find_header(rows: Sequence[Row], options: ReadOptions, *, strict: bool = False) -> int | None:
    """The place of a header of two or more cells that names a column of codes.

    A title may hold the word "codes" too, so the rows below must fit: if `strict`, in their number of cells.
    """
    for index, row in enumerate(rows[:PREAMBLE]):
        below = rows[index + 1 : index + 1 + _ROWS_TO_CONFIRM]
        if not _could_be_header(row) or (below and _could_be_header(below[0]) and not _has_name(below[0])):
            continue
        are_chips = bool(below) and all(is_chip(text, options) for text in below[0].texts)
        if any(len(other.cells) == len(row.cells) for other in below) and (are_chips or not _has_name(row)):
            return index
        # Rows are longer than the header if a list spills past its last heading, and shorter if cells are missing.
        places = [place for place in _holders(row) if field_named(row.text(place))]
        spills = len(row.cells) - 1 in places and field_named(row.texts[0]) == "n"
        if spills or (places and not strict and not are_chips):
            return index
    return None


def _joined_cells(rows: Sequence[Row], width: int) -> Iterator[Row]:
    """A cell that ends in a comma, short of the last column, goes on in the next line."""
    following = iter(rows)
    for row in following:
        cells = list(row.cells)
        while len(cells) < width and str(cells[-1]).rstrip().endswith(",") and (more := next(following, None)):
            cells[-1:] = [f"{cells[-1]} {more.text(0)}", *more.cells[1:]]
        yield Row(row.where, cells)


def _records(header: Row, rows: Sequence[Row], reading: Reading) -> Iterator[Value]:
    holders, width = _holders(header), len(header.cells)
    headings = {
        index: header.text(index) for index in range(width) if role_of(header.text(index)) not in (None, "other")
    }
    for index in sorted(set(range(width)) - headings.keys()):
        if mostly([WRITTEN_CODE.fullmatch(row.text(index)) for row in rows[:SAMPLE]]):
            reading.warn(header.where, f"skipped the column {excerpt(header.text(index))}: it is not headed as codes")
    for row in _joined_cells(rows, width):
        # A label in the first column may start with # too.
        is_labelled = field_named(header.text(0)) == "label" and row.text(holders[0])
        if (COMMENT.match(row.text(0)) and not is_labelled) or row.text(holders[0]) == header.text(holders[0]):
            continue
        if len(row.cells) == 1 and holders[0] and " " in row.text(0) and looks_like_words(row.text(0)):
            reading.warn(row.where, f"skipped {excerpt(row.text(0))} as a remark")
            continue
        rest = Row("", row.cells[width - 1 :]).texts
        if width - 1 in holders and len(rest) > 1 and (len(rest[0]) < 4 or _DATA.fullmatch(rest[1])):
            row = Row(row.where, [*row.cells[: width - 1], " ".join(rest)])  # a list spills past the last heading
        yield record(row.where, ((heading, row.cell(index)) for index, heading in headings.items()))


def _runs_down(header: Row, index: int, rows: Sequence[Row], options: ReadOptions) -> bool:
    texts = [text for row in rows[:SAMPLE] if (text := row.text(index))]
    if role_of(header.text(index)) in ("code", "hex", "runs"):
        return mostly([is_chip(text, options) or abs(number_in(text) or 2) < 1 for text in texts])
    return mostly([number_in(text) is not None for text in texts])


def parse_table(rows: Sequence[Row], place: int, reading: Reading, *, is_written: bool) -> list[Value]:
    """The values under the header at this place: a code in each row, or in each column."""
    for row in rows[:place]:
        if not COMMENT.match(row.texts[0]) and WRITTEN_CODE.search(" ".join(row.texts)):
            reading.warn(row.where, "skipped: it stands above the header")
    header, holders = rows[place], _holders(rows[place])
    body = [row for row in rows[place + 1 :] if not COMMENT.match(row.text(0))]
    spills = any(len(row.texts) > len(header.cells) for row in body[:SAMPLE])
    if spills or not all(_runs_down(header, index, body, reading.options) for index in holders):
        return list(_records(header, rows[place + 1 :], reading))
    if len(holders) > 1 and re.fullmatch(r"(chip|bit)\W?_?[01]\W?", header.text(holders[0]).lower()):
        # There is a heading for each chip.
        return parse_headerless(
            [Row(row.where, [*map(row.cell, holders)]) for row in body if row.text(holders[0])],
            reading,
            is_written=is_written,
        )
    return named_columns([header.text(index) for index in range(len(header.cells))], body)
