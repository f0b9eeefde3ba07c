"""Contact maps whose rows and columns differ: those that are not symmetric, and 5C rectangles."""

from dataclasses import dataclass, replace

import numpy as np

from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.genome import Bins, Region
from hicseg.model.pixels import PixelStore
from hicseg.model.results import Details, Scores, Track
from hicseg.model.tads import Tads


@dataclass(frozen=True, eq=False)
class SharedAxis:
    """The bins of a rectangle's rows and columns, in one order along their chromosome."""

    bins: Bins
    rows: IntArray
    """Each row's number among `bins`."""
    cols: IntArray

    def square(self, matrix: FloatArray) -> PixelStore:
        """The cells that the rectangle does not hold are missing."""
        size = len(self.bins)
        values = np.full((size, size), np.nan)
        values[np.ix_(self.cols, self.rows)] = matrix.T
        values[np.ix_(self.rows, self.cols)] = matrix
        rows, cols = np.triu_indices(size)
        return PixelStore.gather(size, [(rows, cols, values[rows, cols])], one_triangle=True)


def shared_axis(region: Region) -> SharedAxis | None:
    """None unless the rows and the columns cover much the same stretch."""
    rows, cols = region.rows, region.cols
    common = min(rows.ends[-1], cols.ends[-1]) - max(rows.starts[0], cols.starts[0])
    whole = max(rows.ends[-1], cols.ends[-1]) - min(rows.starts[0], cols.starts[0])
    if rows.chrom != cols.chrom or 2 * common < whole:
        return None
    starts, firsts = np.unique(np.r_[rows.starts, cols.starts], return_index=True)
    bins = Bins(rows.chrom, starts, np.r_[rows.ends, cols.ends][firsts])
    return SharedAxis(bins, *(np.searchsorted(starts, side.starts) for side in (rows, cols)))


def on_two_axes(scores: Scores, rows: IntArray, cols: IntArray) -> Scores:
    """The scores of a shared axis, for the rows and the columns that lie at those bins of it."""
    track = scores.row_track
    row_track, col_track = _on_axis(track, rows), _on_axis(track, cols)
    return replace(scores, row_track=row_track, col_track=col_track, tads=Tads.none())


def _on_axis(track: Track, bins: IntArray) -> Track:
    """A change-point goes to the first unmasked bin of the axis that does not precede it."""
    details = track.details
    assert details is not None
    assert details.stabilities is not None
    scores = track.scores[bins]
    floors, lows, highs, poolings, stabilities = np.full((5, len(bins)), np.nan)
    kept = np.flatnonzero(~np.isnan(scores))
    points = np.flatnonzero(~np.isnan(track.floors))
    # The better of two change-points that reach one bin is written last.
    for point in points[np.argsort(track.scores[points], kind="stable")]:
        if 0 < (rank := np.searchsorted(bins[kept], point)) < len(kept):
            at = kept[rank]
            scores[at], floors[at] = track.scores[point], track.floors[point]
            low, high = np.searchsorted(bins, [details.lows[point], details.highs[point]])
            lows[at], highs[at] = low, np.clip(high, at, len(bins) - 1)
            poolings[at], stabilities[at] = details.poolings[point], details.stabilities[point]
    return Track(scores, floors, Details(lows, highs, poolings, details.thin[bins], stabilities))
