"""From the domains' coefficients to a height for each edge between two usable bins.

Edge k lies before the usable bin k, so domains on the two sides of a masked bin share an edge.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.method.contacts._edges import highest_near
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.levels import LevelFit
from hicseg.method.contacts.pyramid import POOLING
from hicseg.method.peaks import find_peaks
from hicseg.model.arrays import BoolArray, FloatArray, Floats, IntArray

SMALL_DOMAIN = 2
"""In bins. A domain of this size gives half its coefficient, as it holds few cells."""
LARGE_DOMAIN = 48
"""One of this size gives half too, as its ends hold a small share of its cells."""
NEIGHBOUR_SHARE = 0.3
"""An edge also gets this share of its two neighbours', since noise moves an end by a bin."""
_POOLED_REACH = 1.5


@dataclass(frozen=True, eq=False)
class Credit:
    """What each domain gives to each edge. The domains of all levels are numbered in turn."""

    size: int
    domains: IntArray
    edges: IntArray
    shares: FloatArray
    ends: IntArray
    """Two rows: the edges at which each domain starts and stops."""

    def heights(self, coefs: Floats) -> FloatArray:
        given = np.bincount(self.edges, coefs[self.domains] * self.shares, self.size)
        heights = given.astype(np.float64)
        heights[1:] += NEIGHBOUR_SHARE * given[:-1]
        heights[:-1] += NEIGHBOUR_SHARE * given[1:]
        return heights


def all_coefs(fits: Sequence[LevelFit]) -> FloatArray:
    return np.concatenate([np.empty(0), *(fit.domains.coefs for fit in fits)])


def credit_edges(fits: Sequence[LevelFit], usable: BoolArray, scale: int) -> Credit:
    """A pooled level adds the domains that no finer one can hold. Sizes count in `scale` bins."""
    edge_at, coefs = np.r_[0, np.cumsum(usable)], all_coefs(fits)
    none = np.empty(0, np.int64)
    credit = Credit(int(edge_at[-1]) + 1, none, none, np.empty(0), none.reshape(2, 0))
    for fit in fits:
        starts, stops, _ = fit.domains
        sizes = np.tile(stops - starts, 2)
        ends = edge_at[np.minimum(np.r_[starts, stops] * fit.pooling, len(usable))]
        owners, edges, parts = np.arange(len(ends)), ends, np.ones(len(ends))
        if fit.pooling > 1:
            heights = credit.heights(coefs)
            # A domain that ends about where its region does, ends there.
            heights[[0, -1]] = 4 * heights.max()
            owners, edges, parts, ends = _among_peaks(ends, heights, fit.pooling)
            parts = parts * (sizes[owners] > BAND // POOLING)
        widths = sizes[owners] * fit.pooling / scale
        parts = parts * widths / (widths + SMALL_DOMAIN) / (1 + widths / LARGE_DOMAIN)
        given = parts > 0
        credit = Credit(
            credit.size,
            np.r_[credit.domains, credit.ends.shape[1] + owners[given] % max(len(starts), 1)],
            np.r_[credit.edges, edges[given]],
            np.r_[credit.shares, parts[given]],
            np.c_[credit.ends, ends.reshape(2, -1)],
        )
    return credit


def _among_peaks(
    ends: IntArray, heights: FloatArray, pooling: int
) -> tuple[IntArray, IntArray, FloatArray, IntArray]:
    """A pooled end is only known to a pooled bin, so the finer levels' peaks near it share it.

    Returns each part's end, edge and size; and for each end, the edge with its largest part.
    """
    reach = _POOLED_REACH * pooling
    peaks = find_peaks(heights)
    firsts = np.searchsorted(peaks, ends - reach, side="right")
    counts = np.searchsorted(peaks, ends + reach) - firsts
    # An end with no peak near it stays where it is.
    taken = np.maximum(counts, 1)
    begins = np.cumsum(taken) - taken
    owners = np.repeat(np.arange(len(ends)), taken)
    chosen = firsts[owners] + np.arange(len(owners)) - begins[owners]
    edges = np.where(counts[owners] > 0, np.append(peaks, 0)[chosen], ends[owners])
    weights = (1 - np.abs(edges - ends[owners]) / reach) * (heights[edges] ** 2 + 1e-300)
    parts = weights / np.bincount(owners, weights)[owners]
    return owners, edges, parts, edges[highest_near(parts, begins, begins, begins + taken)]
