"""Whether a study's method can evaluate its links, and whether they hold along its sweeps."""

from wpcn.inputs.documents import blame
from wpcn.inputs.studies import Study
from wpcn.kinds.variables import changed, link_of
from wpcn.model.fit import check_varied
from wpcn.model.link import Link
from wpcn.model.paths import needs_simulator, unknown_to_tuned
from wpcn.model.protocols import PROTOCOLS
from wpcn.support.errors import InputError


def check_method(study: Study, links: list[Link], base: Link) -> None:
    """Refuse exact values that only the simulator gives. `both` may simulate some curves only."""
    _check_rare(study, links)
    _check_optimal(study)
    method = study.record.method
    beyond = [bool(needs_simulator(link)) for link in links]
    simulates = study.kind.has_protocols and not study.kind.vectorised
    if not any(beyond) or method == "simulate" or (method == "both" and simulates > all(beyond)):
        return
    name, has, needs, usual = "fading", "fading: none", "rounds that fade", "nakagami"
    if any(link.correlation for link in links):
        name, has, needs, usual = "correlation", "a correlation", "independent rounds", "0"
    elif all(link.fading != "none" for link in links):
        name, has, needs, usual = "combining", "hopping with combining", "one gain for all", "none"
    if not simulates:
        fix = f"the kind {study.kind.name} cannot simulate, so give it `{name}: {usual}`"
    elif all(beyond):
        fix = "give it `method: simulate`"
    else:
        fix = "give it `method: simulate`, or `method: both` to keep the other curves exact"
    if (base.correlation or base.fading == "none") and not study.record.link:
        fix += f", or move {name} from `link` to the `fixed` of a simulated study"
    with blame(study.name):
        raise InputError(f"{study.name} has {has}, but the exact method needs {needs}; {fix}")


def check_sweeps(study: Study) -> None:
    """Refuse, or warn of, a sweep that leaves a data sheet's value behind.

    A curve may give one transmit power together with its draw.
    """
    for part in study.parts if study.kind.has_link else ():
        for family in part.families:
            sweeps = {sweep.name: sweep for sweep in (*part.axes, *family.sweeps)}
            names = list(sweeps)
            if {"transmit_power", "bit_rate"}.isdisjoint(names):
                continue
            if {"transmit_power", "transmit_draw"} <= {*names}:
                names = [at for at in names if at != "transmit_power" or sweeps[at].count > 1]
            first = next(family.combinations()) | {axis.name: axis.ends[0] for axis in part.axes}
            with blame(study.name):
                check_varied(link_of(changed(part.settings, first)), names)


def _check_optimal(study: Study) -> None:
    for part in study.parts:
        for family in (each for each in part.families if "optimal" in each.protocols):
            names = {*part.settings, *(sweep.name for sweep in (*part.axes, *family.sweeps))}
            if study.timing or "deadline" in names:
                with blame(study.name):
                    raise InputError(
                        f"{study.name} has the protocol optimal, which has no answers in time"
                    )


def _check_rare(study: Study, links: list[Link]) -> None:
    if "rare" not in study.simulation or study.record.method == "exact":
        return
    used = {name for part in study.parts for each in part.families for name in each.protocols}
    beyond = [f"the protocol {name}" for name in sorted(used - PROTOCOLS.keys())]
    beyond += ["a correlation"] * any(link.correlation for link in links)
    beyond += [name for link in links for name in unknown_to_tuned(link)]
    if beyond:
        with blame(study.name):
            raise InputError(
                f"{study.name} has {beyond[0]}, which a rare-event run cannot simulate; "
                "give it `simulation: {rare: false}`"
            )
