"""Far contacts that no plaid explains, and an expected value that allows for them.

An inversion or a misjoin makes two far places meet like neighbours, less so with the distance from
that junction. The map is cut into pieces there, and each two pieces get their own decay. A block
that is bright all over is left out.
"""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from hicseg.analysis.compartments.arms import allow_for_arms, deepest_cut
from hicseg.analysis.compartments.patterns import Excess
from hicseg.analysis.compartments.pooled_map import PooledMap, mean_rates, ratio
from hicseg.analysis.compartments.spots import PRIOR_READS, Spot, brightest_spot
from hicseg.model.arrays import FloatArray
from hicseg.model.structure import Rearrangement

_MOST_FOUND = 8
_BRIGHT = 3.0
"""Intact chromosomes have dimmer spots, so those count only if the diagonal breaks off too."""
_BRIGHT_NEARBY = 5.0
_NEAR_DIAGONAL = 0.15
_BROKEN = 0.35
_HALF_BROKEN = 0.7
"""One copy of two may be intact."""
_USUAL = 1.4
_NEAR_JUNCTION = 0.05
_REFITS = 4


def allow_for_rearrangements(table: PooledMap) -> tuple[Excess, tuple[Rearrangement, ...]]:
    """The excess over an expected value that allows for them, and what was found."""
    cuts, firsts = {0, len(table)}, table.firsts.tolist()
    found: list[Rearrangement] = []
    expected = _expected(table, cuts)
    for number in range(_MOST_FOUND):
        if (spot := brightest_spot(table, expected)) is None:
            break
        ends = set() if spot.junction is None else _breakpoints(table, expected, *spot.junction)
        new = {end for end in ends if min(abs(end - cut) for cut in cuts) > 2}
        is_near = spot.cols.start - spot.rows.stop < _NEAR_DIAGONAL * len(table)
        is_bright = spot.brightness >= (_BRIGHT_NEARBY if is_near else _BRIGHT)
        most = _HALF_BROKEN if is_bright else _BROKEN
        breaks_off = bool(new) and all(_across(table, expected, cut) < most for cut in new)
        if not (is_bright or breaks_off):
            break
        if not number and (by_arms := _explained_by_arms(Excess(table, expected), spot)):
            table = by_arms.table
        elif breaks_off:
            cuts |= new
            found += [Rearrangement(((firsts[cut], firsts[cut]),)) for cut in sorted(new)]
        else:
            table = _without(table, spot, cuts)
            # A junction of known breakpoints, or of the two ends of a circle, is no news.
            if spot.junction is None or new:
                spans = ((firsts[side.start], firsts[side.stop]) for side in (spot.rows, spot.cols))
                found.append(Rearrangement(tuple(spans)))
        expected = _expected(table, cuts)
    return Excess(table, expected), tuple(found)


def _without(table: PooledMap, spot: Spot, cuts: set[int]) -> PooledMap:
    """Balancing has dimmed the rest of a bright block's rows, so their coverage is fitted anew."""
    left_out, touched = np.zeros(table.reads.shape, np.bool_), np.zeros(len(table), np.bool_)
    left_out[spot.rows, spot.cols] = touched[spot.rows] = touched[spot.cols] = True
    table = table.without(left_out)
    for _ in range(_REFITS):
        expected = _expected(table, cuts)
        seen = ratio((table.reads * (expected > 0)).sum(axis=1), expected.sum(axis=1))
        factors = np.where(touched & (seen > 0), seen, 1) ** 0.7
        table = replace(table, exposure=table.exposure * np.outer(factors, factors))
    return table


def _across(table: PooledMap, expected: FloatArray, cut: int) -> float:
    """Observed over expected between the neighbours on the two sides of a cut."""
    reach = max(round(_NEAR_JUNCTION * len(table)), 3)
    across = slice(max(cut - reach, 0), cut), slice(cut, cut + reach)
    due = expected[across]
    return float(table.reads[across][due > 0].sum() / due.sum()) if due.any() else 1.0


def _explained_by_arms(excess: Excess, spot: Spot) -> Excess | None:
    """Where two arms hardly meet, the far corner of each looks bright."""
    by_arms = allow_for_arms(excess, deepest_cut(excess))
    cells = spot.rows, spot.cols
    return (
        by_arms
        if by_arms.table.reads[cells].sum() < _USUAL * by_arms.expected[cells].sum()
        else None
    )


def _expected(table: PooledMap, cuts: set[int]) -> FloatArray:
    """Within the pieces by distance; between two, along whichever diagonals fit better."""
    reads, exposure, positions = table.reads, table.exposure, table.positions
    pieces = [slice(*span) for span in pairwise(sorted(cuts))]
    if len(pieces) == 1:
        return exposure * mean_rates(reads, exposure, table.distances)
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


def _breakpoints(table: PooledMap, expected: FloatArray, row: int, col: int) -> set[int]:
    """On each axis, where the contacts with the junction's other side change most abruptly."""
    size, cuts = len(table), set()
    reach = max(round(_NEAR_JUNCTION * size), 3)
    for own, other in ((row, col), (col, row)):
        first = max(own - reach, 0)
        block = slice(first, own + reach + 1), slice(max(other - reach, 0), other + reach + 1)
        seen, due = table.reads[block] * (expected[block] > 0), expected[block]
        logs = np.log((seen + PRIOR_READS) / (due + PRIOR_READS))
        steps = np.abs(np.diff(logs, axis=0)).mean(axis=1)
        at_end = min(own, size - 1 - own) <= reach // 4
        if not at_end:
            cuts.add(first + int(steps.argmax()) + 1)
    return cuts
