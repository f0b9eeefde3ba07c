"""Changes to the values that the lasso sees: --ignore-diags and --transform."""

import numpy as np

from hicseg.method import decay
from hicseg.model.arrays import FloatArray, Matrix, cells, diagonal, reach


def fill_diagonals(values: Matrix, count: int) -> None:
    """Fill the first diagonals from the outside in, each cell from its two outer neighbours."""
    for offset in reversed(range(min(count, reach(values) - 1))):
        level: FloatArray = (diagonal(values, offset + 1) + diagonal(values, -offset - 1)) / 2
        level = (np.r_[level[0], level] + np.r_[level, level[-1]]) / 2
        diagonal(values, offset)[:] = diagonal(values, -offset)[:] = level


def transform_values(values: Matrix, name: str) -> None:
    stored = cells(values)
    if name == "oe":
        everything = np.ones(len(stored), dtype=np.bool_)
        average = decay.expected(decay.Diagonals.of(values, everything), reach(values))
        for offset in range(1 - len(average), len(average)):
            line = diagonal(values, offset)
            line[:] = line / average[abs(offset)] if average[abs(offset)] > 0 else 1
    elif name == "sqrt":
        np.sqrt(np.maximum(stored, 0, out=stored), out=stored)
    elif name == "log":
        # The typical positive value is the pseudocount, so the scale of the values is irrelevant.
        np.maximum(stored, 0, out=stored)
        stored /= np.median(stored[stored > 0]) if stored.any() else 1
        np.log1p(stored, out=stored)
