"""A band of the map at each level of pooling, in reads, beside what coverage and decay predict."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hicseg.method.contacts import _bands, _pixels
from hicseg.method.contacts.contact_map import BAND, ContactMap
from hicseg.method.contacts.coverage import MOST_RATIO, NEAREST, SLACK_READS, Coverage
from hicseg.method.workers import Workers
from hicseg.model.arrays import FloatArray
from hicseg.model.settings import USUAL_WINDOW, Settings

LEVEL_WINDOW = 32
"""In pooled bins. The next level sees what a wider one would, at a fraction of the cost."""
_FEWEST_ROWS = 2048


@dataclass(frozen=True, eq=False)
class Level:
    """[offset, i] is the cell between the pooled bins i and i + offset."""

    pooling: int
    counts: NDArray[np.float32]
    expected: NDArray[np.float32]
    """0 for a cell that is masked, missing or ignored."""
    residual_bias: FloatArray
    """As in `Coverage`; 0 for a pooled bin that is not used."""

    @property
    def size(self) -> int:
        return len(self.residual_bias)

    def on_grid(self, values: FloatArray, size: int) -> FloatArray:
        """From a value for the start of each pooled bin to one for each of `size` places."""
        if self.pooling == 1:
            return values
        return np.interp(np.arange(size) / self.pooling, np.arange(self.size), values)

    def line(self, offset: int) -> tuple[FloatArray, FloatArray]:
        """The counts and the expected counts of one diagonal."""
        cells = np.s_[offset, : max(self.size - offset, 0)]
        return self.counts[cells].astype(np.float64), self.expected[cells].astype(np.float64)


def widest_window(window: int | None) -> int:
    """In pooled bins, at any level that the lasso sees."""
    return LEVEL_WINDOW if window is None else USUAL_WINDOW


def count_levels(size: int, window: int | None) -> int:
    """Up to the level at which one window holds the region, or as much of it as `window` spans."""
    return 1 + (-(-min(size, window or size) // widest_window(window)) - 1).bit_length()


def build_pyramid(
    found: ContactMap, fitted: Coverage, settings: Settings, workers: Workers
) -> list[Level]:
    """Level k pools 2^k bins. Together the levels take twice the memory of the first."""
    size = len(fitted.coverage)
    sizes = [-(-size // 2**level) for level in range(count_levels(size, settings.window))]
    firsts = np.cumsum([0, *sizes])
    counts, lost = np.zeros((BAND, firsts[-1])), np.zeros((BAND, firsts[-1]))

    def pool(rows: tuple[int, int]) -> None:
        for chunk in found.pixels.chunks(*rows):
            _pixels.pool(
                chunk, found.grid, fitted.gains, fitted.coverage, fitted.shift, fitted.nearest,
                firsts[:-1], counts, lost,
            )  # fmt: skip

    # Strips as high as the coarsest pooled bin share no cell, so threads cannot reorder a sum.
    cuts = np.searchsorted(found.grid, np.arange(0, size, max(2 ** len(sizes), _FEWEST_ROWS)))
    list(workers.each(pool, pairwise([*cuts.tolist(), len(found.grid)])))
    any_lost = lost.any()
    levels: list[Level] = []
    coverage, biased = fitted.coverage, fitted.coverage * fitted.residual_bias
    for level in range(len(sizes)):
        here = slice(firsts[level], firsts[level + 1])
        if level:
            coverage, biased = _pairs(coverage), _pairs(biased)
            for band in (counts, lost) if any_lost else (counts,):
                _bands.add_pooled(band[:, firsts[level - 1] : firsts[level]], band[:, here])
        residual_bias = np.divide(biased, coverage, out=np.zeros(len(coverage)), where=coverage > 0)
        bands = _bands.fit_level(
            counts[:, here], lost[:, here], coverage, NEAREST, MOST_RATIO, SLACK_READS
        )
        levels.append(Level(2**level, *bands, residual_bias))
    return levels


def _pairs(values: FloatArray) -> FloatArray:
    return np.add.reduceat(values, np.arange(0, len(values), 2))
