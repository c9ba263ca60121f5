"""The codes in plain text: tables, rows of cells, and named values."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from gaseq_core.files.reading.cells import (
    DELIMITERS,
    PREAMBLE,
    SAMPLE,
    SPACES,
    TRAILING_COMMENT,
    Row,
    csv_rows,
    delimited_rows,
    table_syntax,
    with_quotes_blanked,
)
from gaseq_core.files.reading.entries import PHASE_NOTATIONS, Reading
from gaseq_core.files.reading.notations import Declared, code_length
from gaseq_core.files.reading.tables import find_header, parse_table
from gaseq_core.files.reading.values import Members, Value, line_of, record, scalar

# A LaTeX table as plain text: its rules, the commands that dress a cell, its marks, and its escapes.
_TABULAR = (
    (r"\\(begin|end)\{(table|tabular|center)\*?\}.*|\\(hline|\w+rule|centering|caption.*|label.*)|\t", " "),
    (r"\\(text(tt|bf|it)|math\w+)|(?<!\\)[{}$]|\\\\", ""),
    (r" *(?<!\\)& *", "\t"),
    (r"\\([&%$#_{}])", r"\1"),
)
_CSV_HEADER = re.compile(r"\w+(,\w+)+[\r\n]")
_PROSE = re.compile(r"[a-z]{2} [a-z]+ [a-z]{2}")
_DECIMAL_COMMAS = re.compile(r"\s*[-+]?[0-9]+(,[0-9]+)?( +[-+]?[0-9]+(,[0-9]+)?)*")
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


def parse_regular_csv(text: str, reading: Reading) -> list[Value] | None:
    """A CSV file with a header on its first line and no ragged row, or None for any other text.

    It is read before any tidying or guessing, so its cells may hold any text, even what looks like another syntax.
    """
    if not _CSV_HEADER.match(text):
        return None
    try:
        rows = list(csv_rows(io.StringIO(text, newline=""), ",", strict=True))
    except csv.Error:
        return None
    if len({len(row.cells) for row in rows}) > 1 or find_header(rows, reading.options) != 0:
        return None
    reading.syntax = "CSV"
    return parse_table(rows, 0, reading)


def _realigned(row: Row, width: int) -> Row:
    """A table that was lined up by eye has spaces or two tabs for some of its tabs, and spaces between words too."""
    if len(row.cells) == width or row.texts[-1].endswith(",") or _PROSE.search(row.texts[0]):
        return row
    cuts = (re.split(gap, " ".join(row.texts)) for gap in (" +", r"(?<![^\W\d]{2}) +| +(?![^\W\d]{2})"))
    return next((Row(row.where, cells) for cells in cuts if len(cells) == width), row)


def _headed_table(text: str, reading: Reading) -> list[Value] | None:
    for delimiter in (*(mark for mark in DELIMITERS if mark in text), *SPACES):
        rest = delimited_rows(text, delimiter)
        rows = list(itertools.islice(rest, PREAMBLE + SAMPLE))
        if (header := find_header(rows, reading.options, strict=delimiter in SPACES)) is not None:
            rows += rest
            if delimiter in ("\t", *SPACES):
                rows = [_realigned(row, len(rows[header].cells)) for row in rows]
            reading.syntax = table_syntax(delimiter)
            return parse_table(rows, header, reading)
    return None


def _cells(line: str, reading: Reading) -> list[str]:
    """A line cut at its own delimiter. A list in brackets stays whole, and so does any expression around it."""
    hidden = line[match.start() : match.end()] if (match := _LIST.search(with_quotes_blanked(line))) else ""
    line = line.replace(hidden, _HIDDEN).strip() if hidden else line.strip()
    bare = with_quotes_blanked(line)
    delimiter = next((mark for mark in DELIMITERS if mark in bare), None)
    if "\n" in line or "&" in line[:8] or (delimiter is None and line.startswith('"')):
        cells = [line]
    elif delimiter and not (reading.options.notation in PHASE_NOTATIONS and _DECIMAL_COMMAS.fullmatch(line)):
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    elif hidden:
        cells = list(labelled.groups()) if (labelled := re.fullmatch(r"(\w[\w .]*) (\S*\0.*)", line)) else [line]
    else:
        return line.split()
    return [cell.strip().replace(_HIDDEN, hidden) for cell in cells]


def _brackets_opened(line: str) -> int:
    bare = with_quotes_blanked(line)
    return len(_OPEN.findall(bare)) - len(_CLOSE.findall(bare))


def _continued(first: str, following: Iterator[tuple[int, str]]) -> str:
    """The text from a line to where its list closes and no ending says that it goes on."""
    lines, depth = [first], _brackets_opened(first) if _LIST.search(first) else 0
    while (depth > 0 or _GOES_ON.search(lines[-1][-4:])) and (more := next(following, None)):
        lines.append(more[1])
        depth += _brackets_opened(more[1])
    return "\n".join(lines)


def _named(line: str, where: str) -> Value | None:
    """The line's value if it names one, or the record of them if it names several."""
    if match := _LENGTH_FIRST.fullmatch(line):
        return record(where, [("", match[2]), ("n", match[1])])
    if re.match(r"\s*\w+ ?=", line) and len(pairs := _NEXT_PAIR.split(line.strip())) > 1:
        return Value("", where, Members(filter(None, (_named(pair, where) for pair in pairs))))
    if not (named := _ASSIGNMENT.fullmatch(line)) or code_length(line, Declared("name")):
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
    lines = ((number, TRAILING_COMMENT.sub("", line).rstrip()) for number, line in enumerate(io.StringIO(text), 1))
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
