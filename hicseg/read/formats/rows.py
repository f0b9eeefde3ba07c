"""A square HDF5 matrix in compressed sparse rows, as coolers and HiCExplorer store it."""

from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from hicseg.errors import InputError
from hicseg.method.workers import ordered_map
from hicseg.model.arrays import BoolArray, IntArray, Pixels
from hicseg.read.base.faults import damaged, reporting_damage
from hicseg.read.base.stored import CHUNK_CELLS, CroppedCells, row_pieces
from hicseg.read.formats._columns import copy_spans, find_spans
from hicseg.read.formats.chunks import ChunkedColumn
from hicseg.read.formats.hdf5 import read_offsets

_PIECE_CELLS = CHUNK_CELLS // 2


class RowCells(CroppedCells):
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
        if cols.dtype.kind not in "iuf" or values.dtype.kind not in "iufb":
            raise damaged(name, "its pixels are not numbers")
        self._cols, self._values = ChunkedColumn(cols, name), ChunkedColumn(values, name)
        self._size, self._name, self.upper = size, name, upper

    def __len__(self) -> int:
        return int(self._offsets[-1])

    def has_pixels(self, edges: IntArray) -> BoolArray:
        """For the rows between each two edges."""
        return np.diff(self._offsets[edges]) > 0

    def crop(self, rows: range, cols: range, width: int | None, threads: int) -> Iterator[Pixels]:
        def read(piece: range) -> Pixels:
            with reporting_damage(self._name), np.errstate(all="ignore"):
                return self._read_rows(piece, piece.start - rows.start, cols, width)

        return ordered_map(read, row_pieces(self._offsets, rows, _PIECE_CELLS), threads)

    def _read_rows(self, rows: range, first_row: int, across: range, width: int | None) -> Pixels:
        edges = self._offsets[rows.start : rows.stop + 1]
        first, stop = int(edges[0]), int(edges[-1])
        # Whole rows, because older coolers do not keep a row's pixels in order.
        cols, values = self._cols.read(first, stop), self._values.read(first, stop)
        if cols.dtype != np.int32:
            cols = self._checked(cols).astype(np.int32)
        spans, below = find_spans(edges - first, cols, rows.start, across, width, self._size)
        if spans is None:
            edges, cols, values = self._sum_repeats(edges - first, self._checked(cols), values)
            spans, below = find_spans(edges, cols, rows.start, across, width, self._size)
            assert spans is not None
        if self.upper and below:
            raise InputError(
                f"{self._name} is marked as an upper triangle but has pixels below the diagonal. "
                "Write it again with one triangle, or with storage mode 'square'."
            )
        narrow = _fits_32_bits(values)
        if values.dtype not in (np.int32, np.float32, np.float64):
            values = values.astype(np.float32 if narrow else np.float64)
        count = int((spans[:, 1] - spans[:, 0]).sum())
        kinds = np.int32, np.int32, np.float32 if narrow else np.float64
        pixels: Any = tuple(np.empty(count, kind) for kind in kinds)
        copy_spans(spans, cols, values, first_row, across.start, *pixels)
        return pixels[0], pixels[1], pixels[2]

    def _checked(self, cols: NDArray[Any]) -> NDArray[Any]:
        if not 0 <= cols.min() <= cols.max() < self._size:
            raise damaged(self._name, "a pixel lies outside the bin table")
        return cols

    def _sum_repeats(
        self, edges: IntArray, cols: IntArray, values: NDArray[Any]
    ) -> tuple[IntArray, NDArray[np.int32], NDArray[Any]]:
        """Sorts each row. A pixel listed twice counts twice, as it does in cooler and in SciPy."""
        corners = np.arange(len(edges)) * self._size
        keys, place = np.unique(np.repeat(corners[:-1], np.diff(edges)) + cols, return_inverse=True)
        sums = np.bincount(place, values.astype(np.float64))
        return np.searchsorted(keys, corners), (keys % self._size).astype(np.int32), sums


def _fits_32_bits(values: NDArray[Any]) -> bool:
    """Whether float32 holds them exactly, which halves every later pass."""
    if values.dtype.kind == "f":
        return values.dtype.itemsize <= 4
    return bool(int(values.min()) >= -(2**24) and int(values.max()) <= 2**24)
