"""The kinds of track that can be drawn beside a map. Each holds the chromosomes that it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.genome import Bins


@dataclass(frozen=True, eq=False)
class GenomeTrack(ABC):
    name: str

    unit: ClassVar[str]
    """What `levels` measures."""

    @abstractmethod
    def covers(self, chrom: str) -> bool:
        """Whether the file has anything on that chromosome."""

    @abstractmethod
    def levels(self, bins: Bins) -> FloatArray:
        """A value for each bin of a chromosome that it covers."""


@dataclass(frozen=True, eq=False)
class SignalTrack(GenomeTrack):
    means: Mapping[str, Callable[[Bins], FloatArray]]

    unit = "mean value"

    def covers(self, chrom: str) -> bool:
        return chrom in self.means

    def levels(self, bins: Bins) -> FloatArray:
        return self.means[bins.chrom](bins)


@dataclass(frozen=True, eq=False)
class PeakTrack(GenomeTrack):
    peaks: Mapping[str, IntArray]
    """A row for each: start, end, and its strand as 1, -1 or 0."""

    unit = "peaks per Mb"

    def covers(self, chrom: str) -> bool:
        return chrom in self.peaks

    def levels(self, bins: Bins) -> FloatArray:
        return _per_megabase(self.peaks[bins.chrom][:, :2].sum(axis=1) // 2, bins)


class Gene(NamedTuple):
    start: int
    end: int
    name: str
    strand: int
    """1, -1, or 0 if it is unknown."""
    exons: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True, eq=False)
class GeneTrack(GenomeTrack):
    genes: Mapping[str, list[Gene]]

    unit = "gene starts per Mb"

    def covers(self, chrom: str) -> bool:
        return chrom in self.genes

    def levels(self, bins: Bins) -> FloatArray:
        starts = [g.end - 1 if g.strand < 0 else g.start for g in self.genes[bins.chrom]]
        return _per_megabase(np.array(starts, dtype=np.int64), bins)


@dataclass(frozen=True, eq=False)
class LoopTrack(GenomeTrack):
    loops: Mapping[str, IntArray]
    """A row for each: the middles of its left and its right anchor."""

    unit = "anchors per Mb"

    def covers(self, chrom: str) -> bool:
        return chrom in self.loops

    def levels(self, bins: Bins) -> FloatArray:
        return _per_megabase(self.loops[bins.chrom].ravel(), bins)


def even_steps(chrom: str, start: int, end: int, most: int) -> Bins:
    """A stretch cut into bins of about one width, none under 1 bp."""
    edges = np.linspace(start, end, min(most, end - start) + 1).round().astype(np.int64)
    return Bins(chrom, edges[:-1], edges[1:])


def _per_megabase(positions: IntArray, bins: Bins) -> FloatArray:
    ordered = np.sort(positions)
    counts = np.searchsorted(ordered, bins.ends) - np.searchsorted(ordered, bins.starts)
    return np.asarray(1e6 * counts / (bins.ends - bins.starts))
