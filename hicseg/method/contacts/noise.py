"""How noisy a map is, from the scatter between neighbouring cells."""

import numpy as np

from hicseg.model.arrays import FloatArray, NarrowArray

_NEIGHBOURS = 31
_TINY = 1e-300


def scatter(
    first: FloatArray, second: FloatArray, first_due: FloatArray, second_due: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """How far pairs of cells are from splitting their sum as is due, and how far reads would be.

    Summed over many pairs, the ratio of the two is the variance over the mean: 1 for counts.
    """
    share = first_due / np.maximum(first_due + second_due, _TINY)
    both = (first + second) * (share > 0) * (share < 1)
    return (first - share * both) ** 2 * (both > 0), both * share * (1 - share)


def running_sum(values: FloatArray, reach: int) -> FloatArray:
    """Of each value and `reach` more on either side."""
    sums = np.cumsum(np.pad(values, (reach + 1, reach)))
    return np.asarray(np.maximum(sums[2 * reach + 1 :] - sums[: len(values)], 0))


def read_sizes(near: NarrowArray, coverage: FloatArray) -> FloatArray:
    """For normalised values: one read in the cell (i, j) is about sizes[i] * sizes[j].

    Normalising gives a poorly covered bin large steps, which show in the scatter along its row.
    """
    size = len(coverage)
    observed, due = np.zeros((2, size))

    def line(offset: int) -> tuple[FloatArray, FloatArray]:
        values = near[offset, : size - offset].astype(np.float64)
        exposure = coverage[: size - offset] * coverage[offset:] * ~np.isnan(values)
        values = np.where(exposure > 0, values, 0)
        if len(positive := values[values > 0]):
            values = np.minimum(values, 4 * np.quantile(positive[:: 1 + size // 4096], 0.99))
        return values, exposure * (values.sum() / max(exposure.sum(), _TINY))

    inner, inner_due = line(0)
    for offset in range(1, min(near.shape)):
        outer, outer_due = line(offset)
        # Two cells in one row share their first bin, and two in one column their second.
        for cells, bins in (
            (np.s_[:-1], np.s_[: size - offset]),
            (np.s_[1:], np.s_[offset:]),
        ):
            squares, reads = scatter(inner[cells], outer, inner_due[cells], outer_due)
            observed[bins] += squares
            due[bins] += reads
        inner, inner_due = outer, outer_due
    if not due.any():
        return np.ones(size)
    # Values without noise still have rounding errors.
    least = 1e-9 * due.sum() / np.count_nonzero(due)
    known = (due > 0).astype(np.float64)
    own = np.maximum(observed / np.maximum(due, _TINY), least) * known
    around = running_sum(own, _NEIGHBOURS) / np.maximum(running_sum(known, _NEIGHBOURS), 1)
    around = np.where(around > 0, around, own.sum() / known.sum())
    # A row that happens to scatter little must not count for many times its reads.
    return np.asarray(np.maximum(own, around / 2) / np.sqrt(around))
