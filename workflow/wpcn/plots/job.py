"""One figure's files, drawn in a process that is wpcn's own."""

import contextlib
import importlib
import io
import os
import traceback
import warnings
from collections.abc import Sequence
from pathlib import Path

from wpcn.plots.spec import PlotSpec
from wpcn.support.garbage import collect_recent


def draw_files(spec: PlotSpec, table: Path, outputs: Sequence[Path]) -> tuple[bool, str]:
    """Draw a table. Return whether that worked, and the log.

    In the log each warning is a line that starts with `warning: `, and a failure is a traceback.
    """
    collect_recent()  # or a worker would keep every figure that it has drawn
    with contextlib.redirect_stderr(io.StringIO()) as log:
        try:
            _import_matplotlib()
            log.writelines(f"warning: {line}\n" for line in _draw(spec, table, outputs))
        except Exception:
            return False, log.getvalue() + traceback.format_exc()
    return True, log.getvalue()


def _import_matplotlib() -> None:
    """Import it with none of the caller's settings, which can fail the import itself.

    It reads them from the environment and the working directory. Its cache stays where it is.
    """
    for name in [name for name in os.environ if name.startswith("MPL")]:
        if name != "MPLCONFIGDIR":
            del os.environ[name]
    os.environ["MATPLOTLIBRC"] = os.devnull
    if cache := os.getenv("MPLCONFIGDIR"):
        os.environ["MPLCONFIGDIR"] = os.path.abspath(cache)
    with contextlib.chdir(Path(__file__).parent):
        importlib.import_module("matplotlib")


def _draw(spec: PlotSpec, table: Path, outputs: Sequence[Path]) -> list[str]:
    """Draw a figure, and list once each thing that is wrong with it."""
    from wpcn.plots.render import draw, house_style, save

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("default", category)
        with house_style():
            figure = draw(table, spec)
            for output in outputs:
                save(figure, output)
    return list(dict.fromkeys(" ".join(str(each.message).split()) for each in caught))
