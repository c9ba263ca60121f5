"""One small grammar for the arrays of C and MATLAB, and for a list in brackets anywhere else.

    statement = [words] name [index] "=" value  |  "#define" name value
    value     = number | string | ["-"] array ["'"] | conversion "(" value ")"
    array     = bracket, then rows parted by ";" of values parted by "," or a space, then bracket

Whatever else stands to the right of "=" is kept as `Unread`.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gaseq_core.errors import InputError
from gaseq_core.files.reading.tokens import tidy, to_number
from gaseq_core.files.reading.values import CONVERSION, Members, Numeral, Unread, Value, Variables, Wrapped, listed

C, MATLAB, LIST = "C", "MATLAB", "list"
_COMMENTS = {
    C: r"//.* | /\*(?s:.*?)(?:\*/|\Z) | \#(?![ \t]*define).*",
    MATLAB: r"%\{[ \t]*\n(?s:.*?)(?:%\}|\Z) | [%\#].* | \.\.\..*\n?",
    LIST: r"(?://|[%\#]).* | \.\.\.[ \t]*(?:%.*)?\n",
}
_TOKEN = r"""(?P<gap> [^\S\n]+ | \\\n | COMMENT) | \#[ \t]*define | "[^"\n]*" | (?<![\w\])}.'])'[^'\n]*'
    | (?:\d+\.(?!\.\.)\d*|\.?\d+)(?:[eE][-+]?\d+)?\w* | \w+(?:\.\w+)* | [-+*/<>=~!|&^]= | \.' | (?s:.)"""
_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_LATEX = (
    (r"\\begin\{array\}\{[^{}]{0,300}\}|\\begin\{\w?matrix\}", "["),
    (r"\\end\{(array|\w?matrix)\}", "]"),
    (r"\\(math\w+|bm|boldsymbol|text)\{(\w+)\}|\\(begin|end)\{\w+\*?\}|\^\{?(T|\\top)\}?", r"\2"),
    (r"\\\\[ \t]*\n?|\\cr\b", "\n"),
    (r"\\(left|right|q?quad|nonumber|hline)\b|\\[\[\],;:! ]|\\(?=[{}])|[$&~]", " "),
)


class _Token(NamedTuple):
    """A word, number, string or mark, or else an opening bracket with all that it holds."""

    text: str
    line: int
    is_spaced: bool
    inside: "list[_Token] | None" = None

    def __str__(self) -> str:
        return " " * self.is_spaced + self.text + (_source(self.inside) + _CLOSERS[self.text] if self.inside else "")


def _source(tokens: list[_Token]) -> str:
    return "".join(map(str, tokens)).strip()


def _tokens(text: str, dialect: str, line: int) -> list[_Token]:
    stack: list[_Token] = []
    top: list[_Token] = []
    tokens, is_spaced = top, False
    for match in re.finditer(_TOKEN.replace("COMMENT", _COMMENTS[dialect]), text, re.VERBOSE):
        word = match[0]
        if word in _CLOSERS:
            stack.append(_Token(word, line, is_spaced, []))
            tokens.append(stack[-1])
        elif stack and word == _CLOSERS[stack[-1].text]:
            stack.pop()
        elif not match["gap"]:
            tokens.append(_Token(word, line, is_spaced))
        tokens = top if not stack or stack[-1].inside is None else stack[-1].inside
        line, is_spaced = line + word.count("\n"), bool(match["gap"]) or word == "\n"
    # The branches of an #if may each open a C function's body.
    if unclosed := [token for token in stack if dialect != C or token.text != "{"]:
        raise InputError(f"a bracket opens on line {unclosed[0].line} and never closes")
    if stack and stack[-1].inside is not None:
        stack[-1].inside.append(_Token("?", line, True))
    return top


def _split(tokens: list[_Token], *marks: str) -> list[list[_Token]]:
    parts: list[list[_Token]] = [[]]
    for token in tokens:
        if token.text in marks:
            parts.append([])
        elif token.text != "\n":
            parts[-1].append(token)
    return [part for part in parts if part]


