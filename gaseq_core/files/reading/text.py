"""The named values in a text, whether it is a table, has a syntax, or is only lines."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

from gaseq_core.errors import InputError
from gaseq_core.files.filter_notes import parse_notes
from gaseq_core.files.parsing.cells import (
    DELIMITERS,
    TRAILING_COMMENT,
    Row,
    line_of,
    plain_lines,
    with_pairs_joined,
    with_quotes_blanked,
)
from gaseq_core.files.parsing.documents import parse_json
from gaseq_core.files.parsing.names import HOLDERS, role_of
from gaseq_core.files.parsing.source import PHASE_NOTATIONS
from gaseq_core.files.parsing.syntaxes import parse_syntax, syntax_named
from gaseq_core.files.parsing.tables import table_in
from gaseq_core.files.parsing.values import Members, Value, record, scalar
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.likeness import Likeness, likeness_of
from gaseq_core.files.reading.notations import Declared, code_length, refuse_verilog
from gaseq_core.files.reading.tables import names_codes, parse_headed, parse_unheaded
from gaseq_core.files.text_tables import PRINTED_NOTE

# A LaTeX table as plain text: its rules, the commands that dress a cell, its marks, and its escapes.
_TABULAR = (
    (r"\\(begin|end)\{(table|tabular|center)\*?\}.*|\\(hline|\w+rule|centering|(caption|label|noalign).*)|\t", " "),
    (r"\\(parbox\[t\]\{[^{}]*\}|raggedright|strut|shortstack|footnotesize)", ""),
    (r"\$\^\\circ\$", "°"),
    (r"\\(text(tt|bf|it)|math\w+)|(?<!\\)[{}$]|\\\\", ""),
    (r" *(?<!\\)& *", "\t"),
    (r"\\([&%$#_{}])", r"\1"),
)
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
_CHIPS = re.compile(r"[-+\d .,°]+")
_OPEN, _CLOSE = re.compile(r"[\[({]|\\begin\b"), re.compile(r"[\])}]|\\end\b")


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


def _named(line: str, where: str, reading: Reading) -> Value | None:
    """The line's value if it names one, or the record of them if it names several."""
    if match := _LENGTH_FIRST.fullmatch(line):
        return record(where, [("", match[2]), ("n", match[1])])
    if re.match(r"\s*\w+ ?=", line) and len(pairs := _NEXT_PAIR.split(line.strip())) > 1:
        return Value("", where, Members(filter(None, (_named(pair, where, reading) for pair in pairs))))
    if not (named := _ASSIGNMENT.fullmatch(line)) or code_length(line, Declared("name")) or _is_row(line, reading):
        return None
    return Value(named[1].strip("$ "), where, scalar(named[2].strip(" ;")))


def _is_row(line: str, reading: Reading) -> bool:
    """Whether an "=" or ":" is only part of a label, since a code stands in a later cell and none after that mark."""
    if not any(mark in line for mark in DELIMITERS):
        return False
    first, *others = _cells(line, reading) or [""]
    is_code = [likeness_of(cell, reading.options) == Likeness.CLEAR for cell in (re.split("[=:]", first)[-1], *others)]
    return not is_code[0] and any(is_code) and role_of(re.split("[=:]", first)[0]) not in HOLDERS


def _is_a_train(line: str) -> bool:
    """Whether slashes part it into runs of chips that are alike. A date beside a code is not."""
    parts = line.split("/")
    shapes = {len(words) if len(words := re.split("[ ,]+", part.strip())) > 1 else -len(part.strip()) for part in parts}
    return len(parts) > 1 and len(shapes) == 1 and all(map(_CHIPS.fullmatch, parts))


def _in_records(values: list[Value]) -> list[Value]:
    """Named lines describe each other, until the first name that is repeated comes again."""
    counts = Counter(value.name for value in values if value.name)
    opener = next((name for name, count in counts.items() if count > 1), None)
    starts = [place for place, value in enumerate(values) if value.name == opener][1:]
    members = [v if v.name or isinstance(v.content, Members) else record(v.where, [("", v.content)]) for v in values]
    return [Value("", "", Members(members[start:end])) for start, end in itertools.pairwise([0, *starts, len(values)])]


def _parse_lines(text: str, reading: Reading) -> list[Value]:
    """Lists in brackets, named values, and rows of cells."""
    named, rows = [], []
    lines = ((number, TRAILING_COMMENT.sub("", line).rstrip()) for number, line in enumerate(io.StringIO(text), 1))
    for number, line in lines:
        if _ONE_WORD.fullmatch(line) or _is_a_train(line):
            rows.append(Row(f"line {number}", [line]))
            continue
        where, line = f"line {number}", _continued(_NUMBERED.sub("", line), lines)
        if value := _named(line, where, reading):
            named.append(value)
        elif (row := Row(where, _cells(line, reading))).texts:
            rows.append(row)
    values = parse_unheaded(rows, reading, may_be_empty=bool(named))
    return _in_records(sorted(named + values, key=lambda value: line_of(value.where))) if named else values


def _code_in_filter_notes(text: str) -> list[Value] | None:
    """The code that heads a saved filter. A header's own array comes first, unless --name may have disguised it."""
    notes = parse_notes(text)
    if notes is None or ("gaseq_code[" in text and not re.search("_TRAIN_LENGTH|_TRANSMITTERS", text)):
        return None
    if "code" not in notes and "phases" not in notes:
        raise InputError("it holds the filter for a measured pulse, and no code")
    code = ("code", notes["code"]) if "code" in notes else ("phases in radians", notes["phases"])
    return [record("line 1", [code, ("taps", notes["taps"])])]


def _under_their_notes(values: list[Value], notes: list[tuple[int, str]]) -> list[Value]:
    """Each row of a printed table takes up the conditions that the note below it holds."""
    for value in values:
        conditions = next((own for line, own in notes if line > line_of(value.where)), None)
        if conditions and isinstance(value.content, Members):
            value.content.extend(parse_json(conditions))
    return values


def parse_text(text: str, reading: Reading) -> Any:
    reading.syntax, lines, heads = "text", plain_lines(text), partial(names_codes, options=reading.options)
    if saved := _code_in_filter_notes(lines):
        return saved
    if syntax_named(reading):
        return parse_syntax(lines, reading)
    table = table_in(with_pairs_joined(text), heads, only_named=True)
    # The cells of a regular CSV file may hold any text, even what looks like another syntax.
    is_regular = table.syntax in ("CSV", "TSV") and all(len(row.cells) == len(table.headings) for row in table.body)
    is_latex = not is_regular and bool(re.search(r"(?<!\\)\\begin\{tabular\}", lines))  # Markdown escapes it
    found = [] if is_regular else PRINTED_NOTE.finditer(lines)
    if notes := [(lines.count("\n", 0, note.start()) + 1, note[1] or "") for note in found]:
        table = table_in(lines := PRINTED_NOTE.sub("", lines), heads, only_named=True)
    if not is_regular:
        for line in lines.split("\n") if "'" in lines else ():
            if re.search("=|`define", statement := with_quotes_blanked(TRAILING_COMMENT.sub("", line))):
                refuse_verilog(statement)
        if (content := parse_syntax(lines, reading)) is not None:
            return content
    if is_latex:
        for pattern, plain in _TABULAR:
            lines = re.sub(pattern, plain, lines)
        table = table_in(lines, heads, only_named=True)
    reading.syntax = "LaTeX" if is_latex else table.syntax if table.is_named else "text"
    if table.is_named:
        return _under_their_notes(parse_headed(table, reading), notes)
    return _parse_lines(with_pairs_joined(lines), reading)
