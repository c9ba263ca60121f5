"""Rows of cells as a recording: a preamble, perhaps headings and a row of units, and then the samples."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.pulse_reading.delimiters import Places, is_comment, numeric_places, usual_places
from gaseq_core.files.pulse_reading.header import Header, find_header
from gaseq_core.files.pulse_reading.headings import Quantity, quantity_of
from gaseq_core.files.pulse_reading.recording import Column, Recording, Setting, number_in
from gaseq_core.files.pulse_reading.timing import states_a_rate
from gaseq_core.files.reading.cells import ERROR_VALUE, PREAMBLE, SAMPLE, Row
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.values import line_of

# A number, or what is left of one. A date or a time of day is neither.
_LIKE_A_SAMPLE = re.compile(
    rf"""(?! \d+ ([-/.:]\d+){{2}} ) [-+−("$€]* \.? \d \S* (\ \w{{1,2}})?
    | {ERROR_VALUE} | \#+ | (?i: [-+]? (nan|inf|∞) | n/?a | null | none | err:\d+ )""",
    re.VERBOSE,
)
# Without its other half, each of these would be read as a different pulse.
_HALVES = (Quantity.IN_PHASE, Quantity.QUADRATURE, Quantity.MAGNITUDE, Quantity.PHASE)
_MOST_ROWS_ACROSS = 4


def _is_like_a_sample(cell: str) -> bool:
    return bool(_LIKE_A_SAMPLE.fullmatch(cell)) or number_in(cell) is not None


def _first_sample(rows: Sequence[Row], places: Places) -> int:
    """A bad cell in the first rows must not make them a part of the preamble."""
    top = enumerate(rows[: PREAMBLE + SAMPLE])
    regular = [index for index, row in top if {*places} <= {*numeric_places(row)} and not is_comment(row)]
    # Some instruments write "Points,1000" above samples that leave the first column empty.
    is_indented = places[0] == 1 and not rows[regular[-1]].cell(0)

    def could_be_sample(row: Row) -> bool:
        cells = [row.cell(place) for place in places if row.cell(place)]
        is_preamble = is_comment(row) or (is_indented and row.cell(0))
        return bool(cells) and not is_preamble and all(map(_is_like_a_sample, cells))

    start = next(index for index in regular if not (is_indented and rows[index].cell(0)))
    while start and could_be_sample(rows[start - 1]):
        start -= 1
    return start


def _is_numbering(rows: Sequence[Row], reading: Reading) -> bool:
    """Whether the first row numbers the columns, as pandas does. It writes every real sample with a decimal point."""
    first, below = rows[0], rows[1 : 1 + PREAMBLE]
    if first.texts != [str(number) for number in range(len(first.texts))] or not below:
        return False
    if not first.cells[0]:  # it stands over an index
        return bool(below[0].cells[0])
    written = excerpt(",".join(first.texts))
    if not any(re.fullmatch(r"[-+]?\d+", cell) for row in below for cell in row.texts):
        reading.warn(first.where, f"read {written} as the numbers of the columns; if it is a sample, add headings")
        return True
    if len(first.texts) > 1:
        reading.warn(first.where, f"read {written} as a sample; if it numbers the columns, remove it")
    return False


def _header(rows: Sequence[Row], start: int, places: Places, reading: Reading) -> Header:
    header = find_header(rows[:start], places)
    if row := header.doubtful:
        reading.warn(row.where, f"skipped {excerpt(' '.join(row.texts))}, which is no heading or sample")
    return Header([], start + 1) if not header.headings and _is_numbering(rows[start:], reading) else header


def _notes_end(first: Row) -> int:
    """Some oscilloscopes write their settings to the left of the samples, and not above them."""
    places = numeric_places(first)
    is_noted = bool(places) and first.cells[0][:1].isalpha() and not _is_like_a_sample(first.cells[0])
    return max(place for place in places if place - 1 not in places) if is_noted else 0


def _is_remark(row: Row) -> bool:
    return not any(map(_is_like_a_sample, row.texts)) and bool(re.search(r"\w", row.texts[0]))


def _samples_among(rows: list[Row], heading: list[Row], reading: Reading) -> list[Row]:
    """Without comments, and without words at the end. A blank row below the `heading` is as doubtful as a later one."""
    while rows and (is_comment(rows[-1]) or _is_remark(rows[-1])):
        if not is_comment(last := rows.pop()):
            reading.warn(last.where, f"skipped {excerpt(' '.join(last.texts))} as a remark")
    gaps = [row for above, row in pairwise(heading + rows) if line_of(row.where) > line_of(above.where) + 1]
    if 0 < len(gaps) < len(rows) - 1:
        reading.warn(gaps[0].where, "read on past a blank row; if a sample is missing there, the pulse is wrong")
    return [row for row in rows if not is_comment(row)]


def _turned(rows: Sequence[Row]) -> list[Row]:
    """Samples that run across the page."""
    columns = enumerate(zip_longest(*(row.cells for row in rows), fillvalue=""), 1)
    return [Row(f"{rows[0].where}, value {number}", [*cells]) for number, cells in columns if any(cells)]


def _add_column(column: Column, is_beyond_headings: bool, recording: Recording) -> None:
    """A column of words is left out. An interval may stand in the row of units, or once in a column of its own."""
    values = set(filter(None, column.cells))
    if len(values) < 2 and states_a_rate(stated := " ".join([re.sub("[()]", "", column.heading), *values])):
        recording.settings.append(Setting(stated, column.holder))
    elif any(map(_is_like_a_sample, values)) or quantity_of(column.heading) in _HALVES:
        if is_beyond_headings:
            place = next(place for place, cell in zip(column.places, column.cells, strict=True) if cell)
            raise InputError(f"{place} has more cells than there are headings")
        recording.columns.append(column)


def recording_in_table(rows: list[Row], reading: Reading, holder: str = "") -> Recording:
    if not (places := usual_places(rows)):
        return Recording()
    start = _first_sample(rows, places)
    if len(rows) - start <= _MOST_ROWS_ACROSS < len(places):
        return recording_in_table(rows[:start] + _turned(rows[start:]), reading, holder)
    headings, start, _ = _header(rows, start, places, reading)
    first_place = 0 if headings else _notes_end(rows[start])
    preamble = rows[: start + SAMPLE] if first_place else rows[:start]
    recording = Recording(settings=[Setting(" ".join(row.texts), holder) for row in preamble])
    filled = [row for row in rows[start:] if any(row.cells[first_place:])]
    is_lone = len(places) == 1 and any(map(quantity_of, headings))
    body = _samples_among(filled, rows[start - 1 : start] * is_lone, reading)
    wheres = [row.where for row in body]
    for place in range(first_place, max([len(headings), *(len(row.cells) for row in body)])):
        heading = headings[place] if place < len(headings) else ""
        column = Column(heading, [row.cell(place) for row in body], place + 1, holder, wheres)
        _add_column(column, 0 < len(headings) <= place, recording)
    return recording
