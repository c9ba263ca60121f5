"""A row of cells, from a line of text or a worksheet, and what it looks like."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from gaseq_core.errors import InputError
from gaseq_core.files.reading.entries import PHASE_NOTATIONS, ReadOptions
from gaseq_core.files.reading.notations import parse_code
from gaseq_core.files.reading.tokens import looks_like_words, tidy, to_number, tokenise, with_decimal_point

# How many rows are examined to work out a file's layout.
SAMPLE = 30
# A spreadsheet's error value, such as #NAME?, is a ruined code and no comment.
COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[?!])|%|//)")
# Cells that are all of one of these kinds are pieces of one code: signs, bits, run lengths, bytes or phases.
_PIECES = [
    re.compile(piece) for piece in ("[-+]+", "[01]+", "[0-9]{1,2}", "0[xX][0-9a-fA-F]{2}", "-?[0-9][.,][0-9]+|0")
]


class Row(NamedTuple):
    where: str
    cells: Sequence[Any]

    @property
    def texts(self) -> list[str]:
        return [text for cell in self.cells if cell is not None and (text := str(cell).strip())]

    def cell(self, index: int) -> Any:
        return self.cells[index] if index < len(self.cells) else None


def code_length(cell: Any, notation: str | None, length: int | None) -> int:
    """The number of chips if the cell reads as a code, else 0."""
    try:
        return 0 if cell is None else parse_code(str(cell), notation, length).n
    except InputError:
        return 0


def is_chip(text: str, options: ReadOptions) -> bool:
    if text in ("1", "-1", "0", "+1", "+", "-"):
        return True
    tokens = tokenise(with_decimal_point(tidy(text)).replace("°", ""))
    number = to_number(tokens[0]) if len(tokens) == 1 else None
    if number is None or options.notation in PHASE_NOTATIONS:
        return number is not None
    return not re.fullmatch("[01]{2,}", tokens[0]) and (number in (0, 1, -1) or bool(number.imag))


def split_label(row: Row, options: ReadOptions) -> tuple[str | None, list[str]]:
    """A label in front of a list of values, if there is one, and the values."""
    texts = row.texts
    labelled = len(texts) > 3 and looks_like_words(texts[0]) and not is_chip(texts[0], options)
    return (texts[0] if labelled else None), [with_decimal_point(tidy(text)) for text in texts[labelled:]]


def is_list(values: list[str], options: ReadOptions) -> bool:
    """Whether the values spell out one code between them, with perhaps a slip or two."""
    sample = values[:64]
    if options.notation == "runs" and all(map(str.isdigit, sample)):
        return True
    if len(values) > 1 and any(all(map(piece.fullmatch, sample)) for piece in _PIECES):
        return True
    return 4 * sum(is_chip(text, options) for text in sample) >= 3 * len(sample)
