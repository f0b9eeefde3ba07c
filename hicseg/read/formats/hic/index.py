"""Where things are in a .hic file: its header, its footer, and the blocks of each matrix."""

import mmap
import struct
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hicseg.errors import InputError
from hicseg.model.arrays import FloatArray

_VERSIONS = range(6, 10)
_BLOCK = np.dtype([("number", "<i4"), ("position", "<i8"), ("bytes", "<i4")])


@dataclass(frozen=True, eq=False)
class BlockGrid:
    """The blocks of one pair of chromosomes, at one resolution."""

    side: int
    """In bins."""
    columns: int
    blocks: NDArray[Any]


class _Cursor:
    def __init__(self, data: mmap.mmap, at: int) -> None:
        if not 0 <= at <= len(data):
            raise ValueError("its index points outside the file")
        self._data, self._at = data, at

    @property
    def at_end(self) -> bool:
        return self._at == len(self._data)

    def count(self, code: str = "i") -> int:
        """A size or a position, of the type that `struct` calls `code`."""
        number: int = struct.unpack("<" + code, self.take(struct.calcsize(code)))[0]
        if number < 0:
            raise ValueError("a size is negative")
        return number

    def text(self) -> str:
        end = self._data.find(b"\0", self._at)
        return self.take(end + 1 - self._at if end >= 0 else -1)[:-1].decode(errors="replace")

    def take(self, size: int) -> bytes:
        self.skip(size)
        return self._data[self._at - size : self._at]

    def skip(self, size: int) -> None:
        if not 0 <= size <= len(self._data) - self._at:
            raise EOFError("it ends too early")
        self._at += size


class HicIndex:
    """Chromosomes go by their numbers in the file."""

    def __init__(self, data: mmap.mmap, name: str) -> None:
        self._data = data
        cursor = _Cursor(data, len(b"HIC\0"))
        self.version = cursor.count()
        if self.version not in _VERSIONS:
            raise InputError(
                f"{name} is a .hic file of version {self.version}, and hicseg reads versions "
                f"{_VERSIONS[0]} to {_VERSIONS[-1]}. Convert it to .cool."
            )
        self._size, self._real = ("q", "f") if self.version >= 9 else ("i", "d")
        footer = cursor.count("q")
        self.genome = cursor.text()
        vectors = [cursor.count("q"), cursor.count("q")][0] if self.version >= 9 else 0
        self.attributes = {cursor.text(): cursor.text() for _ in range(cursor.count())}
        self.chroms = [(cursor.text(), cursor.count(self._size)) for _ in range(cursor.count())]
        self.resolutions = [cursor.count() for _ in range(cursor.count())]
        self.has_fragments = cursor.count() > 0

        cursor = _Cursor(data, footer)
        cursor.count(self._size)
        self._matrices = {}
        for _ in range(cursor.count()):
            pair = cursor.text()
            self._matrices[pair] = cursor.count("q")
            cursor.skip(4)
        if vectors:
            cursor = _Cursor(data, vectors)
        else:
            self._skip_expected(cursor, names=1)
            self._skip_expected(cursor, names=2)
        self._vectors = self._list_vectors(cursor)

    def has_matrix(self, first: int, second: int) -> bool:
        return f"{first}_{second}" in self._matrices

    def grid(self, first: int, second: int, resolution: int) -> BlockGrid | None:
        if not self.has_matrix(first, second):
            return None
        cursor = _Cursor(self._data, self._matrices[f"{first}_{second}"])
        if (cursor.count(), cursor.count()) != (first, second):
            raise ValueError("its index points to another matrix")
        for _ in range(cursor.count()):
            unit = cursor.text()
            cursor.skip(20)  # Statistics of the values.
            width, side, columns, count = (cursor.count() for _ in range(4))
            if (unit, width) == ("BP", resolution) and count:
                if not side or not columns:
                    raise ValueError("its blocks have no size")
                blocks = np.frombuffer(cursor.take(count * _BLOCK.itemsize), _BLOCK)
                return BlockGrid(side, columns, blocks)
            cursor.skip(count * _BLOCK.itemsize)
        return None

    def vector_names(self, resolution: int) -> list[str]:
        return sorted({kind for kind, _, width in self._vectors if width == resolution})

    def vector(self, kind: str, chrom: int, resolution: int) -> FloatArray:
        """A normalisation's divisors; empty if the chromosome has none."""
        position = self._vectors.get((kind, chrom, resolution))
        if position is None:
            return np.empty(0)
        cursor = _Cursor(self._data, position)
        stored = cursor.take(cursor.count(self._size) * struct.calcsize(self._real))
        return np.frombuffer(stored, "<" + self._real).astype(np.float64)

    def _skip_expected(self, cursor: _Cursor, names: int) -> None:
        real = struct.calcsize(self._real)
        for _ in range(0 if cursor.at_end else cursor.count()):
            for _ in range(names):
                cursor.text()
            cursor.count()
            cursor.skip(cursor.count(self._size) * real)
            cursor.skip(cursor.count() * (4 + real))

    def _list_vectors(self, cursor: _Cursor) -> dict[tuple[str, int, int], int]:
        positions = {}
        # A file that was never normalised ends before this list.
        for _ in range(0 if cursor.at_end else cursor.count()):
            kind, chrom, unit, width = cursor.text(), cursor.count(), cursor.text(), cursor.count()
            position, _ = cursor.count("q"), cursor.count(self._size)
            if unit == "BP":
                positions[kind, chrom, width] = position
        return positions
