"""From votes to scores, and which bins are change-points at each threshold."""

import numpy as np

from hicseg.method import contrast
from hicseg.method.peaks import centre_of, dips, find_peaks, strongest
from hicseg.method.prepare import Prepared
from hicseg.method.refine import Refined, refine
from hicseg.method.vote import in_typical_votes
from hicseg.model.arrays import Band, BoolArray, FloatArray, IntArray
from hicseg.model.mask import LONG_GAP
from hicseg.model.results import Track
from hicseg.model.settings import DEFAULT_THRESH

DECIMALS = 6
"""Scores are rounded as the scores file stores them, so a reloaded fit selects the same bins."""

# The weakest boundary that the default threshold admits, as a share of the upper quartile.
_WEAKEST_DOMAIN_EDGE = 0.35
_WEAKEST_BLOCK_EDGE = 0.1
_ONLY_NOISE = (
    "no change stands out from the noise; a coarser resolution or deeper data may show some"
)

Tracks = tuple[Track, Track, str]
"""Those of the rows and the columns, and a note if there is only noise."""


def paper_tracks(prepared: Prepared, votes: tuple[FloatArray, FloatArray]) -> Tracks:
    """Scores as shares of the top one; of each contiguous run over a threshold, the best bin."""

    def track(axis: int, kept: BoolArray) -> Track:
        scores = np.round(votes[axis] / float(max(votes[axis].max(), 1)), DECIMALS)
        # A bin's run reaches a better bin once the threshold is down to the dip between them.
        floors = dips(scores)
        return _on_all_bins(scores, np.where(floors < scores, floors, np.nan), kept)

    rows = track(0, prepared.mask.rows)
    return rows, rows if prepared.mask.symmetric else track(1, prepared.mask.cols), ""


def refined_tracks(prepared: Prepared, votes: tuple[FloatArray, FloatArray], most: int) -> Tracks:
    """Votes joined with least squares; at most `most` bins of an axis can be change-points."""
    values, mask = prepared.values, prepared.mask
    if prepared.decays or isinstance(values, Band):
        drops, surprises = contrast.edge_contrast(values), contrast.edge_z_scores(values)
        rows = _domain_track(votes[0], drops, surprises, mask.rows, most)
        cols = (
            rows if mask.symmetric else _domain_track(votes[1], drops, surprises, mask.cols, most)
        )
    else:
        starts = [strongest(find_peaks(each), each, most) for each in votes]
        by_row, by_col = refine(values, mask.symmetric, starts[0], starts[1], most)
        rows = _block_track(votes[0], by_row, mask.rows, most)
        cols = rows if mask.symmetric else _block_track(votes[1], by_col, mask.cols, most)
    found = any(len(track.change_points(DEFAULT_THRESH)) for track in (rows, cols))
    return rows, cols, "" if found else _ONLY_NOISE


def no_track(kept: BoolArray) -> Track:
    return Track(np.where(kept, 0.0, np.nan), np.full(len(kept), np.nan))


def _domain_track(
    votes: FloatArray, drops: FloatArray, surprises: FloatArray, kept: BoolArray, most: int
) -> Track:
    """A domain's edge needs both: the lasso's votes, and fewer contacts across it than beside."""
    # A short path leaves some true edges without a vote, so every bin starts with a few.
    evidence = (in_typical_votes(votes) + 0.5) * drops
    peaks = find_peaks(evidence)
    points = centre_of(peaks, evidence)
    strengths = np.sqrt(evidence)
    strengths[points] = strengths[peaks]
    clear = _clear_of_gaps(kept)
    usable = clear[points] & clear[peaks]
    points, peaks = points[usable], peaks[usable]
    ranked = np.append(-np.sort(-strengths[points]), 0)
    count = contrast.count_significant(surprises[peaks], int(clear.sum()))
    if count:
        weakest = _WEAKEST_DOMAIN_EDGE * np.quantile(ranked[:count], 0.75)
        cut = max(weakest, (ranked[count - 1] + ranked[count]) / 2)
    else:
        cut = 2 * ranked[0]
    return _scaled(strengths * clear, cut, strongest(points, strengths, most), kept)


def _clear_of_gaps(kept: BoolArray) -> BoolArray:
    """Contacts always fall off at an end or an unmappable stretch, so that is no boundary."""
    bins = np.flatnonzero(kept)
    breaks = np.r_[True, np.diff(bins) > LONG_GAP, True]
    return np.asarray(~(breaks[:-1] | breaks[1:] | np.r_[True, breaks[:-2]]))


def _block_track(votes: FloatArray, refined: Refined, kept: BoolArray, most: int) -> Track:
    """What least squares confirms lies above the cut, and other peaks of the votes below it."""
    confirmed = np.sqrt(refined.strengths)
    cut = max(0.999, _WEAKEST_BLOCK_EDGE * np.quantile(confirmed, 0.75)) if len(confirmed) else 1.0
    strengths = votes / (2 * votes.max()) if votes.any() else np.zeros(len(votes))
    strengths[refined.points] = confirmed
    points = np.union1d(refined.points, find_peaks(strengths))
    return _scaled(strengths, cut, strongest(points, strengths, most), kept)


def _scaled(strengths: FloatArray, cut: float, points: IntArray, kept: BoolArray) -> Track:
    """Scores that rise with strength from 0 toward 1, and reach the default threshold at `cut`."""
    half_way = max(cut, np.finfo(np.float64).tiny) * (1 / DEFAULT_THRESH - 1)
    floors = np.full(len(strengths), np.nan)
    floors[points] = 0
    return _on_all_bins(np.round(strengths / (strengths + half_way), DECIMALS), floors, kept)


def _on_all_bins(scores: FloatArray, floors: FloatArray, kept: BoolArray) -> Track:
    track = no_track(kept)
    track.scores[kept], track.floors[kept] = scores, floors
    return track
