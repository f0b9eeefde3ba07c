"""Which domains group into larger ones.

Each boundary lies between two that insulate better than it does. The run of domains between those
is a parent if its two halves meet each other more than they meet the domains outside.
"""

import numpy as np

from hicseg.analysis.ratios import Ratios
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.results import Track
from hicseg.model.structure import NestedDomains

MOST_LEAVES = 32
_MOST_OUTSIDE = 3
_LEAST_RATIO = 1.15
_STANDARD_ERRORS = 1.5
_USUAL = 0.9
"""Parts that meet clearly less than domains usually do are no parent, whatever lies outside."""
_NEAR = 8
"""Insulation is measured at distances under this many bins."""


def nest(leaves: IntArray, track: Track, ratios: Ratios | None, note: str = "") -> NestedDomains:
    """`leaves` has a row for each domain: its first bin and its stop."""
    runs = [(leaf, leaf + 1) for leaf in range(len(leaves))]
    if ratios is not None:
        runs += _parents(ratios)
    runs.sort(key=lambda run: (run[0], -run[1]))
    levels: list[int] = []
    open_stops: list[int] = []
    for first, stop in runs:
        open_stops = [*(other for other in open_stops if other > first), stop]
        levels.append(len(open_stops))
    firsts, lasts = np.array(runs, dtype=np.int64).reshape(-1, 2).T
    starts, stops = leaves[firsts, 0], leaves[lasts - 1, 1]
    # The end of a mappable stretch is no boundary, and has no score.
    edge_scores = np.append(np.where(track.floors >= 0, track.scores, np.nan), np.nan)
    scores = np.nan_to_num(np.fmin(edge_scores[starts], edge_scores[stops]))
    return NestedDomains(starts, stops, np.array(levels, dtype=np.int64), scores, note)


def _parents(ratios: Ratios) -> list[tuple[int, int]]:
    """As the first domain and the one after the last. Edge k is where domain k begins."""
    spans = ratios.spans
    is_stretch_end = np.r_[True, spans[1:, 0] != spans[:-1, 1], True]
    depths = np.where(is_stretch_end, np.inf, np.append(ratios.insulation(range(2, _NEAR)), 0))
    before, after = _deeper_neighbours(depths)
    cut = np.flatnonzero(~is_stretch_end & (after - before <= MOST_LEAVES))
    first, stop = before[cut], after[cut]
    # The domains outside end at the next deeper edge, beyond which contacts fall again.
    outer_first = np.where(
        is_stretch_end[first], first, np.maximum(before[first], first - _MOST_OUTSIDE)
    )
    outer_stop = np.where(is_stretch_end[stop], stop, np.minimum(after[stop], stop + _MOST_OUTSIDE))
    within = _running_totals(ratios)
    inside = _between(within, first, cut, stop)
    above = _between(within, outer_first, cut, stop) - inside
    beside = _between(within, first, cut, outer_stop) - inside
    corner = _between(within, outer_first, cut, outer_stop) - inside - above - beside
    supported = _excess(inside, above, beside, corner) > np.log(_LEAST_RATIO)
    for split in (first + 1, cut, stop - 1):
        cells, total, _ = _between(within, first, split, stop)
        supported &= total >= _USUAL * cells
    # The last few diagonals of a whole map may be empty by chance.
    seen = spans[outer_stop - 1, 1] - spans[outer_first, 0] <= 1.1 * ratios.reach
    chosen = supported & seen & ~(is_stretch_end[first] & is_stretch_end[stop])
    return list(zip(first[chosen].tolist(), stop[chosen].tolist(), strict=True))


def _deeper_neighbours(depths: FloatArray) -> tuple[IntArray, IntArray]:
    """The nearest deeper edge on each side; of two equal ones, the first is the deeper."""
    before, after = np.arange(len(depths)), np.arange(len(depths))
    unbeaten: list[int] = []
    for edge, depth in enumerate(depths.tolist()):
        while unbeaten and depths[unbeaten[-1]] < depth:
            after[unbeaten.pop()] = edge
        if unbeaten:
            before[edge] = unbeaten[-1]
        unbeaten.append(edge)
    return before, after


def _running_totals(ratios: Ratios) -> FloatArray:
    """[:, k, s]: the cells, their sum and their sum of squares among the k domains from s."""
    count, sizes = len(ratios.spans), ratios.sizes
    most = MOST_LEAVES + 2 * _MOST_OUTSIDE
    sums, squares = ratios.with_neighbours(most)
    totals = np.zeros((3, most + 1, count + 1))
    row = np.zeros((3, count))
    for apart in range(1, min(most, count)):
        row[0, :-apart] += sizes[:-apart] * sizes[apart:]
        row[1:] += sums[:, apart], squares[:, apart]
        totals[:, apart + 1, :-1] = totals[:, apart, 1:] + row
    return totals


def _between(within: FloatArray, first: IntArray, cut: IntArray, stop: IntArray) -> FloatArray:
    """The totals of the rectangle between the domains before a cut and those after it."""
    whole, left = within[:, stop - first, first], within[:, cut - first, first]
    return np.asarray(whole - left - within[:, stop - cut, cut])


def _excess(
    inside: FloatArray, above: FloatArray, beside: FloatArray, corner: FloatArray
) -> FloatArray:
    """A lower confidence bound on the log of inside * corner / (above * beside).

    No domain's coverage affects it. A block that lies beyond the region counts as average.
    """
    logs, variance = np.zeros((2, inside.shape[1]))
    for sign, (cells, total, squares) in ((1, inside), (-1, above), (-1, beside), (1, corner)):
        # One more cell at the expected value keeps an empty block finite.
        exists = cells > 0.5
        cells, total, squares = cells + 1, total + 1, squares + 2
        logs += exists * sign * np.log(total / cells)
        variance += exists * np.maximum(squares / total**2 - 1 / cells, 0)
    return np.asarray(logs - _STANDARD_ERRORS * np.sqrt(variance))
