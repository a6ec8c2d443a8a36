"""The harvester that a link's parameters describe."""

import functools
import math

from wpcn.curves import CurveFile, HarvesterCurve
from wpcn.curves.harvester import read_harvester
from wpcn.model.harvester import HARVESTERS, Harvester
from wpcn.model.harvester.base import HarvesterSettings
from wpcn.model.harvester.function import harvester_from, possible_inputs
from wpcn.model.harvester.measured import Measured
from wpcn.model.user_function import UserFunction
from wpcn.support.errors import InputError

_measured = functools.lru_cache(maxsize=64)(Measured)


def curve_of(link: HarvesterSettings) -> HarvesterCurve | None:
    """Return the link's measured curve, if it has one."""
    if isinstance(link.harvester, CurveFile):
        options = link.harvester_frequency, link.harvester_series, link.harvester_columns
        return read_harvester(link.harvester, *options, link.harvester_load)
    return link.harvester if isinstance(link.harvester, HarvesterCurve) else None


def harvester_of(link: HarvesterSettings) -> Harvester:
    """Return the link's harvester, or raise `InputError`."""
    if isinstance(link.harvester, str):
        return HARVESTERS[link.harvester](link)
    if isinstance(link.harvester, UserFunction):
        return harvester_from(link.harvester, possible_inputs(link), link.saturation_power)
    if curve := curve_of(link):
        return _measured(curve.input_power, curve.efficiency, link.saturation_power)
    if math.isfinite(most := link.saturation_power):
        if type(own := link.harvester) is Measured:
            return _measured(own.inputs, own.efficiencies, min(own.saturation, most))
        raise InputError(
            "saturation_power cannot cap this Harvester object; build the cap into it, or give a "
            "HarvesterCurve"
        )
    harvester: Harvester = link.harvester
    return harvester
