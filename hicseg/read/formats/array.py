"""A matrix held in memory, dense or sparse, as a source without coordinates."""

import sys
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hicseg.errors import InputError
from hicseg.model.arrays import BoolArray, FloatArray, Pixels, as_matrix
from hicseg.model.genome import Bins, Region
from hicseg.read.base.source import Source
from hicseg.read.base.stored import CHUNK_CELLS, select


class ArraySource(Source):
    format = "npy"
    has_coordinates = False

    def __init__(self, matrix: Any) -> None:
        self._matrix = matrix
        self.shape: tuple[int, int] = matrix.shape
        self.chroms = ["matrix"]

    @staticmethod
    def of(values: ArrayLike) -> "ArraySource":
        # Whoever made a sparse matrix has imported SciPy, so nobody else need wait for it.
        sparse = sys.modules.get("scipy.sparse")
        if sparse is not None and sparse.issparse(values):
            return _SparseSource(values)
        return ArraySource(as_matrix(values))

    def bins(self, chrom: str) -> Bins:
        return _unit_bins(chrom, self.shape[0])

    def region(self, chrom: str) -> Region:
        n_rows, n_cols = self.shape
        rows = self.bins(chrom)
        return Region(chrom, rows, rows if n_rows == n_cols else _unit_bins(chrom, n_cols))

    @cached_property
    def one_triangle(self) -> bool:
        return np.array_equal(self._matrix, self._matrix.T, equal_nan=True)

    def pixels(self, region: Region, width: int | None = None) -> Iterator[Pixels]:
        return self._cells(region, width, upper=False)

    def stored_pixels(self, region: Region, width: int | None = None) -> Iterator[Pixels]:
        for chunk in self._cells(region, width, upper=self.one_triangle):
            if np.isinf(chunk[2]).any():
                raise InputError("The matrix holds an infinity. Replace it with NaN or a number.")
            yield chunk

    def dense(self, region: Region) -> FloatArray:
        if isinstance(self._matrix, np.ndarray) and region.shape == self.shape:
            return self._matrix
        return super().dense(region)

    def filled(self) -> tuple[BoolArray, BoolArray]:
        """The rows and the columns with a value other than 0 and NaN."""
        in_rows, in_cols = (np.zeros(size, dtype=np.bool_) for size in self.shape)
        for rows, cols, values in self.pixels(self.region(self.chroms[0])):
            known = np.abs(values) > 0
            in_rows[rows[known]] = in_cols[cols[known]] = True
        return in_rows, in_cols

    def _cells(self, region: Region, width: int | None, upper: bool) -> Iterator[Pixels]:
        n_rows, n_cols = region.shape
        down, across = region.rows.offset, region.cols.offset
        step = self._rows_at_once(n_cols if width is None else min(n_cols, 8 * width))
        for top in range(0, n_rows, step):
            bottom, left, right = min(top + step, n_rows), top if upper else 0, n_cols
            if width is not None:
                left, right = max(left, top - width), min(right, bottom + width)
            strip = self._matrix[down + top : down + bottom, across + left : across + right]
            rows, cols, values = self._non_zero(strip)
            rows, cols = rows + top, cols + left
            wanted = (cols >= rows) | (not upper)
            if width is not None:
                wanted &= np.abs(rows - cols) < width
            yield select((rows, cols, values), wanted)

    def _rows_at_once(self, n_cols: int) -> int:
        return max(1, min(CHUNK_CELLS // n_cols, n_cols // 4))

    def _non_zero(self, strip: Any) -> Pixels:
        rows, cols = np.nonzero(strip)
        return rows, cols, strip[rows, cols]


class _SparseSource(ArraySource):
    def __init__(self, values: Any) -> None:
        from scipy import sparse

        if values.ndim != 2 or not min(values.shape) or values.dtype.kind not in "biuf":
            raise InputError(
                "The matrix must be 2-D, not empty and of real numbers, but its shape is "
                f"{values.shape} and its type {values.dtype}."
            )
        matrix = sparse.csr_array(values.astype(np.float64))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        if matrix.shape[0] == matrix.shape[1]:
            above, below = sparse.triu(matrix, 1), sparse.tril(matrix, -1)
            # One triangle stands for both, as in a file.
            if not (above.nnz and below.nnz):
                matrix = sparse.csr_array(matrix + (above + below).T)
        super().__init__(matrix)

    @cached_property
    def one_triangle(self) -> bool:
        own, mirror = self._matrix, self._matrix.T.tocsr()
        return own.shape == mirror.shape and all(
            np.array_equal(getattr(own, part), getattr(mirror, part), equal_nan=True)
            for part in ("indptr", "indices", "data")
        )

    def _rows_at_once(self, n_cols: int) -> int:
        return max(1, CHUNK_CELLS * self.shape[0] // max(int(self._matrix.nnz), 1))

    def _non_zero(self, strip: Any) -> Pixels:
        cells = strip.tocoo()
        return cells.row.astype(np.int64), cells.col.astype(np.int64), cells.data


def _unit_bins(chrom: str, count: int) -> Bins:
    starts = np.arange(count, dtype=np.int64)
    return Bins(chrom, starts, starts + 1)
