"""Codes and their figures as a paper prints them: real headings, few digits, and what all rows share in a note."""

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from gaseq_core import units
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code
from gaseq_core.codes.text_form import code_to_text
from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.text_tables import (
    Column,
    PrintedTable,
    Record,
    are_numbers,
    column_names,
    flatten,
    one_line,
    plain_cell,
)
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.radar import OF_THE_RADAR, Radar
from gaseq_core.problems.shared_conditions import conditions_in_words

HOLDERS = ("code", "codes", "phases")  # the keys of the JSON, of which a record has one
Columns = str | Sequence[str] | None
_HIGHEST_SCR = 1e12  # that the digits of a code must keep
_SIGNS_IN_A_GROUP, _MOST_UNGROUPED = 10, 24  # a long code can then wrap


class Row(Protocol):
    @property
    def figures(self) -> Figures[Code | None]: ...

    def to_json(self) -> dict[str, Any]: ...


def _four_digits(value: float) -> str:
    return f"{value:.{max(3 - math.floor(math.log10(value)), 0)}f}" if 1e-3 < value < 1e7 else f"{value:.3e}"


_TENTHS, _HUNDREDTHS = "{:z.1f}".format, "{:z.2f}".format
# For each key of the JSON: its heading, and how a value is written. The reader of codes knows those of the conditions.
_COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "n": ("N", str),
    "loss": ("Budget (dB)", "{:g}".format),
    "doppler": ("Doppler (cycles)", "{:.5g}".format),
    "scr": ("SCR", _four_digits),
    "snr_loss_db": ("SNR loss (dB)", _HUNDREDTHS),
    "psl_db": ("PSL (dB)", _TENTHS),
    "isl_db": ("ISL (dB)", _TENTHS),
    "crosstalk_db": ("Cross-talk (dB)", _TENTHS),
    "matched_scr": ("Matched SCR", _four_digits),
    "matched_psl_db": ("Matched PSL (dB)", _TENTHS),
    "matched_isl_db": ("Matched ISL (dB)", _TENTHS),
    "energy": ("Energy", "{:.6g}".format),
    "merit_factor": ("Merit factor", _HUNDREDTHS),
    "resolution": ("Resolution (chips)", _HUNDREDTHS),
    "bandwidth": ("Bandwidth (chip rates)", _HUNDREDTHS),
    "resolution_m": ("Resolution", lambda metres: units.shown(metres, "m")),
    "bandwidth_hz": ("Bandwidth", lambda hertz: units.shown(hertz, "Hz")),
    "straddle_loss_db": ("Straddle loss (dB)", _HUNDREDTHS),
    "whole_loss_db": ("Whole SNR loss (dB)", _HUNDREDTHS),
    "proven_optimal": ("Optimal", lambda is_proven: "yes" * is_proven),
    "visited_states": ("States", "{:,}".format),
}
_CANCELLED = {"scr": "sidelobe-free", "psl_db": "none", "isl_db": "none"}
_IN_METRES = ("resolution_m", "bandwidth_hz")
_OF_A_BOARD = (
    "n",
    "taps",
    "train",
    "periodic",
    "gates",
    "transmitters",
    "alphabet",
    "loss",
    "doppler",
    "duty",
    "scr",
    "snr_loss_db",
    "psl_db",
    "crosstalk_db",
    *_IN_METRES,
    "proven_optimal",
    "source",
    "code",
)
_OF_A_COMPARISON = (
    "name",
    "n",
    "taps",
    "matched_psl_db",
    "psl_db",
    "isl_db",
    "crosstalk_db",
    "snr_loss_db",
    *_IN_METRES,
)


def chosen_keys(records: Sequence[Record], columns: str | Sequence[str]) -> list[str]:
    """The keys that the user names, in any letter case. `psl` may stand for `psl_db`, and `code` for `phases`."""
    known = [key for key in column_names(records) if key not in HOLDERS]
    known += ["code"] * any(record.keys() & HOLDERS for record in records)

    def key(name: str) -> str:
        spelt = name.strip().lower().replace("-", "_").replace(" ", "_")
        spelt = "code" if spelt in HOLDERS else spelt
        if found := next((one for one in (spelt, f"{spelt}_db") if one in known), None):
            return found
        raise InputError(f"there is no column {excerpt(name.strip())}: choose among {', '.join(known)}")

    return list(dict.fromkeys(map(key, columns.split(",") if isinstance(columns, str) else columns or [""])))


