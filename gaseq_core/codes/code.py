"""A phase code as an immutable value."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.families import named_phases
from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.limits import MAX_ALPHABET, MAX_TRAIN, MAX_TRANSMITTERS, check_length

BINARY = 2
CONTINUOUS = 0

# Chips and phases that were printed with four decimals are still recognised.
_ROUNDING = 2e-4
_LARGEST_INFERRED_ALPHABET = 16
_PHASES_IN_REPR = 8
_SIGN_TO_SYMBOL = bytes.maketrans(b"+-", b"\0\1")
_SYMBOL_TO_SIGN = bytes.maketrans(b"\0\1", b"+-")


def parse_alphabet(value: str | int) -> int:
    """`binary`, `bpsk`, `qpsk`, `8psk`, `continuous` or a number of phases, as that number. Continuous is 0."""
    if type(value) is int and (value == CONTINUOUS or BINARY <= value <= MAX_ALPHABET):
        return value
    text = str(value).strip().lower()
    if keying := re.fullmatch("([1-9][0-9]*)-?psk", text):
        text = keying[1]
    names = {"binary": BINARY, "bpsk": BINARY, "qpsk": 4, "continuous": CONTINUOUS, "0": CONTINUOUS}
    if text in names:
        return names[text]
    if text.isascii() and text.isdigit() and len(text) < 9 and 2 <= int(text) <= MAX_ALPHABET:
        return int(text)
    raise InputError(
        f"alphabet must be binary, bpsk, qpsk, continuous or from 2 to {MAX_ALPHABET} phases, such as 8 or 8psk, "
        f"not {excerpt(value)}"
    )


def alphabet_name(alphabet: int) -> str:
    return {BINARY: "binary", CONTINUOUS: "continuous"}.get(alphabet, str(alphabet))


def can_send(alphabet: int, other: int) -> bool:
    """Whether a transmitter of the first alphabet can send every code of the other."""
    return alphabet == CONTINUOUS or (other != CONTINUOUS and alphabet % other == 0)


def chips_of(values: Array, alphabet: int) -> Array:
    """The chips of codes' values: real ±1 for a binary code, else complex."""
    if alphabet == BINARY:
        return 1.0 - 2.0 * values
    chips: Array = np.exp(1j * (values if alphabet == CONTINUOUS else values * (2 * np.pi / alphabet)))
    return chips


def phases_of(chips: Array) -> Array:
    off_circle = ~(np.abs(np.abs(chips) - 1) <= 10 * _ROUNDING)
    if off_circle.any():
        index = int(off_circle.argmax())
        raise InputError(f"chip {index + 1} is {chips.flat[index]}, but a chip must be +1, -1 or complex of modulus 1")
    return np.asarray(np.angle(chips))


def _on_alphabet(phases: Array, alphabet: int) -> bool:
    steps = phases * (alphabet / (2 * np.pi))
    return bool(np.abs(steps - np.rint(steps)).max() * (2 * np.pi / alphabet) <= _ROUNDING)


def is_on_alphabet(code: "Code", alphabet: int) -> bool:
    return can_send(alphabet, code.alphabet) or _on_alphabet(code.phases, alphabet)


def on_fewest_phases(code: "Code") -> "Code":
    """The same chips as a code of the smallest alphabet that holds them."""
    sizes, phases = np.arange(BINARY, MAX_ALPHABET + 1), code.phases.ravel()
    # A few chips rule out nearly every size at once.
    likely = sizes[(np.abs(np.sin(np.outer(sizes, phases[:8]) / 2)) <= sizes[:, None] * _ROUNDING).all(axis=1)]
    return code.on_alphabet(next((size for size in likely.tolist() if _on_alphabet(phases, size)), CONTINUOUS))


