"""A band of the map at each level of pooling, in reads, beside what coverage and decay predict."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hicseg.method.contacts import _bands, _pixels
from hicseg.method.contacts.contact_map import BAND, ContactMap
from hicseg.method.contacts.coverage import MOST_RATIO, NEAREST, SLACK_READS, Coverage
from hicseg.method.contacts.shape import pooled_sums
from hicseg.method.workers import Workers
from hicseg.model.arrays import FloatArray, NarrowArray
from hicseg.model.settings import Settings

_STEP = 2
POOLING = 2**_STEP
"""Each level pools this many bins of the one before."""
MOST_LEVELS = 4
"""The widest domain then has 4096 bins, which is 4 Mb at 1 kb."""
_ROWS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Level:
    """[offset, i] is the cell between the pooled bins i and i + offset."""

    pooling: int
    counts: NarrowArray
    expected: NarrowArray
    """0 for a cell that is masked, missing or ignored."""
    coverage: FloatArray
    """0 for a pooled bin that is not used."""

    @property
    def size(self) -> int:
        return len(self.coverage)

    def line(self, offset: int) -> tuple[FloatArray, FloatArray]:
        """The counts and the expected counts of one diagonal."""
        cells = np.s_[offset, : max(self.size - offset, 0)]
        return self.counts[cells].astype(np.float64), self.expected[cells].astype(np.float64)


def build_pyramid(
    found: ContactMap, fitted: Coverage, settings: Settings, workers: Workers
) -> list[Level]:
    """Up to the level whose band holds the region, or as much of it as the window spans."""
    size = len(fitted.coverage)
    span = min(size, settings.window or size)
    poolings = [
        POOLING**k for k in range(MOST_LEVELS) if k == 0 or BAND * POOLING ** (k - 1) < span
    ]
    sizes = -(-size // np.array(poolings))
    counts, expected = np.zeros((2, BAND * sizes.sum()), np.float32)

    def pool(rows: tuple[int, int]) -> None:
        for chunk in found.pixels.chunks(*rows):
            _pixels.pool(
                chunk, found.grid, fitted.gains, fitted.coverage, fitted.shift, fitted.nearest,
                _STEP, sizes, counts, expected,
            )  # fmt: skip

    # The strips share no pooled bin, so threads cannot reorder a sum.
    cuts = np.searchsorted(found.grid, np.arange(0, size, _ROWS_AT_ONCE))
    list(workers.each(pool, pairwise([*cuts.tolist(), len(found.grid)])))
    levels = [
        Level(
            pooling,
            counts[first:stop].reshape(BAND, -1),
            expected[first:stop].reshape(BAND, -1),
            pooled_sums(fitted.coverage, pooling),
        )
        for pooling, (first, stop) in zip(
            poolings, pairwise(np.cumsum([0, *(BAND * sizes)])), strict=True
        )
    ]
    if expected.any():
        for finer, coarser in pairwise(levels):
            _bands.add_pooled(finer.expected, coarser.expected, _STEP)
    for number, level in enumerate(levels):
        # Pooling follows clipping, so that no coarser level inherits a bright cell.
        if number:
            _bands.add_pooled(levels[number - 1].counts, level.counts, _STEP)
        shape = fitted.shape.band(level.counts, fitted.coverage, level.pooling)
        _bands.fit_level(
            level.counts, level.expected, shape, level.coverage, NEAREST, MOST_RATIO, SLACK_READS
        )
    return levels
