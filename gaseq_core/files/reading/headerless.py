"""Rows with no header: a code on each, codes down the columns, or a table whose columns must be worked out."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.reading.columns import column
from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.matrices import TOO_SHORT, are_parts, is_index
from gaseq_core.files.reading.names import HOLDERS, field_named
from gaseq_core.files.reading.notations import Stated, code_length
from gaseq_core.files.reading.rows import (
    COMMENT,
    PREAMBLE,
    SAMPLE,
    WRITTEN_CODE,
    Row,
    is_chip,
    is_list,
    mostly,
    number_in,
    record,
    split_label,
)
from gaseq_core.files.reading.tokens import looks_like_words, with_decimal_point
from gaseq_core.files.reading.values import Unread, Value

_WIDEST_TABLE = 24
_LENGTH = re.compile(r"([1-9][0-9]{0,4})\*?")


def _lengths_matched(row: Row, options: ReadOptions) -> Iterator[tuple[int, int, int]]:
    """Each cell that reads as a code of the length in another: their two places, and that length."""
    cells = [row.text(index) for index in range(min(len(row.cells), _WIDEST_TABLE))]
    lengths = {index: int(match[1]) for index, text in enumerate(cells) if (match := _LENGTH.fullmatch(text))}
    for index, text in enumerate(cells):
        for other, n in lengths.items():
            if other != index and n <= 4 * len(text) and code_length(text, Stated(options.notation, n)) == n:
                yield index, other, n


def _is_title(row: Row, options: ReadOptions) -> bool:
    """Words, with no code among them."""
    text, values = " ".join(row.texts), split_label(row)[1]
    could_be_hex = re.search("[0-9]", text) and not re.search("[g-wyz]", text.lower())
    if not looks_like_words(text) or could_be_hex or (len(values) > 2 and is_list(values, options)):
        return False
    # A name or a word of run lengths is a code, though it has letters. Further along, a name is part of the title.
    cells = [row.texts[0], *(cell for cell in row.texts[1:_WIDEST_TABLE] if re.match(r".?\d\w{4}", cell))]
    has_code = any(
        re.search("[0-9]", cell) and code_length(cell, Stated(options.notation, options.length)) for cell in cells
    )
    return not (has_code or row.texts[0].isdigit() or any(_lengths_matched(row, options)))


def _infer_headings(rows: Sequence[Row], options: ReadOptions) -> dict[int, str]:
    """The column with the longest codes, which gets no name, one that gives their lengths, and one of words."""
    chips: Counter[int] = Counter()
    matches: Counter[tuple[int, int]] = Counter()
    words: Counter[int] = Counter()
    for row in rows:
        for index, text in enumerate(map(row.text, range(min(len(row.cells), _WIDEST_TABLE)))):
            n = code_length(text, Stated(options.notation, options.length))
            # A name is as likely to be the label of a code that is written out beside it.
            chips[index] += min(n, 1) if text[:3].isalpha() else n
            words[index] += looks_like_words(text)
        for index, other, n in _lengths_matched(row, options):
            matches[index, other] += n
    headings = {max(chips, key=chips.__getitem__, default=0): ""}
    if matches and 2 * max(matches.values()) >= max(chips.values()):
        headings = dict(zip(max(matches, key=lambda pair: (matches[pair], chips[pair[0]])), ("", "n"), strict=True))
    labels = [index for index, count in sorted(words.items()) if 2 * count > len(rows) and index not in headings]
    return headings | dict.fromkeys(labels[:1], "label")


def _has_index_or_parts(rows: Sequence[Row], options: ReadOptions) -> bool:
    """Whether these are chips, though not every cell is one: the first column counts, or two are I and Q."""
    numbers = [[number_in(text) for text in row.texts] for row in rows[:SAMPLE]]
    if {len(row) for row in numbers} != {len(numbers[0])} or len(numbers[0]) < 2 or any(None in row for row in numbers):
        return False
    matrix = np.array(numbers)
    if not is_index(matrix[:, 0]):
        return are_parts(matrix)
    return are_parts(matrix[:, 1:]) or all(is_chip(text, options) for row in rows[:3] for text in row.texts[1:])


def _matrix(name: str, rows: Sequence[Row], width: int) -> Value:
    packed = [Row(row.where, row.texts if width > 1 else [" ".join(row.texts)]) for row in rows]
    columns = [column(name, packed, index) for index in range(width)]
    bad = (value for value in columns if isinstance(value.content, Unread))
    return next(bad, None) or Value(name, rows[0].where, np.hstack([value.content for value in columns]))


def _block(name: str, rows: Sequence[Row], reading: Reading, is_matrix: bool) -> Value | None:
    """Rows of chips that belong together, if they do. Raise if that cannot be told."""
    sizes, length = [len(row.texts) for row in rows], reading.options.length
    if mostly([size == 1 for size in sizes]):
        gaps = np.diff([int(row.where.rpartition(" ")[2]) for row in rows]) > 1
        if length is None and gaps.any() and not gaps.all():
            reading.warn(
                rows[int(gaps.argmax()) + 1].where, "read on past a gap; if a new code starts here, pass --length"
            )
        return _matrix(name, rows, 1)
    if len(set(sizes)) == 1 and (is_matrix or sizes[0] <= TOO_SHORT < len(rows) or length == len(rows) != sizes[0]):
        return _matrix(name, rows, sizes[0])
    if sum(sizes) == length:
        return Value(name, rows[0].where, " ".join(with_decimal_point(text) for row in rows for text in row.texts))
    if length is None and len(set(sizes[:-1])) == 1 and sizes[-1] < sizes[0]:
        if len(rows) > 2:
            raise InputError(
                f"these {len(rows)} rows are ambiguous: pass --length {sum(sizes)} if they are one wrapped code, "
                f"or --length {sizes[0]} if each is a code"
            )
        reading.warn("", f"read 2 rows as two codes; --length {sum(sizes)} reads them as one")
    return None


def _after_its_length(values: list[str]) -> list[str] | None:
    """The chips or runs that end a row which starts with their length, and perhaps a few figures."""
    if not (match := _LENGTH.fullmatch(values[0])):
        return None
    n = int(match[1])
    for start in range(1, min(len(values) - 2, 6)):
        rest, has_figure = values[start:], any("." in text for text in values[1:start])
        is_runs = all(re.fullmatch("[1-9][0-9]?", text) for text in rest) and n == sum(map(int, rest))
        # A short code's first run may well be half of it.
        if (is_runs and (n > 9 or has_figure)) or (n == len(rest) and not {"0", "-1", "-"}.isdisjoint(rest)):
            return rest
        if number_in(values[start]) is None:
            break
    return None


def _warn_of_other_readings(rows: Sequence[Row], reading: Reading) -> None:
    for row in rows:
        words = [text for text in row.texts if WRITTEN_CODE.fullmatch(text)]
        if len(words) > 1 and (len(words) == 2 == len(row.texts) or not is_list(split_label(row)[1], reading.options)):
            reading.warn(row.where, "read one code here; if there are more, give each a line or a heading")
            break
    if rows and all(re.search(r"[ ,;][-+]?[01]$", split_label(row)[0]) for row in rows):
        reading.warn(rows[0].where, f"read {excerpt(split_label(rows[0])[0])} as a label, and none of it as a chip")


def _each_row(name: str, rows: Sequence[Row], named: dict[int, str], reading: Reading) -> Iterator[Value]:
    lists = [split_label(row) for row in rows]
    has_lengths = all(_after_its_length(values) for _, values in lists[-2:])
    whole = [bool(name) or has_lengths or is_list(values, reading.options) for _, values in lists]
    tabular = [row for row, is_whole in zip(rows, whole, strict=True) if not is_whole]
    headings = _infer_headings(tabular[:SAMPLE], reading.options)
    # A header with an unknown name for the codes still names the other columns.
    headings = {index: heading for index, heading in named.items() if headings.get(index) != ""} | headings
    # In a table, a short code and its length can look like a list.
    is_table = "n" in map(field_named, headings.values()) and 2 * len(tabular) >= len(rows)
    reading.origins.update(f"column {index + 1}" for index, heading in headings.items() if tabular and not heading)
    _warn_of_other_readings(rows[:SAMPLE], reading)
    for row, (label, values), is_whole in zip(rows, lists, whole, strict=True):
        if is_table or not is_whole:
            yield record(row.where, ((heading, row.cell(index)) for index, heading in headings.items()))
        elif has_lengths:
            chips = _after_its_length(values) or values[1:]
            yield record(row.where, [(name, " ".join(chips)), ("n", values[0]), ("label", label)])
        elif label:
            yield record(row.where, [(name, " ".join(values)), ("label", label)])
        else:
            yield Value(name, row.where, " ".join(values) if len(row.cells) > 1 else row.cells[0])


def parse_headerless(
    all_rows: Sequence[Row], reading: Reading, *, is_written: bool, may_be_empty: bool = False
) -> list[Value]:
    """If every row is words, they are bad rows, unless the result `may_be_empty`: then they are titles."""
    options = reading.options
    rows = [row for row in all_rows if not COMMENT.match(row.texts[0])]
    start = next(
        (index for index, row in enumerate(rows[:PREAMBLE]) if not _is_title(row, options)),
        min(len(rows), PREAMBLE) * may_be_empty,
    )
    above = rows[start - 1].cells[:_WIDEST_TABLE] if start else []
    named = {index: str(cell) for index, cell in enumerate(above) if field_named(str(cell))}
    for row in rows[: start - bool(named)]:
        reading.warn(row.where, f"skipped {excerpt(' '.join(row.texts))} as a title")
    rows, name = rows[start:], ""
    if len(above) == 1 and field_named(named.get(0, "")) in HOLDERS:
        name = named[0]
    named = {index: heading for index, heading in named.items() if field_named(heading) not in HOLDERS}
    if len(rows) > 1:
        is_phases, has_others = field_named(name) in ("phases", "degrees"), _has_index_or_parts(rows, options)
        sample = [text for row in rows[:SAMPLE] for text in row.texts[:8]]
        if has_others or mostly(
            [number_in(text) is not None if is_phases else is_chip(text, options) for text in sample]
        ):
            is_labelled = any(split_label(row)[0] for row in rows)
            if not is_labelled and (block := _block(name, rows, reading, has_others or not is_written)):
                return [block]
        elif options.notation != "hex" and sum(len("".join(row.texts)) for row in rows) == options.length:
            return [Value(name, rows[0].where, "".join(text for row in rows for text in row.texts))]
    return list(_each_row(name, rows, named, reading))