@dataclass(frozen=True, slots=True, repr=False)
class Code:
    """A phase code: N chips of modulus 1, as an immutable value. Make one with `of`, `from_phases` or `from_hex`.

    It may also be a *train* of such codes for successive pulses, or a periodic *set* for several transmitters. Its
    `chips` and `phases` then have a row for each.

    Attributes
    ----------
    data
        One byte a chip, which is its phase in steps of 2π / `alphabet`. For continuous phases, float64 radians.
    alphabet
        The number of phases: 2 for a binary code, and 0 if they are continuous.
    train
        The number of codes in a train or a set, and 1 for a single one. `codes` lists them.

    Examples
    --------
    >>> code = Code.of("barker5")
    >>> str(code), code.n, code.hex, code.run_lengths
    ('+++-+', 5, '1D', [3, 1, 1])
    >>> code.chips.tolist()
    [1.0, 1.0, 1.0, -1.0, 1.0]
    >>> Code.from_phases([0, np.pi / 2, np.pi]).alphabet
    4
    >>> pair = Code.of("golay:4")
    >>> str(pair), pair.n, pair.train
    ('+++-/++-+', 4, 2)
    """

    data: bytes
    alphabet: int = BINARY
    train: int = 1

    @staticmethod
    def of(code: "CodeLike") -> "Code":
        """A code from a `+-` string, a name such as `barker13`, or chips: ±1, or complex numbers of modulus 1.

        A result that holds a code, such as its figures or an entry of a file, gives that code. Several codes
        make a train, whether they are parted by `/`, listed, or the rows of an array.
        """
        if isinstance(code, Code):
            return code
        if isinstance(held := getattr(getattr(code, "figures", code), "code", None), Code):
            return held
        if isinstance(code, str) and "/" in code:
            return train_of([Code.of(part.strip()) for part in code.split("/")])
        if isinstance(code, list | tuple) and len(code) > 1 and not any(map(_is_a_chip, code)):
            return train_of(list(map(Code.of, code)))
        if isinstance(code, str):
            if stray := code.strip("+-"):
                if (phases := named_phases(code)) is not None:
                    return Code.from_phases(phases)
                raise InputError(
                    f"a code must be a string of + and - or a name like barker13, but this one holds {stray[0]!r}"
                )
            check_length(len(code))
            return Code(code.encode().translate(_SIGN_TO_SYMBOL))
        chips = _numbers(code, "iufc")
        if ((chips == 1) | (chips == -1)).all():
            return Code.from_values(chips == -1, BINARY)
        return Code.from_phases(phases_of(chips))

    @staticmethod
    def from_phases(phases: Sequence[float] | Array, alphabet: str | int | None = None) -> "Code":
        """A code from radians. By default it has the smallest alphabet of up to 16 phases that holds it."""
        radians = _numbers(phases, "iuf").astype(np.float64)
        if not (np.abs(radians) < 1e12).all():
            raise InputError("every phase must be a finite number below 1e12")
        if alphabet is None:
            sizes = range(BINARY, _LARGEST_INFERRED_ALPHABET + 1)
            alphabet = next((size for size in sizes if _on_alphabet(radians, size)), CONTINUOUS)
        size = parse_alphabet(alphabet)
        if size == CONTINUOUS:
            return Code.from_values(radians, size)
        if not _on_alphabet(radians, size):
            raise InputError(f"this code's phases are not on the alphabet of {size} phases")
        return Code.from_values(np.rint(radians * (size / (2 * np.pi))) % size, size)

    @staticmethod
    def from_values(values: Array, alphabet: int) -> "Code":
        """The inverse of `values`. It checks nothing."""
        data = values.astype("<f8" if alphabet == CONTINUOUS else np.uint8).tobytes()
        return Code(data, alphabet, math.prod(values.shape[:-1]))

    @staticmethod
    def from_hex(digits: str, n: int) -> "Code":
        """The inverse of `hex`."""
        check_integer("the length of a hex code", n, 0)
        check_length(n)
        number = int(digits, 16)
        if number.bit_length() > n:
            raise InputError(f"hex {excerpt(digits)} needs {number.bit_length()} chips, but its length is given as {n}")
        return Code.of(f"{number:0{n}b}".replace("1", "+").replace("0", "-"))

    @property
    def values(self) -> Array:
        """Symbols from 0 to `alphabet` - 1, or radians if that is continuous."""
        values = np.frombuffer(self.data, "<f8" if self.alphabet == CONTINUOUS else np.uint8)
        return values if self.train == 1 else values.reshape(self.train, -1)

    @property
    def codes(self) -> list["Code"]:
        """Those of a train, in the order in which they are sent. A single code is a train of one."""
        return [self] if self.train == 1 else [Code.from_values(values, self.alphabet) for values in self.values]

    @property
    def n(self) -> int:
        """The number of chips in a code."""
        return len(self.data) // (8 if self.alphabet == CONTINUOUS else 1) // self.train

    @property
    def is_binary(self) -> bool:
        """Whether its alphabet is that of two phases."""
        return self.alphabet == BINARY

    @property
    def chips(self) -> Array:
        """Real ±1 for a binary code, and otherwise complex numbers of modulus 1."""
        return chips_of(self.values, self.alphabet)

    @property
    def phases(self) -> Array:
        """Radians."""
        return self.values if self.alphabet == CONTINUOUS else self.values * (2 * np.pi / self.alphabet)

    @property
    def hex(self) -> str:
        """A binary code with + as 1, first chip most significant: Barker 13 is `1F35`."""
        return f"{int(self._signs().replace('+', '1').replace('-', '0'), 2):0{-(-self.n // 4)}X}"

    @property
    def run_lengths(self) -> list[int]:
        """The lengths of a binary code's stretches of equal chips."""
        return [len(list(run)) for _, run in itertools.groupby(self._signs())]

    def on_alphabet(self, alphabet: int) -> "Code":
        """The same chips as a code of another alphabet, which must hold them."""
        return self if alphabet == self.alphabet else Code.from_phases(self.phases, alphabet)

    def _signs(self) -> str:
        if not self.is_binary or self.train > 1:
            raise InputError("only a single binary code can be written as signs, hex or run lengths")
        return self.data.translate(_SYMBOL_TO_SIGN).decode()

    def __len__(self) -> int:
        return self.n

    def __str__(self) -> str:
        """A `+-` string, or the radians of a polyphase code. A train's codes are parted by `/`."""
        if self.train > 1:
            return "/".join(map(str, self.codes))
        return self._signs() if self.is_binary else " ".join(map(repr, self.phases.tolist()))

    def __repr__(self) -> str:
        if self.is_binary:
            return f"Code.of({str(self)!r})"
        if self.n > _PHASES_IN_REPR:
            kind = "continuous phases" if self.alphabet == CONTINUOUS else f"{self.alphabet} phases"
            start = ", ".join(f"{phase:.3f}" for phase in self.phases.flat[:3])
            return f"<Code of {f'{self.train} × ' * (self.train > 1)}{self.n} chips, {kind}: {start}, … rad>"
        return f"Code.from_phases({self.phases.tolist()}, {alphabet_name(self.alphabet)!r})"


