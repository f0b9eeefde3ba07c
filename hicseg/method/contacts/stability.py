"""What the subsamples tell of each boundary: how often it passes, and where it lies."""

from collections.abc import Sequence

import numpy as np

from hicseg.method.contacts._edges import highest_near
from hicseg.method.contacts.credit import Credit
from hicseg.method.contacts.lasso.fit import refit_halves
from hicseg.method.contacts.levels import LevelFit
from hicseg.method.contacts.peaks import Peaks
from hicseg.method.workers import Workers
from hicseg.model.arrays import BoolArray, FloatArray, IntArray, NarrowArray
from hicseg.model.settings import CONTACT_SUBSAMPLES, DEFAULT_THRESH, Settings

_SEARCH = 24
_TAIL = 0.05


def subsample_coefs(fits: Sequence[LevelFit], settings: Settings, workers: Workers) -> NarrowArray:
    """A row for each subsample, and a column for each domain of each level."""
    count = settings.subsamples or CONTACT_SUBSAMPLES
    refits = (
        refit_halves(fit.problem, fit.domains, count, [int(settings.seed), fit.pooling], workers)
        for fit in fits
    )
    return np.hstack([np.empty((count, 0), np.float32), *refits])


def locate_peaks(
    peaks: Peaks, credit: Credit, subsamples: NarrowArray, usable: BoolArray
) -> tuple[IntArray, IntArray, FloatArray]:
    """The bins between which the subsamples put each peak, but for the tails; and its stability."""
    bins = np.flatnonzero(usable)
    points = np.searchsorted(bins, peaks.points)
    passed = points[peaks.scores[peaks.points] >= DEFAULT_THRESH]
    # A peak may move up to half the way to the next boundary.
    limits = np.union1d(passed, np.searchsorted(bins, peaks.stretch_ends))
    before = limits[np.searchsorted(limits, points) - 1]
    after = limits[np.searchsorted(limits, points, side="right")]
    firsts = np.maximum((before + points) // 2 + 1, points - _SEARCH)
    stops = np.minimum((points + after + 1) // 2, points + _SEARCH + 1)
    found, passes = np.empty((len(subsamples), len(points)), np.int32), np.zeros(len(points))
    for row, coefs in zip(found, subsamples, strict=True):
        heights = credit.heights(coefs)
        row[:] = highest_near(heights, points, firsts, stops)
        passes += heights[highest_near(heights, points, points - 1, points + 2)] >= peaks.cuts
    found.sort(axis=0)
    left_out = int(_TAIL * len(found))
    lows, highs = np.minimum(found[left_out], points), np.maximum(found[-1 - left_out], points)
    return bins[lows], bins[highs], passes / len(found)
