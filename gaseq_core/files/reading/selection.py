"""The one step that decides which of a file's values are codes. What could be one and is left out gets named."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from gaseq_core.errors import excerpt
from gaseq_core.files.parsing.array_source import opened
from gaseq_core.files.parsing.names import DESCRIPTIONS, HOLDERS, field_named, role_of
from gaseq_core.files.parsing.source import ReadOptions
from gaseq_core.files.parsing.tokens import WRITTEN_CODE
from gaseq_core.files.parsing.values import Cells, Members, Numeral, Unread, Value, Variables
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.likeness import Likeness, could_be_code, is_figure, likeness_of, literals_in
from gaseq_core.files.reading.matrices import TOO_SHORT, as_rows, with_parts_joined
from gaseq_core.files.reading.notations import Declared, code_length
from gaseq_core.files.reading.records import Fields, add_codes

_INHERITED = ("n", "alphabet", "source", "units", "train", "transmitters")
# These hold results more often than settings.
_SAVED_DATA = ("JSON", ".npz", ".mat")


class _Context(NamedTuple):
    """What the names and the values around one say about it."""

    options: ReadOptions
    fields: Fields
    is_program: bool = False
    is_expected: bool = True  # nothing but a code can stand here
    is_among_codes: bool = True  # no setting stands beside it
    role: str | None = None
    origin: str = ""
    label: str | None = None
    is_picked: bool = False  # `only` has its name, or that of what holds it

    def of(self, value: Value, is_cell: bool = False) -> "_Context":
        """The context of a value that stands here. Its name is its label, unless it is a mere heading or a number."""
        if not (name := value.name):
            return self
        role, is_exact = role_of(name) or self.role, bool(field_named(name))
        origin = self.origin if name.isdigit() or (self.is_program and self.origin) else name
        label = self.label
        if self.is_program:
            label = f"{origin}[{name}]" if name.isdigit() else (is_exact and label) or name
        elif not (is_exact or is_cell or name.isdigit() or name == "best" or type(value.content) is list):
            label = name
        is_expected = role in HOLDERS and (is_cell or (is_exact and not self.is_program))
        if is_picked := self.options.picks(name) or self.options.picks(label or ""):
            role, is_expected = role if role in HOLDERS else "code", not isinstance(value.content, Unread)
        return self._replace(
            is_expected=is_expected, role=role, origin=origin, label=label, is_picked=self.is_picked or is_picked
        )


def _given(values: Iterable[Value]) -> list[Value]:
    """The values that are not blank, with any list that a text spells out."""
    return [
        value if role_of(value.name) in DESCRIPTIONS else opened(value)
        for value in values
        if (value.content.strip() if isinstance(value.content, str) else getattr(value.content, "size", 1))
    ]


def _place(value: Value) -> str:
    if not value.name or (value.where and field_named(value.name)):
        return value.where
    return f"{value.where}, {excerpt(value.name)}".removeprefix(", ")


def _graded(pairs: list[tuple[Value, _Context]], options: ReadOptions) -> list[Likeness | None]:
    """How much each single value looks like a code, given its neighbours. None where there is no need to ask."""
    grades = [
        None if context.is_expected or isinstance(value.content, list) else likeness_of(value.content, options)
        for value, context in pairs
    ]
    has_named = any(context.role in HOLDERS and grade for (_, context), grade in zip(pairs, grades, strict=True))
    clear = {value.name for (value, _), grade in zip(pairs, grades, strict=True) if grade == Likeness.CLEAR}
    for index, ((name, _, content), context) in enumerate(pairs):
        if not (grades[index] and name and isinstance(content, np.ndarray)) or context.role:
            continue
        if name.removeprefix("B") == str(content.shape[-1]):  # it is named for its length
            grades[index] = Likeness.CLEAR
        elif has_named and content.ndim == 1 and (options.expects_numbers or not content.all()):
            grades[index] = Likeness.FAINT  # most likely the data that the named code carries
        elif name in clear:  # another branch of a switch
            grades[index] = Likeness.CLEAR
    return grades


def _is_code(content: Any, likeness: Likeness, context: _Context) -> bool:
    """Whether it is meant as one, and so is read or else is a bad row."""
    is_named = context.role in HOLDERS
    if (context.role and not is_named) or (isinstance(content, Unread) and content.is_aside):
        return False
    if is_named and isinstance(content, Unread):
        return len(literals_in(content.text)) > 1 and not re.search("rand|choice", content.text)
    if is_named and isinstance(content, np.ndarray):
        return bool(content.any() and (likeness or content.size > 2))
    if context.is_program and isinstance(content, str) and likeness == Likeness.FAINT:
        # A program picks a code by its name, and is full of words and numbers that could be bits or hex.
        is_word = re.match("(?i)[a-z]{3}", content) and not re.fullmatch("(?i)[0-9a-f]+", content)
        return not is_word and (is_named or (context.is_among_codes and not isinstance(content, Numeral)))
    if is_named and re.search(r"(\d[ ,]+[-+]?){2}\d", content):
        return True
    return likeness == Likeness.CLEAR or (likeness == Likeness.FAINT and (is_named or context.is_among_codes))


def _is_short_code(content: Any, options: ReadOptions) -> bool:
    """Whether a value that might be a setting reads as a code as it stands."""
    if isinstance(content, np.ndarray):
        return content.size > 2 and bool(content.all())
    return type(content) is str and code_length(content, Declared(options.notation, options.length)) > 0


def _why_skipped(content: Any, likeness: Likeness, context: _Context) -> str | None:
    """None for what is too unlike a code to deserve a warning."""
    if isinstance(content, Unread):
        is_notable = not content.is_aside and (likeness or context.role in HOLDERS)
        return str(content) if is_notable or likeness == Likeness.CLEAR else None
    if context.role:
        return "its name is not that of a code" if likeness == Likeness.CLEAR else None
    is_word = context.is_program and isinstance(content, str) and not WRITTEN_CODE.fullmatch(content.removeprefix("0b"))
    return "it may be a setting" if likeness and not is_word else None


def _add(reading: Reading, value: Value, context: _Context) -> None:
    """Add a value that is meant as a code, or the codes among those that it holds."""
    content, where = value.content, _place(value)
    if isinstance(content, Members):
        _add_members(reading, value, context)
    elif isinstance(content, list):
        items = (
            item._replace(where=f"{where}, item {index}".removeprefix(", ")) if item.where == value.where else item
            for index, item in enumerate(content, 1)
        )
        _add_all(reading, _given(items), context)
    elif reading.options.only and not (context.is_picked or reading.options.picks(context.fields.get("label", ""))):
        reading.pass_over(context.fields.get("label") or context.label or context.origin, value.where, Likeness.CLEAR)
    else:
        known, fields = len(reading.entries), {"label": context.label} if context.label else {}
        if context.is_program and getattr(content, "shape", ())[1:] == (TOO_SHORT,) and not reading.options.length:
            fields["n"] = str(TOO_SHORT)  # a program may well list many codes of four chips
        add_codes(reading, where, content, context.role, fields | context.fields)
        if context.origin and len(reading.entries) > known:
            reading.origins[excerpt(context.origin)] += 1


def _add_all(reading: Reading, values: list[Value], context: _Context) -> None:
    """Values that stand side by side. A short code counts among others, and not among settings."""
    pairs = [(value, context.of(value)) for value in values]
    grades = _graded(pairs, reading.options)
    is_among_codes = Likeness.NONE not in grades and (context.is_among_codes or Likeness.CLEAR in grades)
    for (value, inner), likeness in zip(pairs, grades, strict=True):
        inner, content = inner._replace(is_among_codes=is_among_codes), value.content
        if likeness is None or _is_code(content, likeness, inner):
            _add(reading, value, inner)
        elif reading.syntax in _SAVED_DATA and likeness and not inner.role and _is_short_code(content, inner.options):
            reading.warn(_place(value), "read as a code, though it may be a setting")
            _add(reading, value, inner)
        elif (reason := _why_skipped(content, likeness, inner)) or could_be_code(content, inner.role, inner.options):
            reading.pass_over(value.name or inner.label or "", value.where, likeness, reason)
        elif reading.syntax == "text":  # where any line is expected to be a code
            reading.warn(_place(value), "skipped as a setting")


def _rank(value: Value, options: ReadOptions) -> tuple[int, bool]:
    """A record may give one code in several notations, or use the name "code" for a label. The lowest is read."""
    role = role_of(value.name) or "code"
    is_label = role == "code" and not likeness_of(value.content, options)
    return len(HOLDERS) if is_label else HOLDERS.index(role), not field_named(value.name)


def _add_record(reading: Reading, members: list[Value], holders: list[Value], context: _Context, is_row: bool) -> None:
    """Read the record's code, and any that have names of their own. Mention what else looks like a different one."""
    options, known, others = reading.options, len(reading.entries), []
    chosen = holders[0] if len(holders) == 1 else min(holders, key=lambda value: _rank(value, options))
    for member in members:
        role = role_of(member.name)
        has_own_name = role in HOLDERS and not field_named(member.name)
        is_peer = has_own_name and (not is_row or _rank(member, options)[0] == _rank(chosen, options)[0])
        is_taken = member.name == chosen.name or is_peer or isinstance(member.content, list)
        if is_taken and (inner := context.of(member, is_row)).is_expected:
            _add(reading, member, inner)
        elif is_taken:
            _add_all(reading, [member], context)
        elif role not in HOLDERS[1:] and likeness_of(member.content, options) == Likeness.CLEAR:
            others.append(member)
        elif not is_row and role in (None, "code") and could_be_code(member.content, role, options):
            reading.pass_over(member.name, member.where, Likeness.FAINT)
    for other in others:
        _add(trial := Reading("", options), other, _Context(options, {}))
        codes = [entry.code for entry in reading.entries[known:]]
        if trial.problems or any(entry.code not in codes for entry in trial.entries):
            reading.pass_over(other.name, other.where, Likeness.CLEAR, f"the code here is {excerpt(chosen.name)}")


