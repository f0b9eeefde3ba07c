"""Which rows and columns each subsample holds.

A draw depends on the seed, the matrix's size and the subsample's number alone, so results do not
depend on threads, file formats, names or other regions.
"""

from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import FloatArray, IntArray

_GOLDEN = (5**0.5 - 1) / 2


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
    rows, cols = _halves(shape, symmetric, seed, number)
    return Draw(rows, cols, np.array([len(rows)]), np.array([len(cols)]))


def draw_windows(size: int, window: int, symmetric: bool, seed: int, number: int) -> Draw:
    """The same halves, cut into squares along the diagonal."""
    rows, cols = _halves((size, size), symmetric, seed, number)
    # Steps of the golden ratio spread the squares' offsets evenly, whatever their number.
    start = np.random.default_rng(seed).random()
    place = np.arange(size) + int((start + number // 2 * _GOLDEN) % 1 * window)
    square = place // window
    row_counts, col_counts = (
        np.bincount(square[at], minlength=square[-1] + 1) for at in (rows, cols)
    )
    used = np.minimum(row_counts, col_counts) >= 2
    order = np.flatnonzero(used)[:: _direction(number)]
    taper = np.sin(np.pi * (place % window) / window) * used[square]
    rows, cols = rows[used[square[rows]]], cols[used[square[cols]]]
    return Draw(rows, cols, row_counts[order], col_counts[order], taper)


def _halves(
    shape: tuple[int, int], symmetric: bool, seed: int, number: int
) -> tuple[IntArray, IntArray]:
    """One bin of each adjacent two; the next subsample takes the others.

    Such even, complementary halves leave less chance in the votes than free draws do.
    """
    rng = np.random.default_rng([seed, number // 2, *shape])

    def half(size: int) -> IntArray:
        firsts = np.arange(-rng.integers(2), size, 2)
        chosen = firsts + (rng.integers(2, size=len(firsts)) + number) % 2
        return np.asarray(chosen[(chosen >= 0) & (chosen < size)][:: _direction(number)])

    rows = half(shape[0])
    return rows, rows if symmetric else half(shape[1])


def _direction(number: int) -> int:
    """The basis of steps is one-sided, so every other pair of subsamples is read backward."""
    return -1 if number // 2 % 2 else 1
