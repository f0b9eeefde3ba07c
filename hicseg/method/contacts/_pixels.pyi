"""A band is indexed [offset, i] for the cell (i, i + offset). `grid` gives each bin's i."""

import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.pixels import Chunk

def scan(
    chunk: Chunk, weights: FloatArray, grid: IntArray, near: FloatArray, filled: NDArray[np.uint8]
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
    firsts: IntArray,
    counts: FloatArray,
    lost: FloatArray,
) -> None:
    """Adds each pixel to the finest level whose band holds it; level k pools 2^k bins.

    The bands lie side by side from the columns `firsts`. A value counts as (value + shift) times
    the gains of its two bins. A missing one adds the product of their coverages to `lost`.
    """

def add_blocks(
    chunk: Chunk,
    weights: FloatArray,
    segments: IntArray,
    first: int,
    sums: FloatArray,
    missing: IntArray,
) -> None:
    """Adds weighted values to their blocks, numbered from segment `first` on both axes.

    A block on the diagonal gets both its triangles.
    """

def add_totals(
    chunk: Chunk,
    grid: IntArray,
    factors: FloatArray,
    segments: IntArray,
    nearest: int,
    by_distance: FloatArray,
    by_bin: FloatArray,
) -> None:
    """Adds the balanced values between different segments, `nearest` or more bins apart."""

def add_ratios(
    chunk: Chunk,
    grid: IntArray,
    factors: FloatArray,
    segments: IntArray,
    inverse_decay: FloatArray,
    most: float,
    groups: IntArray | None,
    sums: FloatArray,
    squares: FloatArray | None,
) -> None:
    """Adds observed over expected between different segments; a missing cell counts as 1.

    With `groups`, sums[s, g] is between segment s and the segments of group g. Without, it is
    between s and s + g, and `squares` gets the squares. A cell is clipped at `most`, or at the
    ratio of a value of 3 if that is more.
    """
