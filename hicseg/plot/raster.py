"""A contact map averaged down to screen size, and the values under a picture's pixels."""

from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.genome import Region
from hicseg.plot.scene import Scene
from hicseg.read.base.source import Source


@dataclass(frozen=True, eq=False)
class Raster:
    """Mean contacts of cells, which are runs of bins; NaN where a cell has no usable pixel."""

    row_cells: IntArray
    """The cell of each row in view."""
    col_cells: IntArray
    means: FloatArray
    banded: bool
    """If so, cell (i, j) with j >= i is at ``means[i, j - i]``."""

    def at(self, rows: IntArray, cols: IntArray) -> FloatArray:
        """The means under the bins (rows, cols), which broadcast."""
        i, j = self.row_cells[rows], self.col_cells[cols]
        if not self.banded:
            return self.means[i, j]
        offset, depth = np.abs(j - i), self.means.shape[1]
        held = self.means[np.minimum(i, j), np.minimum(offset, depth - 1)]
        return np.where(offset < depth, held, np.nan)


def scene_raster(source: Source, scene: Scene, cells: int, depth: int | None = None) -> Raster:
    return read_raster(source, scene.region, scene.rows.masked, scene.cols.masked, cells, depth)


def read_raster(
    source: Source,
    region: Region,
    masked_rows: BoolArray,
    masked_cols: BoolArray,
    cells: int,
    depth: int | None = None,
) -> Raster:
    """Average a region into at most `cells` a side, one chunk of pixels at a time.

    With `depth`, only that many diagonals of a symmetric map are read.
    """
    row_cells, col_cells = (_group_bins(length, cells) for length in region.shape)
    good_rows = ~(masked_rows | source.bad_bins(region.rows))
    good_cols = ~(masked_cols | source.bad_bins(region.cols))
    rows_in_cell = np.bincount(row_cells, good_rows)
    width = None
    if depth is None:
        counts = np.outer(rows_in_cell, np.bincount(col_cells, good_cols))
    else:
        cell_size = int(np.bincount(row_cells)[0])
        reach = -(-depth // cell_size) + 1
        # Wide enough to fill the outermost cells, whose means would be too low otherwise.
        width = min(reach * cell_size, len(row_cells))
        padded = np.append(rows_in_cell, np.zeros(reach - 1))
        counts = rows_in_cell[:, None] * np.lib.stride_tricks.sliding_window_view(padded, reach)

    sums = np.zeros(counts.shape)
    for rows, cols, values in source.pixels(region, width):
        i, j = row_cells[rows], col_cells[cols]
        if depth is not None:
            j = j - i
        kept = good_rows[rows] & good_cols[cols] & (j >= 0) & (j < counts.shape[1])
        finite = np.isfinite(values)
        place = i * counts.shape[1] + j
        np.add.at(sums.reshape(-1), place[kept & finite], values[kept & finite])
        np.subtract.at(counts.reshape(-1), place[kept & ~finite], 1.0)
    means = np.divide(sums, counts, out=np.full(counts.shape, np.nan), where=counts > 0)
    return Raster(row_cells, col_cells, means, banded=depth is not None)


def sample_contacts(scene: Scene, raster: Raster, y: FloatArray, x: FloatArray) -> FloatArray:
    """The map at the coordinates (y, x), which broadcast."""
    (rows, in_rows), (cols, in_cols) = scene.rows.bins.locate(y), scene.cols.bins.locate(x)
    return np.where(in_rows & in_cols, raster.at(rows, cols), np.nan)


def sample_fit(scene: Scene, y: FloatArray, x: FloatArray, cells: int) -> FloatArray:
    """Û at the coordinates (y, x), blank where the map at `cells` a side is masked."""
    (rows, in_rows), (cols, in_cols) = scene.rows.bins.locate(y), scene.cols.bins.locate(x)
    in_rows &= _in_usable_cell(scene.rows.masked, cells)[rows]
    in_cols &= _in_usable_cell(scene.cols.masked, cells)[cols]
    blocks = scene.segmentation.blocks
    fitted = blocks.at(rows + scene.rows.shown.start, cols + scene.cols.shown.start)
    return np.where(in_rows & in_cols, fitted, np.nan)


def pixel_centres(start: float, end: float, count: int) -> FloatArray:
    return start + (np.arange(count, dtype=np.float64) + 0.5) * (end - start) / count


def _group_bins(length: int, cells: int) -> IntArray:
    return np.arange(length, dtype=np.int64) // -(-length // max(cells, 1))


def _in_usable_cell(masked: BoolArray, cells: int) -> BoolArray:
    cell_of = _group_bins(len(masked), cells)
    return np.bincount(cell_of, ~masked)[cell_of] > 0
