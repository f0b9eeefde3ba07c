"""A matrix held in memory, as a source without coordinates."""

from collections.abc import Iterator

import numpy as np

from hicseg.model.arrays import FloatArray, Pixels
from hicseg.model.genome import Bins, Region
from hicseg.read.base.source import Source


class ArraySource(Source):
    format = "npy"
    has_coordinates = False

    def __init__(self, matrix: FloatArray) -> None:
        self._matrix = matrix
        self.chroms = ["matrix"]

    def bins(self, chrom: str) -> Bins:
        return _unit_bins(chrom, self._matrix.shape[0])

    def region(self, chrom: str) -> Region:
        n_rows, n_cols = self._matrix.shape
        rows = self.bins(chrom)
        return Region(chrom, rows, rows if n_rows == n_cols else _unit_bins(chrom, n_cols))

    def pixels(self, region: Region, width: int | None = None) -> Iterator[Pixels]:
        block = self._matrix[region.rows.offset :, region.cols.offset :]
        block = block[: len(region.rows), : len(region.cols)]
        rows, cols = np.nonzero(block)
        if width is not None:
            near = np.abs(rows - cols) < width
            rows, cols = rows[near], cols[near]
        yield rows, cols, block[rows, cols]


def _unit_bins(chrom: str, count: int) -> Bins:
    starts = np.arange(count, dtype=np.int64)
    return Bins(chrom, starts, starts + 1)
