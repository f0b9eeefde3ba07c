"""Long HDF5 columns, inflated outside h5py's lock so that several threads can read at once."""

from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray
from zlib_ng import zlib_ng as zlib

_SHUFFLED = [h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE]
_FEWEST_CHUNKS = 4
"""Shorter reads gain more from HDF5's cache of chunks."""


def filters_of(dataset: h5py.Dataset) -> list[int]:
    settings = dataset.id.get_create_plist()
    return [settings.get_filter(index)[0] for index in range(settings.get_nfilters())]


class ChunkedColumn:
    def __init__(self, dataset: h5py.Dataset) -> None:
        self._dataset, self._dtype = dataset, dataset.dtype
        filters = filters_of(dataset)
        self._shuffled = filters == _SHUFFLED
        plain = self._dtype.kind in "iuf" and dataset.id.get_type() == h5py.h5t.py_create(
            self._dtype
        )
        direct = plain and dataset.ndim == 1 and filters in (_SHUFFLED, _SHUFFLED[1:])
        self._chunk: int = dataset.chunks[0] if direct else 0

    def read(self, start: int, stop: int) -> NDArray[Any]:
        """As ``dataset[start:stop]``, but possibly read-only, and small integers as int32."""
        if self._chunk and stop - start >= _FEWEST_CHUNKS * self._chunk:
            first = start - start % self._chunk
            if inflated := self._inflate(range(first, stop, self._chunk)):
                return self._decode(inflated)[start - first : stop - first]
        return np.asarray(self._dataset[start:stop])

    def _inflate(self, starts: range) -> bytes | None:
        """None if a chunk was never written, skipped a filter or has the wrong size."""
        read_chunk, size = self._dataset.id.read_direct_chunk, self._chunk * self._dtype.itemsize
        try:
            stored = [read_chunk((start,)) for start in starts]
        except (OSError, RuntimeError):
            return None
        if any(skipped for skipped, _ in stored):
            return None
        chunks = [zlib.decompress(packed, bufsize=size) for _, packed in stored]
        return b"".join(chunks) if all(len(chunk) == size for chunk in chunks) else None

    def _decode(self, inflated: bytes) -> NDArray[Any]:
        if not self._shuffled:
            return np.frombuffer(inflated, self._dtype)
        # A shuffled chunk holds the first byte of every number, then the second, and so on.
        planes = np.frombuffer(inflated, np.uint8).reshape(-1, self._dtype.itemsize, self._chunk)
        # Most bytes of bin numbers and counts are 0.
        used = [byte for byte in range(self._dtype.itemsize) if planes[:, byte].max()]
        if self._dtype.str in ("<i4", "<i8", "<u4", "<u8") and max(used, default=0) < 3:
            small = planes[:, 0].astype(np.int32)
            for byte in filter(None, used):
                small |= np.left_shift(planes[:, byte], 8 * byte, dtype=np.int32)
            return small.ravel()
        numbers = np.zeros((len(planes), self._chunk, self._dtype.itemsize), np.uint8)
        for byte in used:
            numbers[:, :, byte] = planes[:, byte]
        return np.frombuffer(numbers.data, self._dtype)
