"""Which peaks stand out from the noise at their own place, and up to which scale."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from hicseg.method.contacts.contrast import Octave
from hicseg.model.arrays import FloatArray, IntArray

_MISFIT = 0.02
"""However deep the map, coverage and decay predict a sum of cells no better than this."""
_STANDS_OUT = 2.0


def elbow_room(points: IntArray, strengths: FloatArray, stretch_ends: IntArray) -> FloatArray:
    """The distance from each point to the nearest wall or stronger point."""
    places = np.r_[points, stretch_ends]
    order = np.argsort(places, kind="stable")
    heights = np.r_[strengths, np.full(len(stretch_ends), np.inf)][order].tolist()
    at = places[order].tolist()
    room = [math.inf] * len(at)
    unbeaten: list[int] = []
    for index, height in enumerate(heights):
        while unbeaten and heights[unbeaten[-1]] < height:
            beaten = unbeaten.pop()
            room[beaten] = min(room[beaten], at[index] - at[beaten])
        if unbeaten:
            room[index] = at[index] - at[unbeaten[-1]]
        unbeaten.append(index)
    return np.array(room)[np.argsort(order)][: len(points)]


def surprises(octaves: Sequence[Octave], points: IntArray, room: FloatArray) -> FloatArray:
    """The best z-score of the nearest octaves together.

    Cells that also span a stronger boundary are low because of that one, and are left out.
    """
    best, total, weight = np.zeros((3, len(points)))
    for octave in octaves:
        variance = octave.variance[points] + _MISFIT**2
        total += _tempered(octave, points) / np.sqrt(variance)
        weight += 1 / variance
        best = np.where(octave.nearest <= room, np.maximum(best, total / np.sqrt(weight)), best)
    return best


def coarsest_poolings(
    octaves: Sequence[Octave], votes: Mapping[int, FloatArray], points: IntArray, room: FloatArray
) -> IntArray:
    """The coarsest level at which a point still has votes, and a drop of its own."""
    poolings = np.ones(len(points), dtype=np.int64)
    for octave in octaves:
        if (pooling := octave.pooling) in votes:
            clear = (_tempered(octave, points) >= _STANDS_OUT) & (octave.nearest <= room)
            poolings[clear & (votes[pooling][points] >= 1)] = pooling
    return poolings


def _tempered(octave: Octave, points: IntArray) -> FloatArray:
    variance = octave.variance[points]
    return np.asarray(octave.surprise[points] * np.sqrt(variance / (variance + _MISFIT**2)))
