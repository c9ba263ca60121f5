"""Text files: decoding them, and cutting plain text into rows."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterator
from contextlib import suppress

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.reading.entries import PHASE_NOTATIONS, Reading
from gaseq_core.files.reading.headerless import parse_headerless
from gaseq_core.files.reading.names import HOLDERS, field_named, role_of
from gaseq_core.files.reading.notations import Stated, code_length
from gaseq_core.files.reading.rows import COMMENT, PREAMBLE, SAMPLE, Row, record
from gaseq_core.files.reading.tables import find_header, parse_table
from gaseq_core.files.reading.values import Value
from gaseq_core.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""(?:<\?xml[^>]*|(?:#.*\n)?#.*)coding[:=]\s*["']?([\w-]+)""", re.IGNORECASE)
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
# A LaTeX table as plain text: its rules, the commands that dress a cell, its marks, and its escapes.
_TABULAR = (
    (r"\\(begin|end)\{(table|tabular|center)\*?\}.*|\\(hline|\w+rule|centering|caption.*|label.*)|\t", " "),
    (r"\\(text(tt|bf|it)|math\w+)|(?<!\\)[{}$]|\\\\", ""),
    (r" *(?<!\\)& *", "\t"),
    (r"\\([&%$#_{}])", r"\1"),
)
_DELIMITERS = "\t;,|"
_SPACES = (r"\s{2,}", r"\s+")
_PROSE = re.compile(r"[a-z]{2} [a-z]+ [a-z]{2}")
_DECIMAL_COMMAS = re.compile(r"\s*[-+]?[0-9]+(,[0-9]+)?( +[-+]?[0-9]+(,[0-9]+)?)*")
# The apostrophe that keeps a spreadsheet from running a cell.
_FORMULA_GUARD = re.compile(r"^'(?=[\s']*[-=+@])")
_TRAILING_COMMENT = re.compile(r"(?:^|\s)(?:#(?![A-Z/0]+[?!])|%|//).*")
# What may stand before a code on its line: "N=13" or its number in a list, a name with "=" or ":", or a label.
_LEAD = re.compile(r"\s*(?:[NnL] ?= ?(\d+)[:,]?\s+(?=\S)|\d+[.)]\s+(?!.*\.))")
_ASSIGNMENT = re.compile(r"\s*([^\W\d][\w .()]{0,60}?|[$\\][^=]{1,60})\s*(?:=|:\s)(.*)", re.DOTALL)
_LABELLED_LIST = re.compile(r"\s*(\w[\w .]{0,60}?)[,;\t ]+((?:\$?\[|[({]|[\w.]*array\().*)", re.DOTALL)
_LIST = re.compile(
    r"""(?!\s*\([^(), ]+j\))  # a complex number, as NumPy saves it, is a chip
    (?: [^\[({,;\t]{0,80} | [^\[({,;\t"]{1,60} [,;\t] [\w.$ ]{0,12} (?=.*[\])}$]$) )  # what stands before it
    (?: [\[({] (?![^\W\d]{3}|\d+[\])]) | \\begin )
    | .{0,8}& | .*[^=.](?:\.{3}|[\\&=])$  # a row of LaTeX, or a line that goes on""",
    re.VERBOSE,
)
_OPEN, _CLOSE = re.compile(r"[\[({]|\\begin\b"), re.compile(r"[\])}]|\\end\b")
# How `gaseq filter` heads a list of taps.
_FILTER_HEAD = re.compile(r"# (code|phases in radians): (.*)\n# N=\d+, (\d+) taps")


def _decode_as_declared(data: bytes, reading: Reading) -> str:
    if declared := _DECLARED.match(data[:300]):
        with suppress(ValueError, LookupError):
            return data.decode(declared[1].decode())
    reading.warn("", "not UTF-8, so read as Windows-1252; if labels look wrong, pass --encoding")
    return data.decode("cp1252", errors="replace")


def decode(data: bytes, reading: Reading) -> str:
    """Text with plain line ends, by its byte-order mark, else as UTF-8, else as it declares or as Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), reading.options.encoding)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except ValueError as error:
        if encoding:
            raise InputError(f"it is not valid {encoding} text") from error
        text = _decode_as_declared(data, reading)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("it is not text, xlsx, .npy, .npz or .mat, and raw samples need the suffix .cf32")
    return _MARKDOWN_FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))


def _delimited_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank."""
    if delimiter in _SPACES:
        lines_of_words = ((number, line.strip()) for number, line in enumerate(io.StringIO(text), 1))
        yield from (Row(f"line {number}", re.split(delimiter, line)) for number, line in lines_of_words if line)
        return
    lines = ("#\n" if COMMENT.match(line) and line.count('"') % 2 else line for line in io.StringIO(text))
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    for cells in reader:
        row, number = Row(f"line {number}", [_FORMULA_GUARD.sub("", cell) for cell in cells]), reader.line_num + 1
        if row.texts and (delimiter != "|" or not re.fullmatch(r"[-:]+", "".join(row.texts))):
            yield row


