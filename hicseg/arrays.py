"""Array types, and the banded storage of a matrix read only near its diagonal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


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
