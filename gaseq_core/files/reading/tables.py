"""Rows as named values. A header names the columns, and where there is none, they are worked out."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from gaseq_core.errors import excerpt
from gaseq_core.files.reading.cells import COMMENT, PREAMBLE, SAMPLE, Row, mostly
from gaseq_core.files.reading.columns import are_chips, block, index_among, named_columns
from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.figures import could_hold_codes, figures_header
from gaseq_core.files.reading.names import HOLDERS, field_named, part_named, role_of
from gaseq_core.files.reading.notations import Declared, code_length
from gaseq_core.files.reading.rows import inferred_headings, is_chip, is_list, is_title, split_label, start_after_length
from gaseq_core.files.reading.tokens import WRITTEN_CODE, looks_like_words
from gaseq_core.files.reading.values import Value, record

_ROWS_TO_CONFIRM, _WIDEST_HEADER = 5, 256
_HEX_OR_SETTING = re.compile(r"\w?[0-9][0-9A-Fa-f]+|\w*=\w*")


def _is_data(text: str) -> bool:
    return bool(_HEX_OR_SETTING.fullmatch(text) or (re.search(r"\d|[-+] ?[-+]", text) and not looks_like_words(text)))


def _parts(headings: list[str]) -> list[int]:
    """The columns of I and Q, if there are both."""
    parts = {part[1]: index for index, name in enumerate(headings) if (part := part_named(name)) and not part[0]}
    return list(parts.values()) * (len(parts) == 2)


def _holders(row: Row) -> list[int]:
    """The columns that are headed as codes, or as I and Q."""
    headings = row.cells[:_WIDEST_HEADER]
    return [index for index, name in enumerate(headings) if role_of(name) in HOLDERS] or _parts(headings)


def _could_be_header(row: Row, is_over_chips: bool = False) -> bool:
    """A name such as barker13 is a code, unless it heads a column of chips."""
    texts = row.texts
    if len(texts) < 2 or (COMMENT.match(texts[0]) and texts[0] != "#") or any(map(_is_data, texts)):
        return False
    return bool(_holders(row)) and (is_over_chips or not any(code_length(text, Declared("name")) for text in texts))


def find_header(rows: list[Row], options: ReadOptions, *, strict: bool = False) -> int | None:
    """The place of a header of two or more cells that names a column of codes.

    A title may hold the word "codes" too, so the rows below must fit: if `strict`, in their number of cells.
    """
    for index, row in enumerate(rows[:PREAMBLE]):
        if row.cells[0][:1] == "#" and _parts(cells := " ".join(row.cells).strip("# ").split()[:4]):
            row = rows[index] = Row(row.where, cells)  # NumPy writes its header as a comment
        below = rows[index + 1 : index + 1 + _ROWS_TO_CONFIRM]
        is_over_chips = bool(below) and all(is_chip(text.strip("[](),"), options) for text in below[0].texts)
        if not _could_be_header(row, is_over_chips) or any(map(_could_be_header, below[:1])):
            continue
        # Rows are longer than the header if a list spills past its last heading, and shorter if cells are missing.
        places = [place for place in _holders(row) if field_named(row.cells[place])]
        spills = len(row.cells) - 1 in places and field_named(row.texts[0]) == "n"
        fits = [len(other.cells) == len(row.cells) for other in below]
        if (all(fits) and len(fits) > 1) if is_over_chips else (any(fits) or spills or (places and not strict)):
            return index
    return None


def _records(header: Row, rows: Sequence[Row], reading: Reading) -> Iterator[Value]:
    holders, last = _holders(header), len(header.cells) - 1
    headings = {index: name for index, name in enumerate(header.cells) if role_of(name) not in (None, "other")}
    for index, name in enumerate(header.cells):
        if index not in headings and mostly([WRITTEN_CODE.fullmatch(row.cell(index)) for row in rows[:SAMPLE]]):
            reading.warn(header.where, f"skipped the column {excerpt(name)}: it is not headed as codes")
    following, first, leading, above = iter(rows), holders[0], field_named(header.cells[0]), [""] * last
    for where, cells in following:
        # A cell that ends in a comma, short of the last column, goes on in the next line.
        while len(cells) <= last and cells[-1].endswith(",") and (more := next(following, None)):
            cells = [*cells[:-1], f"{cells[-1]} {more.cells[0]}", *more.cells[1:]]
        # A label in the first column may start with # too.
        is_labelled = leading == "label" and any(cells[first : first + 1])
        if (COMMENT.match(cells[0]) and not is_labelled) or cells[first : first + 1] == [header.cells[first]]:
            continue
        if first and len(cells) == 1 and " " in cells[0] and looks_like_words(cells[0]):
            reading.warn(where, f"skipped {excerpt(cells[0])} as a remark")
            continue
        if leading == "n" and len(cells) <= first and re.fullmatch(r"[-+\w ]{5,}", cells[0]):
            cells = above[:first] + cells  # one more code for the row above
        rest = [cell for cell in cells[last:] if cell]
        if last in holders and len(rest) > 1 and (len(rest[0]) < 4 or _is_data(rest[1])):
            cells = [*cells[:last], " ".join(rest)]  # a list spills past the last heading
        above = cells + [""] * (last + 1 - len(cells))
        yield record(where, [(name, above[index]) for index, name in headings.items()])


def _with_header(header: Row, rows: Sequence[Row], reading: Reading) -> list[Value]:
    """A code in each row, or in each column."""
    body = [row for row in rows if not COMMENT.match(row.cells[0])]
    sample, counter = body[:SAMPLE], index_among(header.cells, body[:SAMPLE])
    # If "chip" only heads the count, the chips are beside it.
    holders = [index for index in _holders(header) if index != counter] or [len(header.cells) - 1]
    if any(len(row.texts) > len(header.cells) for row in sample) or not all(
        are_chips(header.cells[index], [row.cell(index) for row in sample if row.cell(index)], reading.options)
        for index in holders
    ):
        return list(_records(header, rows, reading))
    if len(holders) > 1 and re.fullmatch(r"(chip|bit)\W?_?[01]\W?", header.cells[holders[0]].lower()):
        chips = [Row(row.where, [*map(row.cell, holders)]) for row in body if row.cell(holders[0])]
        return parse_table(chips, None, reading)  # there is a heading for each chip
    return named_columns(header.cells, body, counter)


def _code_in_each(name: str, known: dict[int, str], rows: Sequence[Row], reading: Reading) -> Iterator[Value]:
    """Rows without a header. A title may have given the `name` of the codes, or headings of other columns."""
    options, doubts = reading.options, {}
    sample = list(islice((row for row in rows if len(row.texts) > 1 and not name), SAMPLE))
    unlabelled = [split_label(row)[1] for row in sample]
    tabular = [row for row, values in zip(sample, unlabelled, strict=True) if not is_list(values, options)]
    start = start_after_length(unlabelled, options)
    headings = {} if start else inferred_headings(tabular, known, options)
    # In a table, a short code and its length can look like a list.
    is_table = "n" in headings.values() and 2 * len(tabular) >= len(sample)
    reading.origins.update(f"column {index + 1}" for index, heading in headings.items() if not heading)
    for row in rows:
        if len(texts := row.texts) == 1 and not (is_table and texts[0].isdigit() and len(texts[0]) < 5):
            yield Value(name, row.where, texts[0])
            continue
        label, values = ("", texts) if is_table else split_label(row)
        is_whole = not is_table and is_list(values, options)
        if (len(values) == 2 or not is_whole) and len(list(filter(WRITTEN_CODE.fullmatch, values))) > 1:
            doubts["read one code here; if there are more, give each a line or a heading"] = row.where
        if headings and not is_whole:
            yield record(row.where, [(heading, row.cell(index)) for index, heading in headings.items()])
            continue
        if re.search(r"[ ,;][-+]?[01]$" if {"0", "-1"} & {*values} else r"[ ,;]\d$", label):
            doubts["read a number at the end of the label as no part of the code"] = row.where
        yield record(row.where, [(name, " ".join(values[start:])), ("n", values[0] * bool(start)), ("label", label)])
    for doubt, where in doubts.items():
        reading.warn(where, doubt)


def parse_table(rows: Sequence[Row], header: int | None, reading: Reading, may_be_empty: bool = False) -> list[Value]:
    """If every row is words, they are bad rows, unless the result `may_be_empty`: then they are titles."""
    if header is not None:
        for row in rows[:header]:
            if not COMMENT.match(row.texts[0]) and WRITTEN_CODE.search(" ".join(row.texts)):
                reading.warn(row.where, "skipped: it stands above the header")
        return _with_header(rows[header], rows[header + 1 :], reading)
    rows = [row for row in rows if not COMMENT.match(row.texts[0])]
    data = (index for index, row in enumerate(rows[:PREAMBLE]) if not is_title(row, reading.options))
    start = next(data, min(len(rows), PREAMBLE) * may_be_empty)
    # The last title may name the codes alone, or only the other columns.
    above = rows[start - 1].cells[:_WIDEST_HEADER] if start else []
    name = above[0] if len(above) == 1 and field_named(above[0]) in HOLDERS else ""
    headings = {index: cell for index, cell in enumerate(above) if field_named(cell) not in (None, *HOLDERS)}
    whole = block(name, rows[start:], reading) if len(rows) > start + 1 else None
    if whole is None and (figures := figures_header(rows, reading.options)):
        reading.warn(figures.where, "skipped the table: no column is headed as codes, and its numbers look like none")
        return []
    for row in rows[: start - any(map(field_named, above))]:
        reading.warn(row.where, f"skipped {excerpt(' '.join(row.texts))} as a title")
    return [whole] if whole else list(_code_in_each(name, headings, rows[start:], reading))


def parse_sheets(sheets: dict[str, list[Row]], reading: Reading) -> list[Value]:
    """Among several sheets, one may hold only notes or figures."""
    values = []
    for name, rows in sheets.items():
        header = find_header(rows, reading.options)
        if len(sheets) == 1 or header is not None or could_hold_codes(rows[:SAMPLE], reading.options):
            values += parse_table(rows, header, reading)
        else:
            reading.warn(f"sheet {name!r}", "skipped, as it holds no code")
    return values
