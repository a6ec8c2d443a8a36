"""The compiled weighted ensemble (Huber and Kim, 1996), for estimating rare outages.

Batteries carry weights that sum to 1, and are binned by charge. In each round, every charge bin is
resampled into 32 weighted copies, so that a rare charge is sampled as well as a common one. The
copies then draw their gains by stratified sampling, with many strata in the deep fades. Both steps
keep every mean unbiased, and neither changes the total weight.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from wpcn.simulation.draws import (
    BLOCK,
    FRACTION_BITS,
    Cubics,
    Places,
    Words,
    draw,
    locate,
    next_word,
    read_cubics,
)
from wpcn.simulation.harvest import HarvestScaling, look_up_harvest
from wpcn.simulation.kernel import (
    CHARGE,
    LOSSES,
    OUTAGES,
    ROWS,
    SPENT,
    LaneParameters,
    harvest_at,
    play_round,
)
from wpcn.simulation.sampler import Table
from wpcn.support.arrays import Array
from wpcn.support.jit import helper, kernel, least

Binning: TypeAlias = tuple[float, float, float]
"""The bin of a charge b is b·[0] + log₂(b + [1])·2 + [2], with a piecewise linear logarithm."""

BINS_PER_OCTAVE = 2
LOG_SCALE = BINS_PER_OCTAVE * 2.0**-52
_STRIDE = 13
"""Odd, so that neighbouring strata go to copies of different batteries."""


@helper
def _find_bins(charges: Array, binning: Binning, count: int, bins: NDArray[np.int64]) -> None:
    """Find each charge's bin. The last of the `count` takes all above it."""
    for index in range(charges.size):
        octaves = np.float64(charges[index] + binning[1]).view(np.int64) * LOG_SCALE
        bins[index] = int(least(charges[index] * binning[0] + octaves + binning[2], count - 1.0))


bins_of = kernel(_find_bins)


@helper
def _draw_within(
    table: Cubics,
    lows: Array,
    widths: Array,
    streams: Words,
    uniform: Array,
    scratch: Places,
    gains: Table,
) -> None:
    """Draw each lane's gain from its own stratum of probability."""
    for lane in range(BLOCK):
        word, streams[lane], streams[BLOCK + lane] = next_word(streams[lane], streams[BLOCK + lane])
        uniform[lane] = np.int64(word >> np.uint64(11)) * 2.0**-53
    for lane in range(BLOCK):
        share = lows[lane] + widths[lane] * uniform[lane]
        tail = least(least(share, 1.0 - share) * 2.0**53, 2.0**52 - 1)
        word = np.uint64(np.int64(tail)) << np.uint64(11)
        scratch[lane] = locate(word | (np.uint64(share >= 0.5) << np.uint64(63)))
    read_cubics(table, scratch, BLOCK, gains, FRACTION_BITS)


