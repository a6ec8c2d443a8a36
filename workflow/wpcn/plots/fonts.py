"""The fonts that ship with matplotlib, and installed ones only for the characters they lack."""

import contextlib
import functools
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.font_manager import FontEntry, FontProperties, fontManager
from matplotlib.ft2font import FaceFlags, FT2Font

from wpcn.plots.faults import warn

_MOST_NAMED = 5


@contextlib.contextmanager
def shipped_only() -> Iterator[None]:
    """Hide the installed fonts, since one may have the name of a font of the style."""
    known, home = fontManager.ttflist, Path(mpl.get_data_path())
    fontManager.ttflist = [entry for entry in known if Path(entry.fname).is_relative_to(home)]
    try:
        yield
    finally:
        fontManager.ttflist = known


def suits_formulas(text: str) -> bool:
    """Tell whether text may share a line with a formula, where no font stands in for the first."""
    return text.isascii() or not _lacking(_font_of(mpl.rcParams["font.family"][0]), set(text))


def cover(text: str) -> None:
    """Add to the current style the installed fonts that this text needs, or warn."""
    missing = {each for each in text if not _is_blank(each)}
    for family in mpl.rcParams["font.family"]:
        missing = missing and _lacking(_font_of(family), missing)
    if not missing:
        return
    for entry in sorted(_installed(), key=functools.partial(_rank, _region(text))):
        font = _opened(entry)
        if font is None or (left := _lacking(font, missing)) == missing:
            continue
        name = f"{entry.name} in {entry.fname}"  # so that it selects this file and no other
        fontManager.ttflist.append(replace(entry, name=name))
        mpl.rcParams["font.family"] = [*mpl.rcParams["font.family"], name]
        if _has_postscript_outlines(font):
            mpl.rcParams["pdf.fonttype"] = 3  # Type 42 holds only TrueType outlines
        if not (missing := left):
            return
    named = [each for each in dict.fromkeys(text) if each in missing]
    words = [f"{each * each.isprintable()} (U+{ord(each):04X})".strip() for each in named]
    more = f" and {len(words) - _MOST_NAMED} more" if len(words) > _MOST_NAMED else ""
    warn(
        f"no installed font has {', '.join(words[:_MOST_NAMED])}{more}, so boxes are drawn; "
        "install a font for that script, such as Noto, and delete the figure to redraw it"
    )


def _is_blank(character: str) -> bool:
    """Line breaks, joiners and variation selectors need no glyph."""
    selects = unicodedata.name(character, "").startswith("VARIATION SELECTOR")
    return character == "\n" or selects or unicodedata.category(character) == "Cf"


def _font_of(family: str) -> FT2Font:
    return font_manager.get_font(fontManager.findfont(FontProperties(family=[family])))


def _lacking(font: FT2Font, characters: set[str]) -> set[str]:
    return {each for each in characters if not font.get_char_index(ord(each))}


def _installed() -> list[FontEntry]:
    """List the fonts that are installed now: matplotlib's own list is as old as its cache."""
    known = fontManager.ttflist
    found: list[FontEntry] = []
    fontManager.ttflist = found
    try:
        for path in font_manager.findSystemFonts():
            with contextlib.suppress(OSError, RuntimeError, ValueError):  # damaged, or bitmaps
                fontManager.addfont(path)
    finally:
        fontManager.ttflist = known
    return [entry for entry in found if "lastresort" not in entry.name.lower().replace(" ", "")]


def _opened(entry: FontEntry) -> FT2Font | None:
    """Open a font, unless its glyphs are coloured pictures, which matplotlib leaves blank."""
    face = getattr(entry, "index", 0)  # matplotlib 3.10 reads only a collection's first face
    font = FT2Font(entry.fname, face_index=face) if face else FT2Font(entry.fname)
    return None if FaceFlags.COLOR in font.face_flags else font


def _has_postscript_outlines(font: FT2Font) -> bool:
    """OpenType gives their `maxp` table the version 0.5, and that of TrueType outlines 1.0."""
    table = font.get_sfnt_table("maxp")
    return table is None or table["version"][0] == 0


def _region(text: str) -> str:
    """Tell which forms of the Chinese characters a text wants, as fonts' names put it."""
    scripts = {unicodedata.name(each, "?").split()[0] for each in text}
    return "JP" if scripts & {"HIRAGANA", "KATAKANA"} else "KR" if "HANGUL" in scripts else "SC"


def _rank(region: str, entry: FontEntry) -> tuple[bool | int | str, ...]:
    """Put first the upright, regular fonts with serifs, like the style's own."""
    words = entry.name.split()
    weight = font_manager.weight_dict.get(str(entry.weight)) or int(entry.weight)
    unlike = entry.style != "normal", abs(weight - 400), "Serif" not in words, region not in words
    return *unlike, entry.name, entry.fname
