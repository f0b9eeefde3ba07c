"""The samples' pixels in the units of reads, alone and added up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import FloatArray, IntArray, Pixels
from hicseg.model.pixels import PixelStore


@dataclass(frozen=True, eq=False)
class Reads:
    pixels: PixelStore
    grid: IntArray
    gains: FloatArray
    """They turn a bin's values into reads; 0 for one that is not used."""

    def chunks(self, first: int = 0, stop: int | None = None) -> Iterator[Pixels]:
        for rows, cols, values in self.pixels.chunks(first, stop):
            reads = np.fmax(values, 0) * self.gains[rows] * self.gains[cols]
            yield rows.astype(np.int64), cols.astype(np.int64), reads

    def on_grid(self, nearest: int) -> Iterator[Pixels]:
        """Those at least `nearest` bins from the diagonal."""
        for rows, cols, values in self.pixels.chunks():
            down, across = self.grid[rows], self.grid[cols]
            far = np.flatnonzero(across - down >= nearest)
            reads = np.fmax(values[far], 0) * self.gains[rows[far]] * self.gains[cols[far]]
            yield down[far], across[far], reads


def added(samples: Sequence[Reads]) -> PixelStore:
    """The reads of all samples as one map."""
    from scipy import sparse

    size = samples[0].pixels.size

    def chunks() -> Iterator[Pixels]:
        for first, stop in samples[0].pixels.strips():
            total = sparse.csr_array((stop - first, size))
            for sample in samples:
                for rows, cols, reads in sample.chunks(first, stop):
                    total += sparse.csr_array((reads, (rows - first, cols)), total.shape)
            cells = total.tocoo()
            yield cells.row + first, cells.col, cells.data

    return PixelStore.gather(size, chunks(), one_triangle=True)
