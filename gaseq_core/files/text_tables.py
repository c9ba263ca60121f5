"""Records as JSON, CSV, Markdown and LaTeX. In each, users' text stays text."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from gaseq_core.problems.problem import ALWAYS_STATED, RECEIVER_OPTIONS

Record = Mapping[str, Any]

_LATEX = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
    | {'"': "''"}  # it prints as these, and some languages make a command of it
)
_CONDITIONS = tuple(dict.fromkeys(("loss", *ALWAYS_STATED, *RECEIVER_OPTIONS)))
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]+")
_FORMULA_START = re.compile(r"[\s']*[-=+@]")
# All at which some reader ends a cell or a row. Python's own writer leaves a lone carriage return bare before 3.13.
_NEEDS_QUOTES = re.compile(r'[,;"\x00-\x1f\x85\u2028\u2029]')


def one_line(text: str) -> str:
    """Without line breaks, or the characters that could drive a terminal or spoil an XML file."""
    return _CONTROL.sub(" ", text)


def to_json(document: Any) -> str:
    return json.dumps(document, indent=2) + "\n"


def flatten(record: Record, *, for_spreadsheet: bool = False) -> dict[str, Any]:
    """One value for each cell. A spreadsheet would run a `+-` string as a formula, so it gets `0x` hex."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if key == "best" and not isinstance(value, float):  # a run's best code
            best = flatten(value or {}, for_spreadsheet=for_spreadsheet)
            flat |= {name: best.get(name) for name in ("scr", "snr_loss_db", "code")} | (
                {"phases": best["phases"]} if "phases" in best else {}
            )
        elif key == "phases":
            flat[key] = f"[{' '.join(map(repr, value))}]"
        elif key == "hex" and for_spreadsheet:
            flat["code"] = value
        else:
            flat[key] = json.dumps(value) if isinstance(value, dict | list | tuple) else value
    return flat


def column_names(records: Sequence[Record]) -> list[str]:
    return list(dict.fromkeys(key for record in records for key in record))


def _csv_cell(value: Any) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return str(value).lower() if isinstance(value, bool) else str(value)
    text = "'" + value if _FORMULA_START.match(value) else value
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _csv_line(values: Iterable[Any]) -> str:
    return ",".join(map(_csv_cell, values)) + "\n"


def to_csv(records: Sequence[Record]) -> str:
    rows = [flatten(record, for_spreadsheet=True) for record in records]
    names = column_names(rows)
    return _csv_line(names) + "".join(_csv_line(map(row.get, names)) for row in rows) if rows else ""


def _plain(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:.6f}" if isinstance(value, float) else one_line(str(value))


def _markdown_cell(key: str, value: Any) -> str:
    if key in ("code", "hex", "phases") and value:
        return f"`{value}`"
    if key in _CONDITIONS and isinstance(value, float):  # cut short, it would read back as another problem
        return repr(value)
    return re.sub(r"([\\`*_\[\]<>|~&$!#])", r"\\\1", _plain(value))


def to_markdown(records: Sequence[Record]) -> str:
    rows = [flatten(record) for record in records]
    names = column_names(rows)
    lines = [names, ["---"] * len(names), *([_markdown_cell(name, row.get(name)) for name in names] for row in rows)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines) if rows else ""


def _latex_cell(key: str, value: Any) -> str:
    text = _plain(value).translate(_LATEX)
    if key in ("code", "phases"):
        return "\\texttt{" + re.sub("-(?=-)", "-{}", text) + "}"  # or two minus signs would become a dash
    return f"${text}$" if isinstance(value, float) else text


def to_latex(records: Sequence[Record]) -> str:
    """A plain `tabular` that needs no package, of the columns that a paper would print."""
    rows = [flatten(record) for record in records]
    printed = (
        "n",
        "taps",
        *_CONDITIONS,
        "scr",
        "snr_loss_db",
        "proven_optimal",
        "source",
        "label",
        "algorithm",
        "seed",
        "visited_states",
        "code",
        "phases",
    )
    names = [name for name in printed if any(row.get(name) is not None for row in rows)]
    lines = [" & ".join(_latex_cell(name, row.get(name)) for name in names) + r" \\" for row in rows]
    heading = " & ".join(name.translate(_LATEX) for name in names) + r" \\"
    return "\n".join([f"\\begin{{tabular}}{{{'l' * len(names)}}}", heading, r"\hline", *lines, "\\end{tabular}\n"])
