"""Text as rows of cells, each row with its place. Nothing here knows what the cells mean."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from gaseq_core.errors import InputError
from gaseq_core.files.reading.entries import Reading

# How many rows are examined to work out a file's layout, and how far down its data may start.
SAMPLE, PREAMBLE = 30, 200
DELIMITERS = "\t;,|"
SPACE = r"\s+"
SPACES = (r"\s{2,}", SPACE)
# What a spreadsheet shows for a value that it has lost, in any language: #N/A, #NV, #NAME?, #DIV/0!.
ERROR_VALUE = r"\#(?:[¡¿]?[^\W\d_a-z]+(?:/0)?[?!]|(?:N/[A-Z]|NV|Н/Д)(?=$|[,;\t|\"]|\ +[-+\d\#]))"
_COMMENT_MARK = rf"(?!{ERROR_VALUE})(?:#|%|//)"
COMMENT = re.compile(rf"\s*{_COMMENT_MARK}")
TRAILING_COMMENT = re.compile(rf"(?:^|\s){_COMMENT_MARK}.*")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""(?:<\?xml[^>]*|(?:#.*\n)?#.*)coding[:=]\s*["']?([\w-]+)""", re.IGNORECASE)
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
# The apostrophe that keeps a spreadsheet from running a cell.
_FORMULA_GUARD = re.compile(r"^'(?=[\s']*[-=+@])")
_QUOTED = re.compile(r'"[^"\n]*"')


class Row(NamedTuple):
    where: str
    cells: list[str]

    @property
    def texts(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def mostly(truths: Sequence[object]) -> bool:
    return bool(truths) and 4 * sum(map(bool, truths)) >= 3 * len(truths)


def decode(data: bytes, reading: Reading) -> str:
    """Text by its byte-order mark, else as UTF-8, else as it declares or as Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), reading.options.encoding)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except ValueError as error:
        if encoding:
            raise InputError(f"it is not valid {encoding} text") from error
        text, declared = "", _DECLARED.match(data[:300])
        with suppress(ValueError, LookupError):
            text = data.decode(declared[1].decode()) if declared else ""
        if not text:
            text = data.decode("cp1252", errors="replace")
            reading.warn("", "not UTF-8, so read as Windows-1252; if labels look wrong, pass --encoding")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("it is not text, xlsx, .npy, .npz, .mat or WAV, and raw samples need a suffix such as .cf32")
    return text


def plain_lines(text: str) -> str:
    """With one kind of line end, and without the fence that Markdown puts around code."""
    return _MARKDOWN_FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))


def with_quotes_blanked(text: str) -> str:
    """A quoted label may hold any mark, so syntax is looked for in this copy. Every character keeps its place."""
    return _QUOTED.sub(lambda quoted: f'"{"_" * (len(quoted[0]) - 2)}"', text)


def table_syntax(delimiter: str) -> str:
    return {"\t": "TSV", ",": "CSV", ";": "CSV"}.get(delimiter, "a table")


def csv_rows(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterator[Row]:
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict), 1
    for raw in reader:
        cells = [(_FORMULA_GUARD.sub("", cell) if "'" in cell else cell).strip() for cell in raw]
        if any(cells) and (delimiter != "|" or "".join(cells).strip("-:")):
            yield Row(f"line {number}", cells)
        number = reader.line_num + 1


def delimited_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank. One character parts cells as in CSV, and a longer delimiter is a pattern."""
    if len(delimiter) > 1:
        numbered = enumerate(map(str.strip, io.StringIO(text)), 1)
        yield from (Row(f"line {number}", re.split(delimiter, line)) for number, line in numbered if line)
        return
    lines = ("#\n" if line.count('"') % 2 and COMMENT.match(line) else line for line in io.StringIO(text))
    yield from csv_rows(lines, delimiter)
