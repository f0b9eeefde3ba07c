"""From the heights of the edges to scores: which peaks are boundaries at the default threshold."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hicseg.method.contacts._edges import distance_to_higher
from hicseg.method.contacts.coverage import Coverage, running_median
from hicseg.method.contacts.drops import Drops
from hicseg.method.peaks import find_peaks
from hicseg.method.significance import critical_z_score
from hicseg.method.tracks import scores_of
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.mask import clear_of_gaps, mappable_stretches

WEAKEST = 0.4
"""The weakest boundary that the default threshold admits, as a share of the upper quartile."""
_SIGNIFICANT_IN_NOISE = 0.2
"""The lasso picks its peaks where the noise drops, so up to this share of them pass the test."""
_FALSE_ALARMS = 0.01
_FALSE_ALARMS_FROM_SCATTER = 0.0003
"""Noise that is itself estimated gives z-scores with longer tails."""
_CLIFF = 4.0
"""Coverage that changes this many times over ends a captured stretch."""


@dataclass(frozen=True, eq=False)
class Peaks:
    """Positions are bins of the grid."""

    points: IntArray
    scores: FloatArray
    """Of every bin, a peak or not."""
    cuts: FloatArray
    """For each point, the height at which it would score the default threshold."""
    poolings: IntArray
    """The most bins that can be pooled while it still stands out."""
    stretch_ends: IntArray
    """Where the stretches that can show a boundary begin and end."""


def score_peaks(
    heights: FloatArray, fitted: Coverage, drops_at: Callable[[IntArray], Drops]
) -> Peaks:
    """The heights place and rank the peaks. The drops only say which are more than noise."""
    usable = fitted.usable
    bins = np.flatnonzero(usable)
    stretch_ends = np.array(mappable_stretches(usable), dtype=np.int64).ravel()
    clear = clear_of_gaps(usable) & ~_beside_cliffs(fitted.coverage, usable)
    roots = np.sqrt(heights[:-1])
    peaks = find_peaks(roots)
    # Cells that also span a higher peak are low because of that one, even if it is no boundary.
    reach = _distance_to_higher(bins[peaks], roots[peaks], stretch_ends)[clear[peaks]]
    peaks = peaks[clear[peaks]]
    # Noise may put the deepest drop a bin away. Every bin counts as a test, so that is allowed for.
    around = drops_at(bins[np.r_[peaks, peaks - 1, peaks + 1]])
    z_scores = around.best_z_scores(np.tile(reach, 3)).reshape(3, -1)
    best = z_scores.max(axis=0)
    false_alarms = _FALSE_ALARMS if fitted.counted else _FALSE_ALARMS_FROM_SCATTER
    significant = best >= critical_z_score(best, int(clear.sum()), false_alarms)
    passed = _passing(roots[peaks], significant, z_scores[0] > 0)
    scores, cuts = np.zeros(len(usable)), np.empty(0)
    if len(peaks):
        cut = _cut(roots[peaks], passed)
        # A high peak without a drop stays under the cut, and so do the bins around it.
        factors = np.where(~passed & (roots[peaks] >= cut), 0.99 * cut / roots[peaks], 1)
        nearest = np.searchsorted((peaks[:-1] + peaks[1:]) / 2, np.arange(len(roots)))
        lowered = np.minimum(roots, roots[peaks[nearest]]) * factors[nearest]
        scores[usable], cuts = scores_of(lowered * clear, cut), (cut / factors) ** 2
    poolings = around.coarsest_poolings(np.tile(reach, 3))[: len(peaks)]
    return Peaks(bins[peaks], scores, cuts, poolings, stretch_ends)


def _cut(roots: FloatArray, passed: BoolArray) -> float:
    """Just above the peaks that are too low to pass, and not negligible beside those that do."""
    lowest = roots[passed].min(initial=np.inf)
    below = 1.001 * roots[roots < lowest].max(initial=0)
    strong = np.quantile(roots[passed], 0.75) if passed.any() else 0
    return float(max(WEAKEST * strong, min(below, lowest)))


def _passing(heights: FloatArray, significant: BoolArray, has_drop: BoolArray) -> BoolArray:
    """The highest peaks, down to where fewer than half are significant. Each must have a drop.

    In a shallow map the test misses most boundaries. So lower peaks pass too, as long as more of
    them are significant than in noise, by two standard errors.
    """
    order = np.flatnonzero(has_drop)[np.argsort(-heights[has_drop], kind="stable")]
    count = int(np.cumsum(np.r_[0, significant[order] - 0.5]).argmax())
    if count:
        share = _SIGNIFICANT_IN_NOISE
        excess = np.cumsum(np.r_[0, significant[order[count:]] - share])
        count += int((excess - 2 * np.sqrt(np.arange(len(excess)) * share * (1 - share))).argmax())
    return has_drop & (heights >= (heights[order[count - 1]] if count else np.inf))


def _distance_to_higher(
    points: IntArray, heights: FloatArray, stretch_ends: IntArray
) -> FloatArray:
    """The end of a stretch counts as higher than any point."""
    bins = np.r_[points, stretch_ends]
    order = np.argsort(bins, kind="stable")
    heights = np.r_[heights, np.full(len(stretch_ends), np.inf)]
    return distance_to_higher(bins[order], heights[order])[np.argsort(order)][: len(points)]


def _beside_cliffs(coverage: FloatArray, usable: BoolArray) -> BoolArray:
    """Capture need not enrich a cell by the product of its ends, so its edge looks like a drop."""
    if not usable.any():
        return usable[usable]
    around = np.pad(running_median(coverage, usable)[usable], (4, 3), mode="edge")
    before, after = around[:-7], around[7:]
    return np.asarray(np.maximum(before, after) > _CLIFF * np.minimum(before, after))
