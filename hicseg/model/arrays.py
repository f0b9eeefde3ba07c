"""How matrices are held: dense, or as a band when read only near the diagonal."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hicseg.errors import InputError

FloatArray = NDArray[np.float64]
NarrowArray = NDArray[np.float32]
Floats = NDArray[np.floating[Any]]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Pixels = tuple[IntArray, IntArray, FloatArray]
"""Rows, columns and values."""


@dataclass(frozen=True, eq=False)
class Band:
    """The cells of a square matrix with ``|i - j| < width``.

    Cell (i, j) is ``diagonals[i, j - i + width - 1]``. Entries that fall outside the matrix are 0.
    """

    diagonals: FloatArray

    @classmethod
    def zeros(cls, size: int, width: int) -> "Band":
        return cls(np.zeros((size, 2 * width - 1)))

    @classmethod
    def from_dense(cls, matrix: FloatArray, width: int) -> "Band":
        band = cls.zeros(len(matrix), width)
        for offset in band.offsets:
            band.diagonal(offset)[:] = matrix.diagonal(offset)
        return band

    def to_dense(self) -> FloatArray:
        matrix = np.zeros(self.shape)
        for offset in self.offsets:
            diagonal(matrix, offset)[:] = self.diagonal(offset)
        return matrix

    @property
    def width(self) -> int:
        return (int(self.diagonals.shape[1]) + 1) // 2

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.diagonals), len(self.diagonals)

    @property
    def offsets(self) -> range:
        """The values of ``j - i`` that are held."""
        reach = min(self.width, len(self.diagonals))
        return range(1 - reach, reach)

    def diagonal(self, offset: int = 0) -> FloatArray:
        """A writable view of the cells (i, i + offset), as in `numpy.diagonal`."""
        size = len(self.diagonals)
        return self.diagonals[max(0, -offset) : size - max(0, offset), offset + self.width - 1]


Matrix = FloatArray | Band


def cells(matrix: Matrix) -> FloatArray:
    """The stored values, one row for each row of the matrix."""
    return matrix.diagonals if isinstance(matrix, Band) else matrix


def diagonal(matrix: Matrix, offset: int) -> FloatArray:
    """A writable view of the cells (i, i + offset) of a square matrix."""
    if isinstance(matrix, Band):
        return matrix.diagonal(offset)
    size = len(matrix)
    first = offset if offset >= 0 else -offset * size
    return matrix.reshape(-1)[first :: size + 1][: size - abs(offset)]


def reach(matrix: Matrix) -> int:
    """How many diagonals are held on each side, the main one included."""
    return matrix.offsets.stop if isinstance(matrix, Band) else len(matrix)


def row_chunks(matrix: Matrix) -> Iterator[slice]:
    """Runs of rows small enough that a temporary copy of one costs little memory."""
    n_rows, n_cols = cells(matrix).shape
    step = max(1, 2**18 // max(n_cols, 1))
    return (slice(first, min(first + step, n_rows)) for first in range(0, n_rows, step))


def as_matrix(values: ArrayLike) -> FloatArray:
    """A caller's 2-D array as contiguous float64, copied only if need be."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cSUmM":
            raise TypeError(f"its type is {array.dtype}")
        matrix = np.ascontiguousarray(array, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The matrix must be a dense array of real numbers: {error}.") from error
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(f"The matrix must be 2-D and not empty, but its shape is {array.shape}.")
    return matrix


def safe_scale(largest: float) -> float:
    """A power of two to divide by so that sums of squares neither overflow nor vanish."""
    if largest == 0 or 1e-60 < largest < 1e60:
        return 1.0
    return math.ldexp(1.0, math.frexp(largest)[1] - 1)
