"""The test of a boundary: fewer contacts across it than beside it, by more than the noise.

For the edge b, the d cells of diagonal d that span b are set against the d cells on either side of
them. The diagonals are taken an octave at a time: 2 to 3, 4 to 7, and so on. No two octaves share
a cell, so their noise is independent.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.method.contacts import _bands
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.coverage import NEAREST
from hicseg.method.contacts.noise import running_sum
from hicseg.method.contacts.pyramid import POOLING, Level
from hicseg.method.workers import Workers
from hicseg.model.arrays import FloatArray, IntArray

MISFIT = 0.02
"""However deep the map, coverage and decay predict a sum of cells no better than this."""
_NOISE_REACH = 64
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Drops:
    """A row for each octave, and a column for each point."""

    distances: IntArray
    """Each octave holds those from this many bins up to twice as many."""
    z_scores: FloatArray
    variances: FloatArray
    """Of the drop in observed / expected; huge where there are no cells to compare."""

    def best_z_scores(self, reach: FloatArray) -> FloatArray:
        """Of the nearest octaves together, out to each point's `reach`."""
        totals = np.cumsum(self.z_scores / np.sqrt(self.variances), axis=0)
        together = totals / np.sqrt(np.cumsum(1 / self.variances, axis=0))
        return np.asarray(together.max(axis=0, where=self.distances[:, None] <= reach, initial=0))

    def coarsest_poolings(self, reach: FloatArray) -> IntArray:
        """At which a drop of two standard errors is left among the nearest cells that are used."""
        distances = self.distances[:, None]
        clear = (self.z_scores >= 2) & (distances <= reach)
        return np.asarray((distances // NEAREST * clear).max(axis=0, initial=1))


def measure_drops(
    levels: Sequence[Level], points: IntArray, counted: bool, distances: range, workers: Workers
) -> Drops:
    """In the octaves that begin in `distances`, each from the finest level that holds it."""
    octaves = [
        (level, offsets)
        for level, offsets in _octaves(levels)
        if offsets.start * level.pooling in distances
        and level.expected[offsets.start : offsets.stop].any()
    ]
    found = list(workers.each(lambda octave: _measure(*octave, points, counted), octaves))
    z_scores, variances = np.reshape(found, (len(octaves), 2, len(points))).swapaxes(0, 1)
    nearest = np.array([offsets.start * level.pooling for level, offsets in octaves], np.int64)
    return Drops(nearest, z_scores, variances)


def _octaves(levels: Sequence[Level]) -> Iterator[tuple[Level, range]]:
    for level in levels:
        nearest = NEAREST if level.pooling == 1 else BAND // POOLING
        while nearest < min(BAND, level.size // 2):
            yield level, range(nearest, 2 * nearest)
            nearest *= 2


def _measure(
    level: Level, offsets: range, points: IntArray, counted: bool
) -> tuple[FloatArray, FloatArray]:
    points = np.minimum((points + level.pooling // 2) // level.pooling, level.size - 1)
    dispersion = _dispersion(level, offsets, counted)[points]
    sums = _bands.sum_flanks(level.counts, level.expected, offsets, points)
    seen, due = np.maximum(sums, 0) / dispersion + _TINY
    left, across, right = seen / due
    # The flanks count equally, so that a slope in the contacts is no drop.
    beside, beside_due = (left + right) / 2, 4 / (1 / due[0] + 1 / due[2])
    common = (beside * beside_due + seen[1]) / (beside_due + due[1])
    deviance = beside * beside_due * np.log(beside / common) + seen[1] * np.log(across / common)
    z_scores = np.sign(beside - across) * np.sqrt(2 * np.maximum(deviance, 0))
    variances = 1 / due[1] + 1 / beside_due
    return z_scores * np.sqrt(variances / (variances + MISFIT**2)), variances + MISFIT**2


def _dispersion(level: Level, offsets: range, counted: bool) -> FloatArray:
    """Variance over mean at each bin, and no less than it is overall."""
    # A few diagonals tell as much as is needed.
    some = offsets[:: max(1, len(offsets) // 8)]
    squares, reads = _bands.sum_scatter(level.counts, level.expected, some)
    overall = max(squares.sum() / (reads.sum() + _TINY), 1 if counted else 0.25)
    # A few reads at the overall rate steady the estimate where there are hardly any.
    local = (running_sum(squares, _NOISE_REACH) + overall) / (running_sum(reads, _NOISE_REACH) + 1)
    return np.asarray(np.maximum(local, overall))
