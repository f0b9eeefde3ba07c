"""How much a domain itself adds, measured in two ways that the fitted coverage does not bend.

Coverage absorbs part of every domain, so the lasso's coefficients understate them, and two small
neighbours can look like one larger domain.
"""

from collections.abc import Sequence

import numpy as np

from hicseg.method.contacts._bands import crossing_ratios, sum_blocks, sum_flanks
from hicseg.method.contacts._edges import first_above, highest_near
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.drops import MISFIT
from hicseg.method.contacts.pyramid import Level
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.tads import end_slack

_WIDEST = 5 * BAND // 8
"""In pooled bins. Around a wider domain, too little of the outer blocks lies in the band."""
_MISSING_BLOCK = 0.15
_NEAR = range(2, 8)
_LEAST_OUTSIDE = 4


class Insulation:
    """Of the boundaries: the logarithm of the near contacts beside one over those across it."""

    def __init__(self, level: Level, points: IntArray, stretch_ends: IntArray) -> None:
        seen, due = sum_flanks(level.counts, level.expected, _NEAR, points) + 1
        left, across, right = seen / due
        self._by_edge = np.full(level.size + 1, -np.inf)
        self._by_edge[points] = np.log((left + right) / 2 / across)
        self._by_edge[stretch_ends] = np.inf

    def margins(self, starts: IntArray, stops: IntArray) -> FloatArray:
        """By how much a domain's weaker end insulates better than the best boundary inside it.

        It is not finite unless there are such boundaries.
        """
        slack = end_slack(stops - starts)
        weaker = np.minimum(self._near(starts, slack), self._near(stops, slack))
        with np.errstate(invalid="ignore"):
            return np.asarray(weaker - self._best(starts + slack + 1, stops - slack))

    def surroundings(self, starts: IntArray, stops: IntArray) -> tuple[IntArray, IntArray]:
        """As far out as a domain is long, but not past a boundary that is better than its end.

        Contacts fall again there, which would make any part of a parent look like a parent.
        """
        sizes = stops - starts
        slack = end_slack(sizes)
        nearest = np.maximum(slack + 1, _LEAST_OUTSIDE)
        before, after = (
            first_above(
                self._by_edge, ends + step * nearest, ends + step * sizes, step,
                self._near(ends, slack),
            )
            for ends, step in ((starts, -1), (stops, 1))
        )  # fmt: skip
        return before, after

    def _near(self, edges: IntArray, slack: IntArray) -> FloatArray:
        return self._best(edges - slack, edges + slack + 1)

    def _best(self, firsts: IntArray, stops: IntArray) -> FloatArray:
        count = len(self._by_edge)
        firsts, stops = np.clip([firsts, stops], 0, count)
        best = highest_near(self._by_edge, np.minimum(firsts, count - 1), firsts, stops)
        return self._by_edge[best]


def corner_ratios(
    levels: Sequence[Level],
    starts: IntArray,
    stops: IntArray,
    points: IntArray,
    scores: FloatArray,
    insulation: Insulation,
) -> tuple[FloatArray, FloatArray]:
    """The logarithm of inside × opposite / (above × beside), and its variance.

    Those are the four blocks that meet at the domain's corner. `points` are the boundaries.
    """
    # The inner block must not reach over the best boundary inside, into a smaller domain.
    heights = np.zeros(levels[0].size)
    heights[points] = scores
    cuts = highest_near(heights, (starts + stops) // 2, starts + 2, stops - 1)
    side = (stops - starts + 1) // 2
    before, after = insulation.surroundings(starts, stops)
    rows = np.array([before, starts, np.minimum(cuts, starts + side)])
    cols = np.array([np.maximum(cuts, stops - side), stops, after])
    own = np.searchsorted([_WIDEST * level.pooling for level in levels[:-1]], stops - starts)
    logs, variances = np.zeros((2, len(starts)))
    for number, level in reversed(list(enumerate(levels))):
        # A narrow inner block may hold no whole pooled bin. The next finer level then serves.
        held = (own == number) | ((own == number + 1) & np.isinf(variances))
        if held.any():
            logs[held], variances[held] = _measure(level, rows[:, held], cols[:, held], points)
    return logs, variances


def _measure(
    level: Level, rows: IntArray, cols: IntArray, points: IntArray
) -> tuple[FloatArray, FloatArray]:
    # Near the diagonal most cells lie in a domain, so those between domains are below the mean.
    following = np.r_[points // level.pooling, 2 * BAND + level.size]
    following = following[np.searchsorted(following, np.arange(level.size), side="right")]
    background = crossing_ratios(level.counts, level.expected, following)
    (above, own_rows), (own_cols, beside) = _sides(rows, level.pooling), _sides(cols, level.pooling)
    blocks = np.hstack([own_rows, above, above, own_rows]), np.hstack([own_cols, beside] * 2)
    seen, due = sum_blocks(level.counts, level.expected, background, *blocks).reshape(2, 4, -1)
    # A block beyond the region counts as average, and one more read keeps a ratio finite.
    inside, opposite, *sides = np.log((seen + 1) / (due + 1))
    variances = np.where(due > 0, 1 / (seen + 1) + MISFIT**2, _MISSING_BLOCK**2).sum(axis=0)
    has_inside = due[0] > 0
    return (inside + opposite - sum(sides)) * has_inside, np.where(has_inside, variances, np.inf)


def _sides(cuts: IntArray, pooling: int) -> tuple[IntArray, IntArray]:
    """The whole pooled bins before the middle cut, and those after it."""
    firsts, stops = -(-cuts // pooling), cuts // pooling
    return np.array([firsts[0], stops[1]]), np.array([firsts[1], stops[2]])
