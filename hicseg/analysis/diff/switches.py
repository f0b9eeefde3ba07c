"""From the segments' compartment values to a p-value and a kind of change for each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hicseg.analysis.diff.segments import Segments
from hicseg.analysis.diff.significance import Measures, Tested, adjusted, compare_means
from hicseg.model.arrays import FloatArray, IntArray
from hicseg.model.genome import Region

_PAIR_KINDS = ("same", "A_to_B", "B_to_A", "more_A", "more_B")
_SERIES_KINDS = ("same", "varies")


@dataclass(frozen=True, eq=False)
class Switches:
    """The arrays hold the regions' segments end to end."""

    regions: Sequence[Region]
    segments: Sequence[Segments]
    tested: Tested
    qvalues: FloatArray
    kinds: NDArray[np.str_]

    def counts(self) -> dict[str, int]:
        kinds = _PAIR_KINDS if len(self.tested.means) == 2 else _SERIES_KINDS
        return {kind: int(np.count_nonzero(self.kinds == kind)) for kind in kinds}


def call_switches(
    regions: Sequence[Region], segments: Sequence[Segments], conditions: IntArray, fdr: float
) -> Switches:
    tested = compare_means(Measures.joined([each.measures for each in segments]), conditions)
    qvalues = adjusted(tested.pvalues)
    a, b = tested.means[[0, -1]]
    named = np.select(
        [(a > 0) & (b <= 0), (a <= 0) & (b > 0), b > a], ["A_to_B", "B_to_A", "more_A"], "more_B"
    )
    kinds = np.where(qvalues <= fdr, named if len(tested.means) == 2 else "varies", "same")
    return Switches(regions, segments, tested, qvalues, kinds)
