"""What a compressed chunk unpacks to.

HDF5 does not compare that with the chunk's size: it fills up a short chunk with what follows in
memory. LZF has no checksum, so a stretch of zeros in its stream gives just such a chunk.
"""

from collections.abc import Callable

import numpy as np
from h5py import h5z
from zlib_ng import zlib_ng

from hicseg.model.arrays import BoolArray, IntArray
from hicseg.read.formats._inflate import lzf_size

_CHECKSUM_BYTES = 4
_FILLS: dict[int, Callable[[bytes, int], bool]] = {
    h5z.FILTER_DEFLATE: lambda stored, size: (
        len(zlib_ng.decompressobj().decompress(stored, size + 1)) == size
    ),
    h5z.FILTER_LZF: lambda stored, size: lzf_size(stored) == size,
    h5z.FILTER_SZIP: lambda stored, size: int.from_bytes(stored[:4], "little") == size,
}
"""For the compressions that come with h5py. Those of hdf5plugin check their own streams."""


class SizeCheck:
    def __init__(self, filters: list[int], size: int) -> None:
        self._size, self._checksum = size, None
        if filters[-1:] == [h5z.FILTER_FLETCHER32]:
            filters, self._checksum = filters[:-1], len(filters) - 1
        self._last = len(filters) - 1
        # Shuffling keeps the size. Another filter before the compression need not.
        known = filters and set(filters[:-1]) <= {h5z.FILTER_SHUFFLE}
        self._fills = _FILLS.get(filters[-1]) if known else None

    def applies(self, skipped: IntArray) -> BoolArray:
        """To which chunks, given the bit for each filter that a chunk has skipped."""
        if self._fills is None:
            return np.zeros(len(skipped), bool)
        return np.asarray(skipped >> self._last & 1 == 0)

    def check(self, skipped: int, stored: bytes) -> None:
        if self._checksum is not None and not skipped >> self._checksum & 1:
            stored = stored[:-_CHECKSUM_BYTES]
        if self._fills and not self._fills(stored, self._size):
            raise ValueError("a chunk does not inflate to its size")
