"""HDF5 files: opening them, bounded reads, and matrices stored row after row."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from hicseg.errors import InputError
from hicseg.model.arrays import FloatArray, IntArray, Pixels
from hicseg.read.base.bintable import check_bin_count
from hicseg.read.base.faults import damaged, reporting_damage
from hicseg.read.base.stored import CHUNK_CELLS

_MAX_COLUMN_BYTES = 1 << 30


@contextmanager
def open_hdf5(path: Path, name: str) -> Iterator[h5py.File]:
    with reporting_damage(name):
        try:
            # Locks fail on network file systems, and a reader needs none.
            file = h5py.File(path, "r", locking=False)
        except OSError as error:
            # HDF5 insists on the same setting if this process has the file open already.
            if "locking" not in str(error):
                raise
            file = h5py.File(path, "r")
    with file:
        yield file


def attribute(node: h5py.HLObject, key: str) -> str | None:
    value = node.attrs.get(key)
    return None if value is None else _as_text(value)


def read_column(dataset: h5py.Dataset, name: str) -> NDArray[Any]:
    """A dataset with about one entry per bin."""
    check_bin_count(dataset.size - 1, name)
    if dataset.ndim != 1 or dataset.nbytes > _MAX_COLUMN_BYTES:
        raise damaged(name, f"{dataset.name} has an impossible shape")
    return np.asarray(dataset[:])


def read_integers(dataset: h5py.Dataset, name: str) -> IntArray:
    with np.errstate(invalid="ignore"):
        return read_column(dataset, name).astype(np.int64, copy=False)


def read_names(dataset: h5py.Dataset, name: str) -> list[str]:
    return [_as_text(value) for value in read_column(dataset, name).tolist()]


def read_offsets(dataset: h5py.Dataset, groups: int, items: int, name: str) -> IntArray:
    """An index that cuts `items` entries into `groups` runs."""
    offsets = read_integers(dataset, name)
    if len(offsets) != groups + 1 or offsets[0] or offsets[-1] > items:
        raise damaged(name, f"the index {dataset.name} does not fit its table")
    if (np.diff(offsets) < 0).any():
        raise damaged(name, f"the index {dataset.name} is not sorted")
    return offsets


def _as_text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


class RowCells:
    """A square matrix in compressed sparse rows, as coolers and HiCExplorer store it."""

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
        self._cols, self._values = cols, values
        self._size, self._name, self._upper = size, name, upper

    def read(self, rows: range, cols: range, width: int | None) -> Iterator[Pixels]:
        # Whole rows, because older coolers do not keep a row's pixels in order.
        offsets = self._offsets[rows.start : rows.stop + 1]
        cuts = np.flatnonzero(np.diff(offsets[:-1] // CHUNK_CELLS)) + 1
        for first, stop in pairwise([0, *cuts, len(rows)]):
            part = slice(offsets[first], offsets[stop])
            if part.start == part.stop:
                continue
            numbers = np.arange(first, stop) + rows.start
            with reporting_damage(self._name), np.errstate(all="ignore"):
                chunk = (
                    np.repeat(numbers, np.diff(offsets[first : stop + 1])),
                    self._cols[part].astype(np.int64, copy=False),
                    self._values[part].astype(np.float64, copy=False),
                )
            self._check(chunk[0], chunk[1])
            yield self._sum_repeats(*chunk)

    def _check(self, rows: IntArray, cols: IntArray) -> None:
        if cols.min() < 0 or cols.max() >= self._size:
            raise damaged(self._name, "a pixel lies outside the bin table")
        if self._upper and (cols < rows).any():
            raise InputError(
                f"{self._name} is marked as an upper triangle but has pixels below the diagonal. "
                "Write it again with one triangle, or with storage mode 'square'."
            )

    def _sum_repeats(self, rows: IntArray, cols: IntArray, values: FloatArray) -> Pixels:
        """A pixel listed twice counts twice, as it does in cooler and in SciPy."""
        keys = rows * self._size + cols
        if (keys[1:] > keys[:-1]).all():
            return rows, cols, values
        keys, place = np.unique(keys, return_inverse=True)
        return keys // self._size, keys % self._size, np.bincount(place, values).astype(np.float64)
