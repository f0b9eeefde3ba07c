"""How much a domain itself adds, read from the four blocks that meet at its corner.

    inside × opposite / (above × beside)

No bin's coverage affects that ratio, nor does a domain that holds all four blocks.
"""

from collections.abc import Sequence

import numpy as np

from hicseg.method.contacts._bands import crossing_ratios, sum_blocks
from hicseg.method.contacts._edges import highest_near
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.drops import MISFIT
from hicseg.method.contacts.pyramid import Level
from hicseg.model.arrays import FloatArray, IntArray

_WIDEST = 5 * BAND // 8
"""In pooled bins. Around a wider domain, too little of the outer blocks lies in the band."""


def corner_ratios(
    levels: Sequence[Level], starts: IntArray, stops: IntArray, points: IntArray, scores: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The logarithm of each domain's ratio, and its variance: infinite if a block is missing."""
    # The inner block must not reach over the best boundary inside, into a smaller domain.
    heights = np.zeros(levels[0].size)
    heights[points] = scores
    cuts = highest_near(heights, (starts + stops) // 2, starts + 2, stops - 1)
    side = (stops - starts + 1) // 2
    rows = np.array([starts - side, starts, np.minimum(cuts, starts + side)])
    cols = np.array([np.maximum(cuts, stops - side), stops, stops + side])
    finest = np.searchsorted([_WIDEST * level.pooling for level in levels[:-1]], stops - starts)
    logs, variances = np.zeros((2, len(starts)))
    for number in np.unique(finest):
        held = finest == number
        logs[held], variances[held] = _measure(levels[number], rows[:, held], cols[:, held], points)
    return logs, variances


def _measure(
    level: Level, rows: IntArray, cols: IntArray, points: IntArray
) -> tuple[FloatArray, FloatArray]:
    # Near the diagonal most cells lie in a domain, so those between domains are below the mean.
    following = np.r_[points // level.pooling, 2 * BAND + level.size]
    following = following[np.searchsorted(following, np.arange(level.size), side="right")]
    background = crossing_ratios(level.counts, level.expected, following)
    logs, variances = np.zeros((2, rows.shape[1]))
    for row_sign, row_span in zip((-1, 1), _sides(rows, level.pooling), strict=True):
        for col_sign, col_span in zip((1, -1), _sides(cols, level.pooling), strict=True):
            seen, due = sum_blocks(level.counts, level.expected, background, row_span, col_span)
            # One more read keeps the ratio of an empty block finite.
            logs += row_sign * col_sign * np.log((seen + 1) / (due + 1))
            variances += np.where(due > 0, 1 / (seen + 1) + MISFIT**2, np.inf)
    return logs, variances


def _sides(cuts: IntArray, pooling: int) -> tuple[IntArray, IntArray]:
    """The pooled bins before the middle cut and after it, without the one that it divides."""
    before, after = cuts[1] // pooling, -(-cuts[1] // pooling)
    first, stop = -(-cuts[0] // pooling), cuts[2] // pooling
    return (
        np.array([np.minimum(first, before - 1), before]),
        np.array([after, np.maximum(stop, after + 1)]),
    )