@kernel
def play_ensemble(
    charges: Array,
    weights: Array,
    streams: Words,
    rounds: int,
    binning: Binning,
    strata: Array,
    blocks: int,
    gains: Cubics,
    reciprocal: bool,
    thresholds: Cubics,
    scaling: HarvestScaling,
    cubics: Cubics,
    device: LaneParameters,
    snr_scale: float,
    transmits_when_short: bool,
) -> Array:
    """Play `rounds` rounds, and return the weighted sums in the rows of a block's state.

    Args:
        charges: Each copy's charge, in units of `Link.harvest_energy`. It is updated.
        weights: Each copy's probability weight. It is updated.
        streams: The state of each lane's random generator: `BLOCK` first words, then `BLOCK` second
            words.
        rounds: The number of rounds.
        binning: The map from a charge to its bin.
        strata: Four rows for each block: the start and width of the probability range from which
            each copy draws its uplink gain, and then its downlink gain.
        blocks: The number of blocks of `BLOCK` copies in each bin.
        gains: The `gain_table` of the fading.
        reciprocal: Whether the uplink has the downlink's gain.
        thresholds: The `code_table` of the SNR that a block needs.
        scaling: The gain's linear scaling, from `harvest_table`.
        cubics: The harvest's cubics, from `harvest_table`. They are empty for a linear harvester.
        device: The battery's and the radio's parameters.
        snr_scale: β over `median_snr`: the SNR at gain 1 for one unit of amplifier energy, in the
            unit of `thresholds`.
        transmits_when_short: Whether the source transmits when the target SNR is out of reach.
    """
    count, has_target = strata.shape[0] // blocks, device.target_energy < np.inf
    sums, state = np.zeros((ROWS, BLOCK)), np.zeros(ROWS * BLOCK)
    bins, parents = np.empty(charges.size, np.int64), np.empty((count, BLOCK + 1))
    totals, scales, reached = np.empty(count), np.empty(count), np.empty(count)
    copies, uniform = np.empty(count, np.int64), np.empty(BLOCK)
    scratch = np.empty(BLOCK, np.uint32)
    uplink, threshold = np.empty(BLOCK, np.float32), np.zeros(BLOCK, np.float32)
    gain = uplink if reciprocal else np.empty(BLOCK, np.float32)
    curve, output = scaling, gain
    if cubics.size:
        scaling, output = (scaling[0], 1.0, np.inf), np.empty(BLOCK, np.float32)
    for _ in range(rounds):
        # Resample each bin into a block of copies, by systematic resampling.
        _find_bins(charges, binning, count, bins)
        for bin_ in range(count):
            totals[bin_] = 0.0
        for index in range(charges.size):
            totals[bins[index]] += weights[index]
        for bin_ in range(count):
            word, streams[0], streams[BLOCK] = next_word(streams[0], streams[BLOCK])
            reached[bin_], copies[bin_] = (word >> np.uint64(34)) * 2.0**-30 + 2.0**-31, 0
            scales[bin_] = BLOCK / totals[bin_] if totals[bin_] > 1e-280 else 0.0
        for index in range(charges.size):
            bin_ = bins[index]
            reached[bin_] += weights[index] * scales[bin_]
            first, copies[bin_] = copies[bin_], int(reached[bin_])
            parents[bin_, first] = charges[index]  # overwritten by the next if it gets no copy
            for place in range(first + 1, copies[bin_]):
                parents[bin_, place] = charges[index]

        for block in range(strata.shape[0]):
            bin_ = block // blocks
            total, start = totals[bin_] if scales[bin_] else 0.0, block * BLOCK
            for lane in range(BLOCK):
                weights[start + lane] = total * strata[block, 1, lane] * strata[block, 3, lane]
            if not total:
                continue
            word, streams[0], streams[BLOCK] = next_word(streams[0], streams[BLOCK])
            shift = np.int64(word >> np.uint64(40))
            for lane in range(BLOCK):
                state[CHARGE * BLOCK + lane] = parents[bin_, (lane * _STRIDE + shift) % BLOCK]
            _draw_within(
                gains, strata[block, 0], strata[block, 1], streams, uniform, scratch, uplink
            )
            if not reciprocal:
                lows, widths = strata[block, 2], strata[block, 3]
                _draw_within(gains, lows, widths, streams, uniform, scratch, gain)
            if cubics.size:
                look_up_harvest(curve, cubics, gain, BLOCK, scratch, output)
            if transmits_when_short:
                draw(thresholds, streams, 1, scratch, threshold)
            for lane in range(BLOCK):
                harvested, weight = (
                    harvest_at(scaling, gain[lane], output[lane]),
                    weights[start + lane],
                )
                drawn, short = play_round(
                    state, lane, harvested, uplink[lane], device, transmits_when_short
                )
                lost = snr_scale * uplink[lane] * drawn < threshold[lane]
                sums[OUTAGES, lane] += weight if short & (has_target | (drawn == 0.0)) else 0.0
                sums[LOSSES, lane] += weight if short & lost else 0.0
                sums[SPENT, lane] += weight * drawn
                charges[start + lane] = state[CHARGE * BLOCK + lane]
    return sums
