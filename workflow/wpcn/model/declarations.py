"""Every parameter of a link, declared once.

The checks, `Link`'s docstring, `wpcn parameters`, the plots' labels and docs/parameters.md all
come from here. The order is that of a table's columns.
"""

# ruff: noqa: RUF009  (`declared` returns a dataclass field)

import math
from dataclasses import Field, InitVar, dataclass, field, replace
from typing import Any, ClassVar, TypeVar

from wpcn.curves import CodeCurve, HarvesterCurve
from wpcn.model.codes import CODES, Code
from wpcn.model.fading import FADINGS
from wpcn.model.fading.distribution import Distribution, own_fading
from wpcn.model.harvester import HARVESTERS, Harvester
from wpcn.model.parameter_types import Choice, Flag, Parameter, Text, Topic
from wpcn.model.sensor import COMBININGS
from wpcn.model.user_function import UserFunction, own_function

Value = TypeVar("Value")

FREE_SPACE = "free-space"


def declared(
    default: Value,
    description: str,
    unit: str = "",
    *,
    meaning: str,
    topic: Topic,
    kind: type[Parameter] = Parameter,
    **details: Any,
) -> Value:
    """Return a dataclass field that carries a parameter's declaration.

    Args:
        default: The value if none is given, in `unit`. It must give the paper's model.
        description: A few words, as on a plot's axis.
        unit: As `Parameter` has it.
        meaning: Sentences for the help, the docstring and the manual.
        topic: The heading under which it is listed.
        kind: `Parameter` for a number, or else `Choice`, `Flag` or `Text`.
        **details: The other arguments of `kind`, such as the range and the symbol.
    """
    parameter = kind(
        "", description, unit, meaning=meaning, topic=topic, default=default, **details
    )
    return field(default=default, metadata={"parameter": parameter})


def _with_declarations(cls: type[Value]) -> type[Value]:
    """Name each declaration after its field. `dataclasses.fields` would omit the InitVars."""
    cls.declarations = {  # type: ignore[attr-defined]
        name: replace(each.metadata["parameter"], name=name)
        for name, each in vars(cls).items()
        if isinstance(each, Field)
    }
    return cls