def _elements(tokens: list[_Token], dialect: str) -> Iterator[list[_Token]]:
    """Outside C a space parts values too, so `1 -1` is two of them, while `1 - 1` is one."""
    for part in _split(tokens, ","):
        start = 0
        for index, token in enumerate(part[1:] if dialect != C else [], 1):
            is_sign = token.text in "+-" and index + 1 < len(part) and not part[index + 1].is_spaced
            begins = is_sign or token.text[0] not in "+-*/^:=<>&|"
            if token.is_spaced and begins and part[index - 1].text not in "+-*/^:=<>&|":
                yield part[start:index]
                start = index
        yield part[start:]


def _item(tokens: list[_Token], dialect: str) -> Value:
    name = ""
    if len(tokens) > 2 and tokens[-2].text in "=:" and (tokens[-1].inside or tokens[-2].text == "="):
        name, tokens = tokens[-3].text.strip("'\""), tokens[-1:]
    return Value(name, f"line {tokens[0].line}", _value(tokens, dialect))


def _array(bracket: _Token, dialect: str) -> Any:
    tokens, where = bracket.inside or [], f"line {bracket.line}"
    if tokens and all(token.text in "+-,\n" for token in tokens):
        return "".join(token.text for token in tokens if token.text in "+-")
    items = [_item(part, dialect) for row in _split(tokens, ";") for part in _elements(row, dialect)]
    if any(item.name for item in items):
        return Members(items)
    is_matlab = dialect == MATLAB and bracket.text == "["
    has_semicolons = len(_split(tokens, ";")) > 1
    is_wrapped = dialect == C or (not is_matlab and ",\n" in _source(tokens))
    rows = _split(tokens, ";") if is_wrapped else _split(tokens, ";", "\n")
    sizes = [len(list(_elements(row, dialect))) for row in rows]
    content = listed(items)
    if isinstance(content, np.ndarray) and content.ndim == 1:
        if len(set(sizes)) == 1 and sum(sizes) == len(content) and len(rows) > 1 and sizes[0] > 1:
            matrix = content.reshape(len(rows), -1)
            return matrix if is_matlab or has_semicolons else matrix.view(Wrapped)
        if has_semicolons and max(sizes) > 1:
            parts = [_array(bracket._replace(inside=row), LIST) for row in _split(tokens, ";")]
            content = listed([Value("", where, part) for part in parts])
            return content if isinstance(content, np.ndarray) else Unread(str(bracket), "its rows differ in length")
    elif is_matlab and max(sizes, default=0) > 1 and not isinstance(content, Unread):  # its parts are joined end to end
        return Unread(str(bracket))
    return content


def _value(tokens: list[_Token], dialect: str) -> Any:
    first, last = tokens[0], tokens[-1]
    if len(tokens) == 1 and len(first.text) > 1 and first.text[0] in "'\"":
        return first.text[1:-1]
    text = _source(tokens)
    if (to_number(text) is not None and first.text != "(") or re.fullmatch(r"0[xXbB]\w+|\(\S+j\)", text):
        return Numeral(text)
    if len(tokens) == 1 and first.inside is not None:
        parts = _split(first.inside, ",")
        inner = _value(parts[0], dialect) if len(parts) == 1 else None
        # Brackets around one array change nothing, and nor do parentheses around a number.
        is_idle = isinstance(inner, np.ndarray) or (first.text == "(" and isinstance(inner, Numeral))
        return inner if is_idle else _array(first, dialect)
    if len(tokens) == 2 and last.text == "(" and last.inside and CONVERSION.fullmatch(first.text.rpartition(".")[2]):
        return _value((_split(last.inside, ",") or [[first]])[0], dialect)
    if len(tokens) in (2, 3) and (first.text in "+-" or last.text in ("'", ".'")):
        inner = _value(tokens[1:] if first.text in "+-" else tokens[:-1], dialect)
        if isinstance(inner, np.ndarray):
            return {"-": -inner, "+": inner}.get(first.text, inner.conj().T if last.text == "'" else inner.T)
    return Unread(text)


