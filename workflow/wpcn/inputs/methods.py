"""Whether a study's method can evaluate its links."""

from wpcn.inputs.documents import blame
from wpcn.inputs.studies import Study
from wpcn.model.link import Link
from wpcn.support.errors import InputError


def check_method(study: Study, links: list[Link], base: Link) -> None:
    """Refuse exact values of correlated rounds. `both` may simulate some of its curves only."""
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
