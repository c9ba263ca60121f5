"""One written code as a `Code`. In bits and in hex, 1 is +."""

import re
from collections.abc import Callable

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import CONTINUOUS, Code, phases_of
from gaseq_core.codes.named import named_code
from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.reading.entries import PHASE_NOTATIONS
from gaseq_core.files.reading.tokens import tidy, to_number, tokenise, with_decimal_point
from gaseq_core.limits import MAX_LENGTH, check_length

Warn = Callable[[str], None]

# As run lengths, digits give a code some d chips shorter than as hex, and so are 2^d times as likely to be meant so.
_CLEARLY_RUNS = 12
_LONGEST_TEXT = 100 * MAX_LENGTH


def from_numbers(numbers: Array, notation: str | None) -> Code:
    """A row of numbers: ±1, 0 and 1, complex chips, or phases or run lengths if the notation says so.

    Phases stay exactly as written, since only the record that holds them knows whether to round them to an alphabet.
    """
    check_length(len(numbers))
    if numbers.dtype.kind == "c" and not numbers.imag.any():
        numbers = numbers.real
    if numbers.dtype.kind == "c":
        return Code.from_phases(phases_of(numbers), CONTINUOUS)
    numbers = numbers.astype(np.float64)
    if notation in PHASE_NOTATIONS:
        return Code.from_phases(np.radians(numbers) if notation == "degrees" else numbers, CONTINUOUS)
    if notation == "runs":
        return _from_runs(numbers.tolist())
    if ((numbers == 0) | (numbers == 1)).all():
        return Code.of(2 * numbers - 1)
    if (np.abs(numbers) == 1).all():
        return Code.of(numbers)
    allowed = (-1, 1) if (numbers == -1).any() else (0, 1)
    index = int((~np.isin(numbers, allowed)).argmax())
    raise InputError(
        f"chip {index + 1} is {numbers[index]:g}, not {allowed[0]} or 1; "
        "if these are phases or run lengths, pass --notation radians, degrees or runs"
    )


def _from_runs(runs: list[float] | list[int]) -> Code:
    if not all(1 <= run <= MAX_LENGTH and run == int(run) for run in runs):
        raise InputError(f"each run length must be a whole number from 1 to {MAX_LENGTH}")
    check_length(int(sum(runs)))
    return Code.of("".join("+-"[index % 2] * int(run) for index, run in enumerate(runs)))


def _only(alphabet: str, text: str, notation: str) -> str:
    if stray := re.search(f"[^{alphabet}]", text):
        raise InputError(f"{excerpt(text)} has {stray[0]!r} at place {stray.start() + 1}, which is not {notation}")
    return text


def _from_bits(digits: str) -> Code:
    return Code.of(_only("01", digits.removeprefix("0b"), "0 or 1").replace("1", "+").replace("0", "-"))


def _from_hex(tokens: list[str], length: int | None) -> Code:
    digits = _only("0-9a-f", "".join(token.removeprefix("0x") for token in tokens) or "x", "a hex digit")
    if length is None:
        raise InputError(f"hex {excerpt(digits.upper())} does not say how many chips it has: pass --length")
    return Code.from_hex(digits, length)


def _letter_runs(word: str) -> list[int]:
    return [int(digit, 36) for digit in _only("1-9a-z", word, "a run length")]


def _numbers(tokens: list[str]) -> Array:
    numbers = [to_number(token) for token in tokens]
    if None in numbers:
        index = numbers.index(None)
        raise InputError(f"value {index + 1} is {excerpt(tokens[index])}, which is not a number")
    return np.array(numbers, complex)


