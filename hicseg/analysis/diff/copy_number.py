"""Steps in one condition's coverage over another's, as where the number of copies changes.

Extra copies of a stretch touch themselves more than their surroundings, so even a balanced map
shows a boundary at either end. Unlike a domain, they raise a bin's contacts at every distance: on
the diagonal, and with bins many domains away.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from hicseg.analysis.diff.common import FittedMap
from hicseg.model.arrays import BoolArray, FloatArray, IntArray

_WINDOWS = (8, 16, 32)
"""The bins on either side of a step."""
_LEAST_STEP = np.log(1.3)
_LEAST_FAR_SHARE = 0.25
"""Of the step near the diagonal. Half is usual, as only one end of a far contact has the copies."""
_LEAST_Z = 4.0
_BLUR = 2
"""In bins: the nearest diagonals spread a step over so many."""
_MEDIAN_OF_A_NORMAL = 0.6745
"""Of its absolute value."""


def coverage_steps(
    samples: Sequence[FittedMap], conditions: IntArray, boundaries: IntArray, differs: BoolArray
) -> IntArray:
    """The first bin after each step between the first condition and any other.

    A step is moved to the nearest of the `boundaries` at which it may lie. One whose strength
    `differs` between the conditions is preferred, since that is what a step does.
    """
    bins = np.flatnonzero(np.all([sample.usable for sample in samples], axis=0))
    totals = np.zeros((conditions.max() + 1, 2, len(bins)))
    for sample, condition in zip(samples, conditions, strict=True):
        totals[condition] += sample.row_totals[:, bins]
    ranks = np.searchsorted(bins, boundaries)
    found = set()
    for other in totals[1:]:
        for rank, margin in _steps(totals[0], other):
            distances = np.abs(ranks - rank)
            close = (differs & (distances <= np.ceil(margin))) | (distances <= margin)
            best = np.lexsort((distances[close], ~differs[close]))
            found.add(boundaries[close][best[0]] if len(best) else bins[rank])
    return np.array(sorted(found), dtype=np.int64)


def _steps(first: FloatArray, second: FloatArray) -> Iterator[tuple[int, float]]:
    """Each step's place, and by how many bins that may be off. The arguments are row totals."""
    near = np.log((second[0] + 0.5) / (first[0] + 0.5))
    taken = np.zeros(len(near) + 1, dtype=np.bool_)
    for window in _WINDOWS:
        if len(near) < 4 * window:
            return
        before, after = _sides(near, window) / window
        sizes = np.abs(after - before)
        far_before, far_after = np.log(
            (_sides(second[1], window) + 0.5) / (_sides(first[1], window) + 0.5)
        )
        # Enzymes and batches give coverage waves of their own, which a step must stand out from.
        noise = np.median(sizes) / _MEDIAN_OF_A_NORMAL
        clear = sizes > max(_LEAST_STEP, _LEAST_Z * noise)
        clear &= (far_after - far_before) * np.sign(after - before) > _LEAST_FAR_SHARE * sizes
        for at in np.flatnonzero(clear).tolist():
            highest = sizes[at] >= sizes[max(at - window // 2, 0) : at + window // 2 + 1].max()
            if highest and not taken[at : at + 2 * window].any():
                taken[at + window] = True
                yield at + window, _BLUR + 4 * window * (noise / sizes[at]) ** 2


def _sides(values: FloatArray, window: int) -> FloatArray:
    """[side, k]: the sums of `window` values before, and from, the place k + window."""
    running = np.r_[0, np.cumsum(values)]
    sums = running[window:] - running[:-window]
    return np.array([sums[:-window], sums[window:]])
