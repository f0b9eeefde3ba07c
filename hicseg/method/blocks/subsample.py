"""The subsamples of flat blocks, and their votes."""

import numpy as np

from hicseg.method.solver import Solver
from hicseg.method.stability import Draw, Votes, solve
from hicseg.model.arrays import FloatArray, IntArray, Matrix
from hicseg.model.limits import PathLimits
from hicseg.model.settings import Settings

_GOLDEN = (5**0.5 - 1) / 2


def votes_of_subsample(
    solver: Solver,
    values: Matrix,
    symmetric: bool,
    settings: Settings,
    limits: PathLimits,
    number: int,
) -> Votes:
    """A vote weighs the size of its coefficient, since tiny ones are mostly noise."""
    n_rows, n_cols = values.shape
    if settings.window is None:
        draw, taper = draw_whole((n_rows, n_cols), symmetric, settings.seed, number), None
    else:
        draw, taper = draw_windows(n_rows, settings.window, symmetric, settings.seed, number)
    found = solve(solver, values, draw, limits, symmetric, centred=True)

    def votes(drawn: IntArray, counts: IntArray, positions: IntArray, size: int) -> FloatArray:
        inner = positions > 0
        sampled_at = (np.cumsum(counts) - counts)[found.samples[inner]] + positions[inner]
        spread = spread_votes(drawn, sampled_at, np.abs(found.coefs[inner]), size)
        return spread if taper is None else spread * taper

    return Votes(
        votes(draw.rows, draw.row_counts, found.rows, n_rows),
        votes(draw.cols, draw.col_counts, found.cols, n_cols),
        taper,
    )


def spread_votes(
    drawn: IntArray, positions: IntArray, weights: FloatArray, size: int
) -> FloatArray:
    """A change between sampled bins a < b lies anywhere in (a, b], so those bins share its weight.

    `positions` index `drawn`, and none is the first of its piece.
    """
    totals = np.bincount(positions, weights, len(drawn))
    voted = np.flatnonzero(totals)
    before, after = drawn[voted - 1], drawn[voted]
    lengths = np.abs(after - before)
    first = np.minimum(before, after) + 1
    bins = np.repeat(first - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
    return np.bincount(bins, np.repeat(totals[voted] / lengths, lengths), size).astype(np.float64)


def draw_whole(shape: tuple[int, int], symmetric: bool, seed: int, number: int) -> Draw:
    rows, cols = _halves(shape, symmetric, seed, number)
    return Draw(rows, cols, np.array([len(rows)]), np.array([len(cols)]))


def draw_windows(
    size: int, window: int, symmetric: bool, seed: int, number: int
) -> tuple[Draw, FloatArray]:
    """The same halves, cut into squares along the diagonal, and how much each bin's votes count."""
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
    return Draw(rows, cols, row_counts[order], col_counts[order], int(row_counts.max())), taper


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
