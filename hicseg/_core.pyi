import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import FloatArray, IntArray

def trace_path(
    matrix: FloatArray, symmetric: bool, kmax: int, max_active: int
) -> tuple[FloatArray, FloatArray, float]:
    """One whole path: (moves, final coefficients, final λ).

    A row of `moves` is: λ, row, column, 1 if it enters and 0 if it leaves, sign, its entry of X'Y,
    distinct row and column change-points after the move, explained sum of squares.
    A row of the coefficients is: 0, row, column, value.
    """

class Homotopy:
    """A solver and its memory, for one thread at a time."""

def end_points(
    path: Homotopy,
    values: FloatArray,
    row_offsets: IntArray,
    cols: IntArray,
    samples: IntArray,
    symmetric: bool,
    centred: bool,
    cancelled: NDArray[np.uint8],
) -> FloatArray:
    """The last coefficients of many paths, as rows of: sample, row, column, value.

    A row of `samples` is: number of rows, number of columns, kmax, max_active. The samples take
    their rows and columns in turn from `row_offsets` and `cols`, and cell (i, j) is
    ``values[row_offsets[i] + cols[j]]``. Setting ``cancelled[0]`` ends the work early.
    """
