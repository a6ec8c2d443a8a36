"""The paper's parameters, and those of searches and simulations, which are not a link's."""

from wpcn.model.coherence import SPEED_OF_LIGHT
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.parameter_types import Parameter as Parameter
from wpcn.model.parameter_types import Topic
from wpcn.model.parameter_types import by_name as by_name

PARAMETERS = {name: each for name, each in DECLARATIONS.items() if each.in_paper}

DELAY = Parameter(
    "delay",
    "Delay",
    low=2,
    high=1e9,
    whole=True,
    optional_unit="channel uses",
    symbol="n + v",
    shown_in="channel uses",
)
SPEED = Parameter(
    "speed",
    "Speed",
    "m/s",
    high=SPEED_OF_LIGHT,
    above_low=True,
    symbol="v_d",
    shown_in="km/h",
    meaning="The source's speed. With `carrier`, it serves only to check the coherence time.",
    topic=Topic.CHANNEL,
)
CARRIER = DECLARATIONS["carrier"]
ROUNDS = Parameter("rounds", "Simulated rounds", low=100, high=1e15, whole=True)
SEED = Parameter("seed", "Seed", high=1e15, whole=True)
ERROR = Parameter("error", "Error to meet", low=1e-18, high=0.99, optional_unit="%")
EXTRA_LOSS = Parameter(
    "extra_loss",
    "Extra path loss each way",
    "dB",
    high=100,
    symbol=r"\Delta",
    unset_label="no extra loss",
)
MARGIN = Parameter(
    "margin", "Margin", "dB", high=EXTRA_LOSS.high, symbol="M", unset_label="no margin"
)
"""The extra path loss each way to design for."""

DEADLINE = Parameter(
    "deadline", "Deadline", "s", above_low=True, symbol="D", unset_label="no deadline"
)
"""The age above which the newest message is too old."""

SAMPLING = by_name(
    ROUNDS,
    SEED,
    Parameter("precision", "Relative half-width", high=1, above_low=True, optional_unit="%"),
    Parameter("initial_charge", "Initial charge", "J", high=1e60, symbol="B_0"),
    Parameter(
        "horizon",
        "Rounds since the start",
        low=1,
        high=1e12,
        whole=True,
        symbol="N",
        unset_label="long run",
    ),
    Parameter("lanes", "Independent batteries", low=64, high=1 << 16, whole=True),
    Parameter("threads", "Threads", low=1, high=4096, whole=True),
)

LINK_KEYS = PARAMETERS | by_name(SPEED, CARRIER)
"""What users may say of a link. The speed serves only to check the coherence time."""
