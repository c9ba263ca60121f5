"""The one step that decides which of a file's values are codes. What looks like one and is left out gets a word."""

from typing import Any

import numpy as np

from gaseq_core.errors import excerpt
from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.judging import Context, graded, is_leaf, is_meant_as_code, why_skipped, within
from gaseq_core.files.reading.likeness import Likeness, likeness_of
from gaseq_core.files.reading.matrices import TOO_SHORT, split_array
from gaseq_core.files.reading.names import HOLDERS, field_named, role_of
from gaseq_core.files.reading.records import add_record, stated_length
from gaseq_core.files.reading.reshaping import as_rows, opened, with_parts_joined
from gaseq_core.files.reading.values import Members, Unread, Value

_INHERITED = ("n", "alphabet", "source")


def _is_given(value: Value) -> bool:
    content = value.content
    return (
        bool(content.strip()) if isinstance(content, str) else content is not None and getattr(content, "size", 1) > 0
    )


def _place(value: Value, *more: str) -> str:
    is_plain = not value.name or (value.where and field_named(value.name))
    return ", ".join(filter(None, (value.where, "" if is_plain else excerpt(value.name), *more)))


def _take(reading: Reading, value: Value, context: Context) -> None:
    content, where, known = value.content, _place(value), len(reading.entries)
    fields = {"label": context.label, **context.fields}
    if isinstance(content, Unread):
        reading.refuse(where, str(content))
    elif isinstance(content, np.ndarray):
        with reading.row(where):
            length = stated_length(context.fields, reading)
            if context.is_program and content.ndim == 2 and content.shape[1] == TOO_SHORT:
                length = length or TOO_SHORT  # a program may well list many codes of four chips
            for part, chips in split_array(
                content, length, lambda doubt: reading.warn(where, doubt), context.is_written
            ):
                add_record(reading, _place(value, part), chips, context.role, fields)
    else:
        add_record(reading, where, content, context.role, fields)
    if context.origin and len(reading.entries) > known:
        reading.origins[excerpt(context.origin)] += 1


def _add_all(reading: Reading, values: list[Value], context: Context) -> None:
    """Values that stand side by side. A short code counts among others, and not among settings."""
    pairs = [(value, within(context, value)) for value in map(opened, filter(_is_given, values))]
    grades = graded(pairs, reading)
    is_among_codes = Likeness.NONE not in grades and (context.is_among_codes or Likeness.CLEAR in grades)
    for (value, inner), likeness in zip(pairs, grades, strict=True):
        if inner.is_among_codes != is_among_codes:
            inner = inner._replace(is_among_codes=is_among_codes)
        if isinstance(value.content, Members):
            _add_members(reading, value, inner)
        elif not is_leaf(value):
            _add_all(reading, _numbered(value), inner)
        elif likeness is None or is_meant_as_code(value.content, likeness, inner):
            _take(reading, value, inner)
        elif reason := why_skipped(value.content, likeness, inner):
            reading.warn(_place(value), f"skipped: {reason}")


def _numbered(items: Value) -> list[Value]:
    """A list's items, each with a place of its own."""
    return [
        item._replace(where=_place(items, f"item {index}")) if item.where == items.where else item
        for index, item in enumerate(items.content, 1)
    ]


def _preferred(holders: list[Value], reading: Reading, is_table: bool) -> set[str]:
    """A record may give one code in several notations, or use such a name for a count. The names to read."""

    def rank(value: Value) -> tuple[bool, int]:
        role = role_of(value.name) or "code"
        return role == "code" and not likeness_of(opened(value).content, reading.options), HOLDERS.index(role)

    best = min(map(rank, holders)) if len(holders) > 1 else None
    names = [value.name for value in holders if best is None or rank(value) == best]
    spare = names if is_table else [value.name for value in holders]
    return {*[name for name in names if field_named(name)][:1], *(name for name in spare if not field_named(name))}


def _add_record(reading: Reading, members: list[Value], names: set[str], context: Context) -> None:
    """Read the members of these names, and mention any other that looks like a different code."""
    known = len(reading.entries)
    taken = [member for member in members if member.name in names or not is_leaf(member)]
    _add_all(reading, taken, context._replace(role=None, is_expected=context.is_table, is_among_codes=False))
    others = [member for member in members if member.name not in names and not isinstance(member.content, list | float)]
    for value in map(opened, others):
        if role_of(value.name) not in HOLDERS[1:] and likeness_of(value.content, reading.options) == Likeness.CLEAR:
            _take(trial := Reading("", reading.options), value, Context())
            if trial.problems or {entry.code for entry in trial.entries} - {e.code for e in reading.entries[known:]}:
                reading.warn(value.where, f"skipped {excerpt(value.name)}: the code here is {excerpt(min(names))}")


def _add_members(reading: Reading, mapping: Value, context: Context) -> None:
    members = with_parts_joined(mapping.content)
    if rows := as_rows(members):
        _add_all(reading, rows, context)
        return
    own: dict[str, Any] = {}
    rest = []
    for member in filter(_is_given, members):
        field = field_named(member.name)
        if field and field not in HOLDERS and isinstance(member.content, str | int | float | np.generic):
            own.setdefault(field, member.content)
        else:
            rest.append(member)
    holders = [
        member
        for member in rest
        if (role_of(member.name) in HOLDERS and is_leaf(member)) or (context.is_table and not member.name)
    ]
    is_record = any(field_named(holder.name) or context.is_table for holder in holders)
    is_run = not holders and any(member.name == "best" for member in members)
    if not is_record and len(rest) > 1:  # a title for all of them
        own.pop("label", None)
    if any(member.name == "filter" for member in rest):  # the SCR is that of these very taps
        own.pop("scr", None)
    inherited = {field: context.fields[field] for field in _INHERITED if field in context.fields}
    inner, known = context._replace(fields=inherited | own, is_expected=False), reading.count
    if is_record:
        _add_record(reading, rest, _preferred(holders, reading, context.is_table), inner)
    else:
        _add_all(reading, [member for member in rest if not is_run or member.name == "best"], inner)
    is_row = context.is_table or (context.is_expected and mapping.where and own.keys() & {"n", "scr"} and not is_run)
    if is_row and reading.count == known and all(map(is_leaf, members)):
        reading.refuse(mapping.where, "the code is missing")


def select(reading: Reading, content: Any, context: Context) -> None:
    """Add the codes among what a parser gave."""
    if not context.is_program:
        _add_all(reading, [Value("", "", content)], context)
        return
    # A program's variables are no record: its `n` or `name` need not describe a code.
    values = with_parts_joined(content)
    if len(values) == 1 and isinstance(values[0].content, np.ndarray) and not role_of(values[0].name):
        _take(reading, values[0], within(context, values[0]))  # whatever it holds is meant as a code
    else:
        _add_all(reading, values, context._replace(is_expected=False))
