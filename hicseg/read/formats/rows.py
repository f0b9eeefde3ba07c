"""A square HDF5 matrix in compressed sparse rows, as coolers and HiCExplorer store it."""

from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from hicseg.errors import InputError
from hicseg.model.arrays import BoolArray, IntArray, Pixels
from hicseg.read.base.ahead import read_ahead
from hicseg.read.base.faults import damaged, reporting_damage
from hicseg.read.base.stored import CHUNK_CELLS, row_pieces
from hicseg.read.formats.chunks import ChunkedColumn
from hicseg.read.formats.hdf5 import read_offsets

_PIECE_CELLS = CHUNK_CELLS // 2


class RowCells:
    """Gives its cells in row-major order."""

    def __init__(
        self,
        index: h5py.Dataset,
        cols: h5py.Dataset,
        values: h5py.Dataset,
        size: int,
        name: str,
        *,
        upper: bool = False,
    ) -> None:
        self._offsets = read_offsets(index, size, min(len(cols), len(values)), name)
        if np.diff(self._offsets).max() > size + CHUNK_CELLS:
            raise damaged(name, "a row has more pixels than there are bins")
        self._cols, self._values = ChunkedColumn(cols), ChunkedColumn(values)
        self._size, self._name, self._upper = size, name, upper

    def has_pixels(self, edges: IntArray) -> BoolArray:
        """For the rows between each two edges."""
        return np.diff(self._offsets[edges]) > 0

    def read(
        self, rows: range, cols: range, width: int | None, threads: int = 1
    ) -> Iterator[Pixels]:
        pieces = row_pieces(self._offsets, rows, _PIECE_CELLS)
        return read_ahead(lambda piece: self._read_rows(piece, cols, width), pieces, threads)

    def _read_rows(self, rows: range, across: range, width: int | None) -> Pixels:
        numbers = np.arange(rows.start, rows.stop, dtype=np.int32)
        edges = self._offsets[rows.start : rows.stop + 1]
        first, stop = int(edges[0]), int(edges[-1])
        edges = edges - first
        with reporting_damage(self._name), np.errstate(all="ignore"):
            # Whole rows, because older coolers do not keep a row's pixels in order.
            cols = self._cols.read(first, stop)
            values = self._values.read(first, stop)
            highest = cols.max()
            if not 0 <= cols.min() <= highest < self._size:
                raise damaged(self._name, "a pixel lies outside the bin table")
            cols = cols.astype(np.int32, copy=False)
            if not _rises_in_each_row(cols, edges):
                edges, cols, values = self._sum_repeats(edges, cols, values)
            self._check_triangle(numbers, edges, cols)
            # Far and trans pixels may be most of a row: drop them before anything is made of them.
            if width is not None or highest >= across.stop:
                ends: Any = across.stop
                if width is not None:
                    ends = np.repeat(numbers + min(width, self._size), np.diff(edges))
                kept = np.flatnonzero(cols < ends)
                edges, cols, values = np.searchsorted(kept, edges), cols[kept], values[kept]
            return np.repeat(numbers, np.diff(edges)), cols, _as_floats(values)

    def _check_triangle(self, numbers: NDArray[np.int32], edges: IntArray, cols: IntArray) -> None:
        filled = edges[:-1] < edges[1:]
        if self._upper and (cols[edges[:-1][filled]] < numbers[filled]).any():
            raise InputError(
                f"{self._name} is marked as an upper triangle but has pixels below the diagonal. "
                "Write it again with one triangle, or with storage mode 'square'."
            )

    def _sum_repeats(
        self, edges: IntArray, cols: IntArray, values: NDArray[Any]
    ) -> tuple[IntArray, IntArray, NDArray[Any]]:
        """Sorts each row. A pixel listed twice counts twice, as it does in cooler and in SciPy."""
        corners = np.arange(len(edges)) * self._size
        keys, place = np.unique(np.repeat(corners[:-1], np.diff(edges)) + cols, return_inverse=True)
        sums = np.bincount(place, values.astype(np.float64))
        return np.searchsorted(keys, corners), keys % self._size, sums


def _as_floats(values: NDArray[Any]) -> NDArray[Any]:
    """In 32 bits for counts that fit, which halves every later pass."""
    whole = values.dtype.kind in "iu"
    fits = whole and -(2**24) <= values.min(initial=0) <= values.max(initial=0) <= 2**24
    return values.astype(np.float32 if fits else np.float64)


def _rises_in_each_row(cols: IntArray, edges: IntArray) -> bool:
    rises = np.empty(len(cols) + 1, dtype=np.bool_)
    np.greater(cols[1:], cols[:-1], out=rises[1:-1])
    rises[edges] = True
    return bool(rises.all())
