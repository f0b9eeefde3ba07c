"""Which rows and columns each subsample holds.

A draw depends on the seed, the matrix's size and the subsample's number alone, so results do not
depend on threads, file formats, names or other regions.
"""

from dataclasses import dataclass

import numpy as np

from hicseg.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Draw:
    """One subsample: one or more pieces, each the input of one lasso path."""

    rows: IntArray
    """The pieces' rows end to end, each piece in the order its path sees them."""
    cols: IntArray
    row_counts: IntArray
    col_counts: IntArray
    taper: FloatArray | None = None
    """For windows: how much the votes for each bin count."""


def draw_paper(shape: tuple[int, int], seed: int, number: int) -> Draw:
    """Half the rows and, independently, half the columns."""
    rng = np.random.default_rng([seed, number, *shape])
    rows, cols = (np.sort(rng.choice(size, size // 2, replace=False)) for size in shape)
    return Draw(rows, cols, np.array([len(rows)]), np.array([len(cols)]))


def draw_whole(shape: tuple[int, int], symmetric: bool, seed: int, number: int) -> Draw:
    """As the paper, but symmetry is kept, and every other subsample is reversed."""
    draw = draw_paper(shape, seed, number)
    step = -1 if number % 2 else 1
    rows = draw.rows[::step]
    return Draw(rows, rows if symmetric else draw.cols[::step], draw.row_counts, draw.col_counts)


def draw_windows(size: int, window: int, symmetric: bool, seed: int, number: int) -> Draw:
    """Half the bins of each square in a tiling of the diagonal at a random offset."""
    rng = np.random.default_rng([seed, number, size, window])
    place = np.arange(size) + rng.integers(window)
    square = place // window
    lengths = np.bincount(square)
    counts = lengths // 2
    taken = np.arange(size) - (np.cumsum(lengths) - lengths)[square] < counts[square]
    step = -1 if number % 2 else 1

    def half() -> IntArray:
        return np.sort(np.argsort(square + rng.random(size))[taken])[::step]

    rows = half()
    counts = counts[counts > 0][::step]
    taper = np.sin(np.pi * (place % window) / window)
    return Draw(rows, rows if symmetric else half(), counts, counts, taper)