def _with_train_joined(members: list[Value]) -> list[Value]:
    """Beside a `train` or `transmitters` of as many, a list of `codes` is the one code of a record."""
    count = next((member.content for member in members if member.name in ("train", "transmitters")), None)

    def joined(member: Value) -> Value:
        texts = (
            [item.content for item in member.content] if member.name == "codes" and type(member.content) is list else []
        )
        is_train = texts and str(len(texts)) == str(count) and all(isinstance(text, str) for text in texts)
        return member._replace(content="/".join(texts)) if is_train else member

    return members if count is None else [*map(joined, members)]


def _add_members(reading: Reading, mapping: Value, context: _Context) -> None:
    """Some members describe the rest. If one is named plainly as the code, they are a record of that code."""
    is_row, members = isinstance(mapping.content, Cells), _with_train_joined(_given(mapping.content))
    if any(isinstance(member.content, np.ndarray) for member in members):
        members = as_rows(members) or with_parts_joined(members)
    members = [member for member in members if not is_figure(member, members)]
    own: Fields = {}
    rest, holders, count = [], [], reading.count
    for member in members:
        if (role := role_of(member.name)) in DESCRIPTIONS and isinstance(member.content, str):
            own.setdefault(role, member.content)
            continue
        rest.append(member)
        if (role in HOLDERS and (is_row or not isinstance(member.content, list))) or (is_row and not member.name):
            holders.append(member)
    named = {member.name: member for member in rest}
    if {"filter", "peak_index"} <= named.keys() and not {"code", "phases"} & named.keys():
        return reading.refuse(mapping.where, "it is the filter for a measured pulse, and holds no code")
    if {"filter", "filters"} & named.keys():  # the SCR is that of these very taps
        own.pop("scr", None)
        rest = [member for member in rest if member.name != "problem"]  # whose numbers could pass for a code
    fields = {field: text for field, text in context.fields.items() if field in _INHERITED} | own
    if any(reading.options.picks(member.name) for member in rest):
        _add_all(reading, rest, context._replace(fields=fields, is_expected=False))
    elif any(is_row or field_named(holder.name) for holder in holders):
        inner = context._replace(fields=fields, is_expected=is_row, is_among_codes=False, role=None)
        _add_record(reading, rest, holders, inner, is_row)
    else:
        if sum(not isinstance(value.content, Numeral) for value in rest) > 1:  # a name for all of them is no label
            fields.pop("label", None)
        is_run = not holders and "best" in named and isinstance(named["best"].content, Members)
        _add_all(reading, [named["best"]] if is_run else rest, context._replace(fields=fields, is_expected=False))
    needs_code = is_row or (context.is_expected and mapping.where and ("n" in own or "scr" in own))
    needs_code = needs_code and (not reading.options.only or reading.options.picks(own.get("label", "")))
    if reading.count == count and needs_code and not any(isinstance(value.content, list) for value in rest):
        reading.refuse(mapping.where, "the code is missing")


def select(reading: Reading, content: Any) -> None:
    """Add the codes among what a parser gave."""
    if not isinstance(content, Variables):
        return _add_all(reading, _given([Value("", "", content)]), _Context(reading.options, {}))
    # A program's variables are no record: its `n` or `name` need not describe a code.
    values, context = with_parts_joined(content), _Context(reading.options, {}, is_program=True, is_expected=False)
    if len(values) == 1 and isinstance(values[0].content, np.ndarray) and not role_of(values[0].name):
        return _add(reading, values[0], context.of(values[0]))  # whatever it holds is meant as a code
    return _add_all(reading, _given(values), context)
