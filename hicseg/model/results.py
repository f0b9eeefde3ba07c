"""What a fit gives: score tracks, block means, and the segmentation at one threshold."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.genome import Bins, Region


@dataclass(frozen=True, eq=False)
class Track:
    """The scores along one axis. Bin i is a change-point when floors[i] < thresh <= scores[i]."""

    scores: FloatArray
    """In [0, 1]; NaN for a masked bin."""
    floors: FloatArray
    """The threshold at which a better neighbour absorbs the bin; NaN if it is never chosen."""

    @property
    def masked(self) -> BoolArray:
        return np.isnan(self.scores)

    def change_points(self, thresh: float) -> IntArray:
        return np.flatnonzero((self.floors < thresh) & (thresh <= self.scores))


@dataclass(frozen=True, eq=False)
class Blocks:
    """Block means Û, listed by (row segment, column segment) in row-major order.

    Blocks without data, and blocks beyond the window, are not listed.
    """

    row_edges: IntArray
    """0, the change-points, and the number of bins."""
    col_edges: IntArray
    row_segments: IntArray
    col_segments: IntArray
    means: FloatArray

    def at(self, rows: IntArray, cols: IntArray) -> FloatArray:
        """Û at the cells (rows, cols), which broadcast; NaN where no block is listed."""
        stride = len(self.col_edges)
        row_segments = np.searchsorted(self.row_edges, rows, side="right") - 1
        col_segments = np.searchsorted(self.col_edges, cols, side="right") - 1
        wanted = row_segments * stride + col_segments
        listed = np.append(self.row_segments * stride + self.col_segments, np.iinfo(np.int64).max)
        found = np.searchsorted(listed, wanted)
        return np.where(listed[found] == wanted, np.append(self.means, np.nan)[found], np.nan)


@dataclass(frozen=True, eq=False)
class Scores:
    """The costly half of a segmentation: it holds for every threshold."""

    row_track: Track
    col_track: Track
    """The same object as `row_track` when the matrix is symmetric."""
    window: int | None = None
    """In bins; None for a whole-matrix fit."""
    note: str = ""
    """Why there can be no boundary, if that is so."""
    settings: Mapping[str, str | int | None] = field(default_factory=dict)
    """The values chosen for this matrix where a setting was left to its default, or clamped."""

    @property
    def symmetric(self) -> bool:
        return self.row_track is self.col_track

    def why_none(self, thresh: float) -> str:
        """The reason that a threshold leaves no boundary."""
        tracks = (self.row_track, self.col_track)
        best = max(track.scores[track.floors >= 0].max(initial=0) for track in tracks)
        return self.note or f"the best score, {best:.3f}, is under the threshold of {thresh:g}"


@dataclass(frozen=True, eq=False)
class Segmentation:
    """The change-points and block means of one matrix at one threshold."""

    scores: Scores
    thresh: float
    blocks: Blocks

    @property
    def rows(self) -> IntArray:
        """The first row of each new segment, 0-based, without 0."""
        return self.blocks.row_edges[1:-1]

    @property
    def cols(self) -> IntArray:
        """The first column of each new segment, 0-based, without 0."""
        return self.blocks.col_edges[1:-1]

    def at(self, rows: IntArray, cols: IntArray) -> FloatArray:
        """Û at the cells (rows, cols), which broadcast; NaN if masked or beyond the window."""
        hidden = self.scores.row_track.masked[rows] | self.scores.col_track.masked[cols]
        if self.scores.window is not None:
            hidden |= np.abs(rows - cols) >= self.scores.window
        return np.where(hidden, np.nan, self.blocks.at(rows, cols))

    def fitted(self) -> FloatArray:
        """Û in the input's shape."""
        n_rows, n_cols = self.blocks.row_edges[-1], self.blocks.col_edges[-1]
        return self.at(np.arange(n_rows)[:, None], np.arange(n_cols))


@dataclass(frozen=True, eq=False)
class RegionResult:
    """A segmentation with its place in the genome."""

    region: Region
    segmentation: Segmentation


@dataclass(frozen=True, eq=False)
class RegionScores:
    """What the scores file holds for one region."""

    region: Region
    fingerprint: str
    """Of the values, to tell whether the scores belong to a matrix."""
    scores: Scores | None
    skipped: str = ""
    """Why there are no scores."""


def axes(region: Region, scores: Scores) -> list[tuple[str, Bins, Track]]:
    """Each distinct axis: its name in the output files, its bins and its scores."""
    if scores.symmetric:
        return [("both", region.rows, scores.row_track)]
    return [("row", region.rows, scores.row_track), ("col", region.cols, scores.col_track)]
