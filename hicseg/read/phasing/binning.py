"""From intervals with values, a batch at a time, to a value for each bin."""

from collections.abc import Callable, Sequence

import numpy as np

from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.genome import Bins
from hicseg.read.base.names import bare_name
from hicseg.read.text.numbers import is_measured

_WELL_COVERED = 0.5


class _Sums:
    """Of one chromosome, by bin."""

    def __init__(self, bins: Bins) -> None:
        self.bins = bins
        self.areas, self.covered, self.missing, self.counts = np.zeros((4, len(bins)))

    def add(self, starts: IntArray, ends: IntArray, values: FloatArray) -> None:
        bins = self.bins
        firsts = np.searchsorted(bins.ends, starts, side="right")
        spans = np.maximum(np.searchsorted(bins.starts, ends) - firsts, 0)
        rows = np.repeat(np.arange(len(starts)), spans)
        at = np.arange(len(rows)) + (firsts - np.cumsum(spans) + spans)[rows]
        shared = np.minimum(ends[rows], bins.ends[at]) - np.maximum(starts[rows], bins.starts[at])
        known = is_measured(values[rows])
        self.areas += np.bincount(at, shared * np.where(known, values[rows], 0), len(bins))
        self.covered += np.bincount(at, shared * known, len(bins))
        self.missing += np.bincount(at, shared * ~known, len(bins))
        self.counts += np.bincount(at, known * shared / (ends - starts)[rows], len(bins))

    def means(self) -> FloatArray:
        """Over the bases that have a value."""
        return self.areas / np.where(self.covered > 0, self.covered, np.nan)

    def per_base(self, sums: FloatArray) -> FloatArray:
        """Between the first interval and the last, what none covers counts as 0."""
        first, last = np.flatnonzero(self.covered)[[0, -1]]
        lengths = self.bins.ends - self.bins.starts - self.missing
        lengths[:first] = lengths[last + 1 :] = 0
        return np.asarray(sums / np.where(lengths > 0, lengths, np.nan))


class Binner:
    """Takes a file's names for the chromosomes, so that `1` matches `chr1`."""

    def __init__(self, chroms: Sequence[str], bins_of: Callable[[str], Bins]) -> None:
        self._bins_of, self._exact = bins_of, set(chroms)
        self._by_bare_name = {bare_name(chrom): chrom for chrom in chroms}
        self._matches: dict[str, str | None] = {}
        self._sums: dict[str, _Sums] = {}
        self._lowest, self._highest = np.inf, -np.inf
        self._rows = self._windows = 0

    @property
    def names(self) -> list[str]:
        """Those that the file has had so far."""
        return list(self._matches)

    @property
    def is_constant(self) -> bool:
        """If so, only where the intervals lie can tell anything."""
        return bool(self._lowest == self._highest)

    def bins(self, name: str) -> Bins | None:
        """None if the map has no such chromosome."""
        sums = self._sums_of(name)
        return None if sums is None else sums.bins

    def add(
        self, name: str, starts: IntArray, ends: IntArray, values: FloatArray | None = None
    ) -> None:
        """Without `values`, the intervals are counted."""
        if (sums := self._sums_of(name)) is None or not len(starts):
            return
        values = np.ones(len(starts)) if values is None else values
        sums.add(starts, np.maximum(ends, starts + 1), values)
        self._lowest = np.fmin.reduce(values, initial=self._lowest)
        self._highest = np.fmax.reduce(values, initial=self._highest)
        width = np.median(ends - starts)
        self._rows += len(starts) - 1
        if width > 2:
            on_grid = (np.diff(starts) % width == 0) & ((ends - starts)[1:] == width)
            self._windows += int(np.count_nonzero(on_grid))

    def values(self) -> dict[str, tuple[Bins, FloatArray]]:
        """A window that a file leaves out is unknown, but the ground between peaks is 0."""
        found = {chrom: sums for chrom, sums in self._sums.items() if sums.covered.any()}
        if not found or self.is_constant:
            return {c: (sums.bins, sums.per_base(sums.counts)) for c, sums in found.items()}
        shares = np.concatenate(
            [(sums.covered + sums.missing) / (sums.bins.ends - sums.bins.starts)
             for sums in found.values()]
        )  # fmt: skip
        if self._windows >= 0.9 * self._rows or np.median(shares[shares > 0]) >= _WELL_COVERED:
            return {chrom: (sums.bins, sums.means()) for chrom, sums in found.items()}
        return {chrom: (sums.bins, sums.per_base(sums.areas)) for chrom, sums in found.items()}

    def _sums_of(self, name: str) -> _Sums | None:
        if name not in self._matches:
            alike = self._by_bare_name.get(bare_name(name))
            self._matches[name] = name if name in self._exact else alike
        if (chrom := self._matches[name]) is None:
            return None
        if chrom not in self._sums:
            self._sums[chrom] = _Sums(self._bins_of(chrom))
        return self._sums[chrom]
