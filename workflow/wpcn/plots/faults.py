"""What a figure could not show, said in a warning."""

import itertools
import textwrap
import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.text import Text

_SLACK = 0.02
"""Inches by which a text's box may stray, since it is larger than its ink."""


class FigureWarning(UserWarning):
    """A figure was drawn, but not as it was asked for."""


def warn(message: str) -> None:
    """Say what is wrong with the figure that is being drawn."""
    warnings.warn(message, FigureWarning, stacklevel=2)


def check(figure: Figure) -> None:
    """Warn of text that is cut off or overprinted, and of dropped points. Lay it out first."""
    texts = list(figure.texts)
    for panel in figure.axes:
        check_points(panel)
        panel.get_tightbbox(for_layout_only=True)  # this moves its labels to their places
        texts += [panel.title, panel.xaxis.label, panel.yaxis.label]
        if not panel.findobj(ContourSet):  # a contour's labels are not the user's to shorten
            texts += panel.texts
    boxes = [
        (_quoted(text), text.get_window_extent())
        for text in texts
        if text.get_text().strip() and text.get_visible()
    ]
    for legend in filter(None, [*figure.legends, *(panel.get_legend() for panel in figure.axes)]):
        longest = max(legend.get_texts(), key=lambda text: len(text.get_text()))
        boxes.append((_quoted(longest), legend.get_window_extent()))
    boxes = [(words, box.padded(-_SLACK * figure.dpi)) for words, box in boxes]
    for words, box in boxes:
        if not all(figure.bbox.contains(*corner) for corner in box.get_points()):
            warn(f"the text {words} is cut off at the figure's edge; shorten it")
    for (words, box), (others, other) in itertools.combinations(boxes, 2):
        if box.overlaps(other):
            warn(f"the texts {words} and {others} overlap; shorten one")


def check_points(panel: Axes) -> None:
    """Warn of points that a panel's scales cannot hold."""
    data = [line.get_xydata() for line in panel.lines if line.get_transform() == panel.transData]
    points = np.concatenate([np.empty((0, 2)), *data])
    points = points[~np.isnan(points).any(axis=1)]
    for axis, values in zip((panel.xaxis, panel.yaxis), points.T, strict=True):
        lost = np.isinf(values) | ((values <= 0) & (axis.get_scale() == "log"))
        if lost.any():
            warn(
                f"points at {values[lost][0]:g} are left out: they have no place on the "
                f"{axis.get_scale()} axis {_quoted(axis.label)}"
            )


def _quoted(text: Text) -> str:
    return f'"{textwrap.shorten(text.get_text(), 60, placeholder="") or text.get_text()[:20]}"'
