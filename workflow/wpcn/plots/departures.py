"""Where a figure's values depart from the paper's, so that it cannot pass for one of the paper's.

The paper's values are kept here, since config.yaml is itself one of the ways to change them.
"""

import math

import pandas as pd

from wpcn.plots import paper
from wpcn.plots.labels import QUANTITIES, as_typed, is_unset
from wpcn.plots.spec import PlotSpec

LINK = paper.DESIGN | {"n": 200, "v": 800, "battery": math.inf, "delay": 0}
"""The link of the paper's Section V."""
FIGURES: dict[str, dict[str, tuple[float, ...]]] = {
    "fig2": {"carrier": (0.9e9, 2e9, 5e9), "speed": (3 / 3.6, 10 / 3.6, 20 / 3.6)},
    "fig3": {"n": (100, 1000), "target_error": (1e-2, 1e-6)},
    "fig4": {"charger_power": (3, 100), "battery": (1e-7, 1e-3, math.inf)},
    "fig5": {"n": (100, 500, 1000), "snr_tolerance": (1e-3, 1e-2), "search_interval": (4,)},
    "fig6": {"n": (100, 200)},
    "fig7": {"battery": (1e-7, 1e-5, 1e-3, math.inf)},
    "fig8": {
        "delay": (1000,),
        "battery": (1e-3,),
        "m": (2, 3, 4),
        "target_error": (1e-3, 1e-6, 1e-9),
    },
    "fig9": {
        "harvest_energy": (1e-9, 1e-8, 1e-7, 1e-6),
        "cost_energy": (1e-13, 1e-12, 1e-11, 1e-10, 1e-9),
        "n": (100, 500, 1000),
        "m": (0.5, 2, 10),
        "battery": (1e-7, math.inf),
        "held_sensitivity": (4e-6,),
    },
}
"""The values that each of the paper's figures has in place of that link's."""
_HELD = {
    "fig2": {"carrier": 2e9},
    "fig9": {"harvest_energy": 1e-8, "cost_energy": 1e-11, "n": 100, "m": 2},
}
"""Of those, the value that is held in the parts that do not vary it."""


def notice(table: pd.DataFrame, spec: PlotSpec) -> str:
    """Name the values that are not the paper's, or return "".

    In one of the paper's figures every value counts. In a study, those taken from `link` do.
    """
    is_papers = spec.name in FIGURES
    names = dict.fromkeys([*spec.fixed, *spec.varied] if is_papers else spec.inherited)
    if "delay" in table:
        names.pop("v", None)
    words: list[str] = []
    for part, axes in spec.axes.items():
        rows = table[table["part"] == part]
        for name in (name for name in names if name not in axes):
            if name in spec.varied or name not in spec.fixed:
                values = rows[name].unique().tolist() if name in rows else []
            else:
                values = [spec.fixed[name]]
            allowed = FIGURES.get(spec.name, {}).get(name, ())
            if len(values) == 1 and name in _HELD.get(spec.name, {}):
                allowed = (_HELD[spec.name][name],)
            words += [_named(name, each) for each in values if _departs(name, each, allowed)]
    used = {*names, *(name for axes in spec.axes.values() for name in axes)}
    absent = [name for name in FIGURES.get(spec.name, {}) if name not in used]
    words += [f"no fixed {QUANTITIES[name].words.lower()}" for name in absent]
    if not words:
        return ""
    what = f"Fig. {spec.name.removeprefix('fig')}" if is_papers else "link"
    return f"Not the paper's {what}: drawn for {', '.join(dict.fromkeys(words))}."


def _departs(name: str, value: float | str, allowed: tuple[float, ...]) -> bool:
    if is_unset(value):
        return False
    if isinstance(value, str) or not (allowed or name in LINK):
        return not paper.is_papers(name, value)
    return not any(math.isclose(value, each, rel_tol=1e-6) for each in allowed or (LINK[name],))


def _named(name: str, value: float | str) -> str:
    return QUANTITIES[name].equals(value) if name in QUANTITIES else as_typed(f"{name} = {value}")
