"""Where things are in a .hic file: its header, its footer, and the blocks of each matrix."""

import mmap
import re
import struct
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hicseg.errors import InputError
from hicseg.model.arrays import FloatArray
from hicseg.read.formats.hic.cursor import Cursor

_VERSIONS = range(6, 10)
_BLOCK = np.dtype([("number", "<i4"), ("position", "<i8"), ("bytes", "<i4")])
_PAIR = re.compile(r"\d+_\d+")
_ABSENT = -1
_ZLIB_HEADERS = (b"\x78\x01", b"\x78\x5e", b"\x78\x9c", b"\x78\xda")


@dataclass(frozen=True, eq=False)
class BlockGrid:
    """The blocks of one pair of chromosomes, at one resolution."""

    side: int
    """In bins."""
    columns: int
    blocks: NDArray[Any]


class HicIndex:
    """Chromosomes go by their numbers in the file.

    The format has no checksum outside its blocks, and zeros parse as empty lists. So whatever
    says that there is nothing to read is checked against the rest of the file.
    """

    def __init__(self, data: mmap.mmap, name: str) -> None:
        self._data = data
        cursor = Cursor(data, len(b"HIC\0"))
        self.version = cursor.count()
        if not self.version:
            raise ValueError("its header is zeros")
        if self.version not in _VERSIONS:
            raise InputError(
                f"{name} is a .hic file of version {self.version}, and hicseg reads versions "
                f"{_VERSIONS[0]} to {_VERSIONS[-1]}. Convert it to .cool."
            )
        self._size, self._real = ("q", "f") if self.version >= 9 else ("i", "d")
        self._footer = cursor.count("q")
        self.genome = cursor.text()
        vectors = [cursor.number("q"), cursor.number("q")][0] if self.version >= 9 else 0
        self.attributes = {cursor.text(): cursor.text() for _ in range(cursor.items())}
        self.chroms = [(cursor.text(), cursor.count(self._size)) for _ in range(cursor.items())]
        self.resolutions = [cursor.count() for _ in range(cursor.items())]
        self._body = cursor.at
        if not self.chroms or 0 in self.resolutions or not (self.resolutions or cursor.count()):
            raise ValueError("its header lacks the chromosomes or the resolutions")
        if len(dict(self.chroms)) < len(self.chroms):
            raise ValueError("two chromosomes have one name")

        cursor = self._cursor(self._footer)
        self._matrices = self._list_matrices(cursor)
        if vectors > 0:
            cursor = self._cursor(vectors)
        else:
            self._skip_expected(cursor, names=1)
            self._skip_expected(cursor, names=2)
        self._vectors = self._list_vectors(cursor)

    def has_matrix(self, first: int, second: int) -> bool:
        return f"{first}_{second}" in self._matrices

    def grid(self, first: int, second: int, resolution: int) -> BlockGrid | None:
        """None if the two chromosomes have no contacts."""
        if not self.has_matrix(first, second):
            return None
        position, size = self._matrices[f"{first}_{second}"]
        cursor = self._cursor(position)
        if (cursor.count(), cursor.count()) != (first, second):
            raise ValueError("its index points to another matrix")
        grid, total = None, 0.0
        levels = cursor.items()
        for _ in range(levels):
            unit = cursor.unit()
            _, contacts = struct.unpack("<if12x", cursor.take(20))
            width, side, columns, count = (cursor.count() for _ in range(4))
            if not width or (count and not (side and columns)):
                raise ValueError("its blocks have no size")
            if unit == "BP" and width not in self.resolutions and levels <= len(self.resolutions):
                raise ValueError("a matrix has a resolution that the header lacks")
            if (unit, width) != ("BP", resolution) or grid is not None:
                cursor.skip(count * _BLOCK.itemsize)
                continue
            blocks = np.frombuffer(cursor.take(count * _BLOCK.itemsize), _BLOCK)
            grid, total = BlockGrid(side, columns, self._filled(blocks)), contacts
        if grid is not None and len(grid.blocks):
            return grid
        if cursor.at - position < size or (size <= 0 and (total > 0 or not levels)):
            raise ValueError("the list of a matrix's blocks is missing")
        return None

    def vector_names(self, resolution: int) -> list[str]:
        return sorted({kind for kind, _, width in self._vectors if width == resolution})

    def vector(self, kind: str, chrom: int, resolution: int) -> FloatArray:
        """A normalisation's divisors; empty if the chromosome has none."""
        if (kind, chrom, resolution) not in self._vectors:
            return np.empty(0)
        position, size = self._vectors[kind, chrom, resolution]
        cursor = self._cursor(position)
        count = cursor.count(self._size)
        stored = cursor.take(count * struct.calcsize(self._real))
        if count * resolution < self.chroms[chrom][1] and cursor.at - position < size:
            raise ValueError(f"a vector of {kind} is shorter than its index says")
        with np.errstate(invalid="ignore"):
            return np.frombuffer(stored, "<" + self._real).astype(np.float64)

    def _cursor(self, position: int) -> Cursor:
        if not self._body <= position <= len(self._data):
            raise ValueError("its index points outside the file's body")
        return Cursor(self._data, position)

    def _list_matrices(self, cursor: Cursor) -> dict[str, tuple[int, int]]:
        """The position and size of each matrix's record."""
        footer_bytes, count = cursor.number(self._size), cursor.items()
        # Only the count of fragment resolutions lies between the header and an empty index.
        if not count and not (footer_bytes and self._footer <= self._body + 4):
            raise ValueError("its index is empty")
        matrices = {}
        for _ in range(count):
            pair, position, size = cursor.text(), cursor.number("q"), cursor.number("i")
            if not _PAIR.fullmatch(pair) or not position:
                raise ValueError("its index has an entry that names no matrix")
            if position != _ABSENT:
                matrices[pair] = position, size
        return matrices

    def _filled(self, blocks: NDArray[Any]) -> NDArray[Any]:
        """Without the blocks of no bytes, whose position must then be that of something else."""
        positions, sizes = blocks["position"], blocks["bytes"].astype(np.int64)
        outside = (positions < self._body) | (positions > len(self._data) - sizes)
        if (outside | (sizes < 0) | (blocks["number"] < 0)).any():
            raise ValueError("its index points to a block outside the file's body")
        filled: NDArray[Any] = blocks[sizes > 0]
        in_file = filled[np.argsort(filled["position"])]
        if (np.diff(in_file["position"]) < in_file["bytes"][:-1]).any():
            raise ValueError("two of its blocks overlap")
        for position in np.setdiff1d(positions[sizes == 0], filled["position"]).tolist():
            start = self._data[position : position + 8]
            if start == bytes(8) or start.startswith(_ZLIB_HEADERS):
                raise ValueError("its index has lost the size of a block")
        return filled

    def _skip_expected(self, cursor: Cursor, names: int) -> None:
        real = struct.calcsize(self._real)
        for _ in range(0 if cursor.at_end else cursor.items()):
            for _ in range(names - 1):
                cursor.text()
            cursor.unit()
            cursor.count()
            cursor.skip(cursor.count(self._size) * real)
            cursor.skip(cursor.count() * (4 + real))

    def _list_vectors(self, cursor: Cursor) -> dict[tuple[str, int, int], tuple[int, int]]:
        vectors = {}
        # A file that was never normalised ends before this list.
        for _ in range(0 if cursor.at_end else cursor.items()):
            kind, chrom, unit, width = cursor.text(), cursor.count(), cursor.unit(), cursor.count()
            position, size = cursor.count("q"), cursor.count(self._size)
            if not kind or not width:
                raise ValueError("its list of normalisations has an empty entry")
            if unit == "BP":
                vectors[kind, chrom, width] = position, size
        return vectors
