"""What the blocks off the diagonal tell: nested domains and compartments. Positions are bins."""

from dataclasses import dataclass

import numpy as np

from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.genome import Bins


@dataclass(frozen=True, eq=False)
class NestedDomains:
    """In order of their starts, a parent before its children. Any two are nested or disjoint."""

    starts: IntArray
    stops: IntArray
    levels: IntArray
    """1 for the outermost domains, 2 inside those, and so on."""
    scores: FloatArray
    """That of the weaker of a domain's boundaries."""
    note: str = ""
    """Why there can be no parent, if that is so."""

    @property
    def is_parent(self) -> BoolArray:
        return np.append(self.levels[1:], 0)[: len(self.levels)] > self.levels


@dataclass(frozen=True)
class Rearrangement:
    """Far contacts that no plaid explains."""

    spans: tuple[tuple[int, int], ...]
    """The first bin and the stop of two stretches that meet too often; or of a breakpoint, which
    is one span without bins."""

    def positions(self, bins: Bins) -> list[tuple[int, int]]:
        """The spans in bp."""
        return [
            (
                int(bins.starts[first]),
                int(bins.ends[stop - 1] if stop > first else bins.starts[first]),
            )
            for first, stop in self.spans
        ]


@dataclass(frozen=True, eq=False)
class Compartments:
    """A value for each segment: above 0 in A, and below 0 in B."""

    starts: IntArray
    stops: IntArray
    values: FloatArray
    """The product of two segments' values is about their observed/expected, less 1."""
    phased: bool = False
    """Whether a track chose the sign. If not, A and B may be swapped."""
    note: str = ""
    """Why there are no values, or what is doubtful about them."""
    strength: float = np.nan
    """The mean observed/expected within A and within B, over that between them."""
    eigenvector: int | None = None
    """The one that was taken, from 1."""
    correlations: tuple[float, ...] = ()
    """The sizes of Spearman's correlations of the first eigenvectors with the track."""
    rearrangements: tuple[Rearrangement, ...] = ()

    @classmethod
    def none(cls, note: str, rearrangements: tuple[Rearrangement, ...] = ()) -> "Compartments":
        nowhere = np.empty(0, np.int64)
        return cls(nowhere, nowhere, np.empty(0), note=note, rearrangements=rearrangements)

    def by_bin(self, size: int) -> FloatArray:
        """A value for each of the region's bins; NaN outside the segments."""
        values = np.full(size, np.nan)
        for start, stop, value in zip(self.starts, self.stops, self.values, strict=True):
            values[start:stop] = value
        return values

    @property
    def shares(self) -> FloatArray:
        """The values between -1 and 1, on a scale that no single odd segment sets."""
        sizes = np.abs(self.values)
        large = np.quantile(sizes, 0.95) if len(sizes) else 0
        return np.clip(self.values / (large or 1), -1, 1)

    @property
    def labels(self) -> list[str]:
        return ["A" if value > 0 else "B" for value in self.values.tolist()]