def _assign(left: list[_Token], right: list[_Token], dialect: str, variables: Variables) -> None:
    place = max(
        (index for index, token in enumerate(left) if token.text[0].isalpha() or token.text[0] == "_"), default=0
    )
    # Attributes such as PROGMEM stand after the size.
    place = next((index - 1 for index, token in enumerate(left) if index and token.text == "["), place)
    name, where = left[place].text if left[place].inside is None else "", f"line {left[place].line}"
    index, content = _source([token for token in left[place + 1 :] if token.inside]), _value(right, dialect)
    if dialect == C and (place > 0 or right[0].text == "{"):  # a declaration, whose index is its size
        size = re.fullmatch(r"\[(\d+)\]", index)
        if size and isinstance(content, np.ndarray) and content.shape[0] != int(size[1]):
            content = Unread(_source(right), f"it is declared with {size[1]} values, but lists {len(content)}")
        index = ""
    variables.assign(name, where, content, index)


def _statements(tokens: list[_Token], dialect: str, variables: Variables) -> None:
    statement: list[_Token] = []
    for token in [*tokens, _Token(";", 0, False)]:
        words = [earlier.text for earlier in statement[:1] + statement[-1:]]
        is_define = bool(words) and words[0].endswith("define") and words[0][0] == "#"
        if token.text == "{" and dialect == C and not is_define and not _holds_values(token, words):
            _statements(token.inside or [], dialect, variables)
        elif token.text == "\n" and not is_define and (dialect == C or words[-1:] == ["="]):
            continue
        elif token.text not in (";\n" if is_define else ";\n,"):
            statement.append(token)
            continue
        _statement(statement, is_define, dialect, variables)
        statement = []


def _holds_values(brace: _Token, before: list[str]) -> bool:
    """Whether a C brace opens an array and not a block."""
    texts = [token.text for token in brace.inside or []]
    return before[-1:] == ["="] or ("," in texts and ";" not in texts and "{" not in texts and before[-1:] != ["("])


def _statement(tokens: list[_Token], is_define: bool, dialect: str, variables: Variables) -> None:
    mark = next((index for index, token in enumerate(tokens) if re.fullmatch(r"[-+*/^]?=", token.text)), 0)
    if is_define and len(tokens) > 2:
        has_commas = any(token.text == "," for token in tokens)
        _assign(
            tokens[1:2], [_Token("{", tokens[1].line, False, tokens[2:])] if has_commas else tokens[2:], C, variables
        )
    elif 0 < mark < len(tokens) - 1 and tokens[mark].text == "=":
        _assign(tokens[:mark], tokens[mark + 1 :], dialect, variables)
    elif len(tokens) > 1 and tokens[-1].text == "{" and dialect == C:  # C++ needs no "="
        _assign(tokens[:-1], tokens[-1:], dialect, variables)
    elif tokens:
        where, content = f"line {tokens[0].line}", _value(tokens, dialect)
        if mark:
            variables.alter(tokens[0].text, where)
        aside = Unread(_source(tokens), "it is given no name", is_aside=True)
        variables.assign("", where, aside if isinstance(content, Unread) else content)


def parse_arrays(text: str, dialect: str) -> Members:
    """The assignments of a C or MATLAB program."""
    variables = Variables()
    _statements(_tokens(tidy(text), dialect, 1), dialect, variables)
    return Members(variables.values)


def parse_list(text: str, line: int = 1) -> Value:
    """One list as Python, MATLAB or LaTeX write it, with the name that it is given."""
    for pattern, plain in _LATEX:
        text = re.sub(pattern, plain, text)
    name, _, rest = tidy(text).partition("=") if re.match(r"[^\[(]{1,80}=", text) else ("", "", tidy(text))
    tokens = [token for token in _tokens(rest.strip().rstrip(";,."), LIST, line) if token.text != "\n"]
    if not any(token.inside for token in tokens):
        tokens = _tokens(f"[{rest}\n]", LIST, line)
    return Value(name.strip(), f"line {line}", _value(tokens, LIST))
