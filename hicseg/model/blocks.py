"""Block means Û: listed one by one, or one sparse triangle of them for a large symmetric map."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import BoolArray, FloatArray, IntArray, Pixels

_BLOCKS_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False)
class Blocks:
    """Listed by (row segment, column segment) in row-major order.

    Blocks without data, and blocks beyond the window, are not listed.
    """

    row_edges: IntArray
    """0, the change-points, and the number of bins."""
    col_edges: IntArray
    row_segments: IntArray
    col_segments: IntArray
    means: FloatArray

    def at(self, rows: IntArray, cols: IntArray) -> FloatArray:
        """Û at the cells (rows, cols), which broadcast; NaN where no block is listed."""
        stride = len(self.col_edges)
        wanted = _segments(self.row_edges, rows) * stride + _segments(self.col_edges, cols)
        return _look_up(self.row_segments * stride + self.col_segments, self.means, wanted, np.nan)

    def upper(self, zeros: bool = True) -> Iterator[Pixels]:
        """The listed blocks on and above the diagonal, in row-major chunks."""
        chosen = (self.row_segments <= self.col_segments) & (zeros | (self.means != 0))
        yield self.row_segments[chosen], self.col_segments[chosen], self.means[chosen]


@dataclass(frozen=True, eq=False)
class SymmetricBlocks:
    """Offers what `Blocks` does. It stores the upper blocks other than 0 in compressed rows."""

    row_edges: IntArray
    filled: BoolArray
    """The segments that have an unmasked bin."""
    stops: IntArray
    """For each row segment, the first column segment beyond the window."""
    firsts: IntArray
    cols: NDArray[np.int32]
    values: FloatArray
    """NaN for a block whose cells are all missing."""

    @property
    def col_edges(self) -> IntArray:
        return self.row_edges

    @property
    def row_segments(self) -> IntArray:
        return self._listed[0]

    @property
    def col_segments(self) -> IntArray:
        return self._listed[1]

    @property
    def means(self) -> FloatArray:
        return self._listed[2]

    def at(self, rows: IntArray, cols: IntArray) -> FloatArray:
        down, across = _segments(self.row_edges, rows), _segments(self.row_edges, cols)
        return self._of_segments(np.minimum(down, across), np.maximum(down, across))

    def upper(self, zeros: bool = True) -> Iterator[Pixels]:
        own = np.arange(len(self.stops))
        firsts = np.r_[0, np.cumsum(self.stops - own)] if zeros else self.firsts
        cuts = np.flatnonzero(np.diff(firsts[:-1] // _BLOCKS_AT_ONCE)) + 1
        for first, stop in pairwise([0, *cuts, len(own)]):
            rows = np.repeat(own[first:stop], np.diff(firsts[first : stop + 1]))
            part = slice(firsts[first], firsts[stop])
            if zeros:
                cols = np.arange(part.start, part.stop) - firsts[rows] + rows
                means = self._of_segments(rows, cols)
            else:
                cols, means = self.cols[part].astype(np.int64), self.values[part]
            known = ~np.isnan(means)
            yield rows[known], cols[known], means[known]

    def _of_segments(self, low: IntArray, high: IntArray) -> FloatArray:
        first, stop = low.min(initial=len(self.stops)), low.max(initial=-1) + 1
        part = slice(self.firsts[first], self.firsts[max(stop, first)])
        stride = len(self.row_edges)
        rows = np.repeat(np.arange(first, stop) * stride, np.diff(self.firsts[first : stop + 1]))
        means = _look_up(rows + self.cols[part], self.values[part], low * stride + high, 0.0)
        return np.where(
            self.filled[low] & self.filled[high] & (high < self.stops[low]), means, np.nan
        )

    @cached_property
    def _listed(self) -> Pixels:
        rows, cols, means = (np.concatenate(parts) for parts in zip(*self.upper(), strict=True))
        off = rows != cols
        rows, cols, means = np.r_[rows, cols[off]], np.r_[cols, rows[off]], np.r_[means, means[off]]
        order = np.lexsort((cols, rows))
        return rows[order], cols[order], means[order]


def _segments(edges: IntArray, bins: IntArray) -> IntArray:
    return np.searchsorted(edges, bins, side="right") - 1


def _look_up(keys: IntArray, values: FloatArray, wanted: IntArray, default: float) -> FloatArray:
    if not len(keys):
        return np.full(np.shape(wanted), default)
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[found] == wanted, values[found], default)
