"""Far contacts that no plaid explains, and an expected value that allows for them.

An inversion or a misjoin makes two far places meet like neighbours, less so with the distance from
that junction. The map is cut into pieces there, and each two pieces get their own decay. A block
that is bright all over is left out.
"""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from hicseg.analysis.compartments.arms import allow_for_arms
from hicseg.analysis.compartments.linear import leading_eigenvectors
from hicseg.analysis.compartments.patterns import Excess
from hicseg.analysis.compartments.table import Table, joined, mean_rates, widening
from hicseg.model.arrays import BoolArray, FloatArray
from hicseg.model.structure import Rearrangement

_MOST_FOUND = 8
_SEARCH_GROUPS = 134
_SEARCH_READS = 10.0
_PRIOR_READS = 3.0
_BRIGHT = 3.0
"""Three by three cells with this many times the contacts that the plaid gives them."""
_STILL_BRIGHT = 1.8
_USUAL = 1.4
_DARK = 0.5
_PEAKED = 2.0
"""A junction is this much brighter than the rest of its block."""
_NEAR_JUNCTION = 0.05


@dataclass(frozen=True)
class _Spot:
    """In groups."""

    rows: slice
    cols: slice
    junction: tuple[int, int] | None


def allow_for_rearrangements(table: Table) -> tuple[Excess, tuple[Rearrangement, ...]]:
    """The excess over an expected value that allows for them, and what was found."""
    cuts, found, firsts = {0, len(table)}, [], table.firsts.tolist()
    expected = _expected(table, sorted(cuts))
    for number in range(_MOST_FOUND):
        if (spot := _brightest_spot(table, expected)) is None:
            break
        if not number and (apart := _explained_by_arms(Excess(table, expected), spot)):
            table, expected = apart.table, apart.expected
            continue
        ends = set() if spot.junction is None else _breakpoints(table, expected, *spot.junction)
        new = {end for end in ends if min(abs(end - cut) for cut in cuts) > 2}
        if new:
            cuts |= new
            found += [Rearrangement(((firsts[cut], firsts[cut]),)) for cut in sorted(new)]
        else:
            left_out = np.zeros(expected.shape, np.bool_)
            left_out[spot.rows, spot.cols] = True
            table = table.without(left_out)
            if spot.junction is None:
                spans = ((firsts[side.start], firsts[side.stop]) for side in (spot.rows, spot.cols))
                found.append(Rearrangement(tuple(spans)))
        expected = _expected(table, sorted(cuts))
    return Excess(table, expected), tuple(found)


def _explained_by_arms(excess: Excess, spot: _Spot) -> Excess | None:
    """Where two arms hardly meet, the far corner of each looks bright."""
    if (apart := allow_for_arms(excess, excess.eigenvectors(3))) is None:
        return None
    cells = spot.rows, spot.cols
    return apart if apart.table.reads[cells].sum() < _USUAL * apart.expected[cells].sum() else None


def _expected(table: Table, cuts: list[int]) -> FloatArray:
    """Within the pieces by distance; between two, along whichever diagonals fit better."""
    reads, exposure, positions = table.reads, table.exposure, table.positions
    pieces = [slice(*span) for span in pairwise(cuts)]
    within = np.zeros(reads.shape)
    for piece in pieces:
        within[piece, piece] = exposure[piece, piece]
    expected = within * mean_rates(reads, within, table.distances)
    for block in combinations(pieces, 2):
        seen, open_ = reads[block], exposure[block]
        directions = table.distances[block], positions[block[0], None] + positions[block[1]]
        fits = [open_ * mean_rates(seen, open_, classes) for classes in directions]
        best = max(fits, key=lambda fit: (seen[fit > 0] * np.log(fit[fit > 0])).sum())
        expected[block], expected[block[::-1]] = best, best.T
    return expected


def _brightest_spot(table: Table, expected: FloatArray) -> _Spot | None:
    size, used = len(table), expected > 0
    step = max(-(-size // _SEARCH_GROUPS), widening(table.reads, used, _SEARCH_READS))
    logs, known = _unexplained(joined(table.reads * used, step), joined(expected, step))
    means = _boxes(logs) / np.maximum(_boxes(known.astype(np.float64)), 4)
    row, col = divmod(int(means.argmax()), len(means))
    if means[row, col] < np.log(_BRIGHT):
        return None
    gains = (logs - np.log(_STILL_BRIGHT)) * known
    rows, cols = slice(max(row - 1, 0), row + 2), slice(max(col - 1, 0), col + 2)
    box = logs[rows, cols]
    down, across = divmod(int(box.argmax()), box.shape[1])
    row, col = rows.start + down, cols.start + across
    for _ in range(4):
        rows = _best_run(gains[:, cols].sum(axis=1), row)
        cols = _best_run(gains[rows].sum(axis=0), col)
    peaked = box.max() - np.median(logs[rows, cols][known[rows, cols]]) > np.log(_PEAKED)
    rows, cols = (slice(step * side.start, min(step * side.stop, size)) for side in (rows, cols))
    centre = min(step * row + step // 2, size - 1), min(step * col + step // 2, size - 1)
    return _Spot(rows, cols, centre if peaked else None)


def _unexplained(reads: FloatArray, expected: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Log observed/expected, less the plaid that fits most cells, and where it is known."""
    size = len(reads)
    offsets = np.abs(np.arange(size)[:, None] - np.arange(size))
    known = (expected > 0) & (offsets > 1)
    logs = np.log((reads + _PRIOR_READS) / (expected + _PRIOR_READS))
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


def _breakpoints(table: Table, expected: FloatArray, row: int, col: int) -> set[int]:
    """On each axis, where the contacts with the junction's other side change most abruptly."""
    size, cuts = len(table), set()
    reach = max(round(_NEAR_JUNCTION * size), 3)
    for own, other in ((row, col), (col, row)):
        first = max(own - reach, 0)
        block = slice(first, own + reach + 1), slice(max(other - reach, 0), other + reach + 1)
        seen, due = table.reads[block] * (expected[block] > 0), expected[block]
        logs = np.log((seen + _PRIOR_READS) / (due + _PRIOR_READS))
        steps = np.abs(np.diff(logs, axis=0)).mean(axis=1)
        at_end = min(own, size - 1 - own) <= reach // 4
        if not at_end:
            cuts.add(first + int(steps.argmax()) + 1)
    return cuts
