"""Whether a value is meant as a code, going by its looks, its name and its neighbours."""

import re
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from gaseq_core.files.reading.entries import Reading
from gaseq_core.files.reading.likeness import Likeness, likeness_of, literals_in
from gaseq_core.files.reading.names import HOLDERS, field_named, role_of
from gaseq_core.files.reading.records import Fields
from gaseq_core.files.reading.rows import WRITTEN_CODE
from gaseq_core.files.reading.values import Numeral, Unread, Value


class Context(NamedTuple):
    """What the syntax, and the values around one, say about it."""

    is_program: bool = False
    is_table: bool = False
    is_written: bool = True  # as text, where a row is a code by convention
    is_expected: bool = True  # nothing but a code can stand here
    is_among_codes: bool = True  # no setting stands beside it
    role: str | None = None
    origin: str = ""
    label: str | None = None
    fields: Fields = MappingProxyType({})


def is_leaf(value: Value) -> bool:
    return not isinstance(value.content, list)


def _label(value: Value, context: Context) -> str | None:
    """What a value's name gives its codes as a label. A mere heading, such as "code", gives none."""
    if value.name.isdigit():
        return f"{context.origin}[{value.name}]" if context.is_program else None
    if field_named(value.name) or value.name == "best":
        return value.name if context.is_program and not context.label else None
    is_heading = isinstance(value.content, str) if context.is_table else type(value.content) is list
    return value.name if context.is_program or not is_heading else None


def within(context: Context, value: Value) -> Context:
    """The context of a value, once its name is known."""
    if not value.name:
        return context
    role, is_exact = role_of(value.name) or context.role, bool(field_named(value.name)) and not context.is_program
    return context._replace(
        role=role,
        is_expected=role in HOLDERS and (context.is_table or is_exact),
        origin=context.origin if value.name.isdigit() or (context.is_program and context.origin) else value.name,
        label=_label(value, context) or context.label,
    )


def graded(pairs: list[tuple[Value, Context]], reading: Reading) -> list[Likeness | None]:
    """How much each single value looks like a code, given its neighbours. None where there is no need to ask."""
    options = reading.options
    grades = [
        likeness_of(value.content, options) if is_leaf(value) and not context.is_expected else None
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


def is_meant_as_code(content: Any, likeness: Likeness, context: Context) -> bool:
    is_named = context.role in HOLDERS
    if (context.role and not is_named) or (isinstance(content, Unread) and content.is_aside):
        return False
    if is_named and isinstance(content, Unread):
        return len(literals_in(content.text)) > 1 and not re.search("rand|choice", content.text)
    if is_named and isinstance(content, np.ndarray):
        return content.size > 1 and bool(content.any())
    if context.is_program and isinstance(content, str) and likeness == Likeness.FAINT:
        # A program picks a code by its name, and is full of words and numbers that could be bits or hex.
        return not content[:3].isalpha() and (is_named or (context.is_among_codes and not isinstance(content, Numeral)))
    return likeness == Likeness.CLEAR or (likeness == Likeness.FAINT and (is_named or context.is_among_codes))


def why_skipped(content: Any, likeness: Likeness, context: Context) -> str | None:
    """None for what nobody would take for a code."""
    if isinstance(content, Unread):
        is_notable = likeness == Likeness.CLEAR or (not content.is_aside and (likeness or context.role in HOLDERS))
        return str(content) if is_notable else None
    if context.role:
        return "its name is not that of a code" if likeness == Likeness.CLEAR else None
    is_word = context.is_program and isinstance(content, str) and not WRITTEN_CODE.fullmatch(content.removeprefix("0b"))
    return 'it may be a setting; with "code" in its name, it is read' if likeness and not is_word else None
