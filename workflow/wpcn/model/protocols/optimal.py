"""The policy with the least long-run error. It has no `Rule`: the evaluators solve for it."""

from wpcn.model.codes.function import code_from
from wpcn.model.fading.distribution import Distribution
from wpcn.model.protocols.base import Protocol, ProtocolSettings
from wpcn.model.user_function import UserFunction
from wpcn.support.errors import InputError


class _Optimal(Protocol):
    """Its `rule` is FTT's, which only gives meshes and first guesses their scale."""

    has_rule = False
    is_optimal = True

    def check(self, link: ProtocolSettings, horizon: float | None = None) -> None:
        """Refuse all but the long run of independent rounds on a reciprocal channel."""
        if not link.reciprocal:
            need = "a reciprocal channel, not reciprocal=false"
        elif link.correlation:
            need = f"independent rounds, not correlation={link.correlation:g}"
        elif isinstance(law := link.fading, Distribution) and law.irregularity:
            need = f"smooth fading laws with light tails, and {law} {law.irregularity}"
        elif isinstance(link.code, UserFunction) and code_from(link.code, link.k, link.n).has_steps:
            need = f"codes with at most one step, down from 1, and {link.code} has another"
        elif horizon is not None:
            need = "the long run, not a horizon"
        else:
            return
        raise InputError(f"the protocol {self.name} is only for {need}; use another protocol")


OPTIMAL = _Optimal("optimal", accumulates=True, transmits_when_short=False, uses_target=False)
"""Any power that the charge and the peak allow, or silence, chosen from the charge and the gain."""
