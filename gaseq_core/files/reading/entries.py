"""What the reader of codes finds, and its account of that."""

from collections import Counter, deque
from dataclasses import dataclass, field, replace

from gaseq_core.codes.code import Code, train_of
from gaseq_core.codes.periodic import as_set
from gaseq_core.codes.trains import as_train
from gaseq_core.errors import InputError, excerpt, some_of
from gaseq_core.files.parsing.source import Source
from gaseq_core.problems.problem import Problem

_PROBLEMS_SHOWN, _ORIGINS_SHOWN, _PASSED_SHOWN = 10, 4, 12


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
    train: int | None = None  # how many codes the file says that its train or its set has

    def __repr__(self) -> str:
        return f"<Entry{f' {self.label!r}' * bool(self.label)} of {self.code.n} chips, at {self.where}>"


@dataclass
class Reading(Source):
    """The codes of one input. A problem is a row that could not be read, and a warning is a doubt."""

    entries: list[Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    origins: Counter[str] = field(default_factory=Counter)
    notations: Counter[str] = field(default_factory=Counter)
    passed: Counter[str] = field(default_factory=Counter)  # what could be a code and was not read, by its likeness

    @property
    def count(self) -> int:
        """The rows that are accounted for, good and bad."""
        return len(self.entries) + len(self.problems)

    @property
    def passed_over(self) -> str:
        names = some_of([name for name, _ in self.passed.most_common()], _PASSED_SHOWN)
        return f"; passed over {names} (--only picks by name)" * bool(names)

    @property
    def summary(self) -> str:
        """How it was read: the syntax, the number of codes, their names and notations, and what was left."""
        count = f"{len(self.entries):,} code{'s' * (len(self.entries) != 1)}"
        held = f" from {some_of([*self.origins], _ORIGINS_SHOWN)}" * bool(self.origins)
        return (
            f"read {self.name} as {self.syntax}: {count}{held}; notation: {', '.join(self.notations)}{self.passed_over}"
        )

    def join_trains(self) -> None:
        """Where the user or the file speaks of trains or sets, so many single codes in a row make each."""
        entries, self.entries = deque(self.entries), []
        while entries:
            first = entries.popleft()
            count = self.options.transmitters or self.options.train or first.train or first.code.train
            members, is_set = [first], self.options.transmitters or (first.found_for and first.found_for.periodic)
            if count == 1 == first.code.train:
                self.entries.append(first)
                continue
            while len(members) < count and entries and first.code.train == entries[0].code.train == 1:
                members.append(entries.popleft())
            try:
                if 1 < len(members) < count and (self.entries or entries):  # only a lone pair stands for a longer train
                    asked = f"a {'set' if is_set else 'train'} of {count}"
                    raise InputError(f"{asked} was asked for, and only {len(members)} codes are left for it")
                code = (as_set if is_set else as_train)(train_of([one.code for one in members]), count)
            except InputError as error:
                self.refuse(first.where, str(error))
                continue
            is_the_same = first.found_for is None or first.found_for.count == code.train
            label = "/".join(dict.fromkeys(one.label for one in members if one.label)) or None
            joined = replace(first, code=code, label=label)
            self.entries.append(joined if is_the_same else replace(joined, found_for=None, stated_scr=None))

    def refuse(self, where: str, reason: str) -> None:
        self.problems.append(self.located(where, reason))

    def pass_over(self, name: str, where: str, likeness: int, reason: str | None = None) -> None:
        """The summary names it. With a reason it gets a warning too, unless the user has picked others."""
        key = excerpt(name) if name else where or "a value with no name"
        self.passed[key] = max(self.passed[key], likeness)
        if reason and not self.options.only:
            self.warn(where, f"skipped{f' {key}' * bool(name)}: {reason}")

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
            names = " or ".join(map(excerpt, self.options.only))
            why = f" named {names}" if names else "; for phases, run lengths or hex, pass --notation"
            raise InputError(f"{self.name or 'the text'} holds no code{why}{self.passed_over}")
        return self.entries
