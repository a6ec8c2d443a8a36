"""The converter of quantities, which is in `wpcn.support.carried_units`."""

from wpcn.support.carried_units import carries_unit as carries_unit
from wpcn.support.carried_units import magnitude_in as magnitude_in
