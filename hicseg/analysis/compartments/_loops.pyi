from typing import Any

import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import FloatArray, IntArray

def pool(
    rows: NDArray[np.int32],
    cols: NDArray[np.int32],
    values: NDArray[np.floating[Any]],
    grid: IntArray,
    groups: IntArray,
    gains: FloatArray,
    shares: FloatArray,
    shift: float,
    most: float,
    nearest: int,
    reads: FloatArray,
    lost: FloatArray,
    totals: FloatArray,
) -> None:
    """Add each pixel's reads to the cell of its two groups, and to the totals of its two bins.

    A pixel of NaN adds its share of the cell to `lost`.
    """

def project(
    rows: NDArray[np.int32],
    cols: NDArray[np.int32],
    values: NDArray[np.floating[Any]],
    groups: IntArray,
    gains: FloatArray,
    shares: FloatArray,
    shift: float,
    most: float,
    pooled: FloatArray,
    weights: FloatArray,
    sums: FloatArray,
) -> None:
    """Add each pixel's reads to the two sums of its row and the two of its column.

    `weights` has those four factors for each pair of groups.
    A pixel of NaN counts as its share of the `pooled` reads.
    """

def partition(values: FloatArray, weights: FloatArray, penalty: float) -> IntArray:
    """The starts of the segments with the least weighted squared error, plus a penalty for each.

    This is PELT (Killick, Fearnhead and Eckley 2012), and it is exact.
    """

def fuse(values: FloatArray, weights: FloatArray, penalty: float) -> FloatArray:
    """The x that minimises sum(weights * (values - x) ** 2) / 2 + penalty * sum(abs(diff(x))).

    This is Johnson's (2013) dynamic programme, which is exact and takes linear time. The weights
    must be above 0.
    """
