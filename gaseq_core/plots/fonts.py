"""Drawing users' labels in any script. matplotlib's own font lacks Chinese and many others, and it seeks no further."""

from contextlib import suppress

from matplotlib import font_manager, rcParams
from matplotlib.font_manager import FontProperties


def _absent_from(family: str, characters: set[str]) -> set[str]:
    font = font_manager.get_font(font_manager.findfont(FontProperties(family=[family])))
    return {character for character in characters if not font.get_char_index(ord(character))}


def _installed_families_with(characters: set[str]) -> list[str]:
    """matplotlib lists the fonts once and for all, so its own list lacks any that were installed since."""
    families = set()
    for path in font_manager.findSystemFonts():
        with suppress(OSError, RuntimeError, ValueError):  # a damaged font, or one of bitmaps
            font = font_manager.get_font(path)
            if any(font.get_char_index(ord(character)) for character in characters):
                font_manager.fontManager.addfont(path)
                families.add(font.family_name)
    return sorted(families)


def lettering_for(text: str) -> tuple[list[str], set[str]]:
    """The usual font families, then as many installed ones as the text needs; and the characters that all lack."""
    families, missing = list(rcParams["font.family"]), set(text)
    for family in families:
        missing = _absent_from(family, missing)
    for family in _installed_families_with(missing) if missing else ():
        if missing and (still_missing := _absent_from(family, missing)) != missing:
            families.append(family)
            missing = still_missing
    return families, missing
