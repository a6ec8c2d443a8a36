"""From a table to a PDF and a PNG whose bytes depend on nothing else."""

import contextlib
import io
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd
from matplotlib import style
from matplotlib.figure import Figure

from wpcn.pipeline.tables import read_table
from wpcn.plots import curvature, formulas, heatmap, lines, optimum, surfaces
from wpcn.plots.spec import PlotSpec
from wpcn.support.files import write_whole

_PLOTS: dict[str, Callable[[pd.DataFrame, PlotSpec], Figure]] = {
    "link": lambda table, spec: (heatmap if spec.y else lines).draw(table, spec),
    "coherence": formulas.coherence,
    "snr_ratio": formulas.snr_ratio,
    "theorem1": surfaces.draw,
    "iterations": formulas.iterations,
    "curvature": curvature.draw,
    "optimum": optimum.draw,
}
_NO_DATE = {".pdf": {"CreationDate": None}, ".png": {"Software": None}}


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Apply the style file, and none of the user's matplotlibrc."""
    with style.context(["default", Path(__file__).with_name("ieee.mplstyle")]):
        yield


def draw(table: Path, spec: PlotSpec) -> Figure:
    """Draw a table. Call this and `save` within `house_style`."""
    return _PLOTS[spec.kind](read_table(table), spec)


def save(figure: Figure, path: Path) -> None:
    """Write a PDF or a PNG."""
    data = io.BytesIO()
    figure.savefig(data, format=path.suffix[1:], metadata=_NO_DATE[path.suffix])
    write_whole(path, data.getvalue())
