"""`python -m wpcn.plots TABLE OUTPUT...` draws one figure, with its spec on standard input.

With no arguments it draws a figure for each line of input, a JSON list of spec, table and outputs.
Each warning is a line of standard error that starts with `warning: `.
"""

import contextlib
import gc
import importlib
import json
import os
import sys
import traceback
import warnings
from pathlib import Path

from wpcn.plots.spec import PlotSpec
from wpcn.support.orders import serve

_SHARED = (
    "wpcn.plots.render",
    "wpcn.plots.lines",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
)
"""What nearly every figure imports."""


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


def _draw(spec: str, table: str, *outputs: str) -> None:
    """Draw a figure, and say once each thing that is wrong with it."""
    from wpcn.plots.render import draw, house_style, save

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("default", category)
        with house_style():
            figure = draw(Path(table), PlotSpec(**json.loads(spec)))
            for output in outputs:
                save(figure, Path(output))
    for line in dict.fromkeys(" ".join(str(each.message).split()) for each in caught):
        print(f"warning: {line}", file=sys.stderr)


def _draw_in_fork(order: list[str]) -> int:
    """Draw in a copy of this process, so that no figure depends on those before it."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    status = 1
    try:
        _draw(*order)
        status = 0
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
        os._exit(status)


def main() -> None:
    """Draw what the arguments name, or else each order."""
    _import_matplotlib()
    if sys.argv[1:]:
        _draw(sys.stdin.read(), *sys.argv[1:])
    elif not hasattr(os, "fork"):
        _draw(*json.loads(input()))
    else:
        for module in _SHARED:
            importlib.import_module(module)
        serve(_draw_in_fork)


if __name__ == "__main__":
    gc.disable()  # a drawing is short, and nearly all that it allocates stays in use
    main()
    gc.freeze()  # or the interpreter would collect once more as it ends
