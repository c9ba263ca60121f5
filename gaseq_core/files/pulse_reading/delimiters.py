"""Which mark parts the numbers in a text. The one that makes a regular block of them does."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice, pairwise

from gaseq_core.files.pulse_reading.headings import is_unit, quantity_of
from gaseq_core.files.pulse_reading.recording import number_in
from gaseq_core.files.reading.cells import (
    COMMENT,
    DELIMITERS,
    ERROR_VALUE,
    PREAMBLE,
    SAMPLE,
    SPACE,
    SPACES,
    Row,
    delimited_rows,
    mostly,
    table_syntax,
)
from gaseq_core.files.reading.entries import Reading

_ANY_MARK, _WHOLE_LINE = r"[\s,;]+", r"\n"
_ONE_NUMBER = re.compile(r"([-+−]?\d+)(?:,(\d+)(?:[eE][-+]?\d+)?)?")
_COMMENT_AFTER_SAMPLE = re.compile(rf"(?<=[\dij)])\s*(?!{ERROR_VALUE})(?:#(?!#)|//|(?<=\s)%|%\ ?[^\W\d]).*")
_LAST_ROWS = 5
# The indices of the cells in a row that hold numbers.
Places = tuple[int, ...]


def is_comment(row: Row) -> bool:
    """A spreadsheet shows #### for a number that is too wide."""
    first, *others = row.texts
    is_too_wide = (
        first.startswith("##") and not first.strip("#") and any(number_in(text) is not None for text in others)
    )
    return bool(COMMENT.match(first)) and not is_too_wide


def numeric_places(row: Row) -> Places:
    return tuple(place for place, cell in enumerate(row.cells) if number_in(cell) is not None)


def usual_places(rows: Sequence[Row]) -> Places:
    """The places that hold numbers once the preamble is over."""
    found = [places for row in rows[: PREAMBLE + SAMPLE] if not is_comment(row) and (places := numeric_places(row))]
    counts = Counter(found[-_LAST_ROWS:])
    return max(counts, key=lambda places: (counts[places], len(places)), default=())


def _regularity(rows: Sequence[Row]) -> tuple[int, int]:
    """How many rows have their numbers in the usual places: with nothing else, and at all."""
    places = usual_places(rows)
    regular = [row for row in rows if places and numeric_places(row) == places]
    return sum(len(row.texts) == len(places) for row in regular), len(regular)


def _is_one_column(lines: list[str], reading: Reading) -> bool:
    """Whether lines such as 0,92 have a decimal comma. They could also be a whole I and a Q that is not negative."""
    lines = [line.strip() for line in lines if line.strip() and not COMMENT.match(line)]
    numeric = [line for line in lines if re.fullmatch(r"[-+−\d][-+−\d.,eE ]*", line)]
    matches = [match for line in numeric if (match := _ONE_NUMBER.fullmatch(line))]
    if len(matches) < len(numeric) or not any(match[2] for match in matches):
        return False
    above = lines[: lines.index(numeric[0])][-1:]
    names = [name for line in above for name in line.split(",") if name.strip() and not is_unit(name)]
    if len(names) == 2:
        return False
    is_headed = bool(names and quantity_of(names[0]) and not re.search(r"(?i)\bi\W*q\b", names[0]))
    # A whole number is not written -0 or 05, and I and Q are of a like size.
    has_padding = any(re.fullmatch("[-−]0", match[1]) or re.match(r"0\d", match[2] or "") for match in matches)
    is_lopsided = mostly([len(match[1].lstrip("-+−")) == 1 < len(match[2] or "00") for match in matches])
    if is_headed and (has_padding or is_lopsided):
        return True
    is_decimal = is_headed or has_padding or is_lopsided
    line = next(match[0] for match in matches if match[2])
    if is_decimal:
        reading.warn("", f"read {line} as one number with a decimal comma; if it is I and Q, head the columns I,Q")
    elif any((match[2] or "").strip("0") for match in matches):
        reading.warn("", f"read {line} as I and Q; if it has a decimal comma, head the column 'amplitude'")
    return is_decimal


def _marks_in(lines: list[str]) -> list[str]:
    """Those of the samples, and not of a title. The first wins a tie, so that two tabs leave an empty cell."""
    last = "\n".join(
        [line.strip(" ") for line in lines if re.search(r"\d", line) and not COMMENT.match(line)][-_LAST_ROWS:]
    )
    marks = [mark for mark in DELIMITERS if mark in last] + [*SPACES] * bool(re.search(r"\S[ \t]+\S", last))
    is_whole = not marks or re.search(r"\d [-+] [\d.]", last)  # as MATLAB shows 0.9 + 0.1i
    return [*marks, _WHOLE_LINE if is_whole else _ANY_MARK]


def _rows(text: str, delimiter: str) -> list[Row]:
    return [row for row in delimited_rows(text, delimiter) if row.texts]


def _regrouped(row: Row, width: int) -> Row:
    """Spaces also part the words of a heading such as "Real part". Each heading then starts with its quantity."""
    starts = [place for place, word in enumerate(row.cells) if quantity_of(word) and not is_unit(word)]
    if len(starts) != width or starts[:1] != [0] or numeric_places(row):
        return row
    return Row(row.where, [" ".join(row.cells[start:end]) for start, end in pairwise([*starts, len(row.cells)])])


def rows_in(text: str, reading: Reading) -> list[Row]:
    """The rows that are not blank. Comments stay, since one may hold the headings or the sample rate."""
    lines = text.split("\n")
    if re.search("[#%]|//", text):
        lines = [line if COMMENT.match(line) else _COMMENT_AFTER_SAMPLE.sub("", line) for line in lines]
    top = list(islice(filter(str.strip, lines), PREAMBLE + SAMPLE))
    marks = [_WHOLE_LINE] if _is_one_column(top, reading) else _marks_in(top)
    delimiter = max(marks, key=lambda mark: _regularity(_rows("\n".join(top), mark)))
    reading.syntax = table_syntax(delimiter)
    rows = _rows("\n".join(lines), delimiter)
    if delimiter in (SPACE, _ANY_MARK):
        width = len(usual_places(rows))
        rows[:PREAMBLE] = [_regrouped(row, width) for row in rows[:PREAMBLE]]
    return rows
