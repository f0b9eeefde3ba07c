"""From strengths to the scores that a threshold cuts."""

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.results import Track
from hicseg.model.settings import DEFAULT_THRESH

DECIMALS = 6
"""Scores are rounded as the scores file stores them, so a reloaded fit selects the same bins."""
ONLY_NOISE = "no change stands out from the noise"


def scores_of(strengths: FloatArray, cut: float) -> FloatArray:
    """They rise with strength from 0 toward 1, and reach the default threshold at `cut`."""
    half_way = max(cut, np.finfo(np.float64).tiny) * (1 / DEFAULT_THRESH - 1)
    return np.round(strengths / (strengths + half_way), DECIMALS)


def floors_of(size: int, allowed: IntArray, over_kmax: IntArray) -> FloatArray:
    floors = np.full(size, np.nan)
    floors[over_kmax] = Track.OVER_KMAX
    floors[allowed] = 0
    return floors


def no_track(kept: BoolArray) -> Track:
    return Track(np.where(kept, 0.0, np.nan), np.full(len(kept), np.nan))


def on_all_bins(scores: FloatArray, floors: FloatArray, kept: BoolArray) -> Track:
    track = no_track(kept)
    track.scores[kept], track.floors[kept] = scores, floors
    return track
