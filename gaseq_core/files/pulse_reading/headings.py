"""What a column's heading, or a variable's name, says that it holds, and in which unit."""

import math
import re
from enum import Enum
from functools import lru_cache

from gaseq_core.files.reading.names import words_in
from gaseq_core.files.reading.tokens import tidy


class Quantity(Enum):
    TIME = "time"
    INDEX = "index"
    IN_PHASE = "I"
    QUADRATURE = "Q"
    MAGNITUDE = "magnitude"
    PHASE = "phase"
    CHANNEL = "channel"  # an instrument's input, which may carry anything
    OTHER = "other"  # surely not the pulse


SECONDS = {"ms": 1e-3, "us": 1e-6, "μs": 1e-6, "usec": 1e-6, "ns": 1e-9, "nsec": 1e-9, "msec": 1e-3, "ps": 1e-12} | {
    f"{prefix}{name}": size
    for prefix, size in {"": 1.0, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9}.items()
    for name in ("s", "sec", "second", "seconds")
}
DEGREE = math.pi / 180
RADIANS = (
    dict.fromkeys(["rad", "rads", "radian", "radians"], 1.0)
    | dict.fromkeys(["°", "deg", "degs", "degree", "degrees", "grad"], DEGREE)
    | dict.fromkeys(["cycle", "cycles", "turn", "turns"], 2 * math.pi)
)
VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "uv": 1e-6, "μv": 1e-6}
DECIBELS = {"db", "dbm", "dbv", "dbmv", "dbuv", "dbμv", "dbfs", "dbw"}
_AMOUNT = re.compile(r"(?<![\w.])[\d.]+ ?(?:[^\W\d]+|°)$")
_MOST_WORDS = 5
_COUNTS = {"sequence", "samples"}
_UNITS = {*SECONDS, *RADIANS, *VOLTS, *DECIBELS, "a", "ma", "amp", "ampere", "counts", "lsb", "lin", "linear", "au"}

# A heading is one of these if any of its words is.
_BY_ANY_WORD = {
    Quantity.TIME: {"t", "time", "times", "timestamp"},
    Quantity.IN_PHASE: {"i", "re", "real", "inphase", "idata"},
    Quantity.QUADRATURE: {"q", "im", "imag", "imaginary", "quad", "quadrature", "qdata"},
    Quantity.PHASE: {"phase", "phases", "phi", "ph", "angle", "ang", "arg", "theta"},
    Quantity.MAGNITUDE: {"magnitude", "mag", "amplitude", "ampl", "amp", "abs", "modulus", "envelope", "env"},
    Quantity.CHANNEL: {"ch", "chan", "channel", "c", "voltage", "value", "signal", "sample", "samples"},
}
# These words are common in titles too, so they count only if the heading has no others.
_BY_ALL_WORDS = {
    Quantity.INDEX: {"index", "idx", "n", "k", "nr", "no", "num", "number", "row", "point", "sample"},
    Quantity.OTHER: {"f", "freq", "frequency", "hz", "khz", "mhz", "ghz", "power", "filter", "tap", "taps"}
    | {"trigger", "trig", "marker", "sync", "gate", "clock"},
}


def is_unit(cell: str) -> bool:
    """Whether it could stand in a row of units. Some oscilloscopes call the unit of their index "Sequence"."""
    return tidy(cell).strip("()[] ").replace(".", "").lower() in {*_UNITS, *_COUNTS, "-"}


@lru_cache(maxsize=256)
def unit_of(heading: str) -> str:
    """The unit at the end of a heading, in lower case. A bare `s` is only a name, and "at 10 dBm" is a title."""
    text = tidy(heading).strip()
    if _AMOUNT.search(text):
        return ""
    for last in (*re.findall(r"[^\W\d_]+|°", text.lower())[-1:], *words_in(text)[-1:]):
        if last in _UNITS and not (len(text) == 1 and text.isalpha()):
            return str(last)
    return ""


@lru_cache(maxsize=256)
def quantity_of(heading: str) -> Quantity | None:
    unit, words = unit_of(heading), set(words_in(re.sub(r"(?i)\bin[- _]phase", "inphase", heading)))
    if len(words) > _MOST_WORDS:
        return None
    if unit in RADIANS:
        return Quantity.PHASE
    if unit in DECIBELS:
        return Quantity.MAGNITUDE
    if {"i", "q"} <= words:
        return Quantity.CHANNEL
    if heading == "#" or heading.lower().endswith("(sequence)"):
        return Quantity.INDEX
    found = [quantity for quantity, known in _BY_ALL_WORDS.items() if words and words != {"sample"} and words <= known]
    # I(t) is no time, and "real time" is.
    named = words - {"t"} if "(t)" in heading else words
    found += [quantity for quantity, known in _BY_ANY_WORD.items() if named & known]
    if unit in SECONDS and found[:1] in ([], [Quantity.CHANNEL]):
        return Quantity.TIME
    return found[0] if found else Quantity.CHANNEL if unit in VOLTS else None
