"""From votes to scores, and which bins are change-points at each threshold."""

import numpy as np

from hicseg.arrays import BoolArray, FloatArray
from hicseg.results import Track

DECIMALS = 6
"""Scores are rounded as the scores file stores them, so a reloaded fit selects the same bins."""


def paper_track(votes: FloatArray, kept: BoolArray) -> Track:
    """Scores as shares of the top one; of each contiguous run over a threshold, the best bin."""
    scores = np.round(votes / max(votes.max(), 1), DECIMALS)
    # A bin's run reaches a better bin once the threshold is no higher than the dip between them.
    floors = np.maximum(_dips(scores, ties_win=True), _dips(scores[::-1], ties_win=False)[::-1])
    return on_all_bins(scores, np.where(floors < scores, floors, np.nan), kept)


def _dips(scores: FloatArray, ties_win: bool) -> FloatArray:
    """For each bin, the lowest score on the way to the nearest better bin on its left; else 0."""
    dips = np.zeros(len(scores))
    unbeaten: list[tuple[float, float]] = []  # (score, the lowest since the entry before it)
    for index, score in enumerate(scores.tolist()):
        lowest = score
        while unbeaten and (unbeaten[-1][0] < score if ties_win else unbeaten[-1][0] <= score):
            lowest = min(lowest, unbeaten.pop()[1])
        if unbeaten:
            dips[index] = lowest
        unbeaten.append((score, lowest))
    return dips


def peaks(values: FloatArray) -> BoolArray:
    """Positive local maxima; of a plateau, the first bin."""
    padded = np.r_[0, values, 0]
    return np.asarray((values > padded[:-2]) & (values >= padded[2:]))


def on_all_bins(scores: FloatArray, floors: FloatArray, kept: BoolArray) -> Track:
    """Put the masked bins back."""
    track = Track(np.full(len(kept), np.nan), np.full(len(kept), np.nan))
    track.scores[kept], track.floors[kept] = scores, floors
    return track


def no_track(kept: BoolArray) -> Track:
    return Track(np.where(kept, 0.0, np.nan), np.full(len(kept), np.nan))


def select_tracks(prepared, votes, settings, kmax):
    def track(votes, kept):
        if settings.method == "paper":
            return paper_track(votes, kept)
        scores = np.round(votes / (votes + 4 * votes.mean()), DECIMALS)
        return on_all_bins(scores, np.where(peaks(votes), 0, np.nan), kept)

    rows = track(votes[0], prepared.mask.rows)
    return rows, rows if prepared.mask.symmetric else track(votes[1], prepared.mask.cols), ""
