"""Rows with no header: a code on each, a code down a column, or a table whose columns must be worked out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.fields import CODE_FIELDS, add_entry
from gaseq_core.files.reading.matrices import codes_are_columns
from gaseq_core.files.reading.rows import COMMENT, SAMPLE, Row, code_length, is_chip, is_list, split_label
from gaseq_core.files.reading.tables import Columns, named_columns
from gaseq_core.files.reading.tokens import looks_like_words

_WIDEST_TABLE = 24


def _is_title(row: Row, options: ReadOptions) -> bool:
    text = " ".join(row.texts)
    could_be_hex = re.search("[0-9]", text) and not re.search("[g-wyz]", text.lower())
    if not looks_like_words(text) or could_be_hex or is_list(split_label(row, options)[1], options):
        return False
    # A name or a word of run lengths is a code, though it has letters.
    return not any(
        re.search("[0-9]", cell) and code_length(cell, options.notation, options.length) for cell in row.texts[:1]
    )


def _infer_columns(rows: Sequence[Row], options: ReadOptions) -> Columns:
    """The column with the longest codes, one that gives their lengths, and one of words."""
    chips: Counter[int] = Counter()
    matches: Counter[tuple[int, int]] = Counter()
    words: Counter[int] = Counter()
    for row in rows:
        cells = {index: str(cell).strip() for index, cell in enumerate(row.cells[:_WIDEST_TABLE]) if cell is not None}
        lengths = {index: int(text) for index, text in cells.items() if re.fullmatch("[1-9][0-9]{0,4}", text)}
        for index, text in cells.items():
            n = code_length(text, options.notation, options.length)
            # A name is as likely to be the label of a code that is written out beside it.
            chips[index] += min(n, 1) if looks_like_words(text) else n
            words[index] += looks_like_words(text)
            for other, length in lengths.items():
                if other != index and length <= 4 * len(text) and code_length(text, options.notation, length) == length:
                    matches[index, other] += length
    columns = {"code": max(chips, key=chips.__getitem__, default=0)}
    if matches and 2 * max(matches.values()) >= chips[columns["code"]]:
        columns["code"], columns["n"] = max(matches, key=lambda pair: (matches[pair], chips[pair[0]]))
    labels = [index for index, count in sorted(words.items()) if 2 * count > len(rows) and index != columns["code"]]
    return columns | ({"label": labels[0]} if labels else {})


def _add_columns(reading: Reading, rows: Sequence[Row], values: list[list[str]], holder: str) -> None:
    for row, cells in zip(rows, values, strict=True):
        if stray := [text for text in cells if not is_chip(text, reading.options)]:
            with reading.row(row.where):
                raise InputError(f"{excerpt(stray[0])} is not a chip, in a code that runs down the page")
            return
    for index, column in enumerate(zip(*values, strict=True), 1):
        add_entry(reading, f"column {index}" if len(values[0]) > 1 else rows[0].where, {holder: " ".join(column)})


def _add_block(reading: Reading, rows: Sequence[Row], values: list[list[str]], holder: str, from_text: bool) -> bool:
    """Take rows of chips that belong together, and say whether they did. Raise if that cannot be told."""
    sizes, length = [len(cells) for cells in values], reading.options.length
    usual, count = Counter(sizes).most_common(1)[0]
    if usual == 1 and 4 * count >= 3 * len(rows):
        _add_columns(reading, rows, [[" ".join(cells)] for cells in values], holder)
    elif sum(sizes) == length:
        add_entry(reading, rows[0].where, {holder: " ".join(text for cells in values for text in cells)})
    elif count == len(rows) and codes_are_columns(count, usual, reading, "", rows_by_default=from_text):
        _add_columns(reading, rows, values, holder)
    else:
        if length is None and len(set(sizes[:-1])) == 1 and sizes[-1] < sizes[0]:
            if len(rows) > 2:
                raise InputError(
                    f"these {len(rows)} rows are ambiguous: pass --length {sum(sizes)} if they are one wrapped code, "
                    f"or --length {sizes[0]} if each is a code"
                )
            reading.warn("", f"read 2 rows as two codes; --length {sum(sizes)} reads them as one")
        return False
    return True


def _add_each(reading: Reading, rows: Sequence[Row], named: Columns, holder: str) -> None:
    options = reading.options
    lists = [split_label(row, options) for row in rows]
    whole = [len(values) == 1 or is_list(values, options) for _, values in lists]
    tabular = [row for row, is_whole in zip(rows, whole, strict=True) if not is_whole]
    columns = _infer_columns(tabular[:SAMPLE], options)
    # A header with an unknown name for the codes still names the other columns.
    columns |= {field: index for field, index in named.items() if index != columns["code"] and field not in CODE_FIELDS}
    # In a table, a short code and its length can look like a list.
    is_table = "n" in columns and 2 * len(tabular) >= len(rows)
    for row, (label, values), is_whole in zip(rows, lists, whole, strict=True):
        if is_whole and not is_table:
            add_entry(
                reading, row.where, {holder: " ".join(values) if len(row.cells) > 1 else row.cells[0], "label": label}
            )
        else:
            add_entry(reading, row.where, {field: row.cell(index) for field, index in columns.items()})


def add_headerless(reading: Reading, all_rows: Sequence[Row], *, from_text: bool) -> None:
    options = reading.options
    rows = [row for row in all_rows if not COMMENT.match(row.texts[0])]
    start = next((index for index, row in enumerate(rows[:SAMPLE]) if not _is_title(row, options)), 0)
    named = named_columns(rows[start - 1]) if start else {}
    for row in rows[: start - bool(named)]:
        reading.warn(row.where, f"skipped {excerpt(' '.join(row.texts))} as a title")
    rows = rows[start:]
    holder = next((field for field in CODE_FIELDS if field in named), "code")
    if holder in ("phases", "degrees") and options.notation is None:
        reading.options = options = replace(options, notation=CODE_FIELDS[holder])
    sample = [text for row in rows[:SAMPLE] for text in row.texts[:8]]
    if len(rows) > 1 and 4 * sum(is_chip(text, options) for text in sample) >= 3 * len(sample):
        with reading.row(""):
            values = [split_label(row, options) for row in rows]
            if any(label for label, _ in values) or not _add_block(
                reading, rows, [cells for _, cells in values], holder, from_text
            ):
                _add_each(reading, rows, named, holder)
    elif len(rows) > 1 and sum(len("".join(row.texts)) for row in rows) == options.length and options.notation != "hex":
        add_entry(reading, rows[0].where, {holder: "".join(text for row in rows for text in row.texts)})
    elif rows:
        _add_each(reading, rows, named, holder)
