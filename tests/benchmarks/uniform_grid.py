"""The best policy of the paper's ideal device, as a finite problem for a general solver.

Three things keep the problem small:

- Charges are even, and gains even in their logarithm, which resolves the deep fades.
- The only actions are silence, all the charge, and SNRs between errors of 0.3 and 1e-7.
- Drawing the gain is a step of its own, so an action's successors do not grow with the gains.

On a plain grid, energy is harvested and spent in whole steps of the grid. On an interpolated one it
is not rounded, and what is left is split between its two neighbours, which needs far fewer charges.
"""

import numpy as np
from scipy.special import ndtr, ndtri

LINGER = 0.1
"""The chance that the step which draws the gain repeats. Without it the chain has period 2."""
STEPS = 1 + 1 / (1 - LINGER)
"""The mean number of steps in a round."""
SNRS = 48
"""Further SNRs add little accuracy, and fewer save little time."""


class UniformGrid:
    """States are (charge, gain) pairs, and then the charges alone. Energy is in steps."""

    def __init__(self, link, charges, gains, interpolated):
        self.charges, self.gains, self.interpolated = charges, gains, interpolated
        code, step = link.channel_code, link.saturation_gain / (charges - 1)
        on_grid = np.asarray if interpolated else np.rint
        gain = np.geomspace(*link.fading_law.quantile(np.array([1e-6, 1 - 1e-5])), gains)
        density = gain**link.m * np.exp(-link.m * gain)
        self.weights = density / density.sum()
        harvest = on_grid(np.where(gain >= link.sensitivity_gain, gain / step, 0.0))
        stored = np.minimum(np.arange(charges)[:, None] + harvest, charges - 1).reshape(-1, 1)
        reach = np.tile(link.snr_scale * gain * step, charges)[:, None]
        ladder = code.required_snr(ndtr(np.linspace(*ndtri([0.3, 1e-7]), SNRS)))
        spent = np.minimum(on_grid(np.append(0.0, ladder) / reach), stored)
        repeated = np.diff(spent, prepend=-1.0) == 0
        self.counts = (~repeated).sum(axis=1)
        spent = np.take_along_axis(spent, repeated.argsort(kind="stable"), axis=1)
        self.errors = code.error(spent * reach)
        self.below = (stored - spent).astype(int)
        self.above = np.minimum(self.below + 1, charges - 1)
        self.share = stored - spent - self.below

    def arguments(self):
        """Return the rewards and sparse transitions, as the lists that `mdpsolver` takes."""
        charges, gains, pairs = self.charges, self.gains, self.charges * self.gains

        def distinct(table):
            return [row[:count].tolist() for row, count in zip(table, self.counts, strict=True)]

        def successors(*tables):
            return distinct(np.stack(tables[: 1 + self.interpolated], axis=-1))

        draw = [*((1 - LINGER) * self.weights).tolist(), LINGER]
        drawn = [[[*range(at * gains, (at + 1) * gains), pairs + at]] for at in range(charges)]
        return {
            "rewards": distinct(-self.errors) + [[0.0]] * charges,
            "tranMatProbs": successors(1 - self.share, self.share) + [[draw]] * charges,
            "tranMatColumns": successors(pairs + self.below, pairs + self.above) + drawn,
        }

    def error_of(self, policy):
        """Return the long-run error of a policy on this grid."""
        pairs = np.arange(self.charges * self.gains)
        chosen = pairs, np.asarray(policy)[pairs]
        start, weights = pairs // self.gains, np.tile(self.weights, self.charges)
        flows = -np.eye(self.charges)
        np.add.at(flows, (self.below[chosen], start), weights * (1 - self.share[chosen]))
        np.add.at(flows, (self.above[chosen], start), weights * self.share[chosen])
        flows[0] = 1.0
        occupancy = np.linalg.solve(flows, np.eye(1, self.charges)[0])
        return float(occupancy[start] * weights @ self.errors[chosen])
