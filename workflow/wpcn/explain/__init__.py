"""Answers in an engineer's terms, as data and as text. Nothing here prints."""

from wpcn.explain.bottleneck import Bottleneck as Bottleneck
from wpcn.explain.bottleneck import bottleneck_of as bottleneck_of
from wpcn.explain.explanation import Explanation as Explanation
from wpcn.explain.explanation import explain_infeasible as explain_infeasible
from wpcn.explain.explanation import explain_optimum as explain_optimum
from wpcn.explain.explanation import explain_point as explain_point
from wpcn.explain.explanation import explain_size as explain_size
from wpcn.explain.link_budget import LinkBudget as LinkBudget
from wpcn.explain.link_budget import link_budget_of as link_budget_of
