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


def main() -> None:
    """Draw what the arguments name."""
    _import_matplotlib()
    _draw(sys.stdin.read(), *sys.argv[1:])


if __name__ == "__main__":
    gc.disable()  # a drawing is short, and nearly all that it allocates stays in use
    main()
    gc.freeze()  # or the interpreter would collect once more as it ends
