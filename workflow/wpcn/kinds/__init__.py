"""The registry of kinds of figure: every module here that defines a `KIND` is one.

Reading a config or drawing loads them all, so each imports what needs SciPy or numba only as it
computes.
"""

import importlib
import pkgutil

from wpcn.kinds.kind import Kind
from wpcn.kinds.variables import METRICS, VARIABLES, Settings, link_of, start_up_of

__all__ = [
    "KINDS",
    "METRICS",
    "PAPER_FIGURES",
    "VARIABLES",
    "Kind",
    "Settings",
    "link_of",
    "start_up_of",
]

_MODULES = [
    importlib.import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__)
]

KINDS: dict[str, Kind] = {each.KIND.name: each.KIND for each in _MODULES if hasattr(each, "KIND")}
PAPER_FIGURES = {figure: kind for kind in KINDS.values() for figure in kind.figures}

VARIABLES.update({each.name: each for kind in KINDS.values() for each in kind.defines})
