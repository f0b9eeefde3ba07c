"""A band is indexed [offset, i] for the cell (i, i + offset). `grid` gives each bin's i."""

import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import FloatArray, Floats, IntArray
from hicseg.model.pixels import Chunk

def scan(
    chunk: Chunk, weights: FloatArray, grid: IntArray, near: Floats, filled: NDArray[np.uint8]
) -> int:
    """Copies the pixels into the band `near`, and marks the bins that have a value.

    Returns a hash of the weighted values; those of several chunks add up. A bin whose weight is
    NaN is left out.
    """

def pool(
    chunk: Chunk,
    grid: IntArray,
    gains: FloatArray,
    coverage: FloatArray,
    shift: float,
    nearest: int,
    step: int,
    sizes: IntArray,
    counts: NDArray[np.float32],
    lost: NDArray[np.float32],
) -> None:
    """Adds each pixel to the finest level whose band holds it; level k pools 2^(step * k) bins.

    The bands lie one after another, and have `sizes` columns. A value counts as (value + shift)
    times the gains of its two bins. A missing one adds the product of their coverages to `lost`.
    """

def add_blocks(
    chunk: Chunk,
    weights: FloatArray,
    segments: IntArray,
    first: int,
    sums: FloatArray,
    counted: IntArray,
) -> None:
    """Adds weighted values to their blocks, numbered from segment `first` on both axes.

    A block on the diagonal gets both its triangles. Missing cells are taken from `counted`.
    """

def list_means(
    sums: FloatArray, cells: IntArray, sizes: IntArray, stops: IntArray, first: int
) -> tuple[IntArray, NDArray[np.int32], FloatArray]:
    """Each row's number of blocks whose mean is not 0, and their segments and means.

    A row runs from the diagonal to its stop. `sizes` are the segments' numbers of kept bins. The
    mean is NaN if a block has such bins, and yet no cell.
    """
