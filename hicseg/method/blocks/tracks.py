"""Votes joined with least squares: exactly on a whole matrix, and locally in windows."""

import numpy as np

from hicseg.method.blocks import contrast
from hicseg.method.blocks.refine import Refined, refine
from hicseg.method.peaks import centre_of, find_peaks, strongest
from hicseg.method.significance import count_significant
from hicseg.method.stability import in_typical_votes
from hicseg.method.tracks import floors_of, on_all_bins, scores_of
from hicseg.model.arrays import Band, BoolArray, FloatArray
from hicseg.model.mask import Mask, clear_of_gaps
from hicseg.model.results import Track

# The weakest boundary that the default threshold admits, as a share of the upper quartile.
_WEAKEST_IN_WINDOWS = 0.35
_WEAKEST = 0.1


def block_tracks(
    values: FloatArray, mask: Mask, votes: tuple[FloatArray, FloatArray], most: int
) -> tuple[Track, Track]:
    starts = [strongest(find_peaks(each), each, most) for each in votes]
    by_row, by_col = refine(values, mask.symmetric, starts[0], starts[1], most)
    rows = _block_track(votes[0], by_row, mask.rows, most)
    return rows, rows if mask.symmetric else _block_track(votes[1], by_col, mask.cols, most)


def window_tracks(
    values: Band, mask: Mask, votes: tuple[FloatArray, FloatArray], most: int | None
) -> tuple[Track, Track]:
    drops, surprises = contrast.edge_contrast(values), contrast.edge_z_scores(values)
    rows = _window_track(votes[0], drops, surprises, mask.rows, most)
    if mask.symmetric:
        return rows, rows
    return rows, _window_track(votes[1], drops, surprises, mask.cols, most)


def _block_track(votes: FloatArray, refined: Refined, kept: BoolArray, most: int) -> Track:
    """What least squares confirms lies above the cut, and other peaks of the votes below it."""
    confirmed = np.sqrt(refined.strengths)
    cut = max(0.999, _WEAKEST * np.quantile(confirmed, 0.75)) if len(confirmed) else 1.0
    strengths = votes / (2 * votes.max()) if votes.any() else np.zeros(len(votes))
    strengths[refined.points] = confirmed
    points = strongest(np.union1d(refined.points, find_peaks(strengths)), strengths, most)
    strengths[refined.over_kmax] = np.sqrt(refined.over_kmax_strengths)
    floors = floors_of(len(votes), points, refined.over_kmax)
    return on_all_bins(scores_of(strengths, cut), floors, kept)


def _window_track(
    votes: FloatArray, drops: FloatArray, surprises: FloatArray, kept: BoolArray, most: int | None
) -> Track:
    """An edge needs both: the lasso's votes, and lower values across it than beside."""
    # A short path leaves some true edges without a vote, so every bin starts with a few.
    evidence = (in_typical_votes(votes) + 0.5) * drops
    peaks = find_peaks(evidence)
    points = centre_of(peaks, evidence)
    strengths = np.sqrt(evidence)
    strengths[points] = strengths[peaks]
    clear = clear_of_gaps(kept)
    usable = clear[points] & clear[peaks]
    points, peaks = points[usable], peaks[usable]
    ranked = np.append(-np.sort(-strengths[points]), 0)
    count = count_significant(surprises[peaks], int(clear.sum()))
    if count:
        weakest = _WEAKEST_IN_WINDOWS * np.quantile(ranked[:count], 0.75)
        cut = max(weakest, (ranked[count - 1] + ranked[count]) / 2)
    else:
        cut = 2 * ranked[0]
    floors = floors_of(len(votes), strongest(points, strengths, most), points)
    return on_all_bins(scores_of(strengths * clear, cut), floors, kept)
