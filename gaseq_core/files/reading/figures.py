"""Telling figures from codes where a heading does not. Nearly any short number could be hex or run lengths."""

import re
from collections.abc import Sequence
from itertools import pairwise, permutations

from gaseq_core.files.reading.cells import PREAMBLE, SAMPLE, Row, mostly
from gaseq_core.files.reading.entries import ReadOptions
from gaseq_core.files.reading.likeness import Likeness, likeness_of
from gaseq_core.files.reading.names import HOLDERS, field_named, role_of, words_in
from gaseq_core.files.reading.notations import Declared, code_length
from gaseq_core.files.reading.rows import inferred_headings, is_chip, length_beside, number_in, split_label
from gaseq_core.files.reading.tokens import looks_like_words, tidy
from gaseq_core.files.reading.values import Value

# Two numbers of up to three digits too often fit as a length and its hex.
_LONGEST_BY_CHANCE = 12
_FEW_CELLS = 8
_FIGURE = re.compile(r"-?\d{1,4}([.,]\d+)?|true|false|yes|no", re.IGNORECASE)
# It matches peak_from_hex and code_psl, but neither min_psl_code nor hex_of_best.
_FIGURE_NAME = re.compile(
    r"\b(peak|psl|isl|merit|mf|factor|scr|snr|loss|score|quality|rank|sum|digits|ok|valid|check)"
    r"( db)?( (from|of|for|via) |$)"
)
_SHORT_CODE = re.compile(r"[-+ ]*\+[-+ ]+|[-+ ]+\+|0[xb]\w+|[\[({].*,.*")


def _is_named_loosely(value: Value) -> bool:
    return role_of(value.name) in HOLDERS and not field_named(value.name)


def is_figure(value: Value, record: Sequence[Value]) -> bool:
    """Whether it is a number that was worked out from a code, and only has a word such as "hex" in its name.

    Its name may say so. Or it stands beside a code, and has too few digits for the stated length even as hex.
    """
    if not (isinstance(value.content, str) and _is_named_loosely(value) and _FIGURE.fullmatch(value.content)):
        return False
    if _FIGURE_NAME.search(" ".join(words_in(value.name))):
        return True
    lengths = [number_in(str(other.content)) for other in record if role_of(other.name) == "n"]
    is_short = any(length and length.real > 4 * len(value.content) for length in lengths)
    others = [other.content for other in record if other is not value and role_of(other.name) in HOLDERS]
    return is_short and any(not isinstance(code, str) or len(code) > len(value.content) for code in others)


def could_hold_codes(rows: list[Row], options: ReadOptions) -> bool:
    cells = [text for row in rows for text in row.texts]
    texts = [text for text in cells + [" ".join(row.texts) for row in rows] if len(text) > 4 or not text.isdigit()]
    is_chips = mostly([is_chip(text, options) for text in cells])
    has_lengths = "n" in inferred_headings(rows, {}, options).values()
    return is_chips or has_lengths or any(likeness_of(text, options) for text in texts)


def _shows_a_code(row: Row, options: ReadOptions) -> bool:
    values, texts = split_label(row)[1], [tidy(text) for text in row.texts[:_FEW_CELLS]]
    return (
        any(likeness_of(text, options) == Likeness.CLEAR for text in [*texts, " ".join(values)])
        or any(_SHORT_CODE.fullmatch(text) or code_length(text, Declared("name")) for text in texts)
        or any(length_beside(text, length, options) > _LONGEST_BY_CHANCE for text, length in permutations(texts, 2))
        or ("-1" in values and mostly([is_chip(text, options) for text in values]))
    )


def figures_header(rows: Sequence[Row], options: ReadOptions) -> Row | None:
    """The row of headings, if they name no code or length, and nothing below them or in the options speaks of codes."""
    if options.notation or options.length or options.expects_numbers:
        return None
    for header, below in pairwise(rows[:PREAMBLE]):
        are_words = all(looks_like_words(text) and not re.match(r"[-+.\d]", text) for text in header.texts)
        if are_words and len(header.texts) > 1 and any(number_in(text) is not None for text in below.texts):
            names_codes = any(role_of(text) in ("n", *HOLDERS) for text in header.texts)
            shows_codes = any(_shows_a_code(row, options) for row in rows[: PREAMBLE + SAMPLE])
            return None if names_codes or shows_codes else header
    return None
