"""Text broken into lines that fit, and figures grown to hold the lines."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.text import Text

from wpcn.plots.fonts import suits_formulas

_ATOM = re.compile(r"\\\$|\$[^$]*\$|.")
"""A character, or a whole formula."""
_CLOSING = ",.;:!?)]%，。、；：！？）」』》"
"""No line starts with one of these."""

# Inches.
_Y_AXIS, _COLOUR_BAR, _LETTER, _X_AXIS = 0.6, 0.65, 0.25, 0.35
"""What each takes from a panel."""
_SPARE = 0.3
"""What a y label may take from its panel before the figure widens."""


def size(text: Text) -> tuple[float, float]:
    """Return a text's length and thickness in inches, whichever way it is turned."""
    figure = text.get_figure(root=True)
    assert figure is not None
    box = Text.get_window_extent(text)  # without an annotation's leader
    width, height = box.width / figure.dpi, box.height / figure.dpi
    return (height, width) if text.get_rotation() == 90 else (width, height)


def wrap(text: Text, room: float, sentences: Sequence[str] = ()) -> float:
    """Fill a text with lines of at most `room` inches, and return the thickness beyond one line.

    The words are its own, or else these sentences.
    """

    def fits(line: str) -> bool:
        if is_math_text(line) and not suits_formulas(line):
            return False
        text.set_text(line)
        return size(text)[0] <= room

    lines: list[str] = []
    for sentence in sentences or [text.get_text()]:
        for index, typed in enumerate(sentence.split("\n")):
            for at, piece in enumerate(_pieces(f"{typed} ", fits)):
                if lines and (at or not index) and fits((lines[-1] + piece).rstrip(" ")):
                    lines[-1] += piece
                else:
                    lines.append(piece)
    text.set_text("\n".join(line.rstrip(" ") for line in lines))
    return size(text)[1] * (1 - 1 / len(lines)) if len(lines) > 1 else 0.0


def _pieces(words: str, fits: Callable[[str], bool], level: int = 0) -> Iterator[str]:
    """Split what is too long: between values, or else words, or else characters."""
    if level == 3 or fits(words.rstrip(" ")):
        yield words
        return
    parts, formulas = [""], is_math_text(words)
    for atom in _ATOM.findall(words):
        last = parts[-1]
        clings = atom in _CLOSING or unicodedata.category(atom[0]) in ("Mn", "Mc", "Me", "Cf")
        wide = unicodedata.east_asian_width(atom[0]) == "W"  # such scripts have no spaces
        breaks = (
            formulas and last.endswith(", "),
            last.endswith(" ") or (wide and not clings),
            not clings or len(last) > 8,
        )
        if last and atom != " " and breaks[level]:
            parts.append("")
        parts[-1] += atom
    for part in parts:
        yield from _pieces(part, fits, level + 1)


def grow(figure: Figure, across: float = 0.0, up: float = 0.0) -> None:
    """Enlarge a figure by so many inches, where they are positive."""
    figure.set_size_inches(
        figure.get_figwidth() + max(across, 0), figure.get_figheight() + max(up, 0)
    )


def fit_panels(figure: Figure) -> None:
    """Wrap the titles and labels of a grid of panels, and grow the figure by the lines added."""
    places = {panel: place for panel in figure.axes if (place := panel.get_subplotspec())}
    if not places:
        return
    rows, columns = next(iter(places.values())).get_geometry()[:2]
    tall = (figure.get_figheight() - _X_AXIS) / rows - 0.2
    thick = max(wrap(panel.yaxis.label, tall) for panel in places)
    grow(figure, across=thick - _SPARE)
    beside = max(map(_beside, places))
    wide = (figure.get_figwidth() - _Y_AXIS - thick - beside) / columns
    added = [0.0] * rows
    for panel, place in places.items():
        lines = wrap(panel.title, wide - 2 * _LETTER * bool(panel.get_title("left")))
        lines += wrap(panel.xaxis.label, wide)
        added[place.rowspan[0]] = max(added[place.rowspan[0]], lines)
    shared = sum(wrap(text, figure.get_figwidth() - _Y_AXIS) for text in figure.texts)
    grow(figure, up=sum(added) + shared)


def _beside(panel: Axes) -> float:
    """Return the inches that a colour bar or a legend takes on a panel's right."""
    if any(each.colorbar for each in panel.collections):
        return _COLOUR_BAR
    legend = panel.get_legend()
    reach = legend.get_window_extent().x1 - panel.bbox.x1 if legend else 0
    return max(reach / panel.figure.dpi, 0)
