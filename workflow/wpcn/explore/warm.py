"""Loads the solvers in the process that workers are forked from, which can only import a module."""

import gc
import os
import signal
import warnings

WANTED = "WPCN_EXPLORE_WARM"
"""The environment variable that tells that process from any other that imports this."""


def _warm() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    import typer  # noqa: F401  (each worker imports the main script again)

    import wpcn
    import wpcn.explore.sweeping
    from wpcn.examples import SENSOR

    with warnings.catch_warnings(action="ignore"):
        for link in (wpcn.Link(), wpcn.Link(battery=1e-7), wpcn.load_link(SENSOR)):
            wpcn.evaluate(link)
            wpcn.timing(link)
        wpcn.parse_link(distance="1 furlong")  # an unusual or a wrong unit loads Pint
        _ = wpcn.sweep, wpcn.plot, wpcn.size  # they load on first use
    gc.freeze()  # so that no worker spends its first answer on collecting all this


if os.environ.pop(WANTED, None):
    _warm()
