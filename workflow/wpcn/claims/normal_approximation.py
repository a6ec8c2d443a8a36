"""The claim that the normal approximation (7) is accurate (Section III-A)."""

import itertools
import math

import numpy as np
from scipy import special

from wpcn.claims.claim import Finding, claim, span
from wpcn.claims.evidence import Evidence
from wpcn.model import blocklength
from wpcn.model.codes import Achievable, Converse

_LENGTHS = (100, 200, 350, 1000)
_ERRORS = (1e-2, 1e-3, 1e-6, 1e-9, 1e-12)


@claim(
    "",
    "III-A",
    "The normal approximation (7) is accurate from n = 100.",
    "accurate for n ≥ 100",
    "The converse and the achievability bound, between which the best code lies, both need an SNR "
    "within 1 dB of that of (7); each n of 100, 200, 350 and 1000 with each error of 1e-2, 1e-3, "
    "1e-6, 1e-9 and 1e-12 is a case.",
    "The figures that the paper cites are of the rate, so accuracy is in the rate or the SNR.",
    fault="Equation (7) is over 1 dB from a coding bound",
)
def normal_approximation(evidence: Evidence) -> Finding:
    k = evidence.link(n=_LENGTHS[0], target_error=_ERRORS[0]).k
    points = [
        (n, float(blocklength.required_snr(error, k, n)), error)
        for n, error in itertools.product(_LENGTHS, _ERRORS)
    ]
    needs = [
        [bound(k, n).required_snr(error) / snr for bound in (Converse, Achievable)]
        for n, snr, error in points
    ]
    decibels = 10 * np.log10(needs)
    gaps = np.abs(decibels).max(axis=1)
    usual = np.array([error >= 1e-9 for _, _, error in points])
    most = np.array([random_coding_error(snr, k, n) / error for n, snr, error in points])
    return Finding(
        f"beside (7), the converse needs {span(decibels[:, 0], '+.2f')} dB of SNR and the "
        f"achievability bound {span(decibels[:, 1], '+.2f')} dB",
        gaps <= 1,
        condition=f"For k = {k} and n from 100 to 1000 it is within {gaps[usual].max():.2f} dB of "
        f"both bounds at errors from 1e-2 to 1e-9, and {gaps.max():.2f} dB down to 1e-12. The "
        f"error is steep in the SNR, so some code has at most {span(most, '.2g')} times that "
        "of (7).",
    )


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
