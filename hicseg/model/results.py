"""What a fit gives: score tracks, block means, and the segmentation at one threshold."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import ClassVar

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.blocks import Blocks, SymmetricBlocks
from hicseg.model.genome import Bins, Region
from hicseg.model.limits import PathLimits
from hicseg.model.mask import mappable_stretches
from hicseg.model.structure import Compartments, NestedDomains
from hicseg.model.tads import Tads

Used = dict[str, str | float | None]


@dataclass(frozen=True, eq=False)
class Details:
    """A value for each bin. The first three are NaN for a bin that is never a change-point."""

    lows: FloatArray
    """With `highs`: the bins between which the change-point lies, at 90%."""
    highs: FloatArray
    poolings: FloatArray
    """The most bins that can be pooled while it still stands out; NaN with a window."""
    thin: BoolArray
    """The bins of stretches too sparse to show a boundary."""
    stabilities: FloatArray | None = None
    """The share of the subsamples in which it passes; None for scores of 0.2.0."""


@dataclass(frozen=True, eq=False)
class Track:
    """The scores along one axis. Bin i is a change-point when floors[i] < thresh <= scores[i]."""

    scores: FloatArray
    """In [0, 1]; NaN for a masked bin."""
    floors: FloatArray
    """The threshold at which a better neighbour absorbs the bin; NaN if it is never chosen."""
    details: Details | None = None
    """Only contact maps have them."""

    OVER_KMAX: ClassVar[float] = 1.0
    """The floor of a bin that only --kmax keeps from being a change-point."""

    @property
    def masked(self) -> BoolArray:
        return np.isnan(self.scores)

    def change_points(self, thresh: float) -> IntArray:
        return np.flatnonzero((self.floors < thresh) & (thresh <= self.scores))

    def count_over_kmax(self, thresh: float) -> int:
        """How many more would pass the threshold."""
        return int(np.count_nonzero((self.floors == self.OVER_KMAX) & (thresh <= self.scores)))

    def count_thin(self) -> int:
        return 0 if self.details is None else int(np.count_nonzero(self.details.thin))

    def domains(self, points: IntArray, grid: IntArray | None = None) -> list[tuple[int, int]]:
        """(first, stop) of the segments between `points`, less unmappable and thin stretches."""
        return [
            span
            for start, end in mappable_stretches(self.judged, grid)
            for span in pairwise([start, *points[(start < points) & (points < end)].tolist(), end])
        ]

    @property
    def judged(self) -> BoolArray:
        """The bins that are neither masked nor thin."""
        return ~self.masked if self.details is None else ~(self.masked | self.details.thin)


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
    settings: Mapping[str, str | float | None] = field(default_factory=dict)
    """The values chosen for this matrix where a setting was left to its default, or clamped."""
    tads: Tads | None = None
    """Those of the domain lasso; None for another procedure, and for scores of 0.2.0 or earlier."""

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
    blocks: Blocks | SymmetricBlocks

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
    nested: NestedDomains | None = None
    compartments: Compartments | None = None
    tads: Tads | None = None


@dataclass(frozen=True, eq=False)
class RegionScores:
    """What the scores file holds for one region."""

    region: Region
    fingerprint: str
    """Of the values, to tell whether the scores belong to a matrix."""
    scores: Scores | None
    skipped: str = ""
    """Why there are no scores."""


def settings_used(model: str, limits: PathLimits, transform: str, ignore_diags: int) -> Used:
    return {
        "kmax": limits.kmax,
        "max_active": limits.max_active,
        "transform": transform,
        "ignore_diags": ignore_diags,
        "model": model,
    }


def axes(region: Region, scores: Scores) -> list[tuple[str, Bins, Track]]:
    """Each distinct axis: its name in the output files, its bins and its scores."""
    if scores.symmetric:
        return [("both", region.rows, scores.row_track)]
    return [("row", region.rows, scores.row_track), ("col", region.cols, scores.col_track)]
