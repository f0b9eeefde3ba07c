"""How values depend on the distance from the diagonal."""

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, Matrix, diagonal, reach

_STEEP = 1.25
_MOSTLY = 0.75
_CAP_QUANTILE = 0.99


def usable_diagonal(matrix: Matrix, kept: BoolArray, offset: int) -> FloatArray:
    """The cells (i, i + offset), or their mirrors if missing, with NaN for those of masked bins."""
    values = diagonal(matrix, offset).copy()
    if (missing := np.isnan(values)).any():
        values[missing] = diagonal(matrix, -offset)[missing]
    values[~(kept[: len(kept) - offset] & kept[offset:])] = np.nan
    return values


def expected(matrix: Matrix, kept: BoolArray, count: int) -> FloatArray:
    """The mean of each of the first `count` diagonals; one without data takes its neighbours'."""
    means = np.full(min(count, reach(matrix)), np.nan)
    for offset in range(len(means)):
        values = usable_diagonal(matrix, kept, offset)
        values = values[~np.isnan(values)]
        if len(values):
            means[offset] = _capped(values).mean()
    known = np.flatnonzero(~np.isnan(means))
    return np.interp(np.arange(count), known, means[known]) if len(known) else np.zeros(count)


def _capped(values: FloatArray) -> FloatArray:
    """One bright pixel must not set the level of its whole diagonal."""
    positive = values[values > 0]
    if not len(positive):
        return values
    rank = int(_CAP_QUANTILE * (len(positive) - 1))
    return np.asarray(np.minimum(values, np.partition(positive, rank)[rank]))


def blank_diagonals(matrix: Matrix, kept: BoolArray) -> int:
    """How many leading diagonals hold no data, as when an earlier tool removed them."""
    for offset in range(min(reach(matrix) // 3, 10)):
        if (np.abs(usable_diagonal(matrix, kept, offset)) > 0).any():
            return offset
    return 0


def decays(matrix: Matrix, kept: BoolArray) -> bool:
    """Whether values fall off with distance, as in a contact map and unlike in flat blocks."""
    near = max(1, blank_diagonals(matrix, kept))
    if reach(matrix) <= 3 * near:
        return False
    if _share_above(matrix, kept, near, 3 * near) > _MOSTLY:
        return True
    # Counts too sparse to compare one by one still show it in their means.
    if any((diagonal(matrix, offset) < 0).any() for offset in (near, 3 * near)):
        return False
    means = expected(matrix, kept, 9 * near + 1)[[near, 3 * near, 9 * near]]
    return bool(means[0] > _STEEP * means[1] and means[1] > _STEEP * means[2])


def diagonal_stands_out(matrix: Matrix, kept: BoolArray) -> bool:
    """Whether the main diagonal is mostly above its neighbour, as in a correlation matrix."""
    return _share_above(matrix, kept, 0, 1) > _MOSTLY and kept.sum() >= 30


def _share_above(matrix: Matrix, kept: BoolArray, near: int, far: int) -> float:
    farther = usable_diagonal(matrix, kept, far)
    gaps = usable_diagonal(matrix, kept, near)[: len(farther)] - farther
    return float((gaps > 0).sum() / max(np.isfinite(gaps).sum(), 1))
