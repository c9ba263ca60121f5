"""Reading back a filter that gaseq wrote. Each format gives the keys of the JSON object, as far as it holds them."""

import json
import re
from contextlib import suppress
from typing import Any

from gaseq_core.errors import InputError
from gaseq_core.files.filter_notes import parse_notes
from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.matlab import load_mat, variable_names
from gaseq_core.files.reading.text import decode, plain_lines
from gaseq_core.receiver.saved import SavedFilter

Fields = dict[str, Any]

_TABLE_HEADER = re.compile(r'\s*\|? ?"?index"? ?([,;\t|])[^\n]{0,40}\btap\b')
_KEY_OF_COLUMN = {"chip": "code", "chip_imag": "code_imag", "tap": "filter", "tap_imag": "filter_imag"}
_C_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)
_C_ARRAY = re.compile(r"_(code|filter)(_imag)?\[\w+_(?:CODE|FILTER)_LENGTH\]\s*=\s*\{([^}]*)")


def _from_json(text: str) -> Fields | None:
    with suppress(ValueError, RecursionError):  # the reader of codes says what is wrong with it
        document = json.loads(text)
        if {"filter", "peak_index"} <= document.keys():
            return {"samples_per_chip": 1, "goal": "isl"} | dict(document)  # the first release had no others
    return None


def _from_mat(data: bytes) -> Fields | None:
    if not {"filter", "peak_index"} <= variable_names(data):
        return None
    return {"samples_per_chip": 1, "goal": "isl"} | load_mat(data)


def _from_table(text: str, delimiter: str) -> Fields:
    """CSV or Markdown, also as a spreadsheet saves it again, with semicolons and decimal commas."""
    lines = (line.strip("|") for line in text.split("\n") if re.search(r"\w", line))
    header, *rows = ([cell.strip(' "').replace(",", ".") for cell in line.split(delimiter)] for line in lines)
    return {
        _KEY_OF_COLUMN[name]: [row[column] for row in rows if column < len(row) and row[column]]
        for column, name in enumerate(header)
        if name in _KEY_OF_COLUMN
    }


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
    if header := _TABLE_HEADER.match(text):
        return _from_table(text, header[1])
    notes = parse_notes(text)
    if "_FILTER_LENGTH]" in text and "filter" in (arrays := _from_c_arrays(text)):
        return (notes or {}) | arrays
    if notes is None:
        return None
    return notes | (_from_coe(text) if "coefdata" in text else _from_columns(text))


def parse_saved_filter(data: bytes, name: str, options: ReadOptions) -> SavedFilter | None:
    """The filter in a .json, .mat, .txt, .h, .coe, CSV or Markdown file, or None if the file is of another kind."""
    try:
        if data.startswith(b"MATLAB"):
            fields = _from_mat(data)
        else:
            fields = _from_text(plain_lines(decode(data, Reading(name, options))))
    except InputError:  # the reader of codes says what is wrong with it, if anything is
        return None
    return None if fields is None else SavedFilter(name, fields, options.alphabet)
