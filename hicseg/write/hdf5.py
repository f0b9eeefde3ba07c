"""An HDF5 file that survives a full disk, and whose columns are compressed on threads."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from zlib_ng import zlib_ng as zlib

from hicseg.write.signals import signals_deferred

CHUNK = 1 << 15
"""Values in a chunk; under 2¹⁶, the longest stored block of deflate (RFC 1951)."""
_STORED_BLOCK_HEAD = struct.pack("<BHH", 0, CHUNK, CHUNK ^ 0xFFFF)
_ZLIB_HEAD = b"\x78\x01"
_SAMPLE_BYTES = 1024


class _FaultKeepingFile(io.FileIO):
    """Keeps a fault to itself, because HDF5 crashes once a write has failed."""

    fault: OSError | None = None

    def write(self, data: Any) -> int:
        rest = whole = memoryview(data).cast("B")
        try:
            while rest and self.fault is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.fault = error
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.fault = self.fault or error
            return 0


class Hdf5Output:
    """The file may be touched only inside `editing`."""

    def __init__(self, path: Path) -> None:
        import h5py

        self._raw = _FaultKeepingFile(path, "w+")
        with signals_deferred():
            self._file = h5py.File(self._raw, "w")

    @contextmanager
    def editing(self) -> Iterator[Any]:
        # An exception from a signal handler during a write would make it a failed write too.
        with signals_deferred():
            yield self._file
        if self._raw.fault is not None:
            raise self._raw.fault

    def __enter__(self) -> "Hdf5Output":
        return self

    def __exit__(self, *details: object) -> None:
        with self._raw, self.editing() as file:
            file.close()


def create_column(file: Any, name: str, dtype: str) -> Any:
    """An empty dataset that takes the chunks of `compress_chunks`."""
    return file.create_dataset(
        name, (0,), dtype, maxshape=(None,), chunks=(CHUNK,),
        compression="gzip", compression_opts=1, shuffle=True,
    )  # fmt: skip


def compress_chunks(values: NDArray[Any]) -> list[bytes]:
    """Chunks as HDF5's shuffle and deflate filters leave them. Unlike h5py, zlib frees the GIL."""
    padded = np.pad(values, (0, -len(values) % CHUNK))
    chunks = padded.view(np.uint8).reshape(-1, CHUNK, values.itemsize)
    return [_deflated(np.ascontiguousarray(chunk.T)) for chunk in chunks]


def _deflated(planes: NDArray[np.uint8]) -> bytes:
    """One zlib stream. The low bytes of floats are noise, on which deflate is slowest."""
    compressor = zlib.compressobj(1, wbits=-zlib.MAX_WBITS)
    pieces = [_ZLIB_HEAD]
    for plane in planes:
        if len(zlib.compress(plane.data[:_SAMPLE_BYTES], 1)) < 0.9 * _SAMPLE_BYTES:
            pieces.append(compressor.compress(plane.data))
        else:
            # After a full flush nothing refers back, so a block of our own can go in between.
            pieces += [compressor.flush(zlib.Z_FULL_FLUSH), _STORED_BLOCK_HEAD, plane.tobytes()]
    return b"".join([*pieces, compressor.flush(), zlib.adler32(planes.data).to_bytes(4, "big")])


def append(column: Any, count: int, chunks: list[bytes]) -> None:
    """Only the last call may bring a count that is no multiple of CHUNK."""
    start = len(column)
    column.resize((start + count,))
    for number, chunk in enumerate(chunks):
        column.id.write_direct_chunk((start + number * CHUNK,), chunk)
