"""How values depend on the distance from the diagonal."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, Matrix, diagonal, reach

_STEEP = 1.25
_MOSTLY = 0.75
_CAP_QUANTILE = 0.99


@dataclass(frozen=True)
class Diagonals:
    """The upper diagonals of a square matrix, however it is held."""

    line: Callable[[int], FloatArray]
    """The cells (i, i + offset); NaN where missing or masked."""
    reach: int

    @classmethod
    def of(cls, matrix: Matrix, kept: BoolArray) -> "Diagonals":
        def line(offset: int) -> FloatArray:
            usable = kept[: len(kept) - offset] & kept[offset:]
            return np.where(usable, diagonal(matrix, offset), np.nan)

        return cls(line, reach(matrix))


def expected(diagonals: Diagonals, count: int) -> FloatArray:
    """The mean of each of the first `count` diagonals; one without data takes its neighbours'."""
    means = np.full(min(count, diagonals.reach), np.nan)
    for offset in range(len(means)):
        values = diagonals.line(offset)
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


def blank_diagonals(diagonals: Diagonals) -> int:
    """How many leading diagonals hold no data, as when an earlier tool removed them."""
    for offset in range(min(diagonals.reach // 3, 10)):
        if (np.abs(diagonals.line(offset)) > 0).any():
            return offset
    return 0


def decays(diagonals: Diagonals) -> bool:
    """Whether values fall off with distance, as in a contact map and unlike in flat blocks."""
    near = max(1, blank_diagonals(diagonals))
    if diagonals.reach <= 3 * near:
        return False
    if _share_above(diagonals, near, 3 * near) > _MOSTLY:
        return True
    # Counts too sparse to compare one by one still show it in their means.
    if any((diagonals.line(offset) < 0).any() for offset in (near, 3 * near)):
        return False
    means = expected(diagonals, 9 * near + 1)[[near, 3 * near, 9 * near]]
    return bool(means[0] > _STEEP * means[1] and means[1] > _STEEP * means[2])


def decays_farther_out(diagonals: Diagonals) -> bool:
    """In bins as short as the fragments, the first diagonals are depleted and show no decay."""
    offsets = [4, 8, 16, 32, min(diagonals.reach, 64) - 1]
    if offsets[-1] < 48 or any((diagonals.line(offset) < 0).any() for offset in offsets):
        return False
    means = expected(diagonals, offsets[-1] + 1)[offsets]
    return bool((means[:-1] > _STEEP * means[1:]).all())


def diagonal_stands_out(diagonals: Diagonals) -> bool:
    """Whether the main diagonal is mostly above its neighbour, as in a correlation matrix."""
    return _share_above(diagonals, 0, 1) > _MOSTLY


def _share_above(diagonals: Diagonals, near: int, far: int) -> float:
    farther = diagonals.line(far)
    gaps = diagonals.line(near)[: len(farther)] - farther
    return float((gaps > 0).sum() / max(np.isfinite(gaps).sum(), 1))
