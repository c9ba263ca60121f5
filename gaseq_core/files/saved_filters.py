"""Reading back a filter that gaseq wrote. Each format gives the keys of the JSON object, as far as it holds them."""

import csv
import json
import os
import re
from contextlib import suppress
from typing import Any

from gaseq_core.errors import InputError
from gaseq_core.files.filter_notes import parse_notes
from gaseq_core.files.reading.cells import Row, decode, delimited_rows, plain_lines
from gaseq_core.files.reading.contents import load
from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.matlab import load_mat, variable_names
from gaseq_core.options import with_keywords
from gaseq_core.problems.problem import ISL, options_in
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.saved import SavedFilter

Fields = dict[str, Any]

_MARKS_OF_A_FILTER = {"filter", "peak_index"}
# The first release wrote neither key, since it had no other rate or goal.
_DEFAULTS: Fields = {"samples_per_chip": 1, "goal": ISL}
_TABLE_HEADER = re.compile(r"^(?=.*\bindex\b)(?=.*\btap\b).*", re.IGNORECASE | re.MULTILINE)
_LOOKED_AT = 2**14
_KEY_OF_COLUMN = {
    "chip": "code",
    "chip_imag": "code_imag",
    "tap": "filter",
    "tap_imag": "filter_imag",
    "phase_word": "phase_words",
}
_C_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)
_C_ARRAY = re.compile(r"_(code|filter|phase_words)(_imag)?\[\w+_(?:CODE|FILTER)_LENGTH\]\s*=\s*\{([^}]*)")


def _from_json(text: str) -> Fields | None:
    with suppress(ValueError, RecursionError):  # the reader of codes says what is wrong with it
        document = json.loads(text)
        if document.keys() >= _MARKS_OF_A_FILTER:
            return _DEFAULTS | dict(document)
    return None


def _from_mat(data: bytes) -> Fields | None:
    if not variable_names(data) >= _MARKS_OF_A_FILTER:
        return None
    return _DEFAULTS | load_mat(data)


def _column(rows: list[Row], place: int, has_decimal_commas: bool) -> list[str]:
    """The chips end before the taps do. Any other empty cell is kept, to be refused."""
    cells = [row.cell(place).replace(",", ".") if has_decimal_commas else row.cell(place) for row in rows]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _from_table(text: str) -> Fields | None:
    """CSV or Markdown, also as a spreadsheet saves it again: under a title, or with semicolons and decimal commas."""
    for line in _TABLE_HEADER.finditer(text[:_LOOKED_AT]):
        for delimiter in (mark for mark in ",;\t|" if mark in line[0]):
            headings = [cell.lower() for row in delimited_rows(line[0], delimiter) for cell in row.cells]
            if "tap" in headings and ("chip" in headings or set(headings) <= {"", "index", "tap", "tap_imag"}):
                rows = list(delimited_rows(text[line.end() :], delimiter))
                places = {key: headings.index(name) for name, key in _KEY_OF_COLUMN.items() if name in headings}
                return {key: _column(rows, place, delimiter != ",") for key, place in places.items()}
    return None


def _from_c_arrays(text: str) -> Fields:
    arrays = _C_ARRAY.findall(_C_COMMENT.sub("", text))
    return {name + part: values.replace(",", " ").split() for name, part, values in arrays}


def _from_coe(text: str) -> Fields:
    values = text.partition("coefdata")[2].partition(";")[0].lstrip(" =").replace(",", " ").split()
    return {"filter": values[::2], "filter_imag": values[1::2]} if "complex taps" in text else {"filter": values}


def _from_columns(text: str) -> Fields:
    rows = [cells for line in text.split("\n") if (cells := line.partition("#")[0].split())]
    real, imaginary = [row[0] for row in rows], [cell for row in rows for cell in row[1:]]
    return {"filter": real, "filter_imag": imaginary} if imaginary else {"filter": real}


def _from_text(text: str) -> Fields | None:
    if text.lstrip().startswith("{"):
        return _from_json(text) if '"peak_index"' in text else None
    notes = parse_notes(text)
    if "_PEAK_INDEX" in text and "filter" in (arrays := _from_c_arrays(text)):
        return (notes or {}) | arrays
    if notes is None:
        return _from_table(text)
    return notes | (_from_coe(text) if "coefdata" in text else _from_columns(text))


def parse_saved_filter(data: bytes, name: str, options: ReadOptions) -> SavedFilter | None:
    """The filter in a .json, .mat, .txt, .h, .coe, CSV or Markdown file, or None if the file is of another kind."""
    try:
        if data.startswith(b"MATLAB"):
            fields = _from_mat(data)
        else:
            fields = _from_text(plain_lines(decode(data, Reading(name, options))))
    except (InputError, csv.Error):  # the reader of codes says what is wrong with it, if anything is
        return None
    return None if fields is None else SavedFilter(name, fields, options.alphabet)


@with_keywords(options_in(without=("alphabet",)))
def read_filter(path: str | os.PathLike[str], *, encoding: str | None = None, **options: Any) -> Filter:
    """Read a filter that gaseq wrote, as ``gaseq filter FILE`` does. Its figures are computed again from its taps.

    The file's settings are the defaults, and each option replaces only its own. Fewer `bits` round the saved taps,
    and any other change designs new ones. If the file's stated figures do not hold, a warning says so.

    Parameters
    ----------
    path
        A .json, .mat, .txt, .h, .coe or .csv file.
    encoding
        That of a text file which is not UTF-8 and has no byte-order mark.
    **options

    Returns
    -------
    The `Filter`.

    Examples
    --------
    >>> export_filter(design_filter("barker13", "3N", loss=1, doppler=0.02), "taps.json")
    >>> read_filter("taps.json", bits=12).problem
    'N=13, 39 taps, 12 bits, loss ≤ 1 dB, worst echo within 0.02 cycles'
    """
    data, name = load(path)
    if (saved := parse_saved_filter(data, name, ReadOptions(encoding=encoding))) is None:
        raise InputError(f"{name} holds no filter that gaseq wrote; read_codes reads files of codes")
    return saved.revised(options).design(for_new_echoes=True)[0]
