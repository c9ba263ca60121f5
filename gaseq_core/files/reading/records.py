"""One code with the fields that describe it, whether they were a table's row, a JSON object or a MATLAB struct."""

import math
import re
from functools import lru_cache
from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import CONTINUOUS, Code, parse_alphabet
from gaseq_core.codes.taps import resolve_taps
from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.parsing.names import HOLDERS
from gaseq_core.files.parsing.source import PHASE_NOTATIONS
from gaseq_core.files.parsing.tokens import tidy, to_number, with_decimal_point
from gaseq_core.files.parsing.values import EXACT_DIGITS, Loaded, Unread
from gaseq_core.files.reading.entries import Entry, Reading
from gaseq_core.files.reading.matrices import split_array
from gaseq_core.files.reading.notations import Declared, code_length, from_numbers, from_text
from gaseq_core.maths.cost import check_size
from gaseq_core.options import parse_text
from gaseq_core.problems.problem import CONDITIONS, RECEIVER_OPTIONS, Problem, counted
from gaseq_core.problems.stated_response import is_a_name

Fields = dict[str, str]
_TRUTHS = dict.fromkeys(("true", "yes", "1", "1.0"), True) | dict.fromkeys(("false", "no", "0", "0.0"), False)
# Words in parentheses, or bare words up to a comma or the end. Hex digits and a spoilt number are none.
_NOTE = re.compile(
    r"""(?<![^\s,]) (?: \( [^\W\d]{3} [^()]{0,200} \)
    | (?!nan|inf|true|false) (?=[a-f]{0,9}[g-z]) [a-z]{3} [^\d,+\n]{0,200} (?<![\s-]) (?=\ *(?:[,\n]|$)) )""",
    re.IGNORECASE | re.VERBOSE,
)
_TRAIN = re.compile(r"[^/()\n]+(/[^/()\n]+)+")


def clean_text(value: object) -> str | None:
    """Users' text as any database can hold it."""
    return None if value is None else str(value).replace("\0", "").strip().encode(errors="replace").decode() or None


@lru_cache(maxsize=256)
def _whole(name: str, value: str) -> int:
    """It may have separators for thousands, and the mark of a footnote."""
    text = re.sub(r"(?<=[0-9])[ ,.'](?=[0-9]{3}\b)", "", tidy(value).strip("' *:†‡"))
    number = to_number(with_decimal_point(text)) if text[-1:].isdigit() or text.endswith(".") else None
    if number is None or not (0 <= number.real < 1e9 and number == int(number.real)):
        raise InputError(f"the {name} {excerpt(value)} is not a whole number")
    return int(number.real)


def _digits_of(text: Loaded, stated: Declared) -> str:
    if not re.fullmatch(rf"\d{{1,{EXACT_DIGITS}}}(\.0)?", text):
        raise InputError(f"the code is stored as the number {excerpt(text)}, which has lost digits: store it as text")
    digits, length = text.removesuffix(".0"), min(stated.length or 0, 10**5)
    if digits.strip("01") or stated.notation in ("hex", "runs") or len(digits) == length:
        return digits
    stated.warn("the code is stored as a number, which drops leading zeros" + f"; padded to {length}" * bool(length))
    return digits.zfill(length)


def _are_codes(pieces: list[str], stated: Declared) -> bool:
    """Whether the pieces of a cell are a code each, and not the chips or the wrapped lines of one."""
    if len(pieces) < 2 or stated.has_phases or any(re.search(r"[.j\[]", piece) for piece in pieces):
        return False
    is_long = all(len(piece) > 2 for piece in pieces)
    return is_long and code_length(" ".join(pieces), stated) != stated.length


def _codes_with_notes(text: str, stated: Declared) -> list[tuple[str, str]]:
    """A cell may list several codes, on lines or between commas, and follow each with a note in words."""
    is_plain = text.isalnum() or not text.strip("+-") or _TRAIN.fullmatch(text)
    if is_plain or not (bare := _NOTE.sub("", text).strip(", \n")):
        return [(text, "")]
    if not _are_codes([piece.strip() for piece in re.split("[,\n]", bare) if piece.strip()], stated):
        return [(bare, ", ".join(_NOTE.findall(text)))]
    if stated.length is None:
        stated.warn("read several codes here; if they are parts of one, pass its --length")
    found: list[tuple[str, str]] = []
    for piece in re.split("[,\n]", text):
        code, note = _NOTE.sub("", piece).strip(), " ".join(_NOTE.findall(piece))
        if code or (note and found):
            found.append((code or found.pop()[0], note))
    return found


