"""The contacts that distance alone would give, from one pass over a region's pixels."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import FloatArray, IntArray, Pixels
from hicseg.model.genome import Region

FIRST_DIAGONAL = 2
"""The nearer ones are mostly ligation artefacts."""

_EXACT_DIAGONALS = 128
_POOLED_SHARE = 0.01
"""Farther diagonals are sparse, so those within this share of one distance are pooled."""
_BALANCING_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class CisContacts:
    """A symmetric region, read on demand. Pixels are numbered on `Bins.grid`."""

    region: Region
    weights: FloatArray
    """For each bin; 0 if it is masked."""
    read: Callable[[int | None], Iterator[Pixels]]
    """Gives the stored pixels, of all diagonals or of so many."""
    needs_balancing: bool

    @cached_property
    def grid(self) -> IntArray:
        return self.region.rows.grid

    @property
    def size(self) -> int:
        return int(self.grid[-1]) + 1

    def on_grid(self, values: FloatArray, holes: float = 0.0) -> FloatArray:
        spread = np.full(self.size, holes)
        spread[self.grid] = values
        return spread

    def pixels(self, width: int | None = None) -> Iterator[Pixels]:
        """The weighted upper triangle, from `FIRST_DIAGONAL` on. NaN is a missing cell."""
        for rows, cols, values in self.read(width):
            factors = self.weights[rows] * self.weights[cols]
            rows, cols = self.grid[rows], self.grid[cols]
            distances = cols - rows
            kept = (factors > 0) & (distances >= FIRST_DIAGONAL)
            if width is not None:
                kept &= distances < width
            values = (values * factors)[kept]
            if (values < 0).any():
                raise InputError(
                    f"{self.region.name} has negative values, so observed over expected has no "
                    "meaning. Give the contacts, not their logarithms or differences."
                )
            yield rows[kept], cols[kept], values


@dataclass(frozen=True, eq=False)
class Expected:
    """The cell (i, j) is expected to be coverage[i] * coverage[j] * decay[j - i]."""

    coverage: FloatArray
    """0 for a masked bin. The others are 1, unless the map needed balancing."""
    decay: FloatArray
    """0 at a distance without contacts."""


class ContactTotals:
    """The sums of each diagonal and of each bin, which are all that `Expected` depends on."""

    def __init__(self, contacts: CisContacts) -> None:
        self._contacts = contacts
        self._by_distance, self._missing, self._by_bin = np.zeros((3, contacts.size))
        self.pools = _pool_distances(contacts.size)
        """For each distance, the number of its pool."""

    def add(self, pixels: Pixels) -> Pixels:
        """Returns `pixels`, so that the same pass can serve another purpose."""
        rows, cols, values = pixels
        size, distances, missing = self._contacts.size, cols - rows, np.isnan(values)
        if missing.any():
            self._missing += np.bincount(distances[missing], minlength=size)
            values = np.where(missing, 0, values)
        self._by_distance += np.bincount(distances, values, size)
        if self._contacts.needs_balancing:
            self._by_bin += np.bincount(rows, values, size) + np.bincount(cols, values, size)
        return pixels

    def expected(self) -> Expected:
        coverage = np.sign(self._contacts.on_grid(self._contacts.weights))
        if self._contacts.needs_balancing and self._by_bin.any():
            # Poisson maximum likelihood. Unlike equal row sums, it is not bent by the map's ends.
            for _ in range(_BALANCING_ROUNDS):
                predicted = _row_sums(coverage, self._decay(coverage))
                coverage = np.sqrt(coverage * _ratio(self._by_bin, predicted))
                coverage /= coverage[coverage > 0].mean()
        return Expected(coverage, self._decay(coverage))

    def _decay(self, coverage: FloatArray) -> FloatArray:
        size = len(coverage)
        cells = np.fft.irfft(np.abs(np.fft.rfft(coverage, 2 * size)) ** 2)[:size] - self._missing
        sums, counts = np.array([np.bincount(self.pools, x) for x in (self._by_distance, cells)])
        means = _ratio(sums, counts)
        # Many files hold only a band, and what lies beyond it is unknown rather than 0.
        reach = int(np.flatnonzero(self._by_distance).max(initial=-1)) + 1
        means[self.pools[reach:]] = 0
        return means[self.pools]


def _pool_distances(size: int) -> IntArray:
    distances = np.arange(size)
    far = np.log(np.maximum(distances / _EXACT_DIAGONALS, 1)) / np.log1p(_POOLED_SHARE)
    return np.asarray(np.minimum(distances, _EXACT_DIAGONALS) + far.astype(np.int64))


def _row_sums(coverage: FloatArray, decay: FloatArray) -> FloatArray:
    """For each bin i, the sum over j of coverage[j] * decay[|j - i|]."""
    size = len(coverage)
    both_ways = np.concatenate([decay, [0], decay[:0:-1]])
    return np.fft.irfft(np.fft.rfft(coverage, 2 * size) * np.fft.rfft(both_ways))[:size]


def _ratio(above: FloatArray, below: FloatArray) -> FloatArray:
    return np.asarray(np.divide(above, below, out=np.zeros(above.shape), where=below > 0))
