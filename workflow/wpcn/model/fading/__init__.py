"""Fading laws. Each is one file with a `Fading`."""

from wpcn.model.fading.law import Fading as Fading
from wpcn.model.fading.nakagami import Nakagami as Nakagami
from wpcn.model.fading.nakagami import log_density as log_density
