"""The non-zero cells of a text file, kept on disk so that memory does not grow with it."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from threading import Lock

import numpy as np

from hicseg.model.arrays import FloatArray, IntArray, Pixels
from hicseg.read.base.scratch import reporting_full_disk
from hicseg.read.base.stored import CHUNK_CELLS

MAX_INDEX = 2**32 - 1

_RECORD = np.dtype([("row", np.uint32), ("col", np.uint32), ("value", np.float64)])
_MEMORY_BYTES = 1 << 26


@dataclass(frozen=True)
class _SortedPart:
    """Records sorted by row: those of ``rows[k]`` are ``offsets[k]`` up to ``offsets[k + 1]``."""

    rows: IntArray
    offsets: IntArray


class CellSpool:
    """Filled with `add` in the file's own numbering, renumbered once, then read by rows."""

    def __init__(self, resources: ExitStack) -> None:
        self._file = resources.enter_context(tempfile.SpooledTemporaryFile(_MEMORY_BYTES))  # noqa: SIM115
        self._lock = Lock()
        self._count = 0
        self._parts: list[_SortedPart] = []

    def add(self, rows: IntArray, cols: IntArray, values: FloatArray) -> None:
        self._count = self._write(self._count, (rows, cols, values))

    def renumber(self, place: Callable[[Pixels], Pixels]) -> None:
        """Give the cells their final rows and columns. `place` may also drop cells."""
        written = 0
        for first in range(0, self._count, CHUNK_CELLS):
            rows, cols, values = place(self._load(first, min(first + CHUNK_CELLS, self._count)))
            order = np.argsort(rows, kind="stable")
            distinct, offsets = np.unique(rows[order], return_index=True)
            self._parts.append(_SortedPart(distinct, written + np.append(offsets, len(rows))))
            written = self._write(written, (rows[order], cols[order], values[order]))
        self._count = written

    def read(
        self, rows: range, cols: range, width: int | None, threads: int = 1
    ) -> Iterator[Pixels]:
        for part in self._parts:
            first, stop = part.offsets[np.searchsorted(part.rows, [rows.start, rows.stop])]
            if stop > first:
                yield self._load(int(first), int(stop))

    def whole_rows(self, size: int) -> Iterator[Pixels]:
        """All cells of a square matrix, in chunks that do not split a row."""
        counts = np.zeros(size, dtype=np.int64)
        for part in self._parts:
            counts[part.rows] += np.diff(part.offsets)
        cuts = np.flatnonzero(np.diff(np.cumsum(counts) // CHUNK_CELLS)) + 1
        for first, stop in zip([0, *cuts], [*cuts, size], strict=True):
            if found := list(self.read(range(first, stop), range(size), None)):
                rows, cols, values = map(np.concatenate, zip(*found, strict=True))
                yield rows, cols, values

    def _write(self, position: int, pixels: Pixels) -> int:
        records = np.empty(len(pixels[0]), _RECORD)
        records["row"], records["col"], records["value"] = pixels
        with reporting_full_disk():
            self._file.seek(position * _RECORD.itemsize)
            self._file.write(records.tobytes())
            self._file.flush()
        return position + len(records)

    def _load(self, first: int, stop: int) -> Pixels:
        with self._lock:
            self._file.seek(first * _RECORD.itemsize)
            records = np.frombuffer(self._file.read((stop - first) * _RECORD.itemsize), _RECORD)
        rows, cols = records["row"].astype(np.int64), records["col"].astype(np.int64)
        return rows, cols, records["value"].copy()