def _hex_or_runs(word: str, length: int | None, warn: Warn) -> Code:
    could_be_hex = bool(re.fullmatch("[0-9a-f]+", word))
    could_be_runs = bool(re.fullmatch("[1-9a-z]+", word)) and (
        could_be_hex or 2 * sum(map(str.isdigit, word)) >= len(word)
    )
    if not could_be_runs:
        if could_be_hex:
            return _from_hex([word], length)
        raise InputError(
            f"{excerpt(word)} is not a code: use + and -, 0 and 1, hex, run lengths or a name like barker13"
        )
    runs = _letter_runs(word)
    if not could_be_hex or (length is not None and int(word, 16).bit_length() > length and sum(runs) == length):
        return _from_runs(runs)
    if length is not None and int(word, 16).bit_length() <= length and sum(runs) != length:
        return _from_hex([word], length)
    if sum(runs) != length and 4 * len(word) - sum(runs) >= _CLEARLY_RUNS:
        warn(f"read {excerpt(word)} as run lengths; if it is hex, pass --notation hex and its --length")
        return _from_runs(runs)
    if length is not None and sum(runs) != length:
        return _from_hex([word], length)  # which explains that it does not fit
    raise InputError(
        f"{excerpt(word.upper())} is ambiguous, hex or run lengths: "
        "pass --notation runs, or --notation hex and --length"
    )


def _from_word(word: str, length: int | None, warn: Warn) -> Code:
    if word.startswith("0x"):
        return _from_hex([word], length)
    # Where a length is given, it tells the bits 1011 from the hex 1011.
    fits_as_hex = length is not None and len(word) == -(-length // 4)
    if re.fullmatch("(0b)?[01]+", word) and not fits_as_hex:
        return _from_bits(word)
    if re.fullmatch(r"[0-9][.,][0-9]+e\+?[0-9]+", word):
        raise InputError(f"{excerpt(word)} is a code that a spreadsheet has rounded to a number: store it as text")
    if 2 * (word.count("+") + word.count("-")) >= len(word):
        return Code.of(_only("+-", word, "+ or -"))
    if (
        length in (None, len(word))
        and len(word) > 7
        and 1 <= len(re.sub("[01]", "", word)) <= len(word) // 8
        and "0" in word
    ):
        return _from_bits(word)  # which points at the slip
    return _hex_or_runs(word, length, warn)


def _from_several(tokens: list[str], length: int | None, warn: Warn) -> Code:
    joined = "".join(tokens)
    if not joined.strip("+-"):
        return Code.of(joined)
    if all(token.startswith("0x") for token in tokens):
        return _from_hex(tokens, length)
    if not joined.strip("01") and len(joined) > len(tokens):
        if length == len(joined) or any(token[0] == "0" or len(token) > 3 for token in tokens):
            return _from_bits(joined)
        if length != sum(map(int, tokens)):
            raise InputError(f"{excerpt(' '.join(tokens))} is ambiguous: pass --notation bits or --notation runs")
    if all(re.fullmatch("[1-9][0-9]{0,4}", token) for token in tokens) and set(tokens) != {"1"}:
        return _from_runs([int(token) for token in tokens])
    if length is not None and len(joined) == -(-length // 4) and re.fullmatch("[0-9a-f]+", joined):
        return _from_hex(tokens, length)
    return from_numbers(_numbers(tokens), None)


def parse_code(text: str, notation: str | None, length: int | None, warn: Warn = lambda _: None) -> Code:
    """Read one code. Without a notation, work it out, and refuse if it cannot be told."""
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"this is too long to be one code of at most {MAX_LENGTH} chips")
    if text[:1] not in "+-0123456789" and (named := named_code(tidy(text).strip("'\""))):
        return named
    if notation in PHASE_NOTATIONS and len(values := re.split(r"[\s;]+", tidy(text).strip("[] "))) > 1:
        text = " ".join(map(with_decimal_point, values))
    tokens = tokenise(text.replace("°", ""))
    if not tokens:
        raise InputError("the code is empty")
    match notation:
        case None:
            return _from_word(tokens[0], length, warn) if len(tokens) == 1 else _from_several(tokens, length, warn)
        case "name":
            raise InputError(f"{excerpt(text)} is not a name such as barker13, legendre:59, mseq:63 or p4:59")
        case "signs":
            return Code.of(_only("+-", "".join(tokens), "+ or -"))
        case "bits":
            return _from_bits("".join(tokens))
        case "hex":
            return _from_hex(tokens, length)
        case "runs" if len(tokens) == 1:
            return _from_runs(_letter_runs(tokens[0]))
    return from_numbers(_numbers(tokens), notation)
