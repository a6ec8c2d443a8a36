"""From a table to a PDF and a PNG whose bytes depend on nothing else."""

import contextlib
import io
import pkgutil
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd
from matplotlib import style
from matplotlib.figure import Figure

from wpcn.kinds import KINDS
from wpcn.pipeline.tables import read_table
from wpcn.plots.spec import PlotSpec
from wpcn.support.files import write_whole

_NO_DATE = {".pdf": {"CreationDate": None}, ".png": {"Software": None}}


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Apply the style file, and none of the user's matplotlibrc."""
    with style.context(["default", Path(__file__).with_name("ieee.mplstyle")]):
        yield


def _drawing(spec: PlotSpec) -> Callable[[pd.DataFrame, PlotSpec], Figure]:
    kind = KINDS[spec.kind]
    name = kind.map_drawing if spec.y else kind.drawing
    return pkgutil.resolve_name(f"{__package__}.{name}")  # type: ignore[no-any-return]


def draw(table: Path, spec: PlotSpec) -> Figure:
    """Draw a table. Call this and `save` within `house_style`."""
    return _drawing(spec)(read_table(table), spec)


def save(figure: Figure, path: Path) -> None:
    """Write a PDF or a PNG."""
    data = io.BytesIO()
    figure.savefig(data, format=path.suffix[1:], metadata=_NO_DATE[path.suffix])
    write_whole(path, data.getvalue())
