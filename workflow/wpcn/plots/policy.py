"""A policy as a map: its transmit power against the charge and the gain."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from wpcn.plots.heatmap import cell_edges
from wpcn.plots.render import house_style, save
from wpcn.support.arrays import Array

_SILENT = "0.88"


def draw_policy(panel: Axes, charges: Array, gains: Array, powers: Array) -> None:
    """Draw powers in W, a row for each charge in J and a column for each gain. 0 is silence."""
    panel.set(xscale="log", yscale="log", facecolor=_SILENT)
    panel.set(xlabel="Charge after harvesting (J)", ylabel="Channel gain")
    panel.grid(False)
    panel.tick_params(which="both", direction="out")
    edges = cell_edges(charges, "log"), cell_edges(gains, "log")
    mesh = panel.pcolormesh(*edges, 10 * np.ma.log10(powers.T) + 30, rasterized=True)
    if powers.any():
        panel.figure.colorbar(mesh, ax=panel, label="Transmit power (dBm)", pad=0.02)
    silent = Patch(facecolor=_SILENT, edgecolor="0.4", linewidth=0.5, label="Silent")
    panel.legend(handles=[silent], loc="lower left")


def save_policy(path: Path, title: str, charges: Array, gains: Array, powers: Array) -> None:
    """Write a picture of one policy."""
    with house_style():
        figure = Figure(figsize=(3.5, 2.8))
        panel = figure.subplots()
        panel.set_title(title)
        draw_policy(panel, charges, gains, powers)
        save(figure, path)
