"""Reading back a filter that gaseq wrote. Each format gives the keys of the JSON object, as far as it holds them."""

import csv
import json
import os
import re
from contextlib import suppress
from typing import Any

from gaseq_core.errors import InputError
from gaseq_core.files.filter_notes import parse_notes
from gaseq_core.files.parsing.binary_files import load_mat, mat_names
from gaseq_core.files.parsing.cells import column_of, plain_lines
from gaseq_core.files.parsing.contents import decode
from gaseq_core.files.parsing.source import ReadOptions, Source, load
from gaseq_core.files.parsing.tables import Table, table_in
from gaseq_core.files.parsing.tokens import with_decimal_point
from gaseq_core.options import with_keywords
from gaseq_core.problems.problem import ISL, options_in
from gaseq_core.receiver.designer import with_warnings
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.saved import SavedFilter

Fields = dict[str, Any]

_MARKS_OF_A_FILTER = {"filter", "peak_index"}
_KEYS_OF_A_TRAIN = {"codes": "code", "filters": "filter", "filters_imag": "filter_imag"}
# The first release wrote neither key, since it had no other rate or goal.
_DEFAULTS: Fields = {"samples_per_chip": 1, "goal": ISL}
_KEY_OF_COLUMN = {
    "chip": "code",
    "chip_imag": "code_imag",
    "tap": "filter",
    "tap_imag": "filter_imag",
    "phase_word": "phase_words",
}
_OF_BARE_TAPS = {"", "index", "tap", "tap_imag", "periodic_gates"}
_SPLIT_NOTE = re.compile(r"^; only the (\w+) parts of the taps", re.MULTILINE)
_C_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)
_C_ARRAY = re.compile(r"_(code|filter|phase_words)(_imag)?(?:\[\w+\])?\[\w+_(?:CODE|FILTER)_LENGTH\]\s*=\s*\{([^;]*)")


def _from_json(text: str) -> Fields | None:
    with suppress(ValueError, RecursionError):  # the reader of codes says what is wrong with it
        document = {_KEYS_OF_A_TRAIN.get(key, key): value for key, value in json.loads(text).items()}
        if document.keys() >= _MARKS_OF_A_FILTER:
            return _DEFAULTS | dict(document)
    return None


def _from_mat(data: bytes) -> Fields | None:
    if not {_KEYS_OF_A_TRAIN.get(name, name) for name in mat_names(data)} >= _MARKS_OF_A_FILTER:
        return None
    return _DEFAULTS | {_KEYS_OF_A_TRAIN.get(name, name): value for name, value in load_mat(data).items()}


def _column(table: Table, place: int) -> list[str]:
    """The chips end before the taps do. Any other empty cell is kept, to be refused."""
    cells = column_of(table.body, place)
    return cells if table.delimiter == "," else [*map(with_decimal_point, cells)]


def _names_taps(headings: list[str], *_: object) -> bool:
    names = {heading.lower() for heading in headings}
    return names >= {"index", "tap"} and ("chip" in names or names <= _OF_BARE_TAPS)


def _from_table(text: str) -> Fields | None:
    """CSV or Markdown, also as a spreadsheet saves it again: under a title, or with semicolons and decimal commas."""
    if not (table := table_in(text, _names_taps, only_named=True)).is_named:
        return None
    keys = (_KEY_OF_COLUMN.get(heading.lower()) for heading in table.headings)
    fields: Fields = {key: _column(table, place) for place, key in enumerate(keys) if key}
    headings = [heading.lower().replace("transmitter", "pulse") for heading in table.headings]
    gates = _column(table, headings.index("periodic_gates"))[:1] if "periodic_gates" in headings else []
    repeats = {"periodic": True, "gates": gates[0].removesuffix(".0")} if gates else {}
    if "pulse" not in headings:
        return fields | repeats
    of_chips = {key: [*filter(None, cells)] for key, cells in fields.items() if not key.startswith("filter")}
    return fields | of_chips | repeats | {"pulse_numbers": column_of(table.body, headings.index("pulse"))}


def _from_c_arrays(text: str) -> Fields:
    arrays = _C_ARRAY.findall(_C_COMMENT.sub("", text))
    return {name + part: re.findall(r"[^\s,{}]+", values) for name, part, values in arrays}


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
        return _from_table(text) if "tap" in text.lower() else None
    return notes | (_from_coe(text) if "coefdata" in text else _from_columns(text))


def parse_saved_filter(data: bytes, name: str, options: ReadOptions) -> SavedFilter | None:
    """The filter in a .json, .mat, .txt, .h, .coe, CSV or Markdown file, or None if the file is of another kind."""
    if options.only or options.sample_type:
        return None
    text = ""
    try:
        if data.startswith(b"MATLAB"):
            fields = _from_mat(data)
        else:
            text = plain_lines(decode(data, Source(name, options)))
            fields = _from_text(text)
    except (InputError, csv.Error):  # the reader of codes says what is wrong with it, if anything is
        return None
    if part := _SPLIT_NOTE.search(text):
        raise InputError(f"{name} has only the {part[1]} parts of its taps: give a file written without --split")
    return None if fields is None else SavedFilter(name, fields, options.alphabet)


@with_keywords(options_in(without=("alphabet",)))
def read_filter(path: str | os.PathLike[str], *, encoding: str | None = None, **options: Any) -> Filter:
    """Read a filter that gaseq wrote, as ``gaseq filter FILE`` does. Its figures are computed again from its taps.

    The file's settings are the defaults, and each option replaces only its own. Fewer `bits` round the saved taps,
    and any other change designs new ones. A warning says if the file's figures or its specification do not hold.

    Parameters
    ----------
    path
        A .json, .mat, .txt, .h, .coe or .csv file.
    encoding
        That of a text file which is not UTF-8 or UTF-16.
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
    return with_warnings(saved.revised(options).design(for_new_echoes=True)[0])
