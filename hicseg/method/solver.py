"""The ends of many lasso paths in one call."""

from typing import NamedTuple

import numpy as np

from hicseg import _core
from hicseg.model.arrays import FloatArray, IntArray


class EndPoints(NamedTuple):
    """One entry for each non-zero coefficient, in the samples' order."""

    samples: IntArray
    rows: IntArray
    """With `cols`: the place within its sample."""
    cols: IntArray
    coefs: FloatArray


class Solver:
    """One thread's working memory, and the flag by which another thread stops it."""

    def __init__(self) -> None:
        self._core = _core.Solver()

    def cancel(self) -> None:
        """From now on, `end_points` returns at once with what it has."""
        self._core.cancel()

    def end_points(
        self,
        values: FloatArray,
        row_offsets: IntArray,
        cols: IntArray,
        n_rows: IntArray,
        n_cols: IntArray,
        kmax: IntArray,
        max_active: int,
        symmetric: bool,
        centred: bool,
    ) -> EndPoints:
        """Follow each sample's path, without the GIL, until it stops as `lars_path` would.

        `n_rows`, `n_cols` and `kmax` have one entry for each sample. The samples take their rows
        and columns in turn from `row_offsets` and `cols`, and cell (i, j), which must be finite,
        is ``values[row_offsets[i] + cols[j]]``. `symmetric` promises that each sample equals its
        transpose, and `centred` subtracts its mean. No result depends on the other samples.
        """
        found = self._core.end_points(
            values=values,
            row_offsets=np.ascontiguousarray(row_offsets),
            cols=np.ascontiguousarray(cols),
            n_rows=n_rows,
            n_cols=n_cols,
            kmax=kmax,
            max_active=max_active,
            symmetric=symmetric,
            centred=centred,
        )
        return EndPoints(found["sample"], found["row"], found["col"], found["coef"])
