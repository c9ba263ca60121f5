"""Exporting stored codes."""

import io
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gaseq_core.errors import InputError
from gaseq_core.files import xlsx_text
from gaseq_core.files.atomic import format_from_suffix, write_atomically
from gaseq_core.files.paper_tables import HOLDERS, Columns, Row, chosen_keys, paper_table
from gaseq_core.files.text_tables import Record, column_names, flatten, to_csv, to_json, to_latex, to_markdown
from gaseq_core.maths.figures import Ranked

_XLSX_CELL, _XLSX_ROWS = 32_767, 1_048_575
_EXACT_IN_FLOAT = 10**15
_TEXT = ("alphabet", "source", "label", "algorithm", "hyperparameters", "found_at", "found_alphabet")
_TEXT_CONDITIONS = ("shape", "response")
_COUNTS = ("n", "taps", "run_id", "seed", "generation", "visited_states", "found_taps")
_OPTIONAL_NUMBERS = (
    *("scr", "psl_db", "isl_db", "merit_factor", "loss", "loading", "found_loss"),
    *("samples_per_chip", "cycles_per_chip", "mainlobe", "doppler", "train", "duty"),
    *("gates", "transmitters", "crosstalk_db"),
)


def _records(codes: Sequence[Row], columns: Columns = None) -> list[Record]:
    records: list[Record] = [stored.to_json() for stored in codes]
    if columns is None or not records:
        return records
    keys = [one for key in chosen_keys(records, columns) for one in (HOLDERS if key == "code" else [key])]
    return [{key: record[key] for key in keys if key in record} for record in records]


def _xlsx(codes: Sequence[Row], columns: Columns) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    rows = [flatten(record) for record in _records(codes, columns)]
    longest = max(len(xlsx_text.escape(str(value))) for row in rows for value in row.values())
    if longest > _XLSX_CELL or len(rows) > _XLSX_ROWS:
        raise InputError(
            f"a worksheet holds {_XLSX_ROWS:,} rows and {_XLSX_CELL:,} characters a cell: export .json or .npz"
        )
    workbook = Workbook(write_only=True)
    sheet, names = workbook.create_sheet("codes"), column_names(rows)

    def cell(value: Any) -> Any:
        if not isinstance(value, str) and not (isinstance(value, int) and value >= _EXACT_IN_FLOAT):
            return value
        text = WriteOnlyCell(sheet, xlsx_text.escape(str(value)))
        text.data_type, text.number_format = "s", "@"  # never a formula, even after editing
        return text

    sheet.freeze_panes = "A2"
    sheet.append(names)
    for row in rows:
        sheet.append([cell(row.get(name)) for name in names])
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def _variables(codes: Sequence[Ranked], columns: Columns, text_type: type) -> dict[str, Any]:
    """`codes` has a code's chips in each row, padded with zeros. Every other variable has one value for each row.

    A train or a set takes a row for each of its codes.
    """
    pairs = zip(codes, _records(codes, columns), strict=True)
    listed, rows = zip(
        *((one, flatten(record)) for stored, record in pairs for one in stored.figures.code.codes), strict=True
    )
    is_binary = all(code.is_binary for code in listed)
    chips: Any = np.zeros((len(listed), max(code.n for code in listed)), np.int8 if is_binary else complex)
    for row, code in zip(chips, listed, strict=True):
        row[: code.n] = code.chips
    variables = {"codes": chips}
    for name in column_names(rows):
        if name in _TEXT + _TEXT_CONDITIONS:
            variables[name] = np.array([row.get(name) or "" for row in rows], text_type)
        elif name in _COUNTS:
            variables[name] = np.array([-1 if row.get(name) is None else row[name] for row in rows], np.int64)
        elif name in _OPTIONAL_NUMBERS:
            variables[name] = np.array([row.get(name) for row in rows], float)  # None becomes NaN
        elif name not in ("code", "hex", "phases"):
            variables[name] = np.array([row.get(name, False) for row in rows])
    return variables


def to_mat(variables: dict[str, Any]) -> bytes:
    """MATLAB mixes no integer type with doubles, so integers are written as doubles, unless that would round one."""
    from scipy.io import savemat

    def as_double(value: Any) -> Any:
        array = np.asarray(value)
        return array.astype(float) if array.dtype.kind in "iu" and (np.abs(array) <= 2**53).all() else value

    buffer = io.BytesIO()
    savemat(
        buffer, {name: as_double(value) for name, value in variables.items()}, do_compression=True, oned_as="column"
    )
    return buffer.getvalue()


def _npz(codes: Sequence[Ranked], columns: Columns) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **_variables(codes, columns, str))
    return buffer.getvalue()


# These take any rows that have figures, such as those of a comparison.
TABLES: dict[str, Callable[[Sequence[Row], Columns], bytes]] = {
    ".csv": lambda rows, columns: to_csv(_records(rows, columns)).encode(),
    ".json": lambda rows, columns: to_json(_records(rows, columns)).encode(),
    ".md": lambda rows, columns: to_markdown(paper_table(rows, columns)).encode(),
    ".tex": lambda rows, columns: to_latex(paper_table(rows, columns)).encode(),
    ".xlsx": _xlsx,
}
EXPORTERS: dict[str, Callable[[Sequence[Ranked], Columns], bytes]] = {
    **TABLES,
    ".mat": lambda codes, columns: to_mat(_variables(codes, columns, object)),  # its text goes in cell arrays
    ".npz": _npz,
}


def export(codes: Sequence[Ranked], path: str | os.PathLike[str], *, columns: Columns = None) -> None:
    """Write stored codes to a file, with their figures and provenance.

    Parameters
    ----------
    codes
        What `leaderboard` returns.
    path
        Its suffix gives the format: .csv, .json, .md, .tex, .xlsx, .mat or .npz. An existing file is replaced only once
        the new one is whole.
    columns
        Which to write, by the keys of the JSON, such as ``"n,scr,psl,code"``. By default .md and .tex have those that
        a paper would print, and the others have all.

    Examples
    --------
    >>> export(leaderboard("11-13"), "board.csv")
    >>> [entry.code.n for entry in read_codes("board.csv")]
    [11, 12, 13]
    """
    suffix = format_from_suffix(Path(path), EXPORTERS)
    if not codes:
        raise InputError("there are no codes to export")
    write_atomically(Path(path), EXPORTERS[suffix](codes, columns))
