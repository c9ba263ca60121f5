"""Stripping a written code down to its tokens."""

import re
import unicodedata

# An em dash is left alone: word processors make it from two minus signs as well as from one.
_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–", "-") | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_ASSIGNMENT = re.compile(r"^[^=\n]{0,80}=")
_DECORATION = re.compile(
    r"""\\begin\{array\}\{[^{}]{0,300}\} | \\(?:begin|end)\{\w{1,20}\*?\}
    | \\(?:left|right|quad|qquad|cr|nonumber|hline)\b
    | \\[,;:! ] | (?:np\.|numpy\.)?(?:as)?array(?=\() | \.{3} | \^\{?(?:T|\\top)\}?
    | [\[\](){}$'"`‘’“”&;,~\\]""",
    re.VERBOSE,
)
_LOOSE_SIGN = re.compile(r"(?<![^\s])([-+]) +(?=1(?![^\s]))")
_SPACED_COMPLEX = re.compile(r"(?<=[0-9.]) +([-+]) +(?=[0-9.]+(?:e[-+]?[0-9]+)?[ij])")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")


def tidy(text: str) -> str:
    """Plain forms for typographic minus signs, spaces and digits."""
    return (text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_DASHES)).strip()


def tokenise(text: str) -> list[str]:
    """The values, in lower case, without the brackets, separators and variable name of Python, MATLAB or LaTeX."""
    text = tidy(text)
    if text.isalnum() or not text.strip("+-"):
        return [text.lower()] if text else []
    bare = _DECORATION.sub(" ", _ASSIGNMENT.sub("", re.sub(r"dtype=[\w.'\"]+", "", text))).lower().rstrip(" .")
    return _LOOSE_SIGN.sub(r"\1", _SPACED_COMPLEX.sub(r"\1", bare)).split()


def to_number(token: str) -> complex | None:
    """A real or complex number in the style of Python or MATLAB, or a bare sign as ±1."""
    if token in ("+", "-"):
        return 1 if token == "+" else -1
    if "_" in token or not token.isascii():
        return None
    try:
        return complex(token[:-1] + "j" if token.endswith("i") else token)
    except ValueError:
        return None


def with_decimal_point(cell: str) -> str:
    return cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell


def looks_like_words(text: str) -> bool:
    """Whether text that is no code is a title or a header, and not a code with a slip in it."""
    return bool(re.search(r"[^\W\d_]", text)) and not re.search(
        r"[-+]{3}|[01]{5}|(?:[-+]?1[ ,;&\t]+){3}|^0x", text.lower()
    )
