"""Codes by name, and whom the published ones are credited to. No search reads this module."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from gaseq_core.codes.code import Code
from gaseq_core.codes.families import BARKER, FAMILY_PHASES, named_phases
from gaseq_core.errors import InputError


def named_code(text: str) -> Code | None:
    """The code for a name such as `barker13` or `legendre:59`, or None if the text is no such name."""
    phases = named_phases(text)
    return None if phases is None else Code.from_phases(phases)


def members_of(families: Iterable[str], n: int) -> dict[str, Code]:
    """By their names. Most families have only some lengths."""
    members = {}
    for name in (f"{family}:{n}" for family in families):
        with suppress(InputError):
            members[name] = Code.of(name)
    return members


def members_of_length(n: int) -> dict[str, Code]:
    """The single pulses of `n` chips in the named families, and the products of two Barker codes, by their names."""
    products = [f"barker{outer}x{inner}" for outer in BARKER for inner in BARKER if outer * inner == n]
    members = members_of((family for family in FAMILY_PHASES if family not in ("rotated-legendre", "golay")), n)
    return members | {name: Code.of(name) for name in products}


class Published(NamedTuple):
    code: Code
    source: str
    note: str | None = None


_CREDITS: dict[str, tuple[str, str | None]] = {
    **{f"barker:{n}": ("Barker", None) for n in BARKER},
    "legendre:59": ("Legendre", None),
    "alphaseq:59": ("AlphaSeq", None),
    "hpgan:59": ("HpGAN", "misprint corrected"),
    "hpgan-printed:59": ("HpGAN", "as the GASeq paper prints it"),
    "gaseq:59": ("GASeq paper (Xie, Zhang, Shao, Lu)", None),
    "labs:59": ("LABS literature", "best merit factor"),
    "frank:16": ("Frank", None),
    "p4:59": ("P4", None),
}
PUBLISHED = {name: Published(code, *credit) for name, credit in _CREDITS.items() if (code := named_code(name))}
