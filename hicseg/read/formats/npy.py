"""NumPy's .npy files, mapped into memory rather than loaded."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hicseg.errors import InputError
from hicseg.model.arrays import Pixels
from hicseg.read.bare import bare_source
from hicseg.read.base.bintable import check_bin_count
from hicseg.read.base.faults import reporting_damage
from hicseg.read.base.options import ReadOptions
from hicseg.read.base.stored import (
    CHUNK_CELLS,
    Cells,
    Storage,
    StoredSource,
    announce_mirroring,
    find_storage,
)


def read_npy(path: Path, name: str, options: ReadOptions) -> StoredSource:
    with reporting_damage(name), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # NumPy warns about headers that Python 2 wrote.
        # Mapping fails at once if the header claims more than the file holds.
        matrix = np.load(path, mmap_mode="r", allow_pickle=False)
    return array_source(matrix, name, "npy", options)


def array_source(
    matrix: NDArray[Any], name: str, format: str, options: ReadOptions
) -> StoredSource:
    check_array(matrix, name)
    return matrix_source(_ArrayCells(matrix), matrix.shape, name, format, options)


def check_array(matrix: Any, name: str) -> None:
    """Takes a sparse matrix too."""
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf" or 0 in matrix.shape:
        raise InputError(
            f"{name} holds an array of shape {matrix.shape} and type {matrix.dtype}. "
            "Save a 2-D array of real numbers."
        )
    check_bin_count(max(matrix.shape), name)


def matrix_source(
    cells: Cells, shape: tuple[int, ...], name: str, format: str, options: ReadOptions
) -> StoredSource:
    n_rows, n_cols = shape
    storage = Storage.FULL
    if n_rows == n_cols:
        storage = find_storage(cells.read(range(n_rows), range(n_cols), None))
    announce_mirroring(storage, name)
    return bare_source(name, format, cells, storage, (n_rows, n_cols), options)


class _ArrayCells:
    def __init__(self, matrix: NDArray[Any]) -> None:
        self._matrix = matrix

    def read(
        self, rows: range, cols: range, width: int | None, threads: int = 1
    ) -> Iterator[Pixels]:
        step = max(1, CHUNK_CELLS // len(cols))
        for top in range(rows.start, rows.stop, step):
            bottom, left, right = min(top + step, rows.stop), cols.start, cols.stop
            if width is not None:
                left, right = max(left, top - width), min(right, bottom + width)
            with np.errstate(all="ignore"):
                strip = np.asarray(self._matrix[top:bottom, left:right], dtype=np.float64)
            down, across = np.nonzero(strip)
            yield down + top, across + left, strip[down, across]
