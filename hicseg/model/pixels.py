"""The upper triangle of a map in row-major order, held on disk so that it can be read again.

Sums of floats depend on their order, so one order for every format gives the same bits for all.
"""

import os
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hicseg.errors import InputError
from hicseg.model._rows import as_counts, repeat_rows, row_offsets
from hicseg.model.arrays import FloatArray, IntArray, Pixels
from hicseg.model.mask import mirrors_differ

_CHUNK_PIXELS = 1 << 19
_MEMORY_BYTES = 1 << 25
_INDEX_STEP = 256


class Chunk(NamedTuple):
    rows: NDArray[np.int32]
    cols: NDArray[np.int32]
    values: NDArray[np.floating[Any]]
    """In 32 bits where that loses nothing."""


_Column = NDArray[Any] | tuple[int, np.dtype[Any]]
"""An array, or its position in the file and its type."""


@dataclass(frozen=True, eq=False)
class _SparseRows:
    """Pixels in order: those of ``rows[k]`` are ``offsets[k]`` up to ``offsets[k + 1]``."""

    rows: NDArray[np.int32]
    offsets: NDArray[np.int32]
    cols: _Column
    values: _Column

    def sampled_rows(self) -> NDArray[np.int32]:
        """The row of every `_INDEX_STEP`th pixel."""
        pixels = np.arange(0, self.offsets[-1], _INDEX_STEP, dtype=np.int32)
        return self.rows[self.offsets.searchsorted(pixels, side="right") - 1]


