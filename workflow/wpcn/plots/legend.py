"""The title, legend and notes above the panels, where they can hide no data."""

import math
import re
from collections.abc import Iterable, Sequence

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text

from wpcn.plots.labels import as_typed
from wpcn.plots.spec import PlotSpec

_MOST_ENTRIES = 40
_WIDTH = 0.97
"""The share of the figure's width that a row may take."""
_GAP = 0.035
"""Inches between blocks."""
_WORD = re.compile(r"(?:\\\$|\$[^$]*\$|[^ ])+")
"""A formula is part of one word, whatever spaces it holds."""


def header(
    figure: Figure, spec: PlotSpec, groups: Iterable[Sequence[Line2D]], notes: Iterable[str] = ()
) -> None:
    """Grow the figure by its title, a legend for each group of entries, and the notes."""
    blocks: list[Legend | Text] = []
    if spec.title:
        blocks.append(_paragraph(figure, [as_typed(spec.title)], mpl.rcParams["figure.titlesize"]))
    blocks += [_legend(figure, entries) for entries in groups if entries]
    if sentences := list(dict.fromkeys(notes)):
        blocks.append(_paragraph(figure, sentences, mpl.rcParams["legend.fontsize"]))
    heights = [block.get_window_extent().height / figure.dpi + _GAP for block in blocks]
    body = figure.get_figheight()
    total = body + sum(heights)
    figure.set_figheight(total)
    if engine := figure.get_layout_engine():
        engine.set(rect=(0, 0, 1, body / total))  # type: ignore[call-arg]
    for index, block in enumerate(blocks):
        top = (0.5, 1 - (_GAP + sum(heights[:index])) / total)
        if isinstance(block, Legend):
            block.set_bbox_to_anchor(top)
        else:
            block.set_position(top)


def _legend(figure: Figure, entries: Sequence[Line2D]) -> Legend:
    """Use the fewest rows that fit. Entries read across one row, or down several."""
    if len(entries) > _MOST_ENTRIES:
        more = f"and {len(entries) - _MOST_ENTRIES} more: see the table"
        entries = [*entries[:_MOST_ENTRIES], Line2D([], [], label=more, linestyle="")]
    labels = [str(entry.get_label()) for entry in entries]
    lined = any(entry.get_linestyle() != "None" for entry in entries)
    for rows in range(1, len(entries) + 1):
        legend = figure.legend(
            entries,
            labels,
            loc="upper center",
            ncols=math.ceil(len(entries) / rows),
            borderaxespad=0,
            handlelength=None if lined else 0.9,
        )
        if legend.get_window_extent().width < _WIDTH * figure.bbox.width or rows == len(entries):
            break
        legend.remove()
    return legend


def _paragraph(figure: Figure, sentences: list[str], size: float) -> Text:
    """Break text into lines that fit: between sentences, or else between words."""
    text = figure.text(0.5, 1, "", fontsize=size, ha="center", va="top", linespacing=1.15)

    def fits(line: str) -> bool:
        text.set_text(line)
        return text.get_window_extent().width < _WIDTH * figure.bbox.width

    lines: list[str] = []
    for sentence in sentences:
        for piece in [sentence] if fits(sentence) else _WORD.findall(sentence):
            if lines and fits(longer := f"{lines[-1]} {piece}"):
                lines[-1] = longer
            else:
                lines.append(piece)
    text.set_text("\n".join(lines))
    return text
