"""The best policy of the paper's ideal device, as a finite problem for a general solver.

It is posed as favourably to that solver as we know how:

- Charges are even, and gains even in their logarithm, which resolves the deep fades.
- What is left is split between its two neighbours on the grid, so no energy is rounded away.
- The only actions are silence, all the charge, and SNRs between errors of 0.3 and 1e-7.
- Drawing the gain is a step of its own, so an action has two successors and not two for each gain.
"""

import numpy as np
from scipy.special import ndtr, ndtri

LINGER = 0.1
"""The chance that the step which draws the gain repeats. Without it the chain has period 2."""
STEPS = 1 + 1 / (1 - LINGER)
"""The mean number of steps in a round."""


class UniformGrid:
    """States are (charge, gain) pairs, and then the charges alone. Energy is in harvests."""

    def __init__(self, link, charges, gains, snrs):
        self.shape = charges, gains, snrs
        code, capacity = link.channel_code, link.saturation_gain
        gain = np.geomspace(*link.fading_law.quantile(np.array([1e-6, 1 - 1e-5])), gains)
        density = gain**link.m * np.exp(-link.m * gain)
        self.weights = density / density.sum()
        harvest = np.where(gain >= link.sensitivity_gain, gain, 0.0)
        stored = np.minimum(np.linspace(0, capacity, charges)[:, None] + harvest, capacity)
        stored, reach = stored.reshape(-1, 1), np.tile(link.snr_scale * gain, charges)[:, None]
        ladder = code.required_snr(ndtr(np.linspace(*ndtri([0.3, 1e-7]), snrs)))
        spent = np.minimum(np.append(0.0, ladder) / reach, stored)
        self.counts = np.minimum((spent < stored).sum(axis=1) + 1, snrs + 1)
        self.errors = code.error(spent * reach)
        left = (stored - spent) / capacity * (charges - 1)
        self.below = np.minimum(left.astype(int), charges - 2)
        self.share = left - self.below

    def arguments(self):
        """Return the rewards and sparse transitions, as the lists that `mdpsolver` takes."""
        charges, gains, _ = self.shape
        pairs = charges * gains

        def affordable(table):
            return [row[:count] for row, count in zip(table.tolist(), self.counts, strict=True)]

        draw = [*((1 - LINGER) * self.weights).tolist(), LINGER]
        return {
            "rewards": affordable(-self.errors) + [[0.0]] * charges,
            "tranMatProbs": affordable(np.stack([1 - self.share, self.share], axis=-1))
            + [[draw]] * charges,
            "tranMatColumns": affordable(pairs + self.below[..., None] + np.arange(2))
            + [[[*range(at * gains, (at + 1) * gains), pairs + at]] for at in range(charges)],
        }

    def error_of(self, policy):
        """Return the long-run error of a policy on this grid."""
        charges, gains, _ = self.shape
        pairs = np.arange(charges * gains)
        chosen = pairs, np.asarray(policy)[pairs]
        start, weights = pairs // gains, np.tile(self.weights, charges)
        flows = -np.eye(charges)
        np.add.at(flows, (self.below[chosen], start), weights * (1 - self.share[chosen]))
        np.add.at(flows, (self.below[chosen] + 1, start), weights * self.share[chosen])
        flows[0] = 1.0
        occupancy = np.linalg.solve(flows, np.eye(charges)[0])
        return float(occupancy[start] * weights @ self.errors[chosen])
