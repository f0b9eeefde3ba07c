"""A solver for one thread."""

from typing import NamedTuple

import numpy as np

from hicseg import _core
from hicseg.model.arrays import FloatArray, IntArray


class EndPoints(NamedTuple):
    samples: IntArray
    rows: IntArray
    cols: IntArray
    coefs: FloatArray


class Solver:
    def __init__(self) -> None:
        self._path, self._flag = _core.Homotopy(), np.zeros(1, dtype=np.uint8)

    def cancel(self) -> None:
        self._flag[0] = 1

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
        samples = np.stack([n_rows, n_cols, kmax, np.full(len(kmax), max_active)], axis=1)
        found = _core.end_points(
            self._path,
            values,
            row_offsets,
            np.ascontiguousarray(cols),
            samples,
            symmetric,
            centred,
            self._flag,
        )
        pieces, rows, cols = found[:, :3].astype(np.int64).T
        return EndPoints(pieces, rows, cols, found[:, 3])
