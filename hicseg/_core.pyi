import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import FloatArray, IntArray

def trace_path(
    matrix: FloatArray, symmetric: bool, kmax: int, max_active: int
) -> tuple[NDArray[np.void], NDArray[np.void], float]:
    """One whole path: (moves, final coefficients, final λ).

    A move has the fields `level` (λ), `row`, `col`, `entering`, `sign`, `sum` (its entry of X'Y),
    `row_points` and `col_points` (distinct change-points after it) and `explained` (sum of
    squares). A coefficient has `sample` (here 0), `row`, `col` and `coef`.
    """

class Solver:
    """One thread's working memory, and the flag by which another thread stops it."""

    def cancel(self) -> None:
        """From now on, `end_points` returns at once with what it has."""

    def end_points(
        self,
        *,
        values: FloatArray,
        row_offsets: IntArray,
        cols: IntArray,
        n_rows: IntArray,
        n_cols: IntArray,
        kmax: IntArray,
        max_active: int,
        symmetric: bool,
        centred: bool,
    ) -> NDArray[np.void]:
        """The last coefficients of many paths; `method.solver` explains the arguments."""
