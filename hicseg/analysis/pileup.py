"""The mean observed/expected around many sites, or over many domains rescaled to one size."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hicseg.analysis.expected import CisContacts, ContactTotals, Expected
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.pixels import PixelStore

FEWEST_DOMAIN_BINS = 3
"""A smaller domain has no cell beyond the diagonals that are left out."""

_CELLS_IN_A_DOMAIN = 30
_LEAST_WEIGHT = 0.1
_ROWS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Profile:
    """A track's mean along the axis of a pile-up."""

    name: str
    unit: str
    positions: FloatArray
    """In the units of `Pileup.edges`."""
    mean: FloatArray
    error: FloatArray
    """The standard error of the mean."""


@dataclass(frozen=True, eq=False)
class Pileup:
    mean: FloatArray
    """Observed over expected, square and symmetric; NaN where no window has a usable cell."""
    edges: FloatArray
    """Of the cells. Around sites they are in bins from the site, and a domain runs from 0 to 1."""
    count: int
    """The sites or domains whose window holds data."""
    enrichment: float
    """Around sites, the insulation: the contacts within either side over those across the site.
    For domains, the contacts inside over those that leave. Both compare equal distances."""
    rescaled: bool
    profiles: tuple[Profile, ...] = ()


def pile_up_sites(parts: Iterable[tuple[CisContacts, IntArray]], flank: int) -> Pileup:
    """Each region comes with the positions of its sites. `flank` is in bins."""
    pile, offsets = _Pile(2 * flank + 1), [np.empty(0)]
    for contacts, positions in parts:
        bins = contacts.region.rows
        centres, _ = bins.locate(positions.astype(np.float64))
        firsts = contacts.grid[centres] - flank
        used = pile.add(contacts, firsts, np.full(len(firsts), pile.cells))
        shares = (positions - bins.starts[centres]) / (bins.ends - bins.starts)[centres]
        offsets.append(np.minimum(shares[used], 1))
    # A boundary lies at the start of the middle bin, and a peak anywhere in it.
    offset = np.concatenate(offsets).sum() / max(pile.count, 1)
    side = np.sign(np.arange(pile.cells) - flank)
    within, across = np.outer(side, side) > 0, np.outer(side, side) < 0
    edges = np.arange(-flank, flank + 2) - offset
    return Pileup(pile.mean, edges, pile.count, _fold(pile.mean, within, across), rescaled=False)


def pile_up_domains(parts: Iterable[tuple[CisContacts, IntArray]]) -> Pileup:
    """Each region comes with a row for each domain: its first bin and its stop."""
    pile = _Pile(3 * _CELLS_IN_A_DOMAIN)
    for contacts, spans in parts:
        firsts = contacts.grid[spans[:, 0]]
        lengths = contacts.grid[spans[:, 1] - 1] + 1 - firsts
        pile.add(contacts, firsts - lengths, 3 * lengths)
    inside = np.arange(pile.cells) // _CELLS_IN_A_DOMAIN == 1
    # Only the few largest domains reach the cells beside the diagonal, which would be speckled.
    mean = np.where(pile.weights >= _LEAST_WEIGHT * pile.weights.max(), pile.mean, np.nan)
    fold = _fold(mean, inside[:, None] & inside, inside[:, None] ^ inside)
    return Pileup(mean, np.linspace(-1, 2, pile.cells + 1), pile.count, fold, rescaled=True)


class _Pile:
    """Sums over square windows on the diagonal, each resized to so many cells a side."""

    def __init__(self, cells: int) -> None:
        self.cells, self.count = cells, 0
        self._ratios, self._weights = np.zeros((2, cells, cells))

    @property
    def weights(self) -> FloatArray:
        return self._weights + self._weights.T

    @property
    def mean(self) -> FloatArray:
        ratios, weights = self._ratios + self._ratios.T, self.weights
        return ratios / np.where(weights > 1e-9, weights, np.nan)

    def add(self, contacts: CisContacts, firsts: IntArray, lengths: IntArray) -> BoolArray:
        """Returns which windows hold data. A window may reach past the region's ends."""
        if not len(firsts):
            return np.zeros(0, dtype=np.bool_)
        windows, of_each, repeats = np.unique(
            np.column_stack([firsts, lengths]), axis=0, return_inverse=True, return_counts=True
        )
        totals, used = ContactTotals(contacts), np.zeros(len(windows), dtype=np.bool_)
        band = map(totals.add, contacts.pixels(int(lengths.max())))
        with closing(PixelStore.gather(contacts.size, band, one_triangle=True)) as store:
            expected = totals.expected()
            for number, (first, length) in enumerate(windows.tolist()):
                shares = None if length == self.cells else _resizing(length, self.cells)
                for rows, ratios, weights in _strips(store, expected, first, length):
                    used[number] |= weights.any()
                    for total, strip in ((self._ratios, ratios), (self._weights, weights)):
                        if shares is None:
                            total[rows] += repeats[number] * strip
                        else:
                            total += repeats[number] * shares[:, rows] @ (strip @ shares.T)
        self.count += int(repeats[used].sum())
        return used[of_each.ravel()]


def _strips(
    store: PixelStore, expected: Expected, first: int, length: int
) -> Iterator[tuple[slice, FloatArray, FloatArray]]:
    """A window's upper triangle, some rows at a time: weighted observed/expected, and weights."""
    low, high = max(first, 0), min(first + length, store.size)
    coverage, has_contacts = np.zeros(length), np.zeros(2 * length - 1)
    coverage[low - first : high - first] = expected.coverage[low:high]
    has_contacts[length - 1 :][: store.size] = expected.decay[:length] > 0
    usable = sliding_window_view(has_contacts, length)[::-1]
    for top in range(low, high, _ROWS_AT_ONCE):
        bottom = min(top + _ROWS_AT_ONCE, high)
        part = slice(top - first, bottom - first)
        weights = coverage[part, None] * coverage * usable[part]
        ratios = np.zeros(weights.shape)
        for rows, cols, values in store.chunks(top, bottom):
            decay = expected.decay[cols - rows]
            kept = (cols < high) & (decay > 0)
            ratios[rows[kept] - top, cols[kept] - first] = values[kept] / decay[kept]
        missing = np.isnan(ratios)
        ratios[missing] = weights[missing] = 0
        yield part, ratios, weights


def _resizing(length: int, cells: int) -> FloatArray:
    """For each cell, the share of it that each of `length` bins covers."""
    edges = np.arange(length + 1) * cells / length
    return np.diff(np.clip(edges - np.arange(cells)[:, None], 0, 1), axis=1)


def _fold(mean: FloatArray, inner: BoolArray, outer: BoolArray) -> float:
    """Over the diagonals on which both parts have cells; NaN if there are none."""
    sums = np.zeros(2)
    for distance in range(1, len(mean)):
        line = mean.diagonal(distance)
        parts = [line[part.diagonal(distance) & ~np.isnan(line)] for part in (inner, outer)]
        if all(map(len, parts)):
            sums += [part.mean() for part in parts]
    return float(sums[0] / sums[1]) if sums[1] > 0 else np.nan
