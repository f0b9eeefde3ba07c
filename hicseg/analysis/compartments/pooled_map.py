"""A map pooled into a few hundred groups of bins, and the reads expected between them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hicseg.analysis.compartments import _loops
from hicseg.analysis.compartments.linear import times
from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.coverage import Coverage
from hicseg.model.arrays import BoolArray, FloatArray, IntArray

_MOST_GROUPS = 400
_USUAL_GROUPS = 256
"""Of a map with many bins. More cost time, and the second pass restores the detail."""
_FEWEST_GROUPS = 40
_ENOUGH_READS = 1.0
"""Groups are widened until a usual cell holds this many."""
_BALANCING_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class PooledMap:
    """Only groups with data are held. The square arrays are symmetric."""

    reads: FloatArray
    exposure: FloatArray
    """The reads that a cell would hold if distance did not matter; 0 where it is not used."""
    positions: IntArray
    """Of each group, in group widths from the first bin with data."""
    groups: IntArray
    """Each bin's group. A bin without data has that of a neighbour."""
    gains: FloatArray
    """They turn a bin's values into reads; 0 for a bin without data."""
    shares: FloatArray
    """Each bin's share of its group's coverage."""
    shift: float
    most: float
    """The reads that one pixel counts for at most."""
    width: int
    """Of a group, in bins."""

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def sizes(self) -> FloatArray:
        """The bins with data in each group."""
        return _sums(self.groups, self.gains > 0, len(self))

    @cached_property
    def distances(self) -> IntArray:
        return np.asarray(np.abs(self.positions[:, None] - self.positions))

    @property
    def firsts(self) -> IntArray:
        """Each group's first bin with data, and the bin after the last."""
        bins = np.flatnonzero(self.gains)
        return np.append(bins[np.searchsorted(self.groups[bins], range(len(self)))], bins[-1] + 1)

    def means(self, values: FloatArray | BoolArray) -> FloatArray:
        """From a value for each bin to one for each group; NaN where none is known."""
        known = (self.gains > 0) & np.isfinite(values)
        sums = _sums(self.groups[known], values[known], len(self))
        counts = np.bincount(self.groups[known], minlength=len(self))
        return np.asarray(sums / np.where(counts > 0, counts, np.nan))

    def without(self, cells: BoolArray) -> "PooledMap":
        return replace(self, exposure=np.where(cells | cells.T, 0, self.exposure))


def pool_map(found: ContactMap, coverage: Coverage) -> PooledMap:
    """The first pass over the pixels."""
    grid, gains = found.grid, _gains(found, coverage)
    first, last = grid[gains > 0][[0, -1]].tolist() if gains.any() else (0, 0)
    width = max(-(-(last + 1 - first) // _MOST_GROUPS), (last + 1 - first) // _USUAL_GROUPS)
    groups, count = (np.clip(grid, first, last) - first) // width, (last - first) // width + 1
    shares = ratio(np.sign(gains), _sums(groups, gains > 0)[groups])
    (reads, lost), totals = np.zeros((2, count, count)), np.zeros(len(grid))
    most = _most_reads(found, found.on_grid(gains), coverage)
    for rows, cols, values in found.pixels.chunks():
        _loops.pool(
            rows, cols, values, grid, groups, gains, shares, coverage.shift, most,
            coverage.nearest, reads, lost, totals,
        )  # fmt: skip
    gains *= totals > 0
    bias = totals if coverage.balanced else gains
    if not coverage.balanced and found.weights is not None:
        bias = ratio(gains, found.weights)
    covered = _sums(groups, bias, count)
    exposure = np.outer(covered, covered)
    if lost.any():
        exposure *= np.maximum(1 - lost - lost.T, 0).round(9)
    reads = reads + reads.T

    if (step := widening(reads, exposure > 0, _ENOUGH_READS)) > 1:
        reads, exposure, groups = joined(reads, step), joined(exposure, step), groups // step
    positions = np.unique(groups[gains > 0])
    groups = np.clip(np.searchsorted(positions, groups), 0, max(len(positions) - 1, 0))
    reads, exposure = (each.take(positions, 0).take(positions, 1) for each in (reads, exposure))
    if coverage.balanced and len(positions):
        scales = _balancing_scales(reads, _sums(groups, gains > 0))
        scales /= _sums(groups, bias) / _sums(groups, gains > 0)
        exposure *= np.outer(scales, scales)
    shares = ratio(bias, _sums(groups, bias)[groups])
    table = PooledMap(
        reads, exposure, positions, groups, gains, shares, coverage.shift, most, width * step
    )
    # Such cells hold pixels of the diagonals that are left out.
    return table.without((table.distances - 1) * table.width + 1 < coverage.nearest)


def joined(cells: FloatArray, step: int) -> FloatArray:
    """The sums over blocks of `step` by `step`."""
    firsts = np.arange(0, len(cells), step)
    return np.add.reduceat(np.add.reduceat(cells, firsts, axis=1), firsts)


def widening(reads: FloatArray, used: BoolArray, wanted: float) -> int:
    """How many groups to join, so that a cell a quarter to a half of the map out has `wanted`."""
    count = len(reads)
    middle = np.triu(np.tril(used, count // 2), count // 4)
    usual = reads[middle].mean() if middle.any() else 0
    step = int(np.ceil(np.sqrt(wanted / usual))) if usual else 1
    return max(min(step, count // _FEWEST_GROUPS), 1)


def mean_rates(reads: FloatArray, exposure: FloatArray, classes: IntArray) -> FloatArray:
    """For each cell, the reads over the exposure of all the cells of its class."""
    seen = _sums(classes, reads * (exposure > 0))
    return np.asarray(ratio(seen, _sums(classes, exposure))[classes])


def ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """0 where the bottom is."""
    return np.asarray(np.divide(top, bottom, out=np.zeros(top.shape), where=bottom > 0))


def _sums(classes: IntArray, values: FloatArray | BoolArray, count: int = 0) -> FloatArray:
    return np.asarray(np.bincount(classes.ravel(), values.ravel(), count), np.float64)


def _gains(found: ContactMap, coverage: Coverage) -> FloatArray:
    """A bin too thin to show a boundary still adds to its group."""
    gains = coverage.gains[found.grid]
    usual = np.median(gains[gains > 0]) if gains.any() else 1.0
    usable = ~coverage.masked[found.grid]
    if found.weights is not None:
        usable &= found.weights > 0
    return np.where(gains > 0, gains, usual) * usable


def _most_reads(found: ContactMap, gains: FloatArray, coverage: Coverage) -> float:
    """A pixel that outshines the brightest diagonal is an artefact, and would upset balancing."""
    offset = min(coverage.nearest, len(found.near) - 1)
    reads = (found.near[offset, :-offset] + coverage.shift) * gains[:-offset] * gains[offset:]
    return float(np.quantile(reads[reads > 0], 0.999)) if (reads > 0).any() else np.inf


def _balancing_scales(reads: FloatArray, sizes: FloatArray) -> FloatArray:
    """The coverage of each group's bins under which all have equal sums, as in `cooler balance`."""
    weights = np.ones(len(reads))
    for _ in range(_BALANCING_ROUNDS):
        sums = weights * times(reads, weights) / sizes
        weights /= np.sqrt(sums / sums.mean())
    return 1 / weights
