"""Wireless-powered links with a finite battery and finite blocklength.

An independent reproduction of López, Fernández, Souza and Alves, arXiv:1705.09076.
The names below load on first use, so that importing the package costs nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

from wpcn import aliases as _aliases

if TYPE_CHECKING:
    from wpcn.curves.block_error import CodeCurve as CodeCurve
    from wpcn.curves.efficiency import HarvesterCurve as HarvesterCurve
    from wpcn.design.optimum import optimize as optimize
    from wpcn.design.result import Design as Design
    from wpcn.design.sizing import size as size
    from wpcn.exact.evaluation import Evaluation as Evaluation
    from wpcn.exact.evaluation import evaluate as evaluate
    from wpcn.inputs.assignments import parse_link as parse_link
    from wpcn.inputs.link_file import load_link as load_link
    from wpcn.model.link import Link as Link
    from wpcn.model.policy_table import PolicyTable as PolicyTable
    from wpcn.pipeline.sweep import sweep as sweep
    from wpcn.plots.frame import plot as plot
    from wpcn.policies.playing import simulate as simulate
    from wpcn.policies.tabulation import Tabulation as Tabulation
    from wpcn.policies.tabulation import tabulate as tabulate
    from wpcn.simulation.run import Simulation as Simulation
    from wpcn.support.errors import AccuracyWarning as AccuracyWarning
    from wpcn.support.errors import Infeasible as Infeasible
    from wpcn.support.errors import InputError as InputError
    from wpcn.support.errors import ModelWarning as ModelWarning
    from wpcn.timing_answers import Timing as Timing
    from wpcn.timing_answers import timing as timing
    from wpcn.traces.playing import replay as replay
    from wpcn.traces.result import Replay as Replay

_HOMES = {
    "AccuracyWarning": "support.errors",
    "CodeCurve": "curves.block_error",
    "Design": "design.result",
    "Evaluation": "exact.evaluation",
    "HarvesterCurve": "curves.efficiency",
    "Infeasible": "support.errors",
    "InputError": "support.errors",
    "Link": "model.link",
    "ModelWarning": "support.errors",
    "PolicyTable": "model.policy_table",
    "Replay": "traces.result",
    "Simulation": "simulation.run",
    "Tabulation": "policies.tabulation",
    "Timing": "timing_answers",
    "evaluate": "exact.evaluation",
    "load_link": "inputs.link_file",
    "optimize": "design.optimum",
    "parse_link": "inputs.assignments",
    "plot": "plots.frame",
    "replay": "traces.playing",
    "simulate": "policies.playing",
    "size": "design.sizing",
    "sweep": "pipeline.sweep",
    "tabulate": "policies.tabulation",
    "timing": "timing_answers",
}
__all__ = list(_HOMES)

_aliases.install()


def __getattr__(name: str) -> Any:
    if f"wpcn.{name}" in _aliases.MOVED:
        return importlib.import_module(f"wpcn.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'wpcn' has no attribute {name!r}")
    return getattr(importlib.import_module(f"wpcn.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
