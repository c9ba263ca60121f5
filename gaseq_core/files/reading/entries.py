"""What the reader is told, and what it finds."""

import codecs
from collections import Counter
from dataclasses import dataclass, field

from gaseq_core.codes.code import BINARY, Code, parse_alphabet
from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.limits import MAX_LENGTH, MIN_LENGTH
from gaseq_core.problems.problem import Problem

PHASE_NOTATIONS = ("radians", "degrees")
NOTATIONS = ("signs", "bits", "list", "hex", "runs", "name", "steps", *PHASE_NOTATIONS)
_PROBLEMS_SHOWN = 10
_ORIGINS_SHOWN = 3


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

    @property
    def expects_numbers(self) -> bool:
        """Whether a code may be spelled in other numbers than its chips."""
        has_steps = self.alphabet is not None and parse_alphabet(self.alphabet) > BINARY
        return has_steps or self.notation in ("runs", "steps", *PHASE_NOTATIONS)


@dataclass(frozen=True, slots=True)
class Entry:
    """A code, with where it stood and what the file said about it."""

    code: Code
    where: str
    label: str | None = None
    source: str | None = None
    taps: int | None = None
    stated_scr: str | None = None
    loss: float | None = None
    found_for: Problem | None = None  # the whole question, if its figures are for a real receiver

    def __repr__(self) -> str:
        return f"<Entry{f' {self.label!r}' * bool(self.label)} of {self.code.n} chips, at {self.where}>"


@dataclass
class Reading:
    """The codes of one input. A problem is a row that could not be read, and a warning is a doubt."""

    name: str
    options: ReadOptions
    entries: list[Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    syntax: str = ""
    is_text: bool = False  # where a row is a code by convention
    origins: Counter[str] = field(default_factory=Counter)
    notations: Counter[str] = field(default_factory=Counter)

    @property
    def count(self) -> int:
        """The rows that are accounted for, good and bad."""
        return len(self.entries) + len(self.problems)

    @property
    def summary(self) -> str:
        """How it was read: the syntax, the columns or variables, the notations, and the number of codes."""
        origins = list(self.origins)
        if len(origins) > _ORIGINS_SHOWN + 1:
            origins[_ORIGINS_SHOWN:] = [f"and {len(origins) - _ORIGINS_SHOWN:,} more"]
        count = f"{len(self.entries):,} code{'s' * (len(self.entries) != 1)}"
        held = f" from {', '.join(origins)}" * bool(origins)
        return f"read {self.name} as {self.syntax}: {count}{held}; notation: {', '.join(self.notations)}"

    def warn(self, where: str, doubt: str) -> None:
        self.warnings.append(self._located(where, doubt))

    def refuse(self, where: str, reason: str) -> None:
        self.problems.append(self._located(where, reason))

    def _located(self, where: str, message: str) -> str:
        place = ", ".join(filter(None, (self.name, where)))
        return f"{place}: {message}" if place else message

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
            raise InputError(
                f"{self.name or 'the text'} holds no code; for phases, run lengths or hex, pass --notation"
            )
        return self.entries
