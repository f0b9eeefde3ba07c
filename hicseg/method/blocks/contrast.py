"""The local least-squares view of an edge in a band: lower values across it than beside it.

Each diagonal is compared with itself. For the change-point b, the d
cells of diagonal d that span b are set against the d cells on either side of them.
"""

import math
from collections.abc import Iterator

import numpy as np

from hicseg.model.arrays import Band, FloatArray, diagonal, reach
from hicseg.model.settings import USUAL_WINDOW

# The distances suit the usual window, and grow with the root of any other.
_SCALE = 2.2
"""In bins: a diagonal's weight falls by e over this distance."""
_RANK_SCALE = 6.0
"""The same for ranks, which do not fall with distance as counts do."""
_FARTHEST = 16
_NEIGHBOUR_WEIGHT = 0.12
_SOFTNESS = 0.2
_SPARSE = 0.5


def edge_contrast(values: Band) -> FloatArray:
    """Positive everywhere, and near 0 where values do not drop."""
    drop = np.zeros(values.shape[0])
    # The first diagonal is prone to ligation artefacts, and so bright that they would dominate.
    for offset, weight, line in _diagonals(values, first=2, scale=_SCALE):
        drop += weight * _drop(line, offset)
    drop = np.convolve(drop, [_NEIGHBOUR_WEIGHT, 1, _NEIGHBOUR_WEIGHT], "same")
    # A soft floor at 0 leaves weak boundaries for low thresholds to find.
    softness = _SOFTNESS * np.median(np.abs(drop))
    return np.asarray(
        softness * np.logaddexp(0, drop / softness) if softness else np.maximum(drop, 0)
    )


def edge_z_scores(values: Band) -> FloatArray:
    """The same contrast in units of its noise, on ranks so that no distribution is assumed."""
    drop, variance = np.zeros(values.shape[0]), 0.0
    for offset, weight, line in _diagonals(values, first=1, scale=_RANK_SCALE):
        ranks = _ranks(line)
        # Neighbours on a diagonal mostly share their domain, so they differ by noise.
        noise = np.mean(np.diff(ranks) ** 2) / 2
        drop += weight * _drop(ranks, offset)
        variance += weight**2 * 1.5 * offset * noise
    return drop / math.sqrt(variance) if variance else drop


def _ranks(line: FloatArray) -> FloatArray:
    """Between 0 and 1; tied values share the middle of their ranks."""
    if np.mean(line == 0) > _SPARSE:
        # A filled-in cell is a fraction of a read, and must not outrank all the empty ones.
        line = np.where(np.abs(line) > 1.5 * np.abs(line).mean(), line, 0)
    _, groups, counts = np.unique(line, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - counts / 2)[groups] / len(line))


def _diagonals(values: Band, first: int, scale: float) -> Iterator[tuple[int, float, FloatArray]]:
    """Each one's offset, weight and values."""
    stretch = math.sqrt(values.width / USUAL_WINDOW)
    stop = min(int(stretch * _FARTHEST) + 1, reach(values), values.shape[0] // 2)
    for offset in range(first, stop):
        line = (diagonal(values, offset) + diagonal(values, -offset)) / 2
        yield offset, math.exp(-offset / (stretch * scale)), line


def _drop(line: FloatArray, offset: int) -> FloatArray:
    """For each change-point, the mean of its two flanks' sums less the sum across it."""
    # Beyond its ends, a diagonal counts as average.
    sums = np.cumsum(np.pad(line - line.mean(), (2 * offset + 1, 2 * offset)))
    size = len(line) + offset
    left, first, stop, right = (sums[k * offset : k * offset + size] for k in range(4))
    return np.asarray(((first - left) + (right - stop)) / 2 - (stop - first))
