"""HDF5 columns, inflated outside h5py's lock so that several threads can read at once.

Whatever is stored in another way than cooler's is left to h5py.
"""

from functools import lru_cache
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray
from zlib_ng import zlib_ng

from hicseg.model.arrays import IntArray
from hicseg.read.base.faults import damaged
from hicseg.read.formats._columns import unshuffle, unshuffle_int32
from hicseg.read.formats._inflate import find_library, inflate_into
from hicseg.read.formats.chunk_index import DEFLATED, ChunkIndex
from hicseg.read.formats.filters import explain_missing_filter, load_filters

_CACHE_BYTES = 1 << 24
_MOST_CACHED = 16
_HAS_C_LIBRARY = find_library()


class ChunkedColumn:
    def __init__(self, dataset: h5py.Dataset, name: str) -> None:
        if not isinstance(dataset, h5py.Dataset) or dataset.ndim != 1:
            raise damaged(name, f"{dataset.name} is not a column")
        self._dataset, self._name = dataset, name
        self._index: ChunkIndex | None = None
        self._deflated: _DeflatedColumn | None = None
        filters = load_filters(dataset)
        if dataset.chunks and len(dataset) and hasattr(dataset.id, "chunk_iter"):
            index = self._index = ChunkIndex(dataset, filters, name)
            known = filters in DEFLATED and _holds_plain_numbers(dataset)
            if known and index.can_read(dataset):
                shuffled = h5py.h5z.FILTER_SHUFFLE in filters
                self._deflated = _DeflatedColumn(index, dataset.dtype, shuffled)

    def read(self, start: int, stop: int) -> NDArray[Any]:
        """As ``dataset[start:stop]``, but integers that fit may come as int32."""
        if self._deflated and start < stop:
            return self._deflated.read(start, stop)
        if self._index:
            self._index.check_sizes(self._dataset, start, stop)
        try:
            return np.asarray(self._dataset[start:stop])
        except OSError:
            explain_missing_filter(self._dataset, self._name)
            raise


class _DeflatedColumn:
    def __init__(self, index: ChunkIndex, kind: np.dtype[Any], shuffled: bool) -> None:
        self._index, self._kind, self._shuffled = index, kind, shuffled
        # Two reads share the chunk in which one ends and the next begins.
        cached = min(max(_CACHE_BYTES // index.chunk_bytes, 2), _MOST_CACHED)
        self._shared = lru_cache(cached)(self._inflate_one)

    def read(self, start: int, stop: int) -> NDArray[Any]:
        kind, count = self._kind, stop - start
        (first, skip), last = divmod(start, self._index.length), (stop - 1) // self._index.length
        chunks = self._shared(first)
        if last > first:
            chunks = np.empty((last + 1 - first, self._index.chunk_bytes), np.uint8)
            chunks[0], chunks[-1] = self._shared(first), self._shared(last)
            _inflate(chunks[1:-1], *self._index.read(first + 1, last))
        if not self._shuffled:
            return chunks.reshape(-1).view(kind)[skip : skip + count].copy()
        if kind.str[:2] in ("<i", "<u"):
            narrow = unshuffle_int32(chunks, kind.itemsize, skip, count)
            if narrow is not None:
                return narrow
        return unshuffle(chunks, kind.itemsize, skip, count).view(kind)

    def _inflate_one(self, number: int) -> NDArray[np.uint8]:
        chunk = np.empty((1, self._index.chunk_bytes), np.uint8)
        _inflate(chunk, *self._index.read(number, number + 1))
        return chunk


def _inflate(out: NDArray[np.uint8], stored: bytes, starts: IntArray, sizes: IntArray) -> None:
    if _HAS_C_LIBRARY:
        inflate_into(out, stored, starts, sizes)
        return
    for row, start, size in zip(out, starts.tolist(), sizes.tolist(), strict=True):
        inflated = zlib_ng.decompress(stored[start : start + size])
        if len(inflated) != len(row):
            raise ValueError("a chunk does not inflate to its size")
        row.data[:] = inflated


def _holds_plain_numbers(dataset: h5py.Dataset) -> bool:
    kind = dataset.dtype
    return kind.kind in "iuf" and bool(dataset.id.get_type() == h5py.h5t.py_create(kind))
