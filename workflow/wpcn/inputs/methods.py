"""Whether a study's method can evaluate its links."""

from wpcn.inputs.documents import blame
from wpcn.inputs.studies import Study
from wpcn.model.link import Link
from wpcn.model.protocols import PROTOCOLS
from wpcn.support.errors import InputError


def check_method(study: Study, links: list[Link], base: Link) -> None:
    """Refuse exact values of correlated rounds. `both` may simulate some of its curves only."""
    _check_rare(study, links)
    correlated, method = [bool(link.correlation) for link in links], study.record.method
    if not any(correlated) or method == "simulate" or (method == "both" and not all(correlated)):
        return
    if not study.kind.has_protocols:
        fix = f"the kind {study.kind.name} cannot simulate, so give it `correlation: 0`"
    elif all(correlated):
        fix = "give it `method: simulate`"
    else:
        fix = "give it `method: simulate`, or `method: both` to keep the other curves exact"
    if base.correlation:
        fix += ", or move correlation from `link` to the `fixed` of a simulated study"
    with blame(study.name):
        raise InputError(
            f"{study.name} has a correlation, but the exact method needs independent rounds; {fix}"
        )


def _check_rare(study: Study, links: list[Link]) -> None:
    if "rare" not in study.simulation or study.record.method == "exact":
        return
    used = {name for part in study.parts for each in part.families for name in each.protocols}
    beyond = [f"the protocol {name}" for name in sorted(used - PROTOCOLS.keys())]
    beyond += ["a correlation"] * any(link.correlation for link in links)
    if beyond:
        with blame(study.name):
            raise InputError(
                f"{study.name} has {beyond[0]}, which a rare-event run cannot simulate; "
                "give it `simulation: {rare: false}`"
            )
