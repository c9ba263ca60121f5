"""The format of the shipped tables: a line of JSON for each code, with its provenance but no scores.

A binary code is written as signs. A polyphase one is packed as a word of hex digits for each chip.
"""

import json
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gaseq_core.codes.code import BINARY, CONTINUOUS, Code
from gaseq_core.codes.rounding import nearest_steps
from gaseq_core.codes.symmetry import canonical, wrap
from gaseq_core.files.atomic import write_atomically
from gaseq_core.problems.problem import Problem, shared_problem
from gaseq_core.ranking.hints import compute_hints
from gaseq_db.records import Provenance

SOURCE = "gaseq table"
_ORIGIN = "shipped:None"  # databases know the table's codes by it
# Continuous phases are held in so many steps. The best filter follows the code, so they cost next to none of its SCR.
_CONTINUOUS_STEPS = 2**16
_KEPT = (
    *("label", "proven", "loss", "algorithm", "hyperparameters", "starting_codes"),
    *("seed", "generation", "visited_states", "seconds"),
)


class TableLine(NamedTuple):
    code: Code
    problem: Problem  # what it was found under
    provenance: Provenance


def _packed(code: Code) -> str:
    if code.is_binary:
        return str(code)
    steps = _CONTINUOUS_STEPS if code.alphabet == CONTINUOUS else code.alphabet
    digits = len(f"{steps - 1:x}")
    return "".join(f"{word:0{digits}x}" for word in nearest_steps(code.phases, steps).tolist())


def _unpacked(text: str, n: int, alphabet: int) -> Code:
    if alphabet == BINARY:
        return Code.of(text)
    digits = len(text) // n
    words = np.array([int(text[start : start + digits], 16) for start in range(0, len(text), digits)])
    values = wrap(words * (2 * np.pi / _CONTINUOUS_STEPS)) if alphabet == CONTINUOUS else words
    return Code.from_values(values, alphabet)


def _twin_to_ship(code: Code, problem: Problem) -> Code:
    """A train's twins score differently under a shift."""
    return canonical(code, problem.taps) if problem.is_lone_pulse else problem.stored_twin(code)


def as_shipped(code: Code, problem: Problem) -> Code:
    """The code as a table gives it back."""
    return _unpacked(_packed(_twin_to_ship(code, problem)), code.n, code.alphabet)


def _fields(entry: TableLine) -> dict[str, Any]:
    code, problem, found = entry
    line = {
        "n": code.n,
        "taps": problem.taps,
        "alphabet": code.alphabet,
        "code": _packed(_twin_to_ship(code, problem)),
    }
    line |= {"conditions": problem.to_json()} if problem.receiver else {}
    told = {name: getattr(problem if name == "loss" else found, name) for name in _KEPT} | {
        "seconds": found.seconds and round(found.seconds, 2),
        "found_at": found.found_at and found.found_at.isoformat("T", "seconds"),
    }
    return line | {name: value for name, value in told.items() if value is not None and value is not False}


def entry_of(line: dict[str, Any]) -> TableLine:
    told = {name: line[name] for name in _KEPT if name in line}
    problem = shared_problem(line["n"], line["taps"], line["alphabet"], loss=told.pop("loss", None))
    problem = Problem.from_json(line["conditions"]) if "conditions" in line else problem
    found_at = datetime.fromisoformat(line["found_at"]) if line.get("found_at") else None
    found = Provenance(_ORIGIN, SOURCE, found_at=found_at, problem=problem, **told)
    return TableLine(_unpacked(line["code"], problem.n, problem.alphabet), problem, found)


def write_line(entry: TableLine) -> str:
    """Without hints, which take long to compute."""
    return json.dumps(_fields(entry))


def read_line(text: str | bytes) -> TableLine:
    return entry_of(json.loads(text))


def read_table(path: Path) -> list[TableLine]:
    return [read_line(line) for line in path.read_bytes().splitlines()]


def write_table(entries: Iterable[TableLine], path: Path) -> None:
    """Write the entries in this order. Hints are computed for the binary codes that the file does not hold yet.

    Polyphase codes get none. Their scores lie so far apart that a ranking rules most of them out at a glance. Trains
    and periodic codes have no bound, so they get none either.
    """
    earlier = map(json.loads, path.read_bytes().splitlines() if path.exists() else [])
    hints = {line["code"]: line["hints"] for line in earlier if "hints" in line}
    lines = [_fields(entry) for entry in entries]
    plain = {line["code"] for line in lines if line["alphabet"] == BINARY and "conditions" not in line}
    new = list(plain - hints.keys())
    hints.update(zip(new, compute_hints(list(map(Code.of, new))), strict=True))
    hinted = (
        line | {"hints": hints[line["code"]]} if line["code"] in plain and line["alphabet"] == BINARY else line
        for line in lines
    )
    write_atomically(path, "".join(json.dumps(line) + "\n" for line in hinted).encode())
