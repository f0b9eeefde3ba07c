"""Genomic coordinates: runs of bins, and the regions of a map that they span."""

from dataclasses import dataclass

from hicseg.model.arrays import IntArray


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