@dataclass(frozen=True, kw_only=True)
@_with_declarations
class LinkParameters:
    """The fields of `Link`, which checks them and derives the link budget."""

    declarations: ClassVar[dict[str, Parameter]]

    # fmt: off
    # The paper's link (Section V).
    charger_power: float = declared(
        3.0, "Charger power", "W", topic=Topic.LINK_BUDGET, in_paper=True, common=True,
        meaning="The power that the destination radiates to charge the source.",
        symbol="P_d", above_low=True,
    )
    distance: float = declared(
        9.8, "Distance", "m", topic=Topic.LINK_BUDGET, in_paper=True, common=True,
        meaning="The distance from the charger to the source. The mean path gain must not exceed "
        "1.",
        symbol="d", above_low=True,
    )
    path_loss_exponent: float = declared(
        3.0, "Path-loss exponent", topic=Topic.LINK_BUDGET, in_paper=True,
        meaning="The exponent of the path loss κ·d^α.",
        symbol=r"\alpha", high=10, above_low=True,
    )
    reference_loss: float = declared(
        100.0, "Loss at 1 m", "ratio", topic=Topic.LINK_BUDGET, in_paper=True,
        meaning="The path loss at 1 m. `free-space` makes it (4π·`carrier`·1 m/c)².",
        symbol=r"\kappa", above_low=True, words=(FREE_SPACE,),
    )
    efficiency: float = declared(
        0.11, "Harvester efficiency", topic=Topic.HARVESTER, in_paper=True, common=True,
        meaning="The linear harvester's DC output over its RF input.",
        symbol=r"\eta", high=1, above_low=True, optional_unit="%",
    )
    sensitivity: float = declared(
        4e-6, "Harvester sensitivity", "W", topic=Topic.HARVESTER, in_paper=True,
        meaning="The least received power that is harvested.",
        symbol=r"\varpi", shown_in="µW", high=1e60,
    )
    noise_power: float = declared(
        2.51188643151e-11, "Noise power", "W", topic=Topic.LINK_BUDGET, in_paper=True,
        meaning="The noise power at the destination.",
        symbol=r"\sigma_d^2", shown_in="dBm", above_low=True,
    )
    channel_use_time: float = declared(
        1e-5, "Channel-use time", "s", topic=Topic.TIMING, in_paper=True,
        meaning="The duration of one channel use.",
        symbol="T_c", above_low=True,
    )
    m: float = declared(
        2.0, "Nakagami shape", topic=Topic.CHANNEL, in_paper=True, common=True,
        meaning="The shape of Nakagami fading. 1 is Rayleigh fading.",
        symbol="m", low=0.5, high=100, needs=("fading", "nakagami"),
    )
    k: int = declared(
        312, "Message length", topic=Topic.CODE, in_paper=True, common=True,
        meaning="The length of a message. The rate k/n is at most 100.",
        symbol="k", shown_in="bits", low=1, high=1e9, whole=True, optional_unit="bit",
    )
    n: int = declared(
        200, "Blocklength", topic=Topic.CODE, in_paper=True, common=True,
        meaning="The length of the block that carries a message.",
        symbol="n", shown_in="channel uses", low=1, high=1e9, whole=True,
        optional_unit="channel uses",
    )
    v: int = declared(
        800, "Charging length", topic=Topic.TIMING, in_paper=True, common=True,
        meaning="The length of the charging before each block.",
        symbol="v", shown_in="channel uses", low=1, high=1e9, whole=True,
        optional_unit="channel uses",
    )
    battery: float = declared(
        math.inf, "Battery capacity", "J", topic=Topic.STORAGE, in_paper=True, common=True,
        meaning="The usable capacity of the battery.",
        symbol=r"B_\mathrm{max}", above_low=True, unlimited=True,
    )
    target_error: float = declared(
        1e-6, "Target error", topic=Topic.CODE, in_paper=True, common=True,
        meaning="The block error probability that FB-FTT and FB-FTUT aim at.",
        symbol=r"\epsilon_\mathrm{th}", low=1e-300, high=0.5, optional_unit="%",
    )

    # A real device.
    period: float | None = declared(
        None, "Period of the rounds", "s", topic=Topic.TIMING, common=True,
        meaning="The time between the starts of rounds: at least (v + `attempts`·n)·T_c, and "
        "that if not given. With a `charger_duty` it need only hold the attempts.",
        symbol="T", unset_label="rounds back to back", above_low=True,
    )
    self_discharge_time: float = declared(
        math.inf, "Self-discharge time", "s", topic=Topic.STORAGE,
        meaning="The time constant with which the stored energy decays.",
        symbol=r"\tau", above_low=True, unlimited=True,
    )
    idle_power: float = declared(
        0.0, "Idle power", "W", topic=Topic.RADIO, common=True,
        meaning="The power that the source draws all the time that it is on.",
        symbol=r"P_\mathrm{idle}", shown_in="µW",
    )
    circuit_power: float = declared(
        0.0, "Circuit power", "W", topic=Topic.RADIO,
        meaning="The power drawn while transmitting, apart from the amplifier's.",
        symbol=r"P_\mathrm{circuit}", shown_in="µW",
    )
    amplifier_efficiency: float = declared(
        1.0, "Amplifier efficiency", topic=Topic.RADIO,
        meaning="The radiated power over the amplifier's draw.",
        symbol=r"\eta_\mathrm{amp}", low=1e-9, high=1, optional_unit="%",
    )
    peak_power: float = declared(
        math.inf, "Peak power", "W", topic=Topic.RADIO,
        meaning="The greatest power that the source can radiate.",
        symbol=r"P_\mathrm{peak}", shown_in="mW", above_low=True, unlimited=True,
    )
    harvester: Any = declared(
        "linear", "Harvester", topic=Topic.HARVESTER,
        meaning="The DC output against the RF input. Python also takes a `HarvesterCurve`, "
        "arrays of the input in W and the efficiency, or a function from RF watts to DC watts.",
        kind=Choice, names=tuple(HARVESTERS), part=(Harvester, HarvesterCurve, UserFunction),
        takes_files=True, of_arrays=HarvesterCurve.of_arrays, of_own=own_function,
    )
    saturation_power: float = declared(
        math.inf, "Saturation power", "W", topic=Topic.HARVESTER,
        meaning="The harvester's greatest DC output.",
        symbol="M", shown_in="µW", above_low=True, unlimited=True,
    )
    harvester_steepness: float | None = declared(
        None, "Harvester steepness", "1/W", topic=Topic.HARVESTER,
        meaning="The steepness a of the logistic harvester.",
        above_low=True, needs=("harvester", "logistic"),
    )
    harvester_midpoint: float | None = declared(
        None, "Harvester midpoint", "W", topic=Topic.HARVESTER,
        meaning="The midpoint b of the logistic harvester.",
        needs=("harvester", "logistic"),
    )
    harvester_frequency: float | None = declared(
        None, "Harvester frequency", "Hz", topic=Topic.HARVESTER,
        meaning="Picks one of a file's curves by its frequency.",
        symbol="f", shown_in="MHz", above_low=True, needs=("harvester", "FILE"),
    )
    harvester_series: str | None = declared(
        None, "Harvester series", topic=Topic.HARVESTER,
        meaning="Picks one of a file's curves by its label, some words of that, or its number "
        "from 1.",
        kind=Text, needs=("harvester", "FILE"),
    )
    harvester_columns: str | None = declared(
        None, "Harvester columns", topic=Topic.HARVESTER,
        meaning="The columns and units that a file does not state, such as `input mW, efficiency "
        "%`.",
        kind=Text, needs=("harvester", "FILE"),
    )
    harvester_load: float | None = declared(
        None, "Harvester load", "ohm", topic=Topic.HARVESTER,
        meaning="The resistance across which a file's output in volts was measured.",
        symbol=r"R_\mathrm{load}", shown_in="Ω", above_low=True, needs=("harvester", "FILE"),
    )

    # Other channels and codes.
    fading: Any = declared(
        "nakagami", "Fading", topic=Topic.CHANNEL,
        meaning="The distribution of the channel's power gain. With `none` every gain is 1, which "
        "needs the simulator. Python also takes a frozen SciPy distribution.",
        kind=Choice, names=tuple(FADINGS), part=Distribution, of_own=own_fading,
        value_labels=(("nakagami", "Nakagami"), ("rician", "Rician"), ("none", "no fading")),
    )
    rician_factor: float | None = declared(
        None, "Rician factor", "ratio", topic=Topic.CHANNEL,
        meaning="The line-of-sight power over the scattered power. 0 is Rayleigh fading.",
        symbol="K", value_labels=((0, "$K = 0$"),), high=1000, needs=("fading", "rician"),
    )
    antennas: int = declared(
        1, "Antennas", topic=Topic.CHANNEL,
        meaning="The antennas at the destination, with maximum-ratio beams both ways.",
        low=1, high=64, whole=True,
    )
    reciprocal: bool = declared(
        True, "Reciprocal channel", topic=Topic.CHANNEL,
        meaning="Whether both directions have one gain. If not, they fade independently and alike.",
        kind=Flag, value_labels=(("true", "reciprocal"), ("false", "not reciprocal")),
    )
    uplink_distance: float | None = declared(
        None, "Uplink distance", "m", topic=Topic.LINK_BUDGET,
        meaning="The distance to a receiver apart from the charger. It needs `reciprocal=false`.",
        symbol=r"d_\mathrm{up}", above_low=True,
    )
    correlation: float = declared(
        0.0, "Correlation between rounds", topic=Topic.CHANNEL,
        meaning="The correlation of each scattered tap with its value a round earlier.",
        low=-0.999999, high=0.999999,
    )
    code: Any = declared(
        "normal", "Channel code", topic=Topic.CODE,
        meaning="The block error probability against the SNR. `oqpsk` (IEEE 802.15.4 at 2.4 GHz) "
        "and `fsk` are uncoded, and make n = k. Python also takes a `CodeCurve`, "
        "arrays of the linear SNR and the error, or a function from the one to the other.",
        kind=Choice, names=tuple(CODES), part=(Code, CodeCurve, UserFunction), takes_files=True,
        of_arrays=CodeCurve.of_arrays, of_own=own_function,
    )
    code_series: str | None = declared(
        None, "Code series", topic=Topic.CODE,
        meaning="Picks one of a file's curves by its label, some words of that, or its number "
        "from 1.",
        kind=Text, needs=("code", "FILE"),
    )
    code_columns: str | None = declared(
        None, "Code columns", topic=Topic.CODE,
        meaning="The columns and units that a file does not state, such as `ebn0 dB, error`.",
        kind=Text, needs=("code", "FILE"),
    )
    coding_gap: float = declared(
        0.0, "Coding gap", "dB", topic=Topic.CODE,
        meaning="The further SNR that the code needs for every error probability.",
        high=60,
    )

    # A sensor, as its data sheets describe it.
    carrier: float | None = declared(
        None, "Carrier", "Hz", topic=Topic.LINK_BUDGET,
        meaning="The charger's frequency. It sets a `free-space` loss, and with `speed` it serves "
        "to check the coherence time.",
        symbol="f", shown_in="GHz", above_low=True,
    )
    uplink_carrier: float | None = declared(
        None, "Uplink carrier", "Hz", topic=Topic.LINK_BUDGET,
        meaning="The radio's frequency, if it is not `carrier`. The square of their ratio "
        "multiplies the uplink's κ. It needs `reciprocal=false`.",
        symbol=r"f_\mathrm{up}", shown_in="GHz", above_low=True,
    )
    downlink_gain: float = declared(
        0.0, "Downlink antenna gain", "dB", topic=Topic.LINK_BUDGET,
        meaning="The gain of both antennas, less any losses, in dB or dBi. It divides the path "
        "loss. Leave out the charger's antenna if `charger_power` is an EIRP.",
        symbol=r"G_\mathrm{down}", low=-100, high=100, optional_unit="dBi",
    )
    uplink_gain: float | None = declared(
        None, "Uplink antenna gain", "dB", topic=Topic.LINK_BUDGET,
        meaning="The same for the uplink. It is `downlink_gain` if not given.",
        symbol=r"G_\mathrm{up}", low=-100, high=100, optional_unit="dBi",
    )
    receiver_sensitivity: float | None = declared(
        None, "Receiver sensitivity", "W", topic=Topic.LINK_BUDGET,
        meaning="The received power at which a packet of `sensitivity_bits` has the error "
        "`sensitivity_error`, any `coding_gap` included. It sets `noise_power`, holds for one "
        "`bit_rate`, and needs `code=oqpsk` or `code=fsk`.",
        symbol=r"P_\mathrm{sens}", shown_in="dBm", above_low=True,
    )
    sensitivity_bits: int = declared(
        160, "Packet length of the sensitivity", topic=Topic.LINK_BUDGET,
        meaning="The packet length for which the receiver's sensitivity is stated.",
        shown_in="bits", low=1, high=1e9, whole=True, optional_unit="bit",
        needs=("receiver_sensitivity",),
    )
    sensitivity_error: float = declared(
        0.01, "Packet error at the sensitivity", topic=Topic.LINK_BUDGET,
        meaning="The packet error for which the receiver's sensitivity is stated.",
        low=1e-300, high=0.9, optional_unit="%", needs=("receiver_sensitivity",),
    )
    bit_rate: float | None = declared(
        None, "Bit rate", "bit/s", topic=Topic.TIMING,
        meaning="The radio's data rate. It sets `channel_use_time`, so that a block lasts "
        "k/`bit_rate`.",
        symbol="R_b", shown_in="kbit/s", above_low=True,
    )
    charger_duty: float | None = declared(
        None, "Charger duty", topic=Topic.TIMING,
        meaning="The share of the period in which the charger is on, in place of v·T_c.",
        high=1, above_low=True, optional_unit="%",
    )
    leakage_power: float = declared(
        0.0, "Leakage power", "W", topic=Topic.STORAGE,
        meaning="The leak of the capacitor and the regulator, drawn whether the source is on or "
        "off.",
        symbol=r"P_\mathrm{leak}", shown_in="µW",
    )
    turn_on_charge: float = declared(
        0.0, "Turn-on charge", "J", topic=Topic.STORAGE,
        meaning="The charge at which a source that is off turns on: above `boot_energy`, and at "
        "most the capacity. With 0 it never turns off.",
        symbol=r"B_\mathrm{on}",
    )
    turn_on_voltage: float | None = declared(
        None, "Turn-on voltage", "V", topic=Topic.STORAGE,
        meaning="The capacitor's voltage at which the source turns on, in place of "
        "`turn_on_charge`. It turns off at `min_voltage`, and the capacitor can then leak to 0 V.",
        symbol=r"V_\mathrm{on}", above_low=True,
    )
    transmit_power: float | None = declared(
        None, "Transmit power", "W", topic=Topic.RADIO,
        meaning="The power that the protocol `fixed` radiates. It makes `fixed` the default "
        "protocol.",
        symbol=r"P_\mathrm{tx}", shown_in="dBm", above_low=True,
    )
    transmit_draw: float | None = declared(
        None, "Draw while transmitting", "W", topic=Topic.RADIO,
        meaning="All that is drawn while `fixed` transmits, in place of `circuit_power` and "
        "`amplifier_efficiency`. It holds for one `transmit_power`.",
        symbol=r"P_\mathrm{draw}", shown_in="mW", above_low=True, needs=("transmit_power",),
    )
    boot_energy: float = declared(
        0.0, "Boot energy", "J", topic=Topic.RADIO,
        meaning="The energy of each turn-on. It has an effect only with a `turn_on_charge` "
        "or a `turn_on_voltage`.",
        symbol=r"E_\mathrm{boot}",
    )
    wake_energy: float = declared(
        0.0, "Wake energy", "J", topic=Topic.RADIO,
        meaning="The energy of each message before its first attempt: waking, measuring and "
        "starting the radio.",
        symbol=r"E_\mathrm{wake}",
    )
    ack_energy: float = declared(
        0.0, "Acknowledgement energy", "J", topic=Topic.RADIO,
        meaning="The energy of listening for an acknowledgement. Each attempt pays it, so make it "
        "0 for a beacon.",
        symbol=r"E_\mathrm{ack}",
    )
    checks_charge: bool = declared(
        True, "Checks its charge", topic=Topic.RADIO,
        meaning="Whether the source measures its charge before it transmits. If not, an attempt "
        "that it cannot pay for empties the store: a brown-out.",
        kind=Flag, value_labels=(("true", "checks its charge"), ("false", "browns out")),
    )
    attempts: int = declared(
        1, "Attempts", topic=Topic.RADIO,
        meaning="The most transmissions of one message, the first included.",
        low=1, high=8, whole=True,
    )
    acknowledged: bool = declared(
        True, "Acknowledged", topic=Topic.RADIO,
        meaning="Whether the first success ends the attempts. If not, all are made, as by a "
        "beacon.",
        kind=Flag, value_labels=(("true", "acknowledged"), ("false", "unacknowledged")),
        needs=("attempts",),
    )
    retry_boost: float = declared(
        0.0, "Retry boost", "dB", topic=Topic.RADIO,
        meaning="How much more power each attempt radiates than the one before.",
        low=-30, high=30, needs=("attempts",),
    )
    hopping: bool = declared(
        False, "Frequency hopping", topic=Topic.CHANNEL,
        meaning="Whether each attempt meets a gain of its own. It needs `reciprocal=false` and "
        "the protocol `fixed`.",
        kind=Flag, value_labels=(("true", "hopping"), ("false", "one channel")),
        needs=("attempts",),
    )

    # Imperfect channel knowledge, and combining.
    csi_error: float = declared(
        0.0, "Channel-estimation error", topic=Topic.CHANNEL,
        meaning="The share of each scattered tap's variance that no pilot can reveal, from ageing "
        "and calibration. It needs Rician fading or a whole 2m.",
        symbol=r"\sigma_\mathrm{CSI}^2", high=1, optional_unit="%",
    )
    pilots: int = declared(
        0, "Pilots", topic=Topic.CHANNEL,
        meaning="The channel uses in which the charger transmits for the source's estimate of the "
        "gain. They do not charge, and need a reciprocal channel.",
        symbol=r"n_\mathrm{p}", shown_in="channel uses", high=1e9, whole=True,
        optional_unit="channel uses",
    )
    sensor_noise_power: float = declared(
        0.0, "Noise power at the source", "W", topic=Topic.CHANNEL,
        meaning="The noise power with which the source receives the pilots.",
        symbol=r"\sigma_s^2", shown_in="dBm", needs=("pilots",),
    )
    receive_power: float = declared(
        0.0, "Receive power", "W", topic=Topic.RADIO,
        meaning="The power that the source draws during the pilots.",
        symbol=r"P_\mathrm{rx}", shown_in="µW", needs=("pilots",),
    )
    fade_margin: float = declared(
        0.0, "Fade margin", "dB", topic=Topic.RADIO,
        meaning="How far FB-FTT and FB-FTUT aim above the SNR of their target error.",
        high=60,
    )
    combining: str = declared(
        "none", "Combining", topic=Topic.CODE,
        meaning="How the receiver joins the attempts (hybrid ARQ): not at all, by adding their "
        "SNRs (Chase), or as one longer block (incremental redundancy, with `code=normal`).",
        kind=Choice, names=COMBININGS, needs=("attempts",),
        value_labels=(
            ("none", "no combining"), ("chase", "Chase combining"),
            ("incremental", "incremental redundancy"),
        ),
    )

    # A capacitor. `Link.__post_init__` receives these, in this order.
    capacitance: InitVar[float | None] = declared(
        None, "Capacitance", "F", topic=Topic.STORAGE,
        meaning="A storage capacitor, whose energy between the two voltages is the capacity.",
        symbol="C", above_low=True, sets="battery",
    )
    max_voltage: InitVar[float | None] = declared(
        None, "Voltage when full", "V", topic=Topic.STORAGE,
        meaning="The capacitor's voltage when full.",
        symbol=r"V_\mathrm{max}", above_low=True, sets="battery",
    )
    min_voltage: InitVar[float | None] = declared(
        None, "Voltage when empty", "V", topic=Topic.STORAGE,
        meaning="The capacitor's voltage when empty, below `max_voltage`.",
        symbol=r"V_\mathrm{min}", sets="battery",
    )
    # fmt: on


DECLARATIONS = LinkParameters.declarations
"""Every argument of `Link`, by name."""
