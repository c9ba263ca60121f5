"""One code with the fields that describe it, whether they were a table's row, a JSON object or a MATLAB struct."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, parse_alphabet
from gaseq_core.codes.objective import resolve_taps
from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.reading.entries import PHASE_NOTATIONS, Entry, Reading
from gaseq_core.files.reading.notations import Stated, code_length, from_numbers, from_text
from gaseq_core.files.reading.tokens import tidy, to_number, tokenise, with_decimal_point
from gaseq_core.files.reading.values import EXACT_DIGITS

Fields = Mapping[str, Any]
# Words in parentheses, or bare words up to a comma or the end. Hex digits and a spoilt number are none.
_NOTE = re.compile(
    r"""(?<![^\s,]) (?: \( [^\W\d]{3} [^()]{0,200} \)
    | (?!nan|inf|true|false) (?=[a-f]{0,9}[g-z]) [a-z]{3} [^\d,+\n]{0,200} (?<![\s-]) (?=\ *(?:[,\n]|$)) )""",
    re.IGNORECASE | re.VERBOSE,
)


def clean_text(value: object) -> str | None:
    """Users' text as any database can hold it."""
    text = "" if value is None else str(value).strip()
    return text.replace("\0", "").encode(errors="replace").decode() or None


def _whole(name: str, value: object) -> int:
    """It may have separators for thousands, and the mark of a footnote."""
    text = re.sub(r"(?<=[0-9])[ ,.'](?=[0-9]{3}\b)", "", tidy(str(value)).strip("' *†‡"))
    number = to_number(with_decimal_point(text)) if text[-1:].isdigit() or text.endswith(".") else None
    if number is None or not (0 <= number.real < 1e9 and number == int(number.real)):
        raise InputError(f"the {name} {excerpt(value)} is not a whole number")
    return int(number.real)


def stated_length(fields: Fields, reading: Reading) -> int | None:
    return _whole("length", fields["n"]) if "n" in fields else reading.options.length


def _digits_of(number: float, stated: Stated) -> str:
    """A code that its file holds as a number, which has lost any leading zeros."""
    if not 0 <= number < 10**EXACT_DIGITS or number != int(number):
        raise InputError(f"the code is stored as the number {excerpt(number)}, which has lost digits: store it as text")
    digits, length = str(int(number)), min(stated.length or 0, 10**5)
    if digits.strip("01") or stated.notation in ("hex", "runs") or len(digits) == length:
        return digits
    stated.warn("the code is stored as a number, which drops leading zeros" + f"; padded to {length}" * bool(length))
    return digits.zfill(length)


def _notation_of_phases(content: Any, stated: Stated) -> str | None:
    """A column of "phases" is in radians, unless its numbers are too round for that."""
    numbers = np.abs(
        np.array([to_number(token) or 0 for token in tokenise(content)]) if isinstance(content, str) else content
    )
    if not np.any(numbers) or np.any(numbers % 1) or re.match(r"[^,]*\d,\d+[ ;]", str(content)):
        return "radians"
    if np.max(numbers) > max(stated.alphabet - 1, 1):
        raise InputError("whole phases are ambiguous: pass --notation degrees or radians, or --alphabet for steps")
    return "steps" if stated.alphabet > BINARY else None


def _are_codes(pieces: list[str], stated: Stated) -> bool:
    """Whether the pieces of a cell are a code each, and not the chips or the wrapped lines of one."""
    if len(pieces) < 2 or stated.notation in PHASE_NOTATIONS or any(re.search(r"[.j\[]", piece) for piece in pieces):
        return False
    is_long = all(len(piece) > 2 for piece in pieces)
    return is_long and code_length(" ".join(pieces), stated) != stated.length


def _codes_with_notes(text: str, stated: Stated) -> list[tuple[str, str]]:
    """A cell may list several codes, on lines or between commas, and follow each with a note in words."""
    if text.isalnum() or not text.strip("+-") or not (bare := _NOTE.sub("", text).strip(", \n")):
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


def _add_code(reading: Reading, where: str, content: Any, stated: Stated, fields: Fields, alphabet: int | None) -> None:
    code, notation = from_text(content, stated) if isinstance(content, str) else from_numbers(content, stated)
    if stated.length not in (None, code.n):
        stated.warn(f"the length is stated as {stated.length}, but the code has {code.n} chips")
    if alphabet is not None:
        code = code.on_alphabet(alphabet)
    elif code.alphabet == CONTINUOUS:
        code = Code.from_phases(code.phases)
    taps = resolve_taps(_whole("number of taps", fields["taps"]), code.n) if "taps" in fields else None
    loss = to_number(with_decimal_point(str(fields["loss"]))) if "loss" in fields else None
    budget = loss.real if loss is not None and 0 <= loss.real < math.inf else None
    label, source, scr = (clean_text(fields.get(name)) for name in ("label", "source", "scr"))
    reading.entries.append(Entry(code, where, label, source, taps, scr, budget))
    reading.notations[notation] += 1


def add_record(reading: Reading, where: str, content: Any, holder: str | None, fields: Fields) -> None:
    """Add the code in text, a number or a row of numbers, or else note what is wrong with it."""
    options = reading.options
    with reading.row(where):
        named = fields.get("alphabet") if options.alphabet is None else options.alphabet
        alphabet = None if named is None else parse_alphabet(re.sub(r"[.,]0*$", "", tidy(str(named))))
        length = stated_length(fields, reading)
        stated = Stated(options.notation, length, alphabet or CONTINUOUS, lambda doubt: reading.warn(where, doubt))
        if holder in ("hex", "runs", "degrees"):
            stated = stated._replace(notation=holder)
        elif holder == "phases" and options.notation not in (*PHASE_NOTATIONS, "steps"):
            stated = stated._replace(notation=_notation_of_phases(content, stated))
        if isinstance(content, np.ndarray):
            _add_code(reading, where, content, stated, fields, alphabet)
            return
        text = _digits_of(content, stated) if isinstance(content, int | float) else str(content).strip()
        for piece, note in _codes_with_notes(text, stated):
            with reading.row(where):
                _add_code(reading, where, piece, stated, {**fields, "label": fields.get("label") or note}, alphabet)
