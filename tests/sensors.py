"""Random sensors that turn off, retry and pay for waking, on the paper's link."""

from hypothesis import strategies as st

from wpcn import Link, parse_link

from support import log_uniform

_RULES = {
    "leakage_power": log_uniform(1e-8, 1e-6),
    "idle_power": log_uniform(1e-8, 2e-6),
    "self_discharge_time": log_uniform(1, 100),
    "wake_energy": log_uniform(1e-9, 2e-8),
    "ack_energy": log_uniform(1e-9, 1e-8),
    "circuit_power": log_uniform(1e-6, 1e-5),
    "peak_power": log_uniform(5e-5, 1e-3),
    "saturation_power": log_uniform(4e-6, 4e-5),
    "checks_charge": st.just(False),
    "attempts": st.integers(2, 4),
    "acknowledged": st.just(False),
    "retry_boost": st.sampled_from([-3.0, 2.0]),
    "target_error": st.sampled_from([1e-3, 0.2]),
    "reciprocal": st.just(False),
    "turns_on_at": st.sampled_from([0.3, 1.0]),
    "hops": st.just(True),
}


def link_of(settings):
    return parse_link(**dict(pair.split("=") for pair in settings.split()))


@st.composite
def sensors(draw):
    """Each is a link and the name of a protocol."""
    given = {"battery": draw(log_uniform(2e-7, 1e-5)), "charger_power": draw(log_uniform(2, 20))}
    given |= {name: draw(values) for name, values in _RULES.items() if draw(st.booleans())}
    protocol = draw(st.sampled_from(["fixed", "fixed", "fb-ftt", "fb-ftut", "htt"]))
    if share := given.pop("turns_on_at", 0):
        given["turn_on_charge"] = share * given["battery"]
        given["boot_energy"] = 0.1 * given["turn_on_charge"]
    if protocol == "fixed":
        given["transmit_power"] = draw(log_uniform(3e-6, 4e-5))
    if given.pop("hops", False) and protocol == "fixed":
        given |= {"hopping": True, "reciprocal": False}
    return Link(**given), protocol
