"""From a pattern over groups of bins to a value for each bin, and on to segments."""

import numpy as np

from hicseg.analysis.compartments import _loops
from hicseg.analysis.compartments.patterns import Excess
from hicseg.analysis.compartments.pooled_map import ratio
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.pixels import PixelStore

_LASSO = 2.0
"""The penalty on a step as high as the values' spread."""
_NEGLIGIBLE = 0.1
"""However deep the map, this share of the spread counts as noise."""
_LEAST_GAIN = 1.5
"""A step stays if it lowers the squared error by this many variances."""
_LONGEST_GAP = 2


def project(
    pixels: PixelStore, excess: Excess, pattern: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The second pass over the pixels: each bin's value, and its precision, which may be 0.

    The value is the slope of the bin's observed/expected against the pattern. The same with every
    other group's sign reversed holds only noise, which gives the precision its scale.
    """
    table, precision, groups = excess.table, excess.precision, excess.table.groups
    traits = np.array([pattern, pattern * (-1) ** np.arange(len(table))])
    means = ratio(np.einsum("gh,th->tg", precision, traits), precision.sum(axis=1))
    centred = traits[:, None, :] - means[:, :, None]
    for_rows = centred * ratio(precision * (excess.values + 1), table.reads)
    weights = np.ascontiguousarray(np.dstack([*for_rows, *(each.T for each in for_rows)]))
    sums = np.zeros((len(groups), 2))
    for rows, cols, values in pixels.chunks():
        _loops.project(
            rows, cols, values, groups, table.gains, table.shares, table.shift, table.most,
            table.reads, weights, sums,
        )  # fmt: skip
    squares = centred[0] ** 2
    spread = (precision * squares).sum(axis=1)
    slopes, noise = ratio(sums.T, table.shares * spread[groups])
    poisson = (ratio(precision**2, excess.expected) * squares).sum(axis=1)
    precisions = table.shares * ratio(spread**2, poisson)[groups]
    scatter = (noise**2 * precisions)[precisions > 0]
    return slopes, precisions / (np.minimum(scatter, np.quantile(scatter, 0.99)).mean() + 1e-12)


def segment(
    values: FloatArray, precisions: FloatArray, spread: float, grid: IntArray, group_width: int
) -> tuple[IntArray, IntArray, FloatArray]:
    """The first bin, the stop and the value of each segment, by the fused lasso.

    It leaves stairs of small steps, which are then joined. A gap without data ends a segment if it
    is wider than a group.
    """
    bins = np.flatnonzero(precisions)
    weights = 1 / (1 / precisions[bins] + (_NEGLIGIBLE * spread) ** 2)
    fitted = _loops.fuse(values[bins], weights, _LASSO / spread)
    steps = np.flatnonzero(np.diff(fitted, prepend=np.inf))
    kept = _loops.partition(fitted[steps], np.add.reduceat(weights, steps), _LEAST_GAIN)
    after_gap = np.diff(grid[bins], prepend=grid[bins[0]]) > max(group_width, _LONGEST_GAP) + 1
    firsts = np.union1d(steps[kept], np.flatnonzero(after_gap))
    means = np.add.reduceat(fitted * weights, firsts) / np.add.reduceat(weights, firsts)
    following = firsts[1:]
    stops = np.where(after_gap[following], bins[following - 1] + 1, bins[following])
    return bins[firsts], np.append(stops, bins[-1] + 1), means
