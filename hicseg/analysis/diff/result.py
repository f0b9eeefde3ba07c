"""What a comparison of two conditions gives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hicseg.analysis.diff.changes import KINDS, Changes
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.genome import Region


@dataclass(frozen=True, eq=False)
class RegionBoundaries:
    region: Region
    bins: IntArray
    scores: FloatArray
    """In the samples' reads together."""
    counted: bool
    """Whether every sample has counts."""


@dataclass(frozen=True, eq=False)
class Differences:
    regions: list[RegionBoundaries]
    changes: Changes
    """Of the regions' boundaries end to end."""
    fdr: float

    def parts(self) -> Iterator[tuple[RegionBoundaries, slice]]:
        """Each region, and where its boundaries are in `changes`."""
        first = 0
        for found in self.regions:
            yield found, slice(first, first := first + len(found.bins))

    def counts(self) -> dict[str, int]:
        return {kind: int(np.count_nonzero(self.changes.kinds == kind)) for kind in KINDS}
