"""Fading laws. Each is one file with a `Fading`, and is listed here."""

from wpcn.model.fading.law import Fading as Fading
from wpcn.model.fading.nakagami import Nakagami as Nakagami
from wpcn.model.fading.nakagami import log_density as log_density
from wpcn.model.fading.none import NoFading as NoFading
from wpcn.model.fading.rician import Rician

FADINGS = {"nakagami": Nakagami.of, "rician": Rician.of, "none": NoFading.of}
"""Each builds its law from a link's parameters."""
