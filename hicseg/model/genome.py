"""Genomic coordinates: runs of bins, and the regions of a map that they span."""

from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, IntArray

_LONGEST_HOLE = 64


@dataclass(frozen=True, eq=False)
class Bins:
    """Consecutive bins of one chromosome; coordinates are 0-based and half-open."""

    chrom: str
    starts: IntArray
    ends: IntArray
    offset: int = 0
    """Number of the first bin within its chromosome."""

    def __len__(self) -> int:
        return len(self.starts)

    def slice(self, first: int, stop: int) -> "Bins":
        return Bins(self.chrom, self.starts[first:stop], self.ends[first:stop], self.offset + first)

    def locate(self, positions: FloatArray) -> tuple[IntArray, BoolArray]:
        """The bin under each position, and whether there is one."""
        index = np.maximum(np.searchsorted(self.starts, positions, side="right") - 1, 0)
        return index, (self.starts[index] <= positions) & (positions < self.ends[index])

    @property
    def width(self) -> int:
        """Of a usual bin."""
        return int(np.sort(self.ends - self.starts)[len(self) // 2])

    @property
    def centres(self) -> FloatArray:
        return (self.starts + self.ends) / 2

    @property
    def grid(self) -> IntArray:
        """Each bin's number, if the holes between bins were filled with more, up to a limit."""
        holes = self.starts[1:] - self.ends[:-1]
        if not holes.any():
            return np.arange(len(self))
        spacing = int(np.median(np.diff(self.starts)))
        return np.append(0, np.cumsum(1 + np.clip(holes // spacing, 0, _LONGEST_HOLE)))

    @property
    def label(self) -> str:
        return f"{self.chrom}:{self.starts[0]}-{self.ends[-1]}"


@dataclass(frozen=True, eq=False)
class Region:
    """One block of a map, segmented on its own. On the diagonal, `cols` is `rows`."""

    name: str
    rows: Bins
    cols: Bins

    @property
    def on_diagonal(self) -> bool:
        return self.rows is self.cols

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.cols)
