"""The claim that the normal approximation (7) is accurate (Section III-A)."""

import bisect
import itertools
import math

import numpy as np
from scipy import special

from wpcn.claims.claim import SAME, Finding, claim, off, span
from wpcn.claims.evidence import Evidence
from wpcn.model import blocklength
from wpcn.model.codes import Achievable, Converse
from wpcn.support.arrays import Array

_LENGTHS = (100, 200, 350, 1000)
_ERRORS = (1e-2, 1e-3, 1e-6, 1e-9)
_CITED = ((1.0, 1e-3), (100.0, 1e-6))
"""The SNRs and errors that we take for the figures that the paper cites."""


@claim(
    "",
    "III-A",
    "The normal approximation (7) is accurate from n = 100.",
    "accurate for n ≥ 100",
    "At the SNR where (7) gives 1e-2, 1e-3, 1e-6 or 1e-9, for n = 100, 200, 350 and 1000, the "
    "errors of the converse and of the achievability bound are both within 5 % of that.",
    "The band alone leaves the best code's error open; the second method narrows it. The paper "
    "cites figures of the rate, in which a large factor in the error is a few bits.",
    fault="Equation (7) is accurate in the rate, but not in the error",
)
def normal_approximation(evidence: Evidence) -> Finding:
    k = evidence.link(n=_LENGTHS[0], target_error=_ERRORS[0]).k
    points = [
        (n, float(blocklength.required_snr(error, k, n)), error)
        for n, error in itertools.product(_LENGTHS, _ERRORS)
    ]
    bands = [((Converse(k, n), Achievable(k, n)), snr, error) for n, snr, error in points]
    ratios = np.array([[end.error(snr) / error for end in ends] for ends, snr, error in bands])
    needs = np.array(
        [[end.required_snr(error) / snr for end in ends] for ends, snr, error in bands]
    )
    decibels, inside = 10 * np.log10(needs), (ratios[:, 0] <= 1) & (ratios[:, 1] >= 1)
    words = (
        f"(7) is inside the band in {inside.sum()} of {len(points)} cases; the converse has "
        f"{span(ratios[:, 0], '.2g')} times its error and the achievability bound "
        f"{span(ratios[:, 1])} times; they need {span(decibels[:, 0], '+.2f')} dB and "
        f"{span(decibels[:, 1], '+.2f')} dB of SNR beside it"
    )
    cases = (off(ratios, 1) <= SAME).all(axis=1)

    def by_random_coding() -> tuple[bool, str]:
        most = np.array([random_coding_error(snr, k, n) / error for n, snr, error in points])
        wrong = most[~cases] < 1 - SAME
        return bool(wrong.all()), (
            f"by Shannon's random-coding bound, some code has at most {span(most, '.2g')} times "
            f"the error of (7), which so errs on the safe side in {wrong.sum()} cases"
        )

    reading = (
        "The rate of (7) is within 5 % of some rate in the band, at these points and at those that "
        "we take for the cited figures: 0 dB with 1e-3, and 20 dB with 1e-6."
    )
    return Finding(words, cases, by_random_coding, (reading, _in_rate(points)))


def _in_rate(points: list[tuple[int, float, float]]) -> Finding:
    own = np.array([_bits(*point) for point in points])
    cited = np.array([_bits(n, *point) for n in _LENGTHS for point in _CITED])
    most, least = np.vstack([own, cited]).T
    words = (
        f"the converse carries {span(own[:, 0], '.3f')} times the bits of (7) and the "
        f"achievability bound {span(own[:, 1], '.3f')} times; at the cited points, "
        f"{span(cited[:, 0], '.3f')} and {span(cited[:, 1], '.3f')} times"
    )
    return Finding(words, (most >= 1 - SAME) & (least <= 1 + SAME))


def _bits(n: int, snr: float, error: float) -> Array:
    """Return the most whole bits that each bound allows, over those of (7)."""
    level, nats = blocklength.q_inverse(error), math.log1p(snr)
    normal = (n * nats - math.sqrt(n) * blocklength.root_dispersion(nats) * level) / math.log(2)

    def most(bound: type[Converse | Achievable]) -> int:
        def too_many(k: int) -> bool:
            return bool(bound(k, n).exact_level(np.array(snr)) < level)

        return bisect.bisect(range(1, math.ceil(n * nats / math.log(2))), False, key=too_many)

    shares: Array = np.array([most(Converse), most(Achievable)]) / normal
    return shares


def random_coding_error(snr: float, k: int, n: int) -> float:
    """Return Shannon's bound E[min(1, 2ᵏ·Ω)] on the error of random codewords on a sphere.

    Ω is the share of the sphere that is nearer to the output than the codeword sent. So the bound
    is the mean, over s uniform on (0, 1), of the chance that the output leaves the cone that holds
    a share s·2⁻ᵏ, and that chance is a non-central t law. It suits k and n like the paper's.
    """
    depths, weights = special.roots_laguerre(40)
    freedom = 2 * n - 1
    sine_squared = special.betaincinv(freedom / 2, 0.5, np.exp((1 - k) * math.log(2) - depths))
    cotangent = np.sqrt(1 / sine_squared - 1)
    leaves = special.nctdtr(freedom, math.sqrt(2 * n * snr), math.sqrt(freedom) * cotangent)
    return float(leaves @ weights)
