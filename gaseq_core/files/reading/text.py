"""Text files: decoding them, and cutting plain text into rows and named values."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

from gaseq_core.errors import InputError
from gaseq_core.files.reading.entries import PHASE_NOTATIONS, Reading
from gaseq_core.files.reading.notations import Stated, code_length
from gaseq_core.files.reading.rows import COMMENT, PREAMBLE, SAMPLE, Row
from gaseq_core.files.reading.tables import find_header, parse_table
from gaseq_core.files.reading.values import Members, Value, line_of, record, scalar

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
_CSV_HEADER = re.compile(r"\w+(,\w+)+[\r\n]")
_DELIMITERS = "\t;,|"
_SPACES = (r"\s{2,}", r"\s+")
_PROSE = re.compile(r"[a-z]{2} [a-z]+ [a-z]{2}")
_DECIMAL_COMMAS = re.compile(r"\s*[-+]?[0-9]+(,[0-9]+)?( +[-+]?[0-9]+(,[0-9]+)?)*")
# The apostrophe that keeps a spreadsheet from running a cell.
_FORMULA_GUARD = re.compile(r"^'(?=[\s']*[-=+@])")
_TRAILING_COMMENT = re.compile(r"(?:^|\s)(?:#(?![A-Z/0]+[?!])|%|//).*")
# What may stand before a code on its line: its number in a list, "N=13", a name with "=" or ":", or a label.
_NUMBERED = re.compile(r"^\s*\d+[.)]\s+(?!.*\.)")
_LENGTH_FIRST = re.compile(
    r"\s*[NnL] ?= ?(\d+)[:,]?\s+(?:(?:\w+=[\d.]+,?\s+)+(?=[-+\w]{5,}$))?(?!\w+ ?=)(\S.*)", re.DOTALL
)
_NEXT_PAIR = re.compile(r"[,;]?\s(?=[A-Za-z]\w* ?=(?![^(]{0,80}\)))")
_ASSIGNMENT = re.compile(r"\s*([^\W\d][\w .()]{0,60}?|[$\\][^=]{1,60})\s*(?:=|:\s|<- *c?| (?=100+$))(.*)", re.DOTALL)
# A bracket that opens a list, and not a remark or a single number, with all up to the last that closes.
_LIST = re.compile(r"(?:[\[({](?![^\W\d]{3}|[^\s,;()\[\]]*[\])}])|\\begin)(?:.*[\])}]|.*)", re.DOTALL)
_GOES_ON = re.compile(r"(?<![=.])(\.{3}|[\\&=]|\\\\)$")
_HIDDEN = "\0"
_ONE_WORD = re.compile(r"[-+\w]+")
_OPEN, _CLOSE = re.compile(r"[\[({]|\\begin\b"), re.compile(r"[\])}]|\\end\b")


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
        raise InputError("it is not text, xlsx, .npy, .npz or .mat, and raw samples need the suffix .cf32")
    return text


def plain_lines(text: str) -> str:
    """With one kind of line end, and without the fence that Markdown puts around code."""
    return _MARKDOWN_FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))


def _csv_rows(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterator[Row]:
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict), 1
    for raw in reader:
        cells = [(_FORMULA_GUARD.sub("", cell) if "'" in cell else cell).strip() for cell in raw]
        if any(cells) and (delimiter != "|" or "".join(cells).strip("-:")):
            yield Row(f"line {number}", cells)
        number = reader.line_num + 1


def parse_regular_csv(text: str, reading: Reading) -> list[Value] | None:
    """A CSV file with a header on its first line and no ragged row, or None for any other text.

    It is read before any tidying or guessing, so its cells may hold any text, even what looks like another syntax.
    """
    if not _CSV_HEADER.match(text):
        return None
    try:
        rows = list(_csv_rows(io.StringIO(text, newline=""), ",", strict=True))
    except csv.Error:
        return None
    if len({len(row.cells) for row in rows}) > 1 or find_header(rows, reading.options) != 0:
        return None
    reading.syntax = "CSV"
    return parse_table(rows, 0, reading)


def delimited_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank."""
    if delimiter in _SPACES:
        numbered = enumerate(map(str.strip, io.StringIO(text)), 1)
        yield from (Row(f"line {number}", re.split(delimiter, line)) for number, line in numbered if line)
        return
    lines = ("#\n" if line.count('"') % 2 and COMMENT.match(line) else line for line in io.StringIO(text))
    yield from _csv_rows(lines, delimiter)


def _realigned(row: Row, width: int) -> Row:
    """A table that was lined up by eye has spaces or two tabs for some of its tabs, and spaces between words too."""
    if len(row.cells) == width or row.texts[-1].endswith(",") or _PROSE.search(row.texts[0]):
        return row
    cuts = (re.split(gap, " ".join(row.texts)) for gap in (" +", r"(?<![^\W\d]{2}) +| +(?![^\W\d]{2})"))
    return next((Row(row.where, cells) for cells in cuts if len(cells) == width), row)


