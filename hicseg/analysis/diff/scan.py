"""Boundaries that the sum of the samples hides.

One that only a shallow sample has, or one condition of many, hardly shows in the sum. Unless it is
found, its change is missed, and is laid to the boundaries beside it.
"""

import numpy as np

from hicseg.analysis.diff.significance import compare_as_assumed, scatter_of
from hicseg.analysis.diff.strength import Strengths
from hicseg.model.arrays import BoolArray, FloatArray, IntArray

_SAME_PLACE = 2
"""In bins: two boundaries this close are one."""

_PVALUE = 1e-7
"""So low that chance seldom gives one in a genome, as a place chosen so would bias its test."""
_LEAST_SHARE = 2 / 3
"""Of the difference, this much must lie above a strength of 0. A new loop or stripe lowers it."""
_ROUNDS = 3


def hidden_boundaries(strengths: Strengths, conditions: IntArray, known: IntArray) -> IntArray:
    """The bins between the `known` boundaries at which only some conditions clearly have one."""
    found = np.empty(0, np.int64)
    bins = np.flatnonzero(np.all([sample.usable for sample in strengths.samples], axis=0))
    for _ in range(_ROUNDS):
        limits = np.union1d(strengths.barriers, np.r_[known, found])
        bins = away_from(bins, limits)
        if not len(bins):
            break
        measures = strengths.at(bins, limits)
        tested = compare_as_assumed(measures, conditions)
        clear = tested.pvalues < _PVALUE
        clear &= tested.means.max(axis=0) > _LEAST_SHARE * np.ptp(tested.means, axis=0)
        # The assumed spread says whether there is one, but the reads alone say best where.
        differences = np.where(clear, scatter_of(measures.values, measures.variances), np.nan)
        found = np.union1d(found, bins[lowest_between(limits, bins, -differences)])
        # A stretch that held one may hold another.
        stretches = np.searchsorted(limits, bins)
        bins = bins[np.isin(stretches, stretches[clear])]
    return found


def away_from(points: IntArray, others: IntArray) -> IntArray:
    """The `points` that are not the same place as any of the sorted `others`."""
    first = np.searchsorted(others, points - _SAME_PLACE)
    stop = np.searchsorted(others, points + _SAME_PLACE, side="right")
    return np.asarray(points[first == stop])


def lowest_between(limits: IntArray, points: IntArray, values: FloatArray) -> BoolArray:
    """The points that are `limits`, and the one with the lowest value between each two of those.

    The points between two limits share many of their cells, so one change shows in several.
    """
    groups = np.searchsorted(limits, points) + np.searchsorted(limits, points, side="right")
    lowest = np.full(2 * len(limits) + 1, np.inf)
    np.fmin.at(lowest, groups, values)
    return np.asarray(values == lowest[groups])
