"""Drawing users' labels in any script. matplotlib's own font lacks Chinese and many others, and it seeks no further."""

from contextlib import suppress
from typing import NamedTuple

from matplotlib import font_manager, rcParams
from matplotlib.font_manager import FontProperties


class Lettering(NamedTuple):
    """Font families, to be tried in turn for each character, and the characters that none of them has."""

    families: list[str]
    missing: set[str]


def _absent_from(family: str, characters: set[str]) -> set[str]:
    font = font_manager.get_font(font_manager.findfont(FontProperties(family=[family])))
    return {character for character in characters if not font.get_char_index(ord(character))}


def lettering_for(text: str) -> Lettering:
    """The usual fonts, and then as many installed ones as the text needs."""
    families, missing = list(rcParams["font.family"]), set(text)
    for family in families:
        missing = _absent_from(family, missing)
    # matplotlib lists the fonts once and for all, so its own list lacks any that were installed since.
    for path in sorted(font_manager.findSystemFonts()) if missing else ():
        with suppress(OSError, RuntimeError, ValueError):  # a damaged font, or one of bitmaps
            font = font_manager.get_font(path)
            if any(font.get_char_index(ord(character)) for character in missing):
                font_manager.fontManager.addfont(path)
                missing = _absent_from(font.family_name, missing)
                families.append(font.family_name)
    return Lettering(families, missing)
