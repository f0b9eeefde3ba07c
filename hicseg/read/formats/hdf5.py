"""HDF5 files: opening them, and bounded reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import IntArray
from hicseg.read.base.bintable import check_bin_count
from hicseg.read.base.faults import damaged, reporting_damage
from hicseg.read.formats.chunks import ChunkedColumn
from hicseg.read.formats.string_heap import check_string_heaps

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
    if key in node.attrs and node.attrs.get_id(key).dtype.kind == "O":
        check_string_heaps(node)
    value = node.attrs.get(key)
    return None if value is None else _as_text(value)


def read_column(dataset: h5py.Dataset, name: str) -> NDArray[Any]:
    """A dataset with about one entry per bin."""
    check_bin_count(dataset.size - 1, name)
    if dataset.ndim != 1 or dataset.nbytes > _MAX_COLUMN_BYTES:
        raise damaged(name, f"{dataset.name} has an impossible shape")
    return ChunkedColumn(dataset, name).read(0, len(dataset))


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
