"""What the reader is told, and what it finds."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from gaseq_core.codes.code import Code, parse_alphabet
from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.limits import MAX_LENGTH, MIN_LENGTH

PHASE_NOTATIONS = ("radians", "degrees")
NOTATIONS = ("signs", "bits", "list", "hex", "runs", "name", *PHASE_NOTATIONS)
_PROBLEMS_SHOWN = 10


@dataclass(frozen=True)
class ReadOptions:
    """Each of these settles something that a file leaves open."""

    notation: str | None = None
    length: int | None = None
    alphabet: str | int | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.notation not in (None, *NOTATIONS):
            raise InputError(f"notation must be one of {', '.join(NOTATIONS)}, not {excerpt(self.notation)}")
        if self.length is not None:
            check_integer("length", self.length, MIN_LENGTH, MAX_LENGTH)
        if self.alphabet is not None:
            parse_alphabet(self.alphabet)
        if self.encoding is not None:
            try:
                codecs.encode("+", self.encoding).decode(self.encoding)
            except (LookupError, TypeError, AttributeError, ValueError):
                raise InputError(
                    f"encoding must be a name such as utf-8 or cp1251, not {excerpt(self.encoding)}"
                ) from None


@dataclass(frozen=True, slots=True)
class Entry:
    """A code, with where it stood and what the file said about it."""

    code: Code
    where: str
    label: str | None = None
    source: str | None = None
    taps: int | None = None
    stated_scr: str | None = None


@dataclass
class Reading:
    """The codes of one input. A problem is a row that could not be read, and a warning is a doubt."""

    name: str
    options: ReadOptions
    entries: list[Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def place(self, where: str) -> str:
        return ", ".join(part for part in (self.name, where) if part)

    def warn(self, where: str, doubt: str) -> None:
        self.warnings.append(self._located(where, doubt))

    def _located(self, where: str, message: str) -> str:
        return f"{self.place(where)}: {message}" if self.place(where) else message

    @contextmanager
    def row(self, where: str) -> Iterator[None]:
        """Note a bad row, and go on to the next."""
        try:
            yield
        except InputError as error:
            self.problems.append(self._located(where, str(error)))

    def forgive_if_empty(self, where: str, entries: int, problems: int) -> None:
        """Skip a sheet or variable that gave no code since these counts: it is an aside, and no bad row."""
        could_be_codes = any("ambiguous" in problem or "--length" in problem for problem in self.problems[problems:])
        if len(self.entries) == entries and not could_be_codes:
            del self.problems[problems:]
            self.warn(where, "skipped, as it holds no code")

    def accepted(self, skip_bad: bool = False) -> list[Entry]:
        """The entries, unless there are none, or a row is bad and `skip_bad` is off."""
        if self.problems and not (skip_bad and self.entries):
            lines = self.problems[:_PROBLEMS_SHOWN]
            if len(self.problems) > len(lines):
                lines.append(f"and {len(self.problems) - len(lines)} more bad rows")
            if self.entries:
                lines.append(f"nothing was taken; --skip-bad takes the {len(self.entries)} good ones")
            raise InputError("\n".join(lines))
        if not self.entries:
            raise InputError(f"{self.name or 'the text'} holds no code")
        return self.entries