def _code_column(rows: Sequence[Row]) -> Column:
    alphabets = {row.figures.code.alphabet for row in rows if row.figures.code}
    is_degrees, is_steps = alphabets == {CONTINUOUS}, not alphabets & {BINARY, CONTINUOUS}

    def written(code: Code, scr: float) -> str:
        if code.alphabet != CONTINUOUS:
            text = code_to_text(code)
            is_grouped = code.is_binary and code.n > _MOST_UNGROUPED
            return " ".join(textwrap.wrap(text, _SIGNS_IN_A_GROUP, break_on_hyphens=False)) if is_grouped else text
        # The lower its sidelobes, the more digits a code needs to have them.
        decimals, mark = max(math.ceil(math.log10(min(scr, _HIGHEST_SCR)) / 2), 2), "°" * (not is_degrees)
        return " ".join(f"{round(math.degrees(one), decimals) % 360:.{decimals}f}{mark}" for one in code.phases)

    heading = "Phases (degrees)" if is_degrees else "Phases (steps)" if is_steps else "Code"
    each = ((row.figures.code.codes if row.figures.code else [], row.figures.scr) for row in rows)
    return Column(heading, "code", [" / ".join(written(one, scr) for one in codes) for codes, scr in each])


def _column(key: str, records: Sequence[Record]) -> Column:
    values = [flatten({key: record.get(key)})[key] for record in records]
    heading, write = _COLUMNS.get(key, (key.replace("_", " ").capitalize(), plain_cell))
    level = key.removeprefix("matched_")
    are_free = [level in _CANCELLED and record.get(key.replace(level, "sidelobe_free")) for record in records]
    cells = [
        _CANCELLED[level] if is_free else "none" * (key == "crosstalk_db" and key in own) if v is None else write(v)
        for v, is_free, own in zip(values, are_free, records, strict=True)
    ]
    return Column(heading, "number" if are_numbers(values) else "text", cells)


def _says_something(value: object) -> bool:
    return value is not None and value is not False


def _usual_keys(rows: Sequence[Row], records: Sequence[Record], shared: Record) -> list[str]:
    """What all rows share is left to the note."""
    usual: Sequence[str] = _OF_A_BOARD if "source" in records[0] else ("label", *_OF_A_BOARD)
    given = [
        {**record, "code": row.figures.code, "scr": row.figures.scr} for record, row in zip(records, rows, strict=True)
    ]
    unsaid = {*shared, *["alphabet"] * all(row.figures.problem.alphabet == BINARY for row in rows)}
    if "matched_psl_db" in records[0]:
        usual, unsaid = _OF_A_COMPARISON, set()
    elif all(row.figures.taps == row.figures.problem.samples for row in rows):
        unsaid.add("taps")
    return [key for key in usual if key not in unsaid and any(_says_something(one.get(key)) for one in given)]


def paper_table(rows: Sequence[Row], columns: Columns = None) -> PrintedTable:
    if not rows:
        return PrintedTable([])
    problems, records = [row.figures.problem for row in rows], [row.to_json() for row in rows]
    first, *others = (problem.to_json() | problem.receiver for problem in problems)
    shared = {key: value for key, value in first.items() if all(own.get(key) == value for own in others)}
    shared.pop("n", None)
    keys = _usual_keys(rows, records, shared) if columns is None else chosen_keys(records, columns)

    radars = [Radar(**{key: record.get(key) for key in OF_THE_RADAR}) for record in records]
    names = [record.get("name") or f"row {place}" for place, record in enumerate(records, 1)]
    note = conditions_in_words(problems, radars, names) or "an ideal radar, with no limit on the SNR loss"
    printed = [_code_column(rows) if key == "code" else _column(key, records) for key in keys]
    return PrintedTable(printed, one_line(note), shared if "code" in keys else {})