def train_of(codes: Sequence[Code]) -> Code:
    """These codes on successive pulses, in the smallest of their alphabets that holds them all."""
    members = [one for code in codes for one in code.codes]
    if len(lengths := sorted({one.n for one in members})) > 1:
        raise InputError(f"the codes of a train must have one length, not {lengths[0]} and {lengths[-1]} chips")
    _check_count(len(members))
    alphabet = math.lcm(*(one.alphabet for one in members))  # which is 0 if any is continuous
    alphabet = alphabet if alphabet <= MAX_ALPHABET else CONTINUOUS
    return Code(b"".join(one.on_alphabet(alphabet).data for one in members), alphabet, len(members))


def _check_count(count: int) -> None:
    if count > MAX_TRANSMITTERS:
        raise InputError(f"a train has at most {MAX_TRAIN} codes and a periodic set {MAX_TRANSMITTERS}, not {count}")


def _is_a_chip(item: object) -> bool:
    return not isinstance(item, Code | str) or item in ("+", "-")


class _HasCode(Protocol):
    @property
    def code(self) -> Code | None: ...


class _HasFigures(Protocol):
    @property
    def figures(self) -> _HasCode: ...


CodeLike: TypeAlias = Code | str | Sequence[complex] | Sequence[Code | str] | Array | _HasCode | _HasFigures


def _numbers(values: object, kinds: str) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.empty((0, 0))
    is_train = array.ndim == 2 and len(array) > 1
    if not (array.ndim == 1 or is_train) or array.dtype.kind not in kinds:
        raise InputError(f"a code must be one row of numbers, and a train rows of one length, not {excerpt(values)}")
    _check_count(len(array) if is_train else 1)
    check_length(array.shape[-1])
    return array
