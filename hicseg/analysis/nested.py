"""Which domains group into larger ones: the TADs that fit into one hierarchy with them."""

import numpy as np

from hicseg.model.arrays import IntArray
from hicseg.model.results import Track
from hicseg.model.structure import NestedDomains
from hicseg.model.tads import Tads, end_slack


def nest(leaves: IntArray, track: Track, tads: Tads, note: str = "") -> NestedDomains:
    """`leaves` has a row for each domain: its first bin and its stop."""
    runs = [(leaf, leaf + 1) for leaf in range(len(leaves))]
    if len(leaves):
        runs += _parents(leaves, tads)
    runs.sort(key=lambda run: (run[0], -run[1]))
    levels: list[int] = []
    open_stops: list[int] = []
    for first, stop in runs:
        open_stops = [*(other for other in open_stops if other > first), stop]
        levels.append(len(open_stops))
    firsts, lasts = np.array(runs, dtype=np.int64).reshape(-1, 2).T
    starts, stops = leaves[firsts, 0], leaves[lasts - 1, 1]
    # The end of a mappable stretch is no boundary, and has no score.
    edge_scores = np.append(np.where(track.floors >= 0, track.scores, np.nan), np.nan)
    scores = np.nan_to_num(np.fmin(edge_scores[starts], edge_scores[stops]))
    return NestedDomains(starts, stops, np.array(levels, dtype=np.int64), scores, note)


def _parents(leaves: IntArray, tads: Tads) -> list[tuple[int, int]]:
    """As the first leaf and the one after the last. Of two TADs that cross, the better stays."""
    firsts, lasts = _nearest(leaves[:, 0], tads.starts), _nearest(leaves[:, 1], tads.stops)
    misses = np.maximum(abs(leaves[firsts, 0] - tads.starts), abs(leaves[lasts, 1] - tads.stops))
    stretches = np.cumsum(np.r_[0, leaves[1:, 0] != leaves[:-1, 1]])
    fitting = (
        (misses <= end_slack(tads.stops - tads.starts))
        & (firsts < lasts)
        & (stretches[firsts] == stretches[lasts])
        & tads.confirmed
    )
    order = np.flatnonzero(fitting)[np.argsort(-tads.scores[fitting], kind="stable")]
    parents: set[tuple[int, int]] = set()
    # For each edge: how far back, and how far ahead, a parent that ends or starts there reaches.
    back, ahead = list(range(len(leaves) + 1)), list(range(len(leaves) + 1))
    for first, stop in zip(firsts[order].tolist(), (lasts[order] + 1).tolist(), strict=True):
        if min(back[first + 1 : stop]) >= first and max(ahead[first + 1 : stop]) <= stop:
            parents.add((first, stop))
            back[stop], ahead[first] = min(back[stop], first), max(ahead[first], stop)
    return list(parents)


def _nearest(edges: IntArray, ends: IntArray) -> IntArray:
    return np.searchsorted((edges[:-1] + edges[1:]) / 2, ends)
