"""`python -m wpcn.plots TABLE OUTPUT...` draws one figure, with its spec on standard input."""

import json
import sys
from pathlib import Path

from wpcn.plots.render import draw, house_style, save
from wpcn.plots.spec import PlotSpec

if __name__ == "__main__":
    with house_style():
        figure = draw(Path(sys.argv[1]), PlotSpec(**json.load(sys.stdin)))
        for output in sys.argv[2:]:
            save(figure, Path(output))
