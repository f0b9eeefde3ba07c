"""The brightest spot of a map that neither distance, domains nor the plaid explain."""

from dataclasses import dataclass

import numpy as np

from hicseg.analysis.compartments.linear import leading_eigenvectors
from hicseg.analysis.compartments.pooled_map import PooledMap, joined, widening
from hicseg.model.arrays import BoolArray, FloatArray

PRIOR_READS = 3.0
_SEARCH_GROUPS = 134
_SEARCH_READS = 10.0
_BRIGHT = 1.8
_NEAREST = 0.1
"""Nearer than this share of the region, loops and domains are as bright."""
_DARK = 0.5
_PEAKED = 2.0
"""A junction is this much brighter than the rest of its block."""
_IN_A_DOMAIN = 1.4


@dataclass(frozen=True)
class Spot:
    """In groups."""

    rows: slice
    cols: slice
    junction: tuple[int, int] | None
    """The cell from which it fades; None if it is bright all over."""
    brightness: float
    """Of its best three by three cells, over what the plaid gives them."""


def brightest_spot(table: PooledMap, expected: FloatArray) -> Spot | None:
    size, used = len(table), expected > 0
    step = max(-(-size // _SEARCH_GROUPS), widening(table.reads, used, _SEARCH_READS))
    logs, known = _unexplained(joined(table.reads * used, step), joined(expected, step))
    means = _boxes(logs) / np.maximum(_boxes(known.astype(np.float64)), 4)
    means = np.triu(means, round(_NEAREST * len(means)))
    row, col = divmod(int(means.argmax()), len(means))
    if (brightness := float(np.exp(means[row, col]))) < _BRIGHT:
        return None
    gains = (logs - np.log(_BRIGHT)) * known
    rows, cols = slice(max(row - 1, 0), row + 2), slice(max(col - 1, 0), col + 2)
    box = logs[rows, cols]
    down, across = divmod(int(box.argmax()), box.shape[1])
    row, col = rows.start + down, cols.start + across
    for _ in range(4):
        rows = _best_run(gains[:, cols].sum(axis=1), row)
        cols = _best_run(gains[rows].sum(axis=0), col)
    # The corner of a domain is bright too, but so are the cells between it and the diagonal.
    inside = slice(rows.stop, rows.stop + 6), slice(max(cols.start - 6, 0), cols.start)
    if logs[inside].sum() >= np.log(_IN_A_DOMAIN) * known[inside].sum():
        return None
    peaked = box.max() - np.median(logs[rows, cols][known[rows, cols]]) > np.log(_PEAKED)
    rows, cols = (slice(step * side.start, min(step * side.stop, size)) for side in (rows, cols))
    centre = min(step * row + step // 2, size - 1), min(step * col + step // 2, size - 1)
    return Spot(rows, cols, centre if peaked else None, brightness)


def _unexplained(reads: FloatArray, expected: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Log observed/expected, less the plaid that fits most cells, and where it is known."""
    size = len(reads)
    offsets = np.abs(np.arange(size)[:, None] - np.arange(size))
    known = (expected > 0) & (offsets > 1)
    logs = np.log((reads + PRIOR_READS) / (expected + PRIOR_READS))
    if not known.any():
        return np.zeros(logs.shape), known
    # A bright block has raised the means of its diagonals, but hardly their medians.
    classes = np.minimum(offsets, 2 * size // 3)[known] // 2
    ordered, counts = logs[known][np.lexsort((logs[known], classes))], np.bincount(classes)
    logs[known] -= ordered[(np.cumsum(counts) - (counts + 1) // 2)[classes]]
    # Balancing blows up the few contacts of a group that is hardly mappable.
    mappable = 2 * (known & (logs < np.log(_DARK))).sum(axis=1) < known.sum(axis=1)
    known &= np.outer(mappable, mappable)
    if not known.any():
        return np.zeros(logs.shape), known
    usual = np.clip(logs, *np.quantile(logs[known], [0.05, 0.95])) * known
    eigenvalues, vectors = leading_eigenvectors(usual, 3)
    plaid = np.einsum("k,ki,kj->ij", eigenvalues, vectors, vectors)
    known &= np.triu(known)
    return np.minimum(logs - plaid, logs) * known, known


def _boxes(cells: FloatArray) -> FloatArray:
    """The sum of each cell and the eight around it."""
    padded = np.pad(cells, 1)
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return np.asarray(rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:])


def _best_run(gains: FloatArray, inside: int) -> slice:
    """The shortest run with the greatest sum, of those that hold `inside`."""
    before, after = np.cumsum(gains[inside::-1]), np.cumsum(gains[inside:])
    return slice(inside - int(before.argmax()), inside + int(after.argmax()) + 1)
