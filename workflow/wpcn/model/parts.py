"""The parameters that the paper's link does not have."""

from wpcn.model.declarations import DECLARATIONS
from wpcn.model.parameter_types import Choice as Choice
from wpcn.model.parameter_types import Flag as Flag
from wpcn.model.parameter_types import Text as Text

LINK_PARAMETERS = {name: each for name, each in DECLARATIONS.items() if not each.sets}
"""Every field of a link."""

PARTS = {name: each for name, each in LINK_PARAMETERS.items() if not each.in_paper}
"""Each default gives the paper's model."""

CAPACITOR = {name: each for name, each in DECLARATIONS.items() if each.sets == "battery"}
"""Together these are another way to give `battery`."""
