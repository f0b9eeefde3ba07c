"""A band is indexed [offset, i] for the cell (i, i + offset)."""

import numpy as np
from numpy.typing import NDArray

from hicseg.model.arrays import FloatArray, IntArray

def refit_coverage(
    near: FloatArray, coverage: FloatArray, decay: FloatArray, most_ratio: float, slack: float
) -> None:
    """One step toward the Poisson fit of coverage[i] * coverage[j] * decay[j - i] to a band.

    A cell counts for at most `most_ratio` times its fit, plus `slack`. Diagonals whose decay is 0
    are left out.
    """

def add_pooled(finer: FloatArray, coarser: FloatArray) -> None:
    """Adds each cell to the one that holds it when pairs of bins are pooled."""

def fit_level(
    counts: FloatArray,
    lost: FloatArray,
    coverage: FloatArray,
    nearest: int,
    most_ratio: float,
    slack: float,
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The counts and the expected counts, which have the same sum on each diagonal.

    Bright cells are clipped in `counts` itself, so that no coarser level inherits them. Each of
    its rows must be contiguous.
    """

def add_thirds(sums: FloatArray, line: FloatArray | NDArray[np.float32], offset: int) -> None:
    """For each change-point: the cells before those that span it, those, and the next ones."""

def fill_ratios(
    counts: NDArray[np.float32],
    expected: NDArray[np.float32],
    residual_bias: FloatArray,
    used: IntArray,
    priors: FloatArray,
    scales: FloatArray,
    nearest: int,
    band: FloatArray,
) -> None:
    """Observed over expected among the `used` bins, into the diagonals of a `Band`.

    By their distance there, both get a prior added, and the ratio is scaled. A cell without an
    expected count has the ratio 1.
    """
