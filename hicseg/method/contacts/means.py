"""The block means of a map that is not held in memory."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hicseg.method.contacts import _pixels
from hicseg.method.workers import Workers
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.blocks import SymmetricBlocks
from hicseg.model.pixels import PixelStore
from hicseg.model.results import Scores, Segmentation

_BLOCKS_AT_ONCE = 1 << 19
_Strip = tuple[IntArray, NDArray[np.int32], FloatArray]


def fit_contacts(
    pixels: PixelStore, weights: FloatArray | None, workers: Workers, scores: Scores, thresh: float
) -> Segmentation:
    """Means are of the values as read, over the cells that are neither masked nor missing."""
    kept = ~scores.row_track.masked
    edges = np.r_[0, scores.row_track.change_points(thresh), len(kept)]
    factors = np.where(kept, 1.0 if weights is None else weights, np.nan)
    stops = _stops(edges, scores.window)
    strips = _strips(pixels, factors, edges, stops, scores.window, workers)
    lengths, cols, means = (np.concatenate(parts) for parts in zip(*strips, strict=True))
    filled = np.add.reduceat(kept, edges[:-1], dtype=np.int64) > 0
    blocks = SymmetricBlocks(edges, filled, stops, np.r_[0, np.cumsum(lengths)], cols, means)
    return Segmentation(scores, thresh, blocks)


def _stops(edges: IntArray, window: int | None) -> IntArray:
    """For each segment, the first one that lies wholly beyond the window."""
    if window is None:
        return np.full(len(edges) - 1, len(edges) - 1)
    return np.searchsorted(edges[:-1], edges[1:] - 1 + min(window, edges[-1]))


def _runs(stops: IntArray) -> Iterator[range]:
    """Of row segments, few enough for their blocks to be held densely."""
    first = 0
    while first < len(stops):
        most = int(np.clip(_BLOCKS_AT_ONCE // (stops[first] - first), 1, 256))
        stop = min(first + most, len(stops))
        yield range(first, stop)
        first = stop


def _strips(
    pixels: PixelStore,
    factors: FloatArray,
    edges: IntArray,
    stops: IntArray,
    window: int | None,
    workers: Workers,
) -> Iterator[_Strip]:
    """For a few row segments at a time: each one's number of blocks, their columns and means."""
    segments = np.repeat(np.arange(len(stops)), np.diff(edges))
    kept = ~np.isnan(factors)
    kept_before = np.r_[0, np.cumsum(kept)]

    def strip(run: range) -> _Strip:
        first = run.start
        sizes = np.diff(kept_before[edges[first : stops[run[-1]] + 1]])
        cells = np.outer(sizes[: len(run)], sizes)
        if window is not None:
            _cut_to_window(cells, kept, kept_before, edges[first:], window)
        sums = np.zeros(cells.shape)
        for chunk in pixels.chunks(edges[first], edges[run.stop]):
            _pixels.add_blocks(chunk, factors, segments, first, sums, cells)
        return _pixels.list_means(sums, cells, sizes, stops[first:], first)

    return workers.each(strip, _runs(stops))


def _cut_to_window(
    cells: IntArray, kept: BoolArray, kept_before: IntArray, edges: IntArray, window: int
) -> None:
    """A block that the band cuts through gets the mean of the part inside."""
    col_edges = edges[: cells.shape[1] + 1]
    for row in range(len(cells)):
        bins = edges[row] + np.flatnonzero(kept[edges[row] : edges[row + 1]])
        reached = np.searchsorted(col_edges, edges[row + 1] + window)
        cuts = np.minimum(col_edges[row : reached + 1], (bins + window)[:, None])
        inside = np.diff(kept_before[cuts].sum(axis=0))
        cells[row] = 0
        cells[row, row : row + len(inside)] = inside
        # On the diagonal, the rows reach as far back as ahead.
        cells[row, row] -= (
            kept_before[np.maximum(bins - window + 1, edges[row])] - kept_before[edges[row]]
        ).sum()
