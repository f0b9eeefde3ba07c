"""What a comparison of conditions gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hicseg.analysis.diff.changes import PAIR_KINDS, SERIES_KINDS, Changes
from hicseg.analysis.diff.switches import Switches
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
    conditions: Sequence[str]
    outside: Sequence[tuple[str, int]] = ()
    """The user's boundaries that no map covers."""
    switches: Switches | None = None

    @property
    def is_series(self) -> bool:
        return len(self.conditions) > 2

    def parts(self) -> Iterator[tuple[RegionBoundaries, slice]]:
        """Each region, and where its boundaries are in `changes`."""
        first = 0
        for found in self.regions:
            yield found, slice(first, first := first + len(found.bins))

    def without_weak_places(self, thresh: float) -> "Differences":
        """A place that scores under `thresh` is no boundary, unless the conditions differ there."""
        scores = np.concatenate([found.scores for found in self.regions])
        kept = (scores >= thresh) | (self.changes.qvalues <= self.fdr)
        regions = [
            replace(found, bins=found.bins[kept[part]], scores=found.scores[kept[part]])
            for found, part in self.parts()
        ]
        return replace(self, regions=regions, changes=self.changes.at(kept))

    def counts(self) -> dict[str, int]:
        kinds = SERIES_KINDS if self.is_series else PAIR_KINDS
        counts = {kind: int(np.count_nonzero(self.changes.kinds == kind)) for kind in kinds}
        counts["untestable"] += len(self.outside)
        return counts
