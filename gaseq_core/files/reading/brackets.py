"""Lists in brackets, as Python, MATLAB and LaTeX write them, which may span lines and hold several codes."""

import re
from collections.abc import Iterator

from gaseq_core.errors import InputError
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.matrices import codes_are_columns
from gaseq_core.files.reading.rows import Row
from gaseq_core.files.reading.tokens import tokenise

_OPENING = re.compile(
    r"\s*(?:\\\[|\$+)?\s*(?:[^=\[,;\t]{1,60}=)?\s*(?:[\w.]{0,20}array\(|\\left|\$)?\s*(?:[\[({]|\\begin|\\[\[{])"
)
_OPEN, _CLOSE = re.compile(r"[\[({]|\\begin\b"), re.compile(r"[\])}]|\\end\b")
_INNER_LIST = re.compile(r"\[([^\[\]]*)\]")
_CONTINUED = re.compile(r"(\.{3}|,)[ \t]*\n")


def opens_list(line: str) -> bool:
    # A complex number in parentheses, as NumPy saves it, is a chip and no list.
    return bool(_OPENING.match(line)) and not re.match(r"\s*\([^(), ]+j\)", line)


def _depth(line: str) -> int:
    return len(_OPEN.findall(line)) - len(_CLOSE.findall(line))


def take_list(first: str, following: Iterator[tuple[int, str]]) -> str:
    """The text from an opening line to where its brackets close."""
    lines, depth = [first], _depth(first)
    while depth > 0:
        _, line = next(following, (0, None))
        if line is None:
            raise InputError("a bracket opens here and never closes")
        lines.append(line)
        depth += _depth(line)
    return "\n".join(lines)


def split_list(text: str, where: str, reading: Reading) -> list[Row]:
    """One row, of one cell, for each code in the list."""
    inner = _INNER_LIST.findall(text)
    is_nested = len(inner) > 1
    is_matlab_matrix = ";" in text.rstrip("; \n").replace("\\;", "")
    pieces = inner if is_nested else re.split(r"\\\\|(?<!\\);|\n", _CONTINUED.sub(" ", text))
    rows = [tokens for piece in pieces if (tokens := tokenise(piece))]
    sizes, length = [len(tokens) for tokens in rows], reading.options.length
    words = re.findall(r"""["']([^"'\n]+)["']""", text)
    if len(words) > 1 and all(len(word) > 2 for word in words):
        return [Row(where, [word]) for word in words]
    is_ragged = len(set(sizes)) > 1
    if len(rows) < 2 or sum(sizes) == length or max(sizes) == 1 or (is_ragged and not is_nested):
        return [Row(where, [text])]
    if not (is_nested or is_matlab_matrix or length in (len(rows), sizes[0])):
        reading.warn(where, f"read {len(rows)} rows as one wrapped code; --length {sizes[0]} reads each as a code")
        return [Row(where, [text])]
    if is_matlab_matrix and length is None:
        reading.warn(where, f"read a matrix as several codes; --length {sum(sizes)} reads it as one wrapped code")
    if not is_ragged and codes_are_columns(len(rows), sizes[0], reading, where, rows_by_default=True):
        rows = [list(column) for column in zip(*rows, strict=True)]
    return [Row(f"{where}, code {index}", [" ".join(tokens)]) for index, tokens in enumerate(rows, 1)]
