"""Harvesters. Each is one file with a `Harvester`; those with a name are listed here."""

from wpcn.model.harvester.base import Harvester as Harvester
from wpcn.model.harvester.linear import Linear as Linear
from wpcn.model.harvester.linear import harvest as harvest
from wpcn.model.harvester.linear import least_gain as least_gain
from wpcn.model.harvester.linear import mean_harvest as mean_harvest
from wpcn.model.harvester.logistic import Logistic

HARVESTERS = {"linear": Linear.of, "logistic": Logistic.of}
"""Each builds its harvester from a link's parameters."""
