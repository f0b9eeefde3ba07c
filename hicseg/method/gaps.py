"""Taking masked bins out of a matrix, and filling its missing cells."""

import numpy as np

from hicseg.method import decay
from hicseg.model.arrays import Band, IntArray, Matrix, cells, diagonal, reach, row_chunks
from hicseg.model.mask import Mask

_MOST_GAIN = 4.0


def _columns(values: Matrix, chunk: slice) -> IntArray:
    """The column of each stored cell; a band's padding repeats the nearest column."""
    stored = np.arange(cells(values).shape[1])
    if not isinstance(values, Band):
        return stored[None, :]
    columns = np.arange(chunk.start, chunk.stop)[:, None] + stored - (values.width - 1)
    return np.clip(columns, 0, values.shape[1] - 1)


def _gather(matrix: Matrix, rows: IntArray, cols: IntArray) -> Matrix:
    """A copy of those rows and columns; cells that a band does not hold are NaN."""
    if not isinstance(matrix, Band):
        return matrix[np.ix_(rows, cols)]
    taken = Band.zeros(len(rows), matrix.width)
    for chunk in row_chunks(taken):
        offsets = cols[_columns(taken, chunk)] - rows[chunk, None]
        held = np.abs(offsets) < matrix.width
        stored = np.where(held, offsets + matrix.width - 1, 0)
        taken.diagonals[chunk] = np.where(held, matrix.diagonals[rows[chunk, None], stored], np.nan)
    return taken


def _kept_cells(matrix: Matrix, mask: Mask) -> Matrix:
    """In a symmetric matrix, a cell that is missing on one side comes from the other."""
    values = _gather(matrix, np.flatnonzero(mask.rows), np.flatnonzero(mask.cols))
    if mask.symmetric and _has_missing(values):
        for offset in range(1, reach(values)):
            upper, lower = diagonal(values, offset), diagonal(values, -offset)
            upper[:] = lower[:] = np.fmax(upper, lower)
    return values


def _has_missing(values: Matrix) -> bool:
    return any(np.isnan(cells(values)[chunk]).any() for chunk in row_chunks(values))


def take_kept(matrix: Matrix, mask: Mask) -> Matrix:
    """Missing cells get the mean of their row's mean and their column's, which keeps symmetry."""
    values = _kept_cells(matrix, mask)
    stored = cells(values)
    if _has_missing(values):
        known = ~np.isnan(stored)
        row_means = stored.sum(axis=1, where=known) / np.maximum(known.sum(axis=1), 1)
        col_means = row_means
        if not isinstance(values, Band):
            col_means = stored.sum(axis=0, where=known) / np.maximum(known.sum(axis=0), 1)
        for chunk in row_chunks(values):
            guess = (row_means[chunk, None] + col_means[_columns(values, chunk)]) / 2
            np.copyto(stored[chunk], guess, where=~known[chunk])
    return values


def close_gaps(matrix: Matrix, mask: Mask) -> Matrix:
    """Taking bins out moves cells toward the diagonal, where they would look like a boundary.

    Each moved cell is scaled as the average cell is over that distance. Missing cells get the
    average.
    """
    kept = np.flatnonzero(mask.rows)
    values = _kept_cells(matrix, mask)
    average = decay.expected(matrix, mask.rows, len(mask.rows))
    for chunk in row_chunks(values):
        block, cols = cells(values)[chunk], _columns(values, chunk)
        wanted = average[np.abs(cols - np.arange(chunk.start, chunk.stop)[:, None])]
        had = average[np.abs(kept[cols] - kept[chunk, None])]
        # Across a long gap the ratio is huge, and would turn single reads into bright spots.
        gain = np.minimum(np.divide(wanted, had, out=np.ones_like(had), where=had > 0), _MOST_GAIN)
        block *= gain
        block += np.where((gain == _MOST_GAIN) | (had <= 0), wanted - gain * had, 0)
        np.copyto(block, wanted, where=np.isnan(block))
    return values
