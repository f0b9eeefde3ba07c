"""From strengths to scores: which peaks are boundaries at the default threshold."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.method.contacts.contrast import Octave
from hicseg.method.contacts.coverage import Coverage, running_median
from hicseg.method.contacts.surprise import elbow_room, surprises
from hicseg.method.peaks import find_peaks
from hicseg.method.significance import critical_z_score
from hicseg.method.tracks import scores_of
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.mask import clear_of_gaps, mappable_stretches

_WEAKEST = 0.3
"""The weakest boundary that the default threshold admits, as a share of the upper quartile."""
_FALSE_ALARMS = 0.01
_FALSE_ALARMS_FROM_SCATTER = 0.0003
"""Noise that is itself estimated gives z-scores with longer tails."""
_CLIFF = 4.0
"""Coverage that changes this many times over ends a captured stretch."""


@dataclass(frozen=True, eq=False)
class Peaks:
    """By place."""

    points: IntArray
    room: FloatArray
    """Each point's distance from a stronger one."""
    scores: FloatArray
    """Of every place, a peak or not."""
    stretch_ends: IntArray
    """Where the stretches that can show a boundary begin and end."""


def score_peaks(strengths: FloatArray, octaves: Sequence[Octave], fitted: Coverage) -> Peaks:
    """A peak must stand out from the noise at its place, and not be negligible in its region."""
    usable = ~(fitted.masked | fitted.thin)
    places = np.flatnonzero(usable)
    stretch_ends = np.array(mappable_stretches(usable), dtype=np.int64).ravel()
    clear = clear_of_gaps(usable) & ~_beside_cliffs(fitted.coverage, usable)
    heights = np.sqrt(np.maximum(strengths[usable], 0))
    peaks = find_peaks(heights)
    # A peak that cannot be a boundary still explains the drops around it.
    room = elbow_room(places[peaks], heights[peaks], stretch_ends)[clear[peaks]]
    peaks = peaks[clear[peaks]]
    found = surprises(octaves, places[peaks], room)
    false_alarms = _FALSE_ALARMS if fitted.counted else _FALSE_ALARMS_FROM_SCATTER
    shares = found / critical_z_score(found, int(clear.sum()), false_alarms)
    significant = shares >= 1
    scores = np.zeros(len(usable))
    if len(peaks):
        sure = heights[peaks[significant]] if significant.any() else heights[peaks].max()
        noise = min(heights[peaks[~significant]].max(initial=0), 0.999 * np.min(sure))
        cut = max(_WEAKEST * np.quantile(sure, 0.75), noise)
        # What is not significant stays under the cut, and so do the bins around it.
        ceilings = np.where(significant, np.inf, 0.999 * cut * shares)
        factors = np.minimum(ceilings / heights[peaks], 1)
        nearest = np.searchsorted((peaks[:-1] + peaks[1:]) / 2, np.arange(len(heights)))
        lowered = np.minimum(heights, heights[peaks[nearest]]) * factors[nearest]
        scores[usable] = scores_of(lowered * clear, cut)
    return Peaks(places[peaks], room, scores, stretch_ends)


def _beside_cliffs(coverage: FloatArray, usable: BoolArray) -> BoolArray:
    """Capture need not enrich a cell by the product of its ends, so its edge looks like a drop."""
    if not usable.any():
        return usable[usable]
    around = np.pad(running_median(coverage, usable)[usable], (4, 3), mode="edge")
    before, after = around[:-7], around[7:]
    return np.asarray(np.maximum(before, after) > _CLIFF * np.minimum(before, after))
