"""From a table to a PDF, a PNG and a caption whose bytes depend on nothing else."""

import contextlib
import io
import pkgutil
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import matplotlib as mpl
import matplotlib.style
import pandas as pd
from matplotlib.figure import Figure

from wpcn.kinds import KINDS
from wpcn.pipeline.tables import read_table
from wpcn.plots import departures, faults, fonts
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import as_typed, is_numeric
from wpcn.plots.spec import PlotSpec
from wpcn.support.files import write_whole

_NO_DATE = {".pdf": {"CreationDate": None}, ".png": {"Software": None}}


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Apply the style file, and none of the user's matplotlibrc."""
    style = Path(__file__).with_name("ieee.mplstyle")
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"(?s)Glyph \d+ .* missing from")  # `cover` says it once
        yield


def _drawing(spec: PlotSpec) -> Callable[[pd.DataFrame, PlotSpec], CaptionedFigure]:
    kind = KINDS[spec.kind]
    name = kind.map_drawing if spec.y else kind.drawing
    return pkgutil.resolve_name(f"{__package__}.{name}")  # type: ignore[no-any-return]


def draw(table: Path, spec: PlotSpec) -> CaptionedFigure:
    """Draw a table. Call this and `save` within `house_style`."""
    rows = read_table(table)
    spec = replace(spec, notice=departures.notice(rows, spec))
    fonts.cover(_typed(rows, spec))
    return _drawing(spec)(rows, spec)


def _typed(table: pd.DataFrame, spec: PlotSpec) -> str:
    """Gather the user's text that a figure may show."""
    names = [name for name in ("label", *spec.varied) if name in table]
    cells = [cell for name in names if not is_numeric(table[name]) for cell in table[name].unique()]
    words = [spec.title, spec.notice, spec.x_label, spec.y_label, *map(str, cells)]
    return as_typed(" ".join(words))


def save(figure: Figure, path: Path) -> None:
    """Write a PDF, a PNG or, as .txt, the caption.

    The first picture fixes the layout, and warns of what is not shown.
    """
    if path.suffix == ".txt" and isinstance(figure, CaptionedFigure):
        write_whole(path, f"{figure.caption}\n")
        return
    data = io.BytesIO()
    # A figure that has a layout engine, even an idle one, is drawn twice for each file.
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
            faults.check(figure)
        figure.savefig(data, format=path.suffix[1:], metadata=_NO_DATE[path.suffix])
    write_whole(path, data.getvalue())
