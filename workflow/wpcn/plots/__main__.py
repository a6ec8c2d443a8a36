"""`python -m wpcn.plots TABLE OUTPUT...` draws one figure, with its spec on standard input.

Each warning is a line of standard error that starts with `warning: `.
"""

import contextlib
import gc
import importlib
import json
import os
import sys
import warnings
from pathlib import Path

from wpcn.plots.spec import PlotSpec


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


def main() -> None:
    """Draw the figure, and say once each thing that is wrong with it."""
    _import_matplotlib()
    from wpcn.plots.render import draw, house_style, save

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("default", category)
        with house_style():
            figure = draw(Path(sys.argv[1]), PlotSpec(**json.load(sys.stdin)))
            for output in sys.argv[2:]:
                save(figure, Path(output))
    for line in dict.fromkeys(" ".join(str(each.message).split()) for each in caught):
        print(f"warning: {line}", file=sys.stderr)


if __name__ == "__main__":
    gc.disable()  # the process is short, and nearly all that it allocates stays in use
    main()
    gc.freeze()  # or the interpreter would collect once more as it ends
