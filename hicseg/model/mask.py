"""Which bins hold data, and whether the matrix is symmetric."""

from dataclasses import dataclass

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import (
    Band,
    BoolArray,
    FloatArray,
    IntArray,
    Matrix,
    cells,
    diagonal,
    reach,
    row_chunks,
)

LONG_GAP = 5
"""A run of this many masked bins is an unmappable stretch, which no domain spans."""

# Balancing may round the two triangles differently, even in single precision.
_SYMMETRY_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Mask:
    rows: BoolArray
    """True for the rows that are kept."""
    cols: BoolArray
    on_diagonal: bool
    """Whether the rows and the columns are the same bins."""
    symmetric: bool


def find_mask(matrix: Matrix, on_diagonal: bool) -> Mask:
    """Keeps the bins that have a value other than 0 and NaN."""
    values = cells(matrix)
    rows = np.zeros(len(values), dtype=np.bool_)
    cols = np.zeros(values.shape[1], dtype=np.bool_)
    for chunk in row_chunks(matrix):
        if np.isinf(values[chunk]).any():
            raise InputError("The matrix holds an infinity. Replace it with NaN or a number.")
        filled = np.abs(values[chunk]) > 0
        rows[chunk] = filled.any(axis=1)
        cols |= filled.any(axis=0)
    if isinstance(matrix, Band):
        cols = np.zeros_like(rows)
        for offset in matrix.offsets:
            cols[max(0, offset) : len(cols) + min(0, offset)] |= np.abs(matrix.diagonal(offset)) > 0
    symmetric = on_diagonal and _is_symmetric(matrix)
    if symmetric or isinstance(matrix, Band):
        rows = cols = rows & cols
    return Mask(rows, cols, on_diagonal, symmetric)


def mappable_stretches(
    kept: BoolArray, grid: IntArray | None = None, long_gap: int = LONG_GAP
) -> list[tuple[int, int]]:
    """(first, stop) of each run of bins between unmappable stretches; each end is a kept bin.

    With `Bins.grid`, a hole in the bin table counts as the bins that it lacks.
    """
    bins = np.flatnonzero(kept)
    steps = np.diff(bins if grid is None else grid[bins])
    runs = np.split(bins, np.flatnonzero(steps > long_gap) + 1)
    return [(int(run[0]), int(run[-1]) + 1) for run in runs if len(run)]


def clear_of_gaps(kept: BoolArray) -> BoolArray:
    """For each kept bin, whether it is away from the ends of its mappable stretch.

    Contacts always fall off there, so that is no boundary.
    """
    breaks = np.r_[True, np.diff(np.flatnonzero(kept)) > LONG_GAP, True][: kept.sum() + 1]
    return np.asarray(~(breaks[:-1] | breaks[1:] | np.r_[True, breaks[:-2]][: kept.sum()]))


def mirrors_differ(upper: FloatArray, lower: FloatArray) -> bool:
    if np.array_equal(upper, lower):
        return False
    # A missing cell contradicts nothing, and NaN compares as False.
    return bool((np.abs(upper / 2 - lower / 2) > _SYMMETRY_TOLERANCE / 2 * np.abs(lower)).any())


def _is_symmetric(matrix: Matrix) -> bool:
    return not any(
        mirrors_differ(diagonal(matrix, offset), diagonal(matrix, -offset))
        for offset in range(1, reach(matrix))
    )
