"""The block means Û for given change-points."""

import numpy as np

from hicseg.model.arrays import Band, BoolArray, FloatArray, IntArray, Matrix, row_chunks
from hicseg.model.blocks import Blocks
from hicseg.model.results import Scores, Segmentation


def fit_segmentation(matrix: Matrix, scores: Scores, thresh: float) -> Segmentation:
    """Means are of the values as read, over the cells that are neither masked nor missing."""
    kept_rows, kept_cols = ~scores.row_track.masked, ~scores.col_track.masked
    row_edges = np.r_[0, scores.row_track.change_points(thresh), len(kept_rows)]
    col_edges = np.r_[0, scores.col_track.change_points(thresh), len(kept_cols)]
    add_up = _band_totals if isinstance(matrix, Band) else _dense_totals
    blocks, sums, counts = add_up(matrix, row_edges, col_edges, kept_rows, kept_cols)  # type: ignore[arg-type]
    filled = counts > 0
    row_segments, col_segments = np.divmod(blocks[filled], len(col_edges) - 1)
    means = sums[filled] / counts[filled]
    return Segmentation(
        scores, thresh, Blocks(row_edges, col_edges, row_segments, col_segments, means)
    )


def _segment_of(edges: IntArray) -> IntArray:
    return np.repeat(np.arange(len(edges) - 1), np.diff(edges))


def _dense_totals(
    matrix: FloatArray,
    row_edges: IntArray,
    col_edges: IntArray,
    kept_rows: BoolArray,
    kept_cols: BoolArray,
) -> tuple[IntArray, FloatArray, FloatArray]:
    sums, counts = np.zeros((2, len(row_edges) - 1, len(col_edges) - 1))
    row_segment = _segment_of(row_edges)
    for chunk in row_chunks(matrix):
        usable = kept_rows[chunk, None] & kept_cols & ~np.isnan(matrix[chunk])
        for totals, values in ((sums, np.where(usable, matrix[chunk], 0)), (counts, usable)):
            by_col = np.add.reduceat(values, col_edges[:-1], axis=1, dtype=np.float64)
            np.add.at(totals, row_segment[chunk], by_col)
    return np.arange(sums.size), sums.ravel(), counts.ravel()


def _band_totals(
    band: Band, row_edges: IntArray, col_edges: IntArray, kept_rows: BoolArray, kept_cols: BoolArray
) -> tuple[IntArray, FloatArray, FloatArray]:
    """A block that the band cuts through gets the mean of the part inside."""
    size = len(kept_rows)
    row_segment, col_segment = _segment_of(row_edges), _segment_of(col_edges)
    # Each row segment meets one run of column segments; those blocks are numbered in turn.
    first = col_segment[np.maximum(row_edges[:-1] - band.width + 1, 0)]
    met = col_segment[np.minimum(row_edges[1:] + band.width - 2, size - 1)] - first + 1
    shift = np.cumsum(met) - met - first
    sums, counts = np.zeros((2, met.sum()))
    for offset in band.offsets:
        rows = slice(max(0, -offset), size - max(0, offset))
        cols = slice(rows.start + offset, rows.stop + offset)
        values = band.diagonal(offset)
        usable = kept_rows[rows] & kept_cols[cols] & ~np.isnan(values)
        numbers = (shift[row_segment[rows]] + col_segment[cols])[usable]
        sums += np.bincount(numbers, values[usable], len(sums))
        counts += np.bincount(numbers, minlength=len(sums))
    owners = np.repeat(np.arange(len(met)), met)
    return owners * (len(col_edges) - 1) + np.arange(len(sums)) - shift[owners], sums, counts
