"""Stability selection: one lasso path for each subsample, and their votes added up."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hicseg.method.solver import EndPoints, Solver
from hicseg.model.arrays import Band, FloatArray, IntArray, Matrix, cells
from hicseg.model.limits import PathLimits


@dataclass(frozen=True, eq=False)
class Draw:
    """One or more pieces of a matrix, each the input of one lasso path.

    A draw depends on the seed, the matrix's size and the subsample's number alone, so results do
    not depend on threads, file formats, names or other regions.
    """

    rows: IntArray
    """The pieces' rows end to end, each piece in the order its path sees them."""
    cols: IntArray
    row_counts: IntArray
    col_counts: IntArray
    full_count: int | None = None
    """For windows: the rows of one that the region's end does not cut short."""


class Votes(NamedTuple):
    """The votes of one or more subsamples."""

    rows: FloatArray
    cols: FloatArray
    presence: FloatArray | None = None
    """For windows: how well they covered each bin."""


def solve(
    solver: Solver, values: Matrix, draw: Draw, limits: PathLimits, symmetric: bool, centred: bool
) -> EndPoints:
    """The variables that are active at the end of each piece's path."""
    stored = cells(values)
    row_offsets = draw.rows * stored.shape[1]
    if isinstance(values, Band):
        row_offsets += values.width - 1 - draw.rows
    kmax = np.full(len(draw.row_counts), limits.kmax)
    if draw.full_count is not None:
        # A window that is cut short gets its share of the change-points.
        kmax = np.minimum(-(-kmax * draw.row_counts // draw.full_count), kmax)
    return solver.end_points(
        stored.ravel(),
        row_offsets,
        draw.cols,
        draw.row_counts,
        draw.col_counts,
        kmax,
        limits.max_active,
        symmetric,
        centred,
    )


def sum_votes(subsample_votes: Iterator[Votes], symmetric: bool) -> tuple[FloatArray, FloatArray]:
    """The votes for each row and column."""
    rows, cols, presence = next(subsample_votes)
    for votes in subsample_votes:
        rows, cols = rows + votes.rows, cols + votes.cols
        if presence is not None and votes.presence is not None:
            presence = presence + votes.presence
    if presence is not None:
        rows, cols = rows / np.maximum(presence, 1e-9), cols / np.maximum(presence, 1e-9)
    if symmetric:
        rows = cols = rows + cols
    return rows, cols


def in_typical_votes(votes: FloatArray) -> FloatArray:
    """Votes over their mean, which the few towering ones do not get to set."""
    typical = np.minimum(votes, np.quantile(votes, 0.95)).mean() or votes.mean()
    return np.asarray(votes / (typical or 1))