class PixelStore:
    """The cells other than 0 with row <= column. NaN marks a missing cell."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.symmetric = True
        """If not, each cell is the mean of a cell and its mirror."""
        self._parts: list[_SparseRows] = []
        self._file: IO[bytes] | None = None
        self._bytes = 0
        self._in_order, self._last = True, (-1, -1)

    @classmethod
    def gather(cls, size: int, pixels: Iterable[Pixels], one_triangle: bool) -> "PixelStore":
        """From chunks in any order: of the upper triangle, or else of both."""
        upper, lower = cls(size), cls(size)
        try:
            for rows, cols, values in pixels:
                if one_triangle:
                    upper._add(rows, cols, values)
                    continue
                above, below = rows <= cols, rows >= cols
                upper._add(rows[above], cols[above], values[above])
                lower._add(cols[below], rows[below], values[below])
            if one_triangle and upper._in_order:
                upper, gathered = cls(size), upper
                return gathered
            return cls._merged(upper, None if one_triangle else lower)
        finally:
            upper.close()
            lower.close()

    @classmethod
    def _merged(cls, upper: "PixelStore", lower: "PixelStore | None") -> "PixelStore":
        merged = cls(upper.size)
        for first, stop in upper.strips(lower):
            keys, values = upper._sorted(first, stop)
            if lower is not None:
                keys, values, mirrors = _aligned(keys, values, *lower._sorted(first, stop))
                merged.symmetric = merged.symmetric and not mirrors_differ(values, mirrors)
                both = np.where(values == mirrors, values, values / 2 + mirrors / 2)
                values = np.where(np.isnan(both), np.fmax(values, mirrors), both)
            merged._add(*np.divmod(keys, upper.size), values)
        return merged

    def chunks(self, first: int = 0, stop: int | None = None) -> Iterator[Chunk]:
        """The pixels of those rows."""
        stop = self.size if stop is None else stop
        for part in self._parts:
            if part.rows[0] < stop and part.rows[-1] >= first:
                top, bottom = part.rows.searchsorted(np.array([first, stop], dtype=np.int32))
                offsets = part.offsets[top : bottom + 1]
                low, high = int(offsets[0]), int(offsets[-1])
                values = self._load(part.values, low, high)
                yield Chunk(
                    repeat_rows(part.rows[top:bottom], offsets),
                    self._load(part.cols, low, high),
                    values if values.dtype.kind == "f" else values.astype(np.float32),
                )

    def strips(self, other: "PixelStore | None" = None) -> Iterator[tuple[int, int]]:
        """Runs of rows that hold about one chunk of pixels, with those of `other`."""
        parts = self._parts + (other._parts if other else [])
        sample = np.sort(np.concatenate([[0], *(part.sampled_rows() for part in parts)]))
        cuts = np.unique(sample[:: _CHUNK_PIXELS // _INDEX_STEP])
        return pairwise([*cuts.tolist(), self.size])

    def close(self) -> None:
        self._parts = []
        if self._file is not None:
            self._file.close()

    def _add(self, rows: IntArray, cols: IntArray, values: FloatArray) -> None:
        if not (filled := values != 0).all():
            rows, cols, values = rows[filled], cols[filled], values[filled]
        if not len(rows):
            return
        down, across = np.ascontiguousarray(rows, np.int32), np.ascontiguousarray(cols, np.int32)
        offsets = row_offsets(down, across)
        if offsets is None:
            order = np.argsort(down.astype(np.int64) * self.size + across, kind="stable")
            self._add(rows[order], cols[order], values[order])
            return
        self._in_order = self._in_order and (int(down[0]), int(across[0])) > self._last
        self._last = int(down[-1]), int(across[-1])
        narrow = _narrowest(values)
        self._parts.append(_SparseRows(down[offsets[:-1]], offsets, across, narrow))
        self._bytes += across.nbytes + narrow.nbytes
        if self._bytes > _MEMORY_BYTES:
            # The earlier parts go too: so large a map needs the memory for its fit.
            first = -1 if self._file else 0
            self._parts[first:] = [
                replace(part, cols=self._write(part.cols), values=self._write(part.values))
                for part in self._parts[first:]
            ]

    def _write(self, column: _Column) -> _Column:
        assert isinstance(column, np.ndarray)
        try:
            self._file = self._file or tempfile.TemporaryFile(prefix="hicseg-")  # noqa: SIM115
            place = self._file.tell()
            self._file.write(column.data)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"Cannot write a temporary file: {error.strerror}. "
                "Set TMPDIR to a folder with room."
            ) from error
        return place, column.dtype

    def _load(self, column: _Column, low: int, high: int) -> NDArray[Any]:
        if isinstance(column, np.ndarray):
            return column[low:high]
        assert self._file is not None
        place, kind = column
        size = kind.itemsize
        data = os.pread(self._file.fileno(), (high - low) * size, place + low * size)
        return np.frombuffer(data, kind)

    def _sorted(self, first: int, stop: int) -> tuple[IntArray, FloatArray]:
        parts = list(self.chunks(first, stop))
        keys = np.concatenate(
            [np.empty(0, np.int64), *(c.rows.astype(np.int64) * self.size + c.cols for c in parts)]
        )
        order = np.argsort(keys, kind="stable")
        values = np.concatenate([np.empty(0), *(c.values for c in parts)], dtype=np.float64)
        return keys[order], values[order]


def _narrowest(values: FloatArray) -> NDArray[Any]:
    """In 16, 32 or 64 bits: the fewest that lose nothing."""
    with np.errstate(over="ignore"):
        single = np.ascontiguousarray(values, np.float32)
    if values.dtype != np.float32 and not (single == values).all():
        return np.ascontiguousarray(values, np.float64)
    counts = as_counts(single)
    return single if counts is None else counts


def _aligned(
    keys: IntArray, values: FloatArray, other_keys: IntArray, others: FloatArray
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Two sets of cells on the union of their keys."""
    if np.array_equal(keys, other_keys):
        return keys, values, others
    union = np.union1d(keys, other_keys)
    spread = np.zeros((2, len(union)))
    spread[0, np.searchsorted(union, keys)] = values
    spread[1, np.searchsorted(union, other_keys)] = others
    return union, spread[0], spread[1]
