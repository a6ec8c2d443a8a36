"""The title and legends above the panels, where they can hide no data."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text

from wpcn.plots.caption import CaptionedFigure, paragraph
from wpcn.plots.faults import warn
from wpcn.plots.labels import as_typed
from wpcn.plots.spec import PlotSpec
from wpcn.plots.wrapping import fit_panels, grow, wrap

_MOST_ENTRIES = 40
_NOTICE = "#A02000"
"""The colour of the line that says that a figure is not the paper's."""
_WIDTH = 0.97
"""The share of the figure's width that a row may take."""
_GAP = 0.035
"""Inches between blocks."""
_HANDLE = 0.4
"""Inches of an entry that are not its words."""
_BESIDE, _WORDS_BESIDE = 0.75, 1.4
"""Inches that a legend beside the panels may take from them, and that its words may take."""


def header(
    figure: CaptionedFigure,
    spec: PlotSpec,
    groups: Iterable[Sequence[Line2D]],
    notes: Iterable[str] = (),
) -> None:
    """Grow the figure by its title and a legend for each group. The notes go to its caption.

    Call this once the panels have their titles and labels, which it wraps.
    """
    fit_panels(figure)
    blocks: list[Legend | Text] = []
    if spec.notice:
        blocks.append(_paragraph(figure, [spec.notice], mpl.rcParams["font.size"]))
        blocks[0].set(color=_NOTICE)
    if spec.title:
        blocks.append(_paragraph(figure, [as_typed(spec.title)], mpl.rcParams["figure.titlesize"]))
    blocks += [_across(figure, entries) for entries in groups if entries]
    if spec.left_out:
        notes = [*notes, f"For the paper's ideal device: without {', '.join(spec.left_out)}."]
    figure.caption = paragraph(spec.caption, [spec.notice, *notes])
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


def above(panel: Axes, entries: Sequence[Line2D]) -> None:
    """Put a legend above one panel, clear of its letter."""
    figure = panel.get_figure(root=True)
    assert figure is not None
    make = partial(panel.legend, loc="lower right", bbox_to_anchor=(1, 1), handlelength=2)
    legend = _fitted(figure, make, entries, figure.get_figwidth() - 0.8)
    grow(figure, up=legend.get_window_extent().height / figure.dpi - 0.2)


def beside(figure: Figure, rows: Sequence[tuple[Axes, Sequence[Line2D], str | None]]) -> None:
    """Put legends, each with its title, to the right of their rows of panels."""
    width = height = 0.0
    for panel, entries, title in rows:
        legend = panel.legend(
            *_entries(figure, entries, _WORDS_BESIDE),
            title=title,
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            handlelength=1.9,
        )
        box = legend.get_window_extent()
        width = max(width, box.width / figure.dpi - _BESIDE)
        height = max(height, (box.height / panel.bbox.height - 1) * figure.get_figheight())
    grow(figure, width, height)


def _across(figure: Figure, entries: Sequence[Line2D]) -> Legend:
    lined = any(entry.get_linestyle() != "None" for entry in entries)
    make = partial(
        figure.legend, loc="upper center", borderaxespad=0, handlelength=None if lined else 0.9
    )
    return _fitted(figure, make, entries, _WIDTH * figure.get_figwidth())


def _fitted(
    figure: Figure, make: Callable[..., Legend], entries: Sequence[Line2D], room: float
) -> Legend:
    """Use the fewest rows that fit. Entries read across one row, or down several."""
    handles, labels = _entries(figure, entries, room - _HANDLE)
    counts = {math.ceil(len(labels) / rows) for rows in range(1, len(labels) + 1)}
    for columns in sorted(counts, reverse=True):
        legend = make(handles, labels, ncols=columns)
        if legend.get_window_extent().width < room * figure.dpi or columns == 1:
            break
        legend.remove()
    return legend


def _entries(
    figure: Figure, entries: Sequence[Line2D], room: float
) -> tuple[Sequence[Line2D], list[str]]:
    """Return the entries that a legend shows, and their words in lines of `room` inches."""
    if len(entries) > _MOST_ENTRIES:
        warn(f"the legend names only {_MOST_ENTRIES} of {len(entries)} curves; see the table")
        more = f"and {len(entries) - _MOST_ENTRIES} more: see the table"
        entries = [*entries[:_MOST_ENTRIES], Line2D([], [], label=more, linestyle="")]
    ruler, labels = figure.text(0, 0, "", fontsize=mpl.rcParams["legend.fontsize"]), []
    for entry in entries:
        wrap(ruler, room, [str(entry.get_label())])
        labels.append(ruler.get_text())
    ruler.remove()
    return entries, labels


def _paragraph(figure: Figure, sentences: list[str], size: float) -> Text:
    text = figure.text(0.5, 1, "", fontsize=size, ha="center", va="top", linespacing=1.15)
    wrap(text, _WIDTH * figure.get_figwidth(), sentences)
    return text
