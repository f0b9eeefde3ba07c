"""Where the chunks of an HDF5 column lie in the file, and whether that index is whole.

The index has no checksum. HDF5 gives zeros for a chunk that it has lost, and takes a compressed
chunk for numbers if the list of filters is lost.
"""

import logging
import os
from array import array
from typing import Any

import h5py
import numpy as np

from hicseg.model.arrays import IntArray
from hicseg.read.base.faults import damaged
from hicseg.read.formats.chunk_sizes import SizeCheck
from hicseg.read.formats.filters import filters_that_cannot_run

_log = logging.getLogger(__name__)
_MOST_OVERREAD = 16
_BEST_DEFLATION = 1032

DEFLATED = ([h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE], [h5py.h5z.FILTER_DEFLATE])
"""The lists of filters that hicseg undoes itself."""


class ChunkIndex:
    def __init__(self, dataset: h5py.Dataset, filters: list[int], name: str) -> None:
        self.length: int = dataset.chunks[0]
        self.chunk_bytes: int = self.length * _stored_size(dataset)
        listed = array("Q")

        def add(chunk: Any) -> None:
            listed.extend((*chunk.chunk_offset, chunk.filter_mask, chunk.byte_offset, chunk.size))

        dataset.id.chunk_iter(add)
        entries = np.frombuffer(listed, np.int64).reshape(-1, 4)
        self._starts, self._skipped, self._positions, self._sizes = entries.T.copy()
        file = dataset.file
        if not self._is_sound(dataset, filters, file.id.get_filesize()):
            raise damaged(name, f"the index of the chunks of {dataset.name} is broken")
        if (~self._skipped & filters_that_cannot_run(dataset)).any():
            raise damaged(name, f"the list of the filters of {dataset.name} is broken")
        self.is_complete = len(entries) * self.length >= len(dataset)
        if not self.is_complete and not dataset.fillvalue:
            if not len(entries):
                raise damaged(name, f"{dataset.name} has no chunks")
            _log.warning(
                "%s: part of %s was never written, and is read as 0. Check that the program that "
                "wrote the file finished.",
                name,
                dataset.name,
            )
        self._size_check = SizeCheck(filters, self.chunk_bytes)
        self._unchecked = self._size_check.applies(self._skipped)
        self._file: int = file.id.get_vfd_handle() if file.driver == "sec2" else -1

    def can_read(self, dataset: h5py.Dataset) -> bool:
        """Whether `read` gives every chunk, with every filter applied."""
        if not self.is_complete or self._file < 0 or self._skipped.any():
            return False
        # Versions of HDF5 differ in whether a position counts the user block.
        return bool(dataset.id.read_direct_chunk((0,))[1] == self.read(0, 1)[0])

    def read(self, first: int, stop: int) -> tuple[bytes, IntArray, IntArray]:
        """Bytes that hold those chunks as stored, and the start and size of each in them.

        h5py would hold its own lock and the interpreter's.
        """
        positions, sizes = self._positions[first:stop], self._sizes[first:stop]
        low, high = (positions.min(), (positions + sizes).max()) if first < stop else (0, 0)
        # A writer alternates between the columns, so other columns' chunks may lie in between.
        if high - low <= _MOST_OVERREAD * sizes.sum():
            return os.pread(self._file, high - low, low), positions - low, sizes
        breaks = np.flatnonzero(positions[1:] != (positions + sizes)[:-1]) + 1
        heads = np.append(0, breaks)
        stretches = zip(np.add.reduceat(sizes, heads), positions[heads], strict=True)
        stored = b"".join(os.pread(self._file, size, at) for size, at in stretches)
        return stored, np.cumsum(sizes) - sizes, sizes

    def check_sizes(self, dataset: h5py.Dataset, start: int, stop: int) -> None:
        """Call it before HDF5 reads those rows."""
        first, last = self._starts.searchsorted([start - self.length + 1, stop])
        for at in first + np.flatnonzero(self._unchecked[first:last]):
            self._size_check.check(*dataset.id.read_direct_chunk((self._starts[at],)))
            self._unchecked[at] = False

    def _is_sound(self, dataset: h5py.Dataset, filters: list[int], file_bytes: int) -> bool:
        starts, positions, sizes = self._starts, self._positions, self._sizes
        in_order = (np.diff(starts, prepend=-1, append=len(dataset)) > 0).all()
        inside = (positions > 0) & (sizes > 0) & (sizes <= file_bytes - positions)
        order = np.argsort(positions)
        disjoint = (np.diff(positions[order]) >= sizes[order][:-1]).all()
        packing = sum(1 << at for at, kind in enumerate(filters) if kind != h5py.h5z.FILTER_SHUFFLE)
        unpacked = self._skipped & packing == packing
        whole = (sizes[unpacked] == self.chunk_bytes).all()
        possible = filters not in DEFLATED or (sizes >= self.chunk_bytes // _BEST_DEFLATION).all()
        return bool(in_order and inside.all() and disjoint and whole and possible)


def _stored_size(dataset: h5py.Dataset) -> int:
    """Of one entry. A string of variable length is a length, an address and an index."""
    kind = dataset.id.get_type()
    if isinstance(kind, h5py.h5t.TypeStringID) and kind.is_variable_str():
        return int(8 + dataset.file.id.get_create_plist().get_sizes()[0])
    return int(kind.get_size())
