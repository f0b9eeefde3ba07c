"""The mean observed/expected between bins, grouped by the quantile of their compartment value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.analysis.expected import CisContacts, ContactTotals
from hicseg.model.arrays import FloatArray, IntArray

CORNER = 0.2
"""The share of the bins, at either end, whose contacts give the strength."""

_GROUPS = 20
_FEWEST_BINS_IN_A_GROUP = 4
_FIRST_DIAGONAL = 3


@dataclass(frozen=True, eq=False)
class Saddle:
    """The groups run from the strongest B to the strongest A."""

    mean: FloatArray
    """Observed over expected for each pair of groups; NaN where they have no usable cell."""
    pairs: FloatArray
    """How many cells each mean is of."""
    quantiles: FloatArray
    """The groups' edges, from 0 to 1. Equal values stay in one group, so the sizes may differ."""
    values: FloatArray
    """The mean compartment value of each group."""
    bins: int
    aa: float
    """With `bb` and `ab`: the mean observed/expected in a corner."""
    bb: float
    ab: float
    strength: float
    """The mean of the corners AA and BB together, over that of AB."""


def find_saddle(parts: Sequence[tuple[CisContacts, FloatArray]]) -> Saddle | None:
    """Each region comes with a value for each bin, or NaN. None unless both signs occur."""
    tracks = [np.where(contacts.weights > 0, values, np.nan) for contacts, values in parts]
    known = np.concatenate([np.empty(0), *(track[~np.isnan(track)] for track in tracks)])
    if not ((known > 0).any() and (known < 0).any()):
        return None
    lowest = _lowest_of_groups(known)
    sums, pairs = np.zeros((2, len(lowest), len(lowest)))
    for (contacts, _), track in zip(parts, tracks, strict=True):
        values = contacts.on_grid(track, holes=np.nan)
        groups = np.where(np.isnan(values), -1, np.digitize(values, lowest) - 1)
        region_sums, region_pairs = _between_groups(contacts, groups, len(lowest))
        sums += region_sums + region_sums.T
        pairs += region_pairs + region_pairs.T

    group_of = np.digitize(known, lowest) - 1
    sizes = np.bincount(group_of)
    quantiles = np.append(0, np.cumsum(sizes)) / len(known)
    middles = (quantiles[:-1] + quantiles[1:]) / 2
    in_b, in_a = middles <= max(CORNER, middles[0]), middles >= min(1 - CORNER, middles[-1])
    corners = np.outer(in_a, in_a), np.outer(in_b, in_b), np.outer(in_a, in_b)
    with np.errstate(invalid="ignore", divide="ignore"):
        aa, bb, ab, alike = (
            sums[cells].sum() / pairs[cells].sum() for cells in (*corners, corners[0] | corners[1])
        )
        strength = float(alike / ab)
    mean = sums / np.where(pairs > 1e-9, pairs, np.nan)
    values = np.bincount(group_of, known) / sizes
    return Saddle(
        mean, pairs, quantiles, values, len(known), float(aa), float(bb), float(ab), strength
    )


def _lowest_of_groups(values: FloatArray) -> FloatArray:
    ordered = np.sort(values)
    count = int(np.clip(len(values) // _FEWEST_BINS_IN_A_GROUP, 2, _GROUPS))
    lowest = np.unique(ordered[np.arange(count) * len(values) // count])
    return lowest if len(lowest) > 1 else np.unique(ordered)[:2]


def _between_groups(
    contacts: CisContacts, groups: IntArray, count: int
) -> tuple[FloatArray, FloatArray]:
    """Over the upper triangle: the weighted observed/expected, and the weights."""
    totals = ContactTotals(contacts)
    # Summed by distance, since the expected contacts are known only after the pass.
    shape = int(totals.pools[-1]) + 1, count, count
    observed, missing = np.zeros((2, np.prod(shape)))
    for rows, cols, values in map(totals.add, contacts.pixels()):
        down, across = groups[rows], groups[cols]
        cells = (totals.pools[cols - rows] * count + down) * count + across
        kept, unknown = (down >= 0) & (across >= 0), np.isnan(values)
        observed += np.bincount(cells[kept & ~unknown], values[kept & ~unknown], len(observed))
        missing += np.bincount(cells[kept & unknown], minlength=len(missing))

    expected = totals.expected()
    usable = (expected.decay > 0) & (np.arange(contacts.size) >= _FIRST_DIAGONAL)
    pools, distances = np.unique(totals.pools[usable], return_index=True)
    decay = expected.decay[usable][distances, None, None]
    sums = (observed.reshape(shape)[pools] / decay).sum(axis=0)

    membership = (groups[:, None] == np.arange(count)) * expected.coverage[:, None]
    before = np.vstack([np.zeros(count), np.cumsum(membership, axis=0)])
    bins, pairs = np.arange(contacts.size), -missing.reshape(shape)[pools].sum(axis=0)
    for run in np.flatnonzero(np.diff(usable, prepend=False, append=False)).reshape(-1, 2):
        first, stop = (np.minimum(bins + distance, contacts.size) for distance in run)
        pairs += membership.T @ (before[stop] - before[first])
    return sums, pairs
