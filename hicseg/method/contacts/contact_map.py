"""A first pass over a map's pixels: which bins hold data, and the cells near the diagonal."""

from dataclasses import dataclass

import numpy as np

from hicseg.method import decay
from hicseg.method.contacts import _pixels
from hicseg.method.workers import Workers
from hicseg.model.arrays import BoolArray, FloatArray, Floats, IntArray
from hicseg.model.pixels import PixelStore

BAND = 64
"""The diagonals that are held at each level of pooling."""
_MOSTLY_EMPTY = 0.1
_SPARSE_FALL = 4.0
_UNEVEN_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class ContactMap:
    """A square map that is not held in memory."""

    pixels: PixelStore
    weights: FloatArray | None
    """The file's, by which the pixels are multiplied; NaN for a bad bin."""
    grid: IntArray
    """Each bin's index on a grid that also has bins for the holes of the bin table."""
    width: int
    """The diagonals that were read."""
    near: Floats
    """Without weights: [offset, i] is the cell between the grid's bins i and i + offset."""
    filled: BoolArray
    """The bins with a value other than 0 and NaN."""
    digest: int
    """Of the weighted values."""
    positions: FloatArray | None = None
    """In bp, for each bin of the grid; None unless the bins are unevenly spaced."""

    def on_grid(self, values: FloatArray | BoolArray) -> FloatArray:
        """From a value for each bin to one for each bin of the grid, with 0 in the holes."""
        spread = np.zeros(self.near.shape[1])
        spread[self.grid] = values
        return spread

    def diagonals(self) -> decay.Diagonals:
        weights = self.on_grid(self.filled if self.weights is None else self.filled * self.weights)
        weights[weights == 0] = np.nan

        def line(offset: int) -> FloatArray:
            stop = len(weights) - offset
            return self.near[offset, :stop] * (weights[:stop] * weights[offset:])

        return decay.Diagonals(line, min(self.width, *self.near.shape))


def scan_map(
    pixels: PixelStore,
    weights: FloatArray | None,
    grid: IntArray,
    width: int | None,
    workers: Workers,
    centres: FloatArray | None = None,
) -> ContactMap:
    """`centres` are the bins', in bp."""
    size = int(grid[-1]) + 1
    filled = np.zeros(pixels.size, dtype=np.uint8)
    factors = np.ones(pixels.size) if weights is None else np.ascontiguousarray(weights)

    def look_at(rows: tuple[int, int]) -> int | None:
        digest = 0
        for chunk in pixels.chunks(*rows):
            if chunk.values.itemsize > near.itemsize:
                return None
            digest += _pixels.scan(chunk, factors, grid, near, filled)
        return digest

    # The band takes 64 bits only if a value needs them.
    for kind in (np.float32, np.float64):
        near: Floats = np.zeros((BAND, size), kind)
        digests = list(workers.each(look_at, pixels.strips()))
        if None not in digests:
            break
    digest = sum(filter(None, digests))
    positions = None if centres is None else _uneven_positions(centres, grid)
    return ContactMap(
        pixels, weights, grid, width or size, near, filled > 0, digest % 2**64, positions
    )


def _uneven_positions(centres: FloatArray, grid: IntArray) -> FloatArray | None:
    steps = np.diff(centres)
    if not len(steps) or np.mean(np.abs(steps / np.median(steps) - 1) > 0.1) < _UNEVEN_SHARE:
        return None
    return np.interp(np.arange(grid[-1] + 1), grid, centres)


def is_contact_map(found: ContactMap) -> bool:
    """Whether values fall off with distance, unlike those of flat blocks."""
    near = found.diagonals()
    return decay.decays(near) or decay.decays_farther_out(near) or _scattered_reads_decay(found)


def _scattered_reads_decay(found: ContactMap) -> bool:
    """Reads too few to fill a diagonal still thin out from one range of distances to the next."""
    size = found.near.shape[1]
    reach = min(found.width, size)
    edges = np.array([1, reach ** (1 / 3) + 1, reach ** (2 / 3) + 1, reach]).astype(np.int64)
    cells = np.diff(edges) * (size - (edges[:-1] + edges[1:] - 1) / 2)
    reads = np.zeros(3)
    for rows, cols, values in found.pixels.chunks():
        if (values < 0).any() or reads.sum() > _MOSTLY_EMPTY * cells.sum():
            return False
        reads += np.histogram((found.grid[cols] - found.grid[rows])[values > 0], edges)[0]
    if reads.sum() > _MOSTLY_EMPTY * cells.sum():
        return False
    near, middle, far = reads / np.maximum(cells, 1)
    return bool(near >= middle >= far and near > _SPARSE_FALL * far)
