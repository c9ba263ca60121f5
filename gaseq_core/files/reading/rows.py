"""A row of cells, from a line of text or a worksheet, and what it looks like."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from gaseq_core.files.reading.entries import ReadOptions
from gaseq_core.files.reading.tokens import looks_like_words, tidy, to_number, tokenise, with_decimal_point
from gaseq_core.files.reading.values import Members, Value

# How many rows are examined to work out a file's layout, and how far down its data may start.
SAMPLE, PREAMBLE = 30, 200
# A spreadsheet's error value, such as #NAME?, is a ruined code and no comment.
COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[?!])|%|//)")
WRITTEN_CODE = re.compile(r"(?<!\S)(?!(?:-+|10+)(?!\S))([-+]{4,}|[01]{5,})(?!\S)")
# Cells that are all of one of these kinds are pieces of one code: signs, bits, run lengths, bytes or phases.
_PIECES = [
    re.compile(piece) for piece in ("[-+]+", "[01]+", "[0-9]{1,2}|[A-Z]", "0[xX][0-9a-fA-F]{2}", "-?[0-9][.,][0-9]+|0")
]


class Row(NamedTuple):
    where: str
    cells: Sequence[Any]

    @property
    def texts(self) -> list[str]:
        return [text for cell in self.cells if cell is not None and (text := str(cell).strip())]

    def cell(self, index: int) -> Any:
        return self.cells[index] if index < len(self.cells) else None

    def text(self, index: int) -> str:
        return "" if self.cell(index) is None else str(self.cells[index]).strip()


def record(where: str, cells: Iterable[tuple[str, Any]]) -> Value:
    """A row as named cells. The one with no name holds the code."""
    return Value("", where, Members(Value(name, where, cell) for name, cell in cells))


def mostly(truths: Sequence[object]) -> bool:
    return bool(truths) and 4 * sum(map(bool, truths)) >= 3 * len(truths)


def number_in(text: str) -> complex | None:
    """The cell's number, unless it is a word of bits."""
    tokens = [text] if text in ("1", "-1", "0") else tokenise(with_decimal_point(tidy(text)))
    return to_number(tokens[0]) if len(tokens) == 1 and not re.fullmatch("0[01]+|[01]{4,}", tokens[0]) else None


def is_chip(text: str, options: ReadOptions) -> bool:
    if (number := number_in(text)) is None:
        return False
    return number in (0, 1, -1) or bool(number.imag) or (options.expects_numbers and options.notation != "runs")


def is_list(values: list[str], options: ReadOptions) -> bool:
    """Whether the values spell out one code between them, with perhaps a slip or two."""
    sample = values[:64]
    if len(values) == 1 or (options.notation == "runs" and all(map(str.isdigit, sample))):
        return True
    is_pieces = any(all(map(piece.fullmatch, sample)) for piece in _PIECES)
    return is_pieces or mostly([is_chip(text, options) for text in sample])


def split_label(row: Row) -> tuple[str, list[str]]:
    """The words in front of a list of values or after it, and the values."""
    texts = row.texts
    start, end = 0, len(texts)
    if re.fullmatch(r"[A-Z]( 1)* [2-9]( [1-9A-Z]\d?)+", " ".join(texts)):  # the letter is a run length
        return "", texts
    while end - start > 3 and looks_like_words(texts[start]) and number_in(texts[start]) is None:
        start += 1
    while (
        end - start > 3 and re.fullmatch(r"\(?[^\W\d]{2}[^\d+]*", texts[end - 1]) and number_in(texts[end - 1]) is None
    ):
        end -= 1
    return " ".join(texts[:start] + texts[end:]), [with_decimal_point(tidy(text)) for text in texts[start:end]]
