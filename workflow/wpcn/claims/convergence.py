"""Claims of Appendix C, the proof that Algorithm 1 converges."""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from wpcn.claims.claim import Finding, claim, off
from wpcn.claims.evidence import Evidence
from wpcn.model import blocklength

_SNR, _ARGUMENT = 0.1655, 46.6364
"""The printed minimiser and minimum."""
_DIGITS = 1e-3


def _least(n: int, weight: Callable[[float], float]) -> tuple[float, float]:
    """Return where √n·(1/M + weight(M)·(1 + γ)²) is least, and its value there."""

    def bound(snr: float) -> float:
        root = float(blocklength.root_dispersion(math.log1p(snr)))
        return math.sqrt(n) * (1 / root + weight(root) * (1 + snr) ** 2)

    found = optimize.minimize_scalar(bound, bounds=(1e-3, 1), options={"xatol": 1e-9})
    return found.x, found.fun


def _q_in_words(argument: float) -> str:
    """Word a value of Q that is too small for floating point."""
    exponent, fraction = divmod(special.log_ndtr(-argument) / math.log(10), 1)
    return f"{10**fraction:.1f}e{exponent:.0f}"


@claim(
    "",
    "App. C",
    "The bound on Q⁻¹(ε_th) for a concave g is least at γ = 0.1655, where it is 46.6364.",
    "γ = 0.1655; Q(46.6364) ≈ 4.4e-475",
    "The printed expression, √n·(1/M + 3(1 + γ)²) at n = 100, has that minimum to three digits.",
    "The lemma stands: every one of these bounds is far below any practical target.",
    nature="slip",
    fault="The numbers of Appendix C belong to a slightly different expression",
)
def concavity_numbers(evidence: Evidence) -> Finding:
    n = evidence.link(n=100).n
    snr, argument = _least(n, lambda _: 3)
    other_snr, other_argument = _least(n, lambda _: 2)
    true_argument = _least(n, lambda root: 3 * root)[1]  # from g″ = g′·(ln g′)′

    def by_derivative() -> tuple[bool, str]:
        root = optimize.brentq(lambda x: 6 * (1 + x) * (x * (x + 2)) ** 1.5 - 1, 0, 1)
        return off(_SNR, root) > _DIGITS, f"the expression's derivative vanishes at γ = {root:.4f}"

    return Finding(
        f"the printed expression is least at γ = {snr:.4f}, where it is {argument:.4f}. With 2 "
        f"for its 3 these are {other_snr:.4f} and {other_argument:.4f}",
        [off([_SNR, _ARGUMENT], [snr, argument]).max() <= _DIGITS],
        by_derivative,
        "The lemma stands: differentiating g gives 3M for the 3, so g is concave for every ε_th "
        f"above Q({true_argument:.2f}) = {_q_in_words(true_argument)}.",
    )


@claim(
    "fig5",
    "App. C",
    "At the required SNR, the iteration (19) has a slope below ln 2, so it contracts.",
    "|g′(γ̂)| < ln 2",
    "A central difference of (19) is below ln 2 at every point of Fig. 5.",
    nature="formula",
)
def iteration_contracts(evidence: Evidence) -> Finding:
    rows = evidence.rows("fig5", "target_error", n=[100, 500, 1000])
    level = blocklength.q_inverse(rows["target_error"]) / np.sqrt(rows["n"])
    step = 1e-5 * rows["required_snr"]
    below, above = (
        2 ** (rows["k"] / rows["n"]) * np.exp(level * blocklength.root_dispersion(np.log1p(snr)))
        for snr in (rows["required_snr"] - step, rows["required_snr"] + step)
    )
    slope = np.abs((above - below) / (2 * step)).max()
    return Finding(f"the slope is at most {slope:.3f}, and ln 2 is 0.693", [slope < math.log(2)])
