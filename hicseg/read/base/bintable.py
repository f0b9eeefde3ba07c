"""The bins of a whole map, chromosome after chromosome."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import compress, groupby

import numpy as np

from hicseg.errors import InputError
from hicseg.model.arrays import BoolArray, IntArray
from hicseg.model.genome import Bins
from hicseg.read.base.names import is_usable_name

MAX_BINS = 20_000_000
MAX_COORDINATE = 2**53


def check_bin_count(count: int, name: str) -> None:
    """Call before allocating anything from a size that a file claims."""
    if count > MAX_BINS:
        raise InputError(
            f"{name} would have {count:,} bins, and the limit is {MAX_BINS:,}. "
            "Check its coordinates, or use a coarser resolution."
        )


def _check_names(chroms: Sequence[str], name: str) -> None:
    # All at once first: a draft assembly may have millions.
    if not (all(map(str.strip, chroms)) and is_usable_name("".join(chroms) or "?")):
        chrom = next(chrom for chrom in chroms if not is_usable_name(chrom))
        raise InputError(
            f"{name}: the chromosome name {chrom!r} is empty, is not UTF-8, or holds a "
            "tab, a line break or another control character. Rename it."
        )
    if len(set(chroms)) < len(chroms):
        raise InputError(
            f"{name}: the bins of {Counter(chroms).most_common(1)[0][0]} are not all together. "
            "Sort rows and columns by chromosome and start."
        )


class BinTable:
    """Chromosome k owns the bins from ``offsets[k]`` up to ``offsets[k + 1]``."""

    def __init__(
        self, chroms: Sequence[str], offsets: IntArray, starts: IntArray, ends: IntArray, name: str
    ) -> None:
        self.offsets, self.starts, self.ends = offsets, starts, ends
        self.skipped = 0
        """Bins that precede the table on its only chromosome."""
        _check_names(chroms, name)
        filled = np.diff(offsets) > 0
        self.edges = np.append(offsets[:-1][filled], offsets[-1])
        """Where each of `chroms` begins, and the last one ends."""
        self.chroms = list(compress(chroms, filled.tolist()))
        self._check_order(name)

    @classmethod
    def from_rows(
        cls, chroms: Sequence[str], starts: IntArray, ends: IntArray, name: str
    ) -> "BinTable":
        """From one name, start and end per bin."""
        runs = [(chrom, sum(1 for _ in run)) for chrom, run in groupby(chroms)]
        offsets = np.cumsum([0, *(count for _, count in runs)], dtype=np.int64)
        return cls([chrom for chrom, _ in runs], offsets, starts, ends, name)

    @classmethod
    def regular(cls, lengths: Mapping[str, int], width: int, name: str) -> "BinTable":
        """Bins of one width from 0; each chromosome's last bin ends at its length."""
        counts = [-(-length // width) for length in lengths.values()]
        check_bin_count(sum(counts), name)
        if max(lengths.values(), default=0) > MAX_COORDINATE:
            raise InputError(f"{name}: coordinates pass 2^53. Check the resolution.")
        offsets = np.cumsum([0, *counts], dtype=np.int64)
        starts = (np.arange(offsets[-1]) - np.repeat(offsets[:-1], counts)) * width
        ends = np.minimum(starts + width, np.repeat(list(lengths.values()), counts))
        return cls(list(lengths), offsets, starts, ends, name)

    def __len__(self) -> int:
        return len(self.starts)

    def __contains__(self, chrom: str) -> bool:
        return chrom in self._ranks

    def bins(self, chrom: str) -> Bins:
        rank = self._ranks[chrom]
        part = slice(self.edges.item(rank), self.edges.item(rank + 1))
        return Bins(chrom, self.starts[part], self.ends[part], self.skipped)

    def span(self, bins: Bins) -> range:
        """The numbers of these bins in the whole table."""
        first = self.edges.item(self._ranks[bins.chrom]) + bins.offset - self.skipped
        return range(first, first + len(bins))

    def chrom_of(self, number: int) -> str:
        return self.chroms[int(np.searchsorted(self.edges, number, side="right")) - 1]

    def label(self, number: int) -> str:
        return f"{self.chrom_of(number)}:{self.starts[number]}-{self.ends[number]}"

    def same_as(self, other: "BinTable") -> bool:
        same_chroms = self.chroms == other.chroms and np.array_equal(self.edges, other.edges)
        return same_chroms and np.array_equal(self.starts, other.starts)

    @cached_property
    def resolution(self) -> int | None:
        """The width that all bins share, but for a shorter last one in each chromosome."""
        widths = self.ends - self.starts
        widest = int(widths.max())
        return widest if (widths[:-1][self._followed()] == widest).all() else None

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return dict(zip(self.chroms, range(len(self.chroms)), strict=True))

    def _followed(self) -> BoolArray:
        """For each bin but the last, whether the next is on the same chromosome."""
        followed = np.ones(len(self), dtype=np.bool_)
        followed[self.edges[1:] - 1] = False
        return followed[:-1]

    def _check_order(self, name: str) -> None:
        if not self.chroms:
            raise InputError(f"{name} has no bins. Check the step that wrote it.")
        void = (self.starts < 0) | (self.ends <= self.starts)
        if void.any():
            raise InputError(
                f"{name}: the bin {self.label(int(void.argmax()))} is not an interval. "
                "Each bin needs 0 <= start < end."
            )
        clash = (self.starts[1:] < self.ends[:-1]) & self._followed()
        if clash.any():
            first = int(clash.argmax())
            raise InputError(
                f"{name}: the bin {self.label(first + 1)} comes after {self.label(first)}. "
                "Bins must be sorted and must not overlap."
            )
