"""An interval for each boundary's position: where nine subsamples in ten put it."""

from collections.abc import Sequence

import numpy as np

from hicseg.method.contacts import _halves
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.pyramid import Level
from hicseg.method.contacts.votes import subsamples_at
from hicseg.method.workers import Workers
from hicseg.model.arrays import IntArray
from hicseg.model.settings import Settings

_SEARCH = 12
"""In pooled bins. A point that strays this far is located again at the next level."""
_TAIL = 0.05
_POINTS_AT_ONCE = 500
_MOST_SUBSAMPLES = 100


def intervals(
    levels: Sequence[Level], points: IntArray, edges: IntArray, settings: Settings, workers: Workers
) -> tuple[IntArray, IntArray]:
    """The lowest and highest place of each point. `edges` are the ends of the domains."""

    def locate(part: IntArray) -> IntArray:
        return np.array(_locate(levels, part, edges, settings))

    parts = np.array_split(points, len(points) // _POINTS_AT_ONCE + 1)
    lows, highs = np.hstack(list(workers.each(locate, parts)))
    return lows, highs


def _locate(
    levels: Sequence[Level], points: IntArray, edges: IntArray, settings: Settings
) -> tuple[IntArray, IntArray]:
    before = edges[np.searchsorted(edges, points) - 1]
    after = edges[np.searchsorted(edges, points, side="right")]
    lows, highs = points.copy(), points.copy()
    unsure = np.arange(len(points))
    for level in levels:
        pooling = level.pooling
        here = (points[unsure] + pooling // 2) // pooling
        starts = np.maximum(before[unsure] // pooling, here - BAND)
        stops = np.minimum(-(-after[unsure] // pooling), here + BAND)
        first = np.minimum(np.maximum(starts + 1, here - _SEARCH), here)
        last = np.maximum(np.minimum(stops - 1, here + _SEARCH), here)
        found = _halves.relocate(
            level.counts, level.expected, here, starts, stops, first, last,
            settings.seed % 2**64, min(subsamples_at(1, settings), _MOST_SUBSAMPLES),
        )  # fmt: skip
        found.sort(axis=1)
        left_out = int(_TAIL * found.shape[1])
        low, high = found[:, left_out], found[:, -1 - left_out]
        lows[unsure] = np.minimum(low * pooling - pooling // 2, lows[unsure])
        highs[unsure] = np.maximum(high * pooling + pooling // 2, highs[unsure])
        unsure = unsure[(low == here - _SEARCH) | (high == here + _SEARCH)]
        if not len(unsure):
            break
    return np.maximum(lows, before + 1), np.minimum(highs, after - 1)
