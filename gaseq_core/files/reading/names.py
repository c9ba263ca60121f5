"""What a heading, a key or a variable's name says of its value."""

import re
from functools import lru_cache

from gaseq_core.files.reading.tokens import tidy
from gaseq_core.problems.problem import CONDITIONS, OF_ONE_FILTER

_NAMES = {
    "code": "code codes sequence sequences seq chip chips phasecode binarycode signs bits bitstring binary iandq",
    "phases": "phases phase radians phasesrad phasesradians phaserad phaseradians phasesinradians phasevalues",
    "degrees": "degrees phasesdeg phasesdegrees phasedeg phasedegrees",
    "hex": "hex hexadecimal hexcode codehex",
    "runs": "runs runlengths runlength rle",
    "n": "n l length len codelength codelen sequencelength lengthn lengthl nchips",
    "label": "label name codename comment note notes description",
    "source": "source reference",
    "units": "unit units phaseunit phaseunits",
    **{field: field.replace("_", "") for field in ("scr", *CONDITIONS) if field not in OF_ONE_FILTER},
}
_FIELD_OF = {name: field for field, names in _NAMES.items() for name in names.split()}
# The fields that can hold a code, in order of preference.
HOLDERS = ("code", "phases", "degrees", "hex", "runs")
DESCRIPTIONS = _NAMES.keys() - HOLDERS

_CODE_WORD = re.compile(
    r"(?<!en|de|op|ni)code(?!c)|barker|seq|chip|golay|legendre|kasami|preamble|complementary|\b(cod|coordinate|gold|mls|mps|pn|prn|prbs|frank)\b"
)
_OTHER_WORD = re.compile(
    r"\b(n(?= )|num|number|count|len|length|size|shape|width|rate|time|duration|period|freq|frequency|type|kind|mode"
    r"|id|index|indices|idx|offset|shift|delay|lag|error|exit|return|escape|status|version|seed|state|init|register|poly|polynomial"
    r"|tap|filter|fir|weight|coef|coeff|coefficient|kernel|window|mask|flag|enable|enabled|gain|amplitude|channel"
    r"|acf|corr|autocorr|autocorrelation|sidelobe|colou?r|rgb|axis|axes|[xyz]?lim|origin|pos|position|velocity"
    r"|direction|message|payload|constellation|energy|evaluation|iteration|phase word)s?\b"
)
_NOTATION_WORDS = {
    "hex": r"\bhex",
    "runs": r"\b(run ?length|rle\b)",
    "degrees": r"\bdeg",
    "phases": r"\b(rad|phases)\b",
}
_PART = re.compile(
    r"(.*?)[ _.]?(?:(?<![a-z])|(?=(?-i:[A-Z])))"
    r"(?:(real|re|i|in.?phase)|imag|imaginary|im|q|quadrature)(?: part| ?[(\[]\w+[)\]])?",
    re.IGNORECASE,
)


def words_in(name: str) -> list[str]:
    """In lower case, whether spaces, underscores or capitals part them."""
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", tidy(name[:80]))]


@lru_cache(maxsize=1024)
def field_named(name: str) -> str | None:
    """The field that has this very name."""
    return _FIELD_OF.get(re.sub("[^a-z0-9]", "", tidy(name[:40]).lower()))


@lru_cache(maxsize=1024)
def role_of(name: str) -> str | None:
    """A field, going by the words in the name, or "other" if they speak of something else."""
    words = words_in(name)
    if field_named(name) or len(words) > 5:
        return field_named(name)
    text = " ".join(words)
    notation = next((field for field, word in _NOTATION_WORDS.items() if re.search(word, text)), None)
    if name[-1:].isdigit():  # barker_length_13 is a code, and barker_length is not
        text = re.sub(r"\b(length|len|n)$", "", text)
    if notation != "runs" and _OTHER_WORD.search(text):
        return "other"
    if _CODE_WORD.search(text):
        return notation or "code"
    return notation if notation in ("hex", "runs") else None


@lru_cache(maxsize=1024)
def part_named(name: str) -> tuple[str, bool] | None:
    """For a name such as `I` or `chip_imag`, that of the whole, and whether this is its real part."""
    match = _PART.fullmatch(name[:80].strip())
    return (match[1], bool(match[2])) if match else None
