"""The fonts that ship with matplotlib, and installed ones only for the characters they lack."""

import contextlib
import functools
import unicodedata
from collections.abc import Iterator

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.font_manager import FontEntry, FontProperties, fontManager
from matplotlib.ft2font import FaceFlags, FT2Font

from wpcn.plots.faults import warn

_MOST_NAMED = 5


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
    region = _region(text)
    for entry, held in sorted(_installed(missing), key=lambda each: _rank(region, each[0])):
        if held.isdisjoint(missing):
            continue
        _register(entry.fname)
        font = _font_of(entry.name)  # another file may have the same name
        if (left := _lacking(font, missing)) == missing:
            continue
        mpl.rcParams["font.family"] = [*mpl.rcParams["font.family"], entry.name]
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


def _installed(wanted: set[str]) -> Iterator[tuple[FontEntry, set[str]]]:
    """Yield the installed fonts that have some of these characters, each with those that it has.

    Matplotlib's own list is as old as its cache. It leaves coloured glyphs blank.
    """
    for path in font_manager.findSystemFonts():
        with contextlib.suppress(OSError, RuntimeError, ValueError):  # damaged, or bitmaps
            for font in _faces(path):
                held = wanted - _lacking(font, wanted)
                only_boxes = "lastresort" in font.family_name.lower().replace(" ", "")
                if held and not only_boxes and FaceFlags.COLOR not in font.face_flags:
                    yield font_manager.ttfFontProperty(font), held


def _faces(path: str) -> Iterator[FT2Font]:
    """Open each font in a file. Matplotlib 3.10 reads only a collection's first."""
    yield (first := FT2Font(path))
    if hasattr(first, "face_index"):
        yield from (FT2Font(path, face_index=index) for index in range(1, first.num_faces))


@functools.cache
def _register(path: str) -> None:
    fontManager.addfont(path)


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