def _entry(where: str, code: Code, fields: Fields, alphabet: int | None) -> Entry:
    if alphabet is not None:
        code = code.on_alphabet(alphabet)
    elif code.alphabet == CONTINUOUS:
        code = Code.from_phases(code.phases)
    taps = resolve_taps(_whole("number of taps", fields["taps"]), code.n) if "taps" in fields else None
    loss = to_number(with_decimal_point(fields["loss"])) if "loss" in fields else None
    budget = loss.real if loss is not None and 0 <= loss.real < math.inf else None
    label, source = clean_text(fields.get("label")), clean_text(fields.get("source"))
    found_for = _real_problem(code, taps, budget, fields)
    name = "transmitters" if found_for and found_for.periodic else "train"
    is_stated = re.fullmatch("[0-9]{1,2}([.,]0)?", fields.get(name, ""))  # it may name something else, or be NaN
    count = _whole(name, fields[name]) if is_stated else None
    return Entry(code, where, label, source, taps, clean_text(fields.get("scr")), budget, found_for, count)


def _real_problem(code: Code, taps: int | None, loss: float | None, fields: Fields) -> Problem | None:
    """The question that a row of an export answers, if it is one about real echoes."""
    if (robust := _TRUTHS.get(tidy(fields.get("robust", "")).lower())) is None:
        return None

    stated: dict[str, Any] = {"robust": robust}
    for name in (RECEIVER_OPTIONS.keys() & CONDITIONS.keys() & fields.keys()) - {"robust"}:
        if CONDITIONS[name].parse is None:
            stated[name] = _TRUTHS.get(tidy(fields[name]).lower())
        elif CONDITIONS[name].parse is parse_text:
            stated[name] = clean_text(fields[name])
        elif (number := to_number(with_decimal_point(fields[name]))) is not None and not math.isnan(number.real):
            stated[name] = int(number.real) if number.real.is_integer() else number.real
    stated |= counted(code.train, stated.get("periodic")) if code.train > 1 else {}
    if not is_a_name(stated.get("response") or ""):  # the column is about something else
        stated.pop("response", None)
    problem = Problem.of(code.n, taps, code.alphabet, loss=loss, **stated)
    check_size(problem, problem.pulse(code) if code.train == problem.count else None)
    return problem if problem.receiver else None


def _parts(content: str | Array | Unread, stated: Declared, is_text: bool) -> list[tuple[str, Any, str]]:
    """Each code in a value, with its place there and any note on it."""
    if isinstance(content, Unread):
        raise InputError(str(content))
    if isinstance(content, np.ndarray):
        return [(part, chips, "") for part, chips in split_array(content, stated.length, stated.warn, is_text)]
    text = _digits_of(content, stated) if isinstance(content, Loaded) else content.strip()
    return [("", code, note) for code, note in _codes_with_notes(text, stated)]


def _notation(role: str | None, asked: str | None, unit: str | None) -> str | None:
    """A value's name gives its notation before the option does. But "phases" leaves the unit open."""
    if role != "phases":
        return role if role in HOLDERS[1:] else asked
    return asked if asked in (*PHASE_NOTATIONS, "steps") else unit or role


def add_codes(reading: Reading, where: str, content: str | Array | Unread, role: str | None, fields: Fields) -> None:
    """Add an entry for each code in the value, or else note what is wrong with it."""
    options, named = reading.options, fields.get("alphabet")
    try:
        named = named if options.alphabet is None else str(options.alphabet)
        alphabet = None if named is None else parse_alphabet(re.sub(r"[.,]0*$", "", tidy(named)))
        length = _whole("length", fields["n"]) if "n" in fields else options.length
        unit = next(
            (unit for unit in PHASE_NOTATIONS if fields.get("units", "").lower().lstrip()[:3] == unit[:3]), None
        )
        notation = _notation(role, options.notation, unit)
        stated = Declared(notation, length, alphabet or CONTINUOUS, lambda doubt: reading.warn(where, doubt), unit)
        parts = _parts(content, stated, reading.is_text)
    except InputError as error:
        reading.refuse(where, str(error))
        return
    for part, chips, note in parts:
        place = f"{where}, {part}" if where and part else where or part
        try:
            code, notation = from_text(chips, stated) if isinstance(chips, str) else from_numbers(chips, stated)
            reading.entries.append(_entry(place, code, {"label": note, **fields} if note else fields, alphabet))
        except InputError as error:
            reading.refuse(place, str(error))
            continue
        reading.notations[notation] += 1
        if length not in (None, code.n):
            reading.warn(place, f"the length is stated as {length}, but the code has {code.n} chips")
