"""A band is indexed [offset, i] for the cell (i, i + offset)."""

from hicseg.model.arrays import FloatArray, IntArray, NarrowArray

def refit_coverage(
    near: NarrowArray,
    shape: NarrowArray,
    coverage: FloatArray,
    decay: FloatArray,
    most_ratio: float,
    slack: float,
) -> None:
    """One step toward the Poisson fit of coverage[i] * coverage[j] * decay[j - i] * shape.

    A cell counts for at most `most_ratio` times its fit, plus `slack`. Diagonals whose decay is 0
    are left out. Each row of `shape` must be contiguous.
    """

def window_medians(values: FloatArray, window: int) -> FloatArray:
    """Of each run of `window` values, an odd number. None may be NaN."""

def add_pooled(finer: NarrowArray, coarser: NarrowArray, shift: int) -> None:
    """Adds each cell to the one that holds it when 2^shift bins are pooled."""

def fit_level(
    counts: NarrowArray,
    expected: NarrowArray,
    shape: NarrowArray,
    coverage: FloatArray,
    nearest: int,
    most_ratio: float,
    slack: float,
) -> None:
    """Clips bright cells, and gives each diagonal of `expected` the same sum as that of `counts`.

    On entry, `expected` holds the product of the coverages of the cells that are missing.
    """

def sum_flanks(
    counts: NarrowArray, expected: NarrowArray, offsets: range, points: IntArray
) -> FloatArray:
    """Three rows for each band: the cells before those that span a point, those, and the next."""

def sum_scatter(counts: NarrowArray, expected: NarrowArray, offsets: range) -> FloatArray:
    """Two rows, for the adjacent cells above each bin: their scatter, and that of reads."""

def crossing_ratios(counts: NarrowArray, expected: NarrowArray, following: IntArray) -> FloatArray:
    """By offset: observed / expected of the cells that reach the boundary following their row."""

def sum_blocks(
    counts: NarrowArray, expected: NarrowArray, factors: FloatArray, rows: IntArray, cols: IntArray
) -> FloatArray:
    """Two rows: each block's counts, and its expected counts times their offsets' factors.

    `rows` and `cols` have two rows: the first bins and the stops.
    """
