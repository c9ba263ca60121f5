"""Text files: decoding them, and cutting them into rows."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterator

from gaseq_core.errors import InputError
from gaseq_core.files.reading.brackets import opens_list, split_list, take_list
from gaseq_core.files.reading.entries import PHASE_NOTATIONS, Reading
from gaseq_core.files.reading.headerless import add_headerless
from gaseq_core.files.reading.rows import COMMENT, SAMPLE, Row
from gaseq_core.files.reading.tables import add_rows, find_header
from gaseq_core.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_DELIMITERS = "\t;,|"
_DECIMAL_COMMAS = re.compile(r"\s*[-+]?[0-9]+(,[0-9]+)?( +[-+]?[0-9]+(,[0-9]+)?)*")
# The apostrophe that keeps a spreadsheet from running a cell.
_FORMULA_GUARD = re.compile(r"^'(?=[\s']*[-=+@])")
_TRAILING_COMMENT = re.compile(r"(?:^|\s)(?:#(?![A-Z/0]+[?!])|%|//).*")


def decode(data: bytes, reading: Reading) -> str:
    """Text with plain line ends, by its byte-order mark, else as UTF-8, else as Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), reading.options.encoding)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except ValueError as error:
        if encoding:
            raise InputError(f"it is not valid {encoding} text") from error
        text = data.decode("cp1252", errors="replace")
        reading.warn("", "not UTF-8, so read as Windows-1252; if labels look wrong, pass --encoding")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("it is not text, JSON, xlsx, .npy, .npz or .mat")
    return _MARKDOWN_FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))


def _delimited_rows(text: str, delimiter: str | None) -> Iterator[Row]:
    """The rows that are not blank, cut at the delimiter or else at white space."""
    if delimiter is None:
        rows = (Row(f"line {number}", line.split()) for number, line in enumerate(io.StringIO(text), 1))
        yield from (row for row in rows if row.cells)
        return
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    lines = ("#\n" if COMMENT.match(line) and line.count('"') % 2 else line for line in io.StringIO(text))
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    for cells in reader:
        row, number = Row(f"line {number}", [_FORMULA_GUARD.sub("", cell) for cell in cells]), reader.line_num + 1
        if row.texts and (delimiter != "|" or not re.fullmatch(r"(:?-{3,}:?)+", "".join(row.texts))):
            yield row


def _realigned(row: Row, width: int) -> Row:
    """A table that was lined up by eye has spaces, or two tabs, in place of some of its tabs."""
    words = row.cells if len(row.cells) == width else " ".join(row.texts).split()
    return Row(row.where, words) if len(words) == width else row


def _add_table(text: str, reading: Reading) -> bool:
    """Read the text as a table with a header, if it is one."""
    for delimiter in (*(mark for mark in _DELIMITERS if mark in text), None):
        rows = _delimited_rows(text, delimiter)
        top = list(itertools.islice(rows, 2 * SAMPLE))
        if header := find_header(top, reading.options, strict=delimiter is None):
            place, columns = header
            body, width = itertools.chain(top[place + 1 :], rows), len(top[place].cells)
            add_rows(reading, (_realigned(row, width) for row in body) if delimiter == "\t" else body, columns)
            return True
    return False


def _cells(line: str, reading: Reading) -> list[str]:
    delimiter = next((mark for mark in _DELIMITERS if mark in line), None)
    if delimiter is None or (reading.options.notation in PHASE_NOTATIONS and _DECIMAL_COMMAS.fullmatch(line)):
        return [line.strip()] if line.lstrip().startswith('"') else line.split()
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _free_rows(text: str, reading: Reading) -> Iterator[Row]:
    lines = ((number, _TRAILING_COMMENT.sub("", line).rstrip()) for number, line in enumerate(io.StringIO(text), 1))
    for number, line in lines:
        where = f"line {number}"
        # These endings say that the code goes on.
        while not opens_list(line) and line.endswith(("...", "\\", "&", "=")) and (more := next(lines, None)):
            line += "\n" + more[1]
        if opens_list(line) or "\n" in line or "&" in line[:8]:
            with reading.row(where):
                yield from split_list(take_list(line, lines), where, reading)
        elif (row := Row(where, _cells(line, reading))).texts:
            yield row


def add_text(text: str, reading: Reading) -> None:
    if not _add_table(text, reading):
        add_headerless(reading, list(_free_rows(text, reading)), from_text=True)
