"""The headings of a table of samples, among the rows above its numbers: titles, settings, comments and units."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from gaseq_core.errors import InputError
from gaseq_core.files.pulse_reading.delimiters import Places, is_comment, numeric_places
from gaseq_core.files.pulse_reading.headings import Quantity, is_unit, quantity_of
from gaseq_core.files.pulse_reading.timing import states_a_rate
from gaseq_core.files.reading.cells import Row
from gaseq_core.files.reading.names import words_in

_COMMENT_LEAD = re.compile(r"^[#%/\s]*(?:[^:]*: )?")
_DATE = re.compile(r"\d+[-/.:]\w+[-/.:]\d")
_BETWEEN_HEADINGS = (r"\s*[,;]\s*", r"\s+(?![(\[])")


class Header(NamedTuple):
    """The headings with their units, the index of the first row of samples, and a row that may wrongly be left out."""

    headings: list[str]
    end: int
    doubtful: Row | None = None


def _cells(row: Row, places: Places) -> list[str]:
    """A comment may part its words by another mark than the numbers do, and a space may stand before a unit."""
    width, cells = places[-1] + 1, row.cells
    if len(cells) < width or is_comment(row) or any(text[0] in "([" for text in row.texts[1:]):
        text = _COMMENT_LEAD.sub("", " ".join(row.texts))
        cuts = [[cell.lstrip("#%/ ") for cell in cells], *(re.split(mark, text) for mark in _BETWEEN_HEADINGS)]
        cells = next((cut for cut in reversed(cuts) if len(cut) == width), cells)
    return [cell.strip('"') for cell in cells] + [""] * (width - len(cells))


def _heads_all(cells: list[str], places: Places) -> bool:
    """The first of several columns may be an index with no heading."""
    return all(cells[place] for place in places if place or len(places) == 1)


def _names_quantities(row: Row, places: Places) -> bool:
    cells = _cells(row, places)
    fits = len(cells) == places[-1] + 1 or not is_comment(row)
    return fits and _heads_all(cells, places) and all(quantity_of(cells[place]) for place in places if cells[place])


def _gives_units(row: Row, places: Places) -> bool:
    own = [cell for place, cell in enumerate(_cells(row, places)) if place in places and cell]
    return bool(own) and all(map(is_unit, own)) and (len(own) > 1 or len(row.cells) > places[-1])


def _has_number(row: Row, places: Places) -> bool:
    return not is_comment(row) and not {*numeric_places(row)}.isdisjoint(places)


def _known_header(above: Sequence[Row], places: Places) -> Header | None:
    """Headings that all name a quantity. Below them, a row with a number in it is a sample with a bad cell."""
    end, doubtful = len(above), None
    for index, row in reversed(list(enumerate(above))):
        if _names_quantities(row, places):
            return Header(_cells(row, places), end, doubtful)
        if is_comment(row):
            continue
        is_nearest = index == len(above) - 1
        if _has_number(row, places) or (is_nearest and any(re.search(r'\d|^""$', row.cell(place)) for place in places)):
            end = index
        elif is_nearest:
            doubtful = row
        else:
            break
    return None


def _nearest_header(above: Sequence[Row], places: Places, has_units: bool) -> Header:
    """The last row, if it could be one. Channels may be headed by their numbers, but only beside a time or units."""
    rows, unheaded = [row for row in above if not is_comment(row)], Header([], len(above))
    if not rows or not _heads_all(cells := _cells(rows[-1], places), places) or any(map(_DATE.match, cells)):
        return unheaded
    if has_units or quantity_of(cells[0]) in (Quantity.TIME, Quantity.INDEX):
        return Header(cells, len(above))
    if _has_number(rows[-1], places):
        is_setting = states_a_rate(" ".join(rows[-1].texts)) or any(_has_number(row, places) for row in rows[-2:-1])
        return unheaded if is_setting else unheaded._replace(doubtful=rows[-1])
    is_title = len(rows[-1].texts) != len(places) and not any(map(quantity_of, cells))
    return unheaded if is_title else Header(cells, len(above))


def _check_says_nothing_else(row: Row) -> None:
    """Columns without headings are I and then Q. Words above them that say otherwise must not be passed over."""
    said = [quantity_of(word) for word in words_in(" ".join(row.texts))]
    parts = [quantity for quantity in said if quantity in (Quantity.IN_PHASE, Quantity.QUADRATURE)]
    is_polar = Quantity.MAGNITUDE in said and Quantity.PHASE in said
    if is_polar or parts[:2] == [Quantity.QUADRATURE, Quantity.IN_PHASE]:
        raise InputError(f"{row.where} names columns, but does not line up with them: give each column one heading")


def find_header(above: Sequence[Row], places: Places) -> Header:
    """`places` are the columns that hold numbers below these rows."""
    if not (above and _gives_units(above[-1], places)):
        header = _known_header(above, places) or _nearest_header(above, places, has_units=False)
        if above and not header.headings and len(places) > 1:
            _check_says_nothing_else(above[-1])
        return header
    is_known = len(above) > 1 and _names_quantities(above[-2], places)
    names = _cells(above[-2], places) if is_known else _nearest_header(above[:-1], places, has_units=True).headings
    pairs = zip_longest(names, _cells(above[-1], places), fillvalue="")
    return Header([f"{name} ({unit.strip('()[]')})".strip() if unit else name for name, unit in pairs], len(above))
