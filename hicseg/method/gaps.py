"""Taking masked bins out of a matrix, and filling its missing cells."""

import numpy as np

from hicseg.model.arrays import Band, IntArray, Matrix, cells, diagonal, reach, row_chunks
from hicseg.model.mask import Mask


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


def _mirror_missing(values: Matrix) -> None:
    for offset in range(1, reach(values)):
        upper, lower = diagonal(values, offset), diagonal(values, -offset)
        upper[:] = lower[:] = np.fmax(upper, lower)


def take_kept(matrix: Matrix, mask: Mask) -> Matrix:
    """A missing cell comes from its mirror if the matrix is symmetric, or else gets the mean of
    its row's mean and its column's, which keeps symmetry."""
    values = _gather(matrix, np.flatnonzero(mask.rows), np.flatnonzero(mask.cols))
    stored = cells(values)
    if not any(np.isnan(stored[chunk]).any() for chunk in row_chunks(values)):
        return values
    if mask.symmetric:
        _mirror_missing(values)
    known = ~np.isnan(stored)
    row_means = stored.sum(axis=1, where=known) / np.maximum(known.sum(axis=1), 1)
    col_means = row_means
    if not isinstance(values, Band):
        col_means = stored.sum(axis=0, where=known) / np.maximum(known.sum(axis=0), 1)
    for chunk in row_chunks(values):
        guess = (row_means[chunk, None] + col_means[_columns(values, chunk)]) / 2
        np.copyto(stored[chunk], guess, where=~known[chunk])
    return values
