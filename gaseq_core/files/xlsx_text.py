"""Any text in a worksheet's cell. Excel writes a character that XML cannot hold by its number, as in `_x000D_`."""

import re

# XML has no way to hold these, and reads a carriage return as a line feed.
_UNFIT = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}(?![0-9A-Za-z]))")
_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F|FFF[EF])_")


def escape(text: str) -> str:
    return _UNFIT.sub(lambda unfit: f"_x{ord(unfit[0]):04X}_", _LOOKS_ESCAPED.sub("_x005F_", text))


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda escaped: chr(int(escaped[1], 16)), text)
