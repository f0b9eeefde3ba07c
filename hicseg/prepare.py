"""From the values as read to the matrix that is fitted: only kept bins, and no missing cell."""

from dataclasses import dataclass, replace

import numpy as np

from hicseg import decay
from hicseg.arrays import (
    Band,
    BoolArray,
    FloatArray,
    IntArray,
    Matrix,
    cells,
    diagonal,
    reach,
    row_chunks,
    safe_scale,
)
from hicseg.errors import UsageError
from hicseg.mask import Mask
from hicseg.settings import FEWEST_BINS, Settings

_MOST_GAIN = 4.0
_CLIPPED_DIAGONALS = 12


@dataclass(frozen=True, eq=False)
class Prepared:
    values: Matrix
    mask: Mask
    decays: bool
    """Whether it is treated as a contact map, whose values fall off with distance."""
    transform: str
    ignore_diags: int


def prepare(matrix: Matrix, mask: Mask, settings: Settings) -> Prepared:
    shared = _bins_on_both_axes(mask)
    adapt = settings.method == "refined"
    decays, ignore_diags = False, settings.ignore_diags
    if adapt and shared is not None:
        decays = decay.decays(matrix, shared)
        if ignore_diags is None:
            flatten = decays or decay.diagonal_stands_out(matrix, shared)
            ignore_diags = max(decay.blank_diagonals(matrix, shared), int(flatten))
    ignore_diags = ignore_diags or 0
    transform = settings.transform or "none"

    if decays or ignore_diags or transform == "oe":
        if shared is None:
            option = "--ignore-diags" if ignore_diags else "--transform oe"
            raise UsageError(f"{option} needs data along the diagonal. Leave it out.")
        if ignore_diags > shared.sum() // 2:
            raise UsageError(f"--ignore-diags hides most of {shared.sum()} bins. Lower it.")
        mask = replace(mask, rows=shared, cols=shared)
    values = _close_gaps(matrix, mask) if decays else take_kept(matrix, mask)
    _rescale(values)
    _flatten(values, ignore_diags)
    if adapt:
        _clip_outliers(values, decays)
    _transform(values, transform)
    return Prepared(values, mask, decays, transform, ignore_diags)


def _bins_on_both_axes(mask: Mask) -> BoolArray | None:
    """None if the matrix has no diagonal to speak of."""
    if mask.on_diagonal and (mask.rows & mask.cols).sum() >= FEWEST_BINS:
        return mask.rows & mask.cols
    return None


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


def take_kept(matrix: Matrix, mask: Mask) -> Matrix:
    """Missing cells get the mean of their row's mean and their column's, which keeps symmetry."""
    values = _gather(matrix, np.flatnonzero(mask.rows), np.flatnonzero(mask.cols))
    stored = cells(values)
    if any(np.isnan(stored[chunk]).any() for chunk in row_chunks(values)):
        known = ~np.isnan(stored)
        row_means = stored.sum(axis=1, where=known) / np.maximum(known.sum(axis=1), 1)
        col_means = row_means
        if not isinstance(values, Band):
            col_means = stored.sum(axis=0, where=known) / np.maximum(known.sum(axis=0), 1)
        for chunk in row_chunks(values):
            guess = (row_means[chunk, None] + col_means[_columns(values, chunk)]) / 2
            np.copyto(stored[chunk], guess, where=~known[chunk])
    return values


def _close_gaps(matrix: Matrix, mask: Mask) -> Matrix:
    """Taking bins out moves cells toward the diagonal, where they would look like a boundary.

    Each moved cell is scaled as the average cell is over that distance. Missing cells get the
    average.
    """
    kept = np.flatnonzero(mask.rows)
    values = _gather(matrix, kept, kept)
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


def _rescale(values: Matrix) -> None:
    stored = cells(values)
    stored /= safe_scale(max(stored.max(initial=0), -stored.min(initial=0)))


def _flatten(values: Matrix, count: int) -> None:
    """Fill the first diagonals from the outside in, each cell from its two outer neighbours."""
    for offset in reversed(range(min(count, reach(values) - 1))):
        level: FloatArray = (diagonal(values, offset + 1) + diagonal(values, -offset - 1)) / 2
        level = (np.r_[level[0], level] + np.r_[level, level[-1]]) / 2
        diagonal(values, offset)[:] = diagonal(values, -offset)[:] = level


def _clip_outliers(values: Matrix, decays: bool) -> None:
    """A single bright cell would otherwise be a block of its own."""
    stored = cells(values)
    if not decays:
        low, high = np.quantile(stored[:: max(1, stored.size // 10**6)], [0.001, 0.999])
        if high > low:
            np.clip(stored, low - (high - low) / 4, high + (high - low) / 4, out=stored)
        return
    ceilings = np.full(max(stored.shape[0], 1), np.inf)
    for offset in range(min(reach(values), _CLIPPED_DIAGONALS)):
        low, high = np.quantile(diagonal(values, offset), [0.01, 0.99])
        if high > low:
            ceilings[offset:] = 2 * high - low
    for chunk in row_chunks(values):
        offsets = np.abs(_columns(values, chunk) - np.arange(chunk.start, chunk.stop)[:, None])
        np.minimum(stored[chunk], ceilings[offsets], out=stored[chunk])


def _transform(values: Matrix, name: str) -> None:
    stored = cells(values)
    if name == "oe":
        average = decay.expected(values, np.ones(len(stored), dtype=np.bool_), reach(values))
        for offset in range(1 - len(average), len(average)):
            line = diagonal(values, offset)
            line[:] = line / average[abs(offset)] if average[abs(offset)] > 0 else 1
    elif name == "sqrt":
        np.sqrt(np.maximum(stored, 0, out=stored), out=stored)
    elif name == "log":
        # The typical positive value is the pseudocount, so the scale of the values is irrelevant.
        np.maximum(stored, 0, out=stored)
        stored /= np.median(stored[stored > 0]) if stored.any() else 1
        np.log1p(stored, out=stored)