def _headed_table(text: str, reading: Reading) -> list[Value] | None:
    for delimiter in (*(mark for mark in _DELIMITERS if mark in text), *_SPACES):
        rest = delimited_rows(text, delimiter)
        rows = list(itertools.islice(rest, PREAMBLE + SAMPLE))
        if (header := find_header(rows, reading.options, strict=delimiter in _SPACES)) is not None:
            rows += rest
            if delimiter in ("\t", *_SPACES):
                rows = [_realigned(row, len(rows[header].cells)) for row in rows]
            reading.syntax = {"\t": "TSV", ",": "CSV", ";": "CSV"}.get(delimiter, "a table")
            return parse_table(rows, header, reading)
    return None


def _cells(line: str, reading: Reading) -> list[str]:
    """A line cut at its own delimiter. A list in brackets stays whole, and so does any expression around it."""
    hidden = match[0] if (match := _LIST.search(line)) else ""
    line = line.replace(hidden, _HIDDEN).strip() if hidden else line.strip()
    delimiter = next((mark for mark in _DELIMITERS if mark in line), None)
    if "\n" in line or "&" in line[:8] or (delimiter is None and line.startswith('"')):
        cells = [line]
    elif delimiter and not (reading.options.notation in PHASE_NOTATIONS and _DECIMAL_COMMAS.fullmatch(line)):
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    elif hidden:
        cells = list(labelled.groups()) if (labelled := re.fullmatch(r"(\w[\w .]*) (\S*\0.*)", line)) else [line]
    else:
        return line.split()
    return [cell.strip().replace(_HIDDEN, hidden) for cell in cells]


def _continued(first: str, following: Iterator[tuple[int, str]]) -> str:
    """The text from a line to where its list closes and no ending says that it goes on."""
    lines, depth = [first], len(_OPEN.findall(first)) - len(_CLOSE.findall(first)) if _LIST.search(first) else 0
    while (depth > 0 or _GOES_ON.search(lines[-1][-4:])) and (more := next(following, None)):
        lines.append(more[1])
        depth += len(_OPEN.findall(more[1])) - len(_CLOSE.findall(more[1]))
    return "\n".join(lines)


def _named(line: str, where: str) -> Value | None:
    """The line's value if it names one, or the record of them if it names several."""
    if match := _LENGTH_FIRST.fullmatch(line):
        return record(where, [("", match[2]), ("n", match[1])])
    if re.match(r"\s*\w+ ?=", line) and len(pairs := _NEXT_PAIR.split(line.strip())) > 1:
        return Value("", where, Members(filter(None, (_named(pair, where) for pair in pairs))))
    if not (named := _ASSIGNMENT.fullmatch(line)) or code_length(line, Stated("name")):
        return None
    return Value(named[1].strip("$ "), where, scalar(named[2].strip(" ;")))


def _in_records(values: list[Value]) -> list[Value]:
    """Named lines describe each other, until the first name that is repeated comes again."""
    counts = Counter(value.name for value in values if value.name)
    opener = next((name for name, count in counts.items() if count > 1), None)
    starts = [place for place, value in enumerate(values) if value.name == opener][1:]
    members = [v if v.name or isinstance(v.content, Members) else record(v.where, [("", v.content)]) for v in values]
    return [Value("", "", Members(members[start:end])) for start, end in itertools.pairwise([0, *starts, len(values)])]


def parse_text(text: str, reading: Reading) -> list[Value]:
    """A table with a header, or else lines: lists in brackets, named values, and rows of cells."""
    is_latex = "\\begin{tabular}" in text
    for pattern, plain in _TABULAR if is_latex else ():
        text = re.sub(pattern, plain, text)
    if (table := _headed_table(text, reading)) is not None:
        reading.syntax = "LaTeX" if is_latex else reading.syntax
        return table
    named, rows = [], []
    lines = ((number, _TRAILING_COMMENT.sub("", line).rstrip()) for number, line in enumerate(io.StringIO(text), 1))
    for number, line in lines:
        if _ONE_WORD.fullmatch(line):
            rows.append(Row(f"line {number}", [line]))
            continue
        where, line = f"line {number}", _continued(_NUMBERED.sub("", line), lines)
        if value := _named(line, where):
            named.append(value)
        elif (row := Row(where, _cells(line, reading))).texts:
            rows.append(row)
    values = parse_table(rows, None, reading, may_be_empty=bool(named))
    return _in_records(sorted(named + values, key=lambda value: line_of(value.where))) if named else values