def _realigned(row: Row, width: int) -> Row:
    """A table that was lined up by eye has spaces, or two tabs, in place of some of its tabs."""
    is_aligned = len(row.cells) == width or row.texts[-1].endswith(",") or _PROSE.search(row.texts[0])
    words = row.cells if is_aligned else " ".join(row.texts).split()
    return Row(row.where, words) if len(words) == width else row


def _headed_table(text: str, reading: Reading) -> list[Value] | None:
    for delimiter in (*(mark for mark in _DELIMITERS if mark in text), *_SPACES):
        rows = _delimited_rows(text, delimiter)
        top = list(itertools.islice(rows, PREAMBLE + SAMPLE))
        if (header := find_header(top, reading.options, strict=delimiter in _SPACES)) is not None:
            width = len(top[header].cells)
            table = [
                _realigned(row, width) if delimiter in ("\t", *_SPACES) else row for row in itertools.chain(top, rows)
            ]
            reading.syntax = {"\t": "TSV", ",": "CSV", ";": "CSV"}.get(delimiter, "a table")
            return parse_table(table, header, reading, is_written=True)
    return None


def _cells(line: str, reading: Reading) -> list[str]:
    delimiter = next((mark for mark in _DELIMITERS if mark in line), None)
    if delimiter is None or (reading.options.notation in PHASE_NOTATIONS and _DECIMAL_COMMAS.fullmatch(line)):
        return [line.strip()] if line.lstrip().startswith('"') else line.split()
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _whole_list(first: str, following: Iterator[tuple[int, str]]) -> str:
    """The text from an opening line to where its brackets close and no ending says that it goes on."""
    lines, depth = [first], len(_OPEN.findall(first)) - len(_CLOSE.findall(first))
    while (depth > 0 or lines[-1].endswith(("...", "\\", "&", "="))) and (more := next(following, None)):
        lines.append(more[1])
        depth += len(_OPEN.findall(more[1])) - len(_CLOSE.findall(more[1]))
    return "\n".join(lines)


def _is_setting(name: str, text: str) -> bool:
    is_number = re.fullmatch(r"[-+]?[\d.e]+", text) and not re.fullmatch(r"(?!11?0+$)[01]{7,}|[1-9]{7,}", text)
    return role_of(name) not in HOLDERS and bool(is_number or role_of(name) or not re.search(r"[-+]\W*[-+]|\d", text))


def parse_text(text: str, reading: Reading) -> list[Value]:
    """A table with a header, or else lines: lists in brackets, named values, and rows of cells."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    if head := _FILTER_HEAD.match(text):
        return [record("line 1", [(head[1], head[2]), ("taps", head[3])])]
    is_latex = "\\begin{tabular}" in text
    for pattern, plain in _TABULAR if is_latex else ():
        text = re.sub(pattern, plain, text)
    if (table := _headed_table(text, reading)) is not None:
        reading.syntax = "LaTeX" if is_latex else reading.syntax
        return table
    values, rows = [], []
    lines = ((number, _TRAILING_COMMENT.sub("", line).rstrip()) for number, line in enumerate(io.StringIO(text), 1))
    for number, line in lines:
        where = f"line {number}"
        if lead := _LEAD.match(line):  # its length, or its number in a list
            line = line[lead.end() :]
        is_list = _LIST.match(line)
        line = _whole_list(line, lines) if is_list else line
        named = _ASSIGNMENT.fullmatch(line) or (is_list and _LABELLED_LIST.fullmatch(line))
        if lead and lead[1]:
            values.append(record(where, [("", line), ("n", lead[1])]))
        elif named and not code_length(line, Stated("name")):
            name, content = named[1].strip("$ "), named[2].strip(" ;")
            if _is_setting(name, content):
                reading.warn(where, f"skipped {excerpt(line)} as a setting")
            else:
                values.append(record(where, [("", content), ("label", None if field_named(name) else name)]))
        elif (row := Row(where, [line] if is_list else _cells(line, reading))).texts:
            rows.append(row)
    found = parse_headerless(rows, reading, is_written=True, may_be_empty=bool(values))
    return sorted(values + found, key=lambda value: int(value.where.split()[1])) if values else found
