"""An input that is being read: what the user says about it, the doubts that it raises, and the limits that it keeps."""

import codecs
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from gaseq_core.codes.code import BINARY, parse_alphabet
from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.files.paths import user_path
from gaseq_core.limits import MAX_FILE_BYTES, MAX_LENGTH, MIN_LENGTH

PHASE_NOTATIONS = ("radians", "degrees")
NOTATIONS = ("signs", "bits", "list", "hex", "runs", "name", "steps", *PHASE_NOTATIONS)
# The type of I and of Q in raw samples, under the names that UHD, GNU Radio, SigMF and RTL-SDR give it.
_RAW = {"<f4": "cf32 fc32 cfile", "<f8": "cf64 fc64", "<i2": "sc16 cs16 ci16", "i1": "sc8 cs8 ci8", "u1": "cu8"}
SAMPLE_TYPES = {name: np.dtype(part) for part, names in _RAW.items() for name in names.split()}


@dataclass(frozen=True)
class ReadOptions:
    """Each of these settles something that a file leaves open."""

    notation: str | None = None
    length: int | None = None
    alphabet: str | int | None = None
    encoding: str | None = None
    sample_type: str | None = None
    only: Sequence[str] = ()
    train: int | None = None
    transmitters: int | None = None

    def __post_init__(self) -> None:
        for name, given, known in (
            ("notation", self.notation, NOTATIONS),
            ("sample-type", self.sample_type, SAMPLE_TYPES),
        ):
            if given not in (None, *known):
                raise InputError(f"{name} must be one of {', '.join(known)}, not {excerpt(given)}")
        if self.length is not None:
            check_integer("length", self.length, MIN_LENGTH, MAX_LENGTH)
        if self.alphabet is not None:
            parse_alphabet(self.alphabet)
        if self.encoding is not None:
            try:
                codecs.encode("+", self.encoding).decode(self.encoding)
            except (LookupError, TypeError, AttributeError, ValueError):
                known_names = "a name such as utf-8 or cp1251"
                raise InputError(f"encoding must be {known_names}, not {excerpt(self.encoding)}") from None

    @property
    def expects_numbers(self) -> bool:
        """Whether a code may be spelled in other numbers than its chips."""
        has_steps = self.alphabet is not None and parse_alphabet(self.alphabet) > BINARY
        return has_steps or self.notation in ("runs", "steps", *PHASE_NOTATIONS)

    def picks(self, name: str) -> bool:
        """Whether `only` has this name, with or without its struct. Case is ignored, and * stands for any text."""
        if not (name and self.only):
            return False
        patterns = (pattern.casefold().replace("[", "[[]") for pattern in self.only)
        return any(fnmatchcase(f".{name}".casefold(), f"*.{pattern}") for pattern in patterns)


@dataclass
class Source:
    name: str
    options: ReadOptions
    warnings: list[str] = field(default_factory=list)
    syntax: str = ""
    is_text: bool = False

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    @property
    def sample_type(self) -> np.dtype[np.generic] | None:
        """Raw samples have no mark, so only the user or the suffix can say that they are such."""
        return SAMPLE_TYPES.get(self.options.sample_type or self.suffix[1:])

    def located(self, where: str, message: str) -> str:
        place = ", ".join(filter(None, (self.name, where)))
        return f"{place}: {message}" if place else message

    def warn(self, where: str, doubt: str) -> None:
        self.warnings.append(self.located(where, doubt))

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            with np.errstate(all="ignore"):  # a file may hold any number
                yield
        except (InputError, RecursionError) as error:
            reason = error if isinstance(error, InputError) else "it is nested too deeply"
            raise InputError(f"cannot read {self.name or 'the text'}: {reason}") from error


def check_size(size: float, state: str = "") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_FILE_BYTES >> 20} MB{state}")


def load(path: str | os.PathLike[str]) -> tuple[bytes, str]:
    """The bytes of a file, or of standard input for `-`, and what to call them."""
    name = os.fspath(path)
    if name == "-":
        return sys.stdin.buffer.read(MAX_FILE_BYTES + 1), "standard input"
    try:
        with user_path(name).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            return file.read(MAX_FILE_BYTES + 1), name
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from error


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Around a library's parser, which may raise nearly any type of error on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, RecursionError):
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0][:100] or type(error).__name__
        raise InputError(f"it is not a readable {kind} file ({reason})") from error
