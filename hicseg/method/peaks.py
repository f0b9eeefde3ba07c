"""The peaks of a track."""

import numpy as np

from hicseg.model.arrays import FloatArray, IntArray

_TOP_OF_PEAK = 0.5


def find_peaks(values: FloatArray) -> IntArray:
    """Positive local maxima; of a plateau, the first bin."""
    padded = np.r_[0, values, 0]
    return np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))


def strongest(points: IntArray, strengths: FloatArray, count: int | None) -> IntArray:
    """The `count` best of `points`, in their own order."""
    return np.sort(points[np.argsort(-strengths[points], kind="stable")[:count]])


def centre_of(peaks: IntArray, values: FloatArray) -> IntArray:
    """The centre of mass of each peak's top, which noise moves less than it moves the summit."""
    centres = np.empty_like(peaks)
    for index, peak in enumerate(peaks):
        level, first, stop = _TOP_OF_PEAK * values[peak], peak, peak + 1
        # A valley's floor belongs to neither peak, so no two centres coincide.
        while first > 1 and level < values[first - 1] and values[first - 2] < values[first - 1]:
            first -= 1
        while (
            stop < len(values) - 1
            and level < values[stop]
            and values[stop + 1] <= values[stop] <= values[stop - 1]
        ):
            stop += 1
        centres[index] = round(
            np.average(np.arange(first, stop), weights=values[first:stop] - level)
        )
    return centres


def dips(scores: FloatArray) -> FloatArray:
    """For each bin, the highest level at which it is joined to a better bin; 0 for the best.

    Of equal bins, the first counts as the better.
    """
    return np.maximum(_left_dips(scores, True), _left_dips(scores[::-1], False)[::-1])


def _left_dips(scores: FloatArray, ties_win: bool) -> FloatArray:
    found = np.zeros(len(scores))
    unbeaten: list[tuple[float, float]] = []  # (score, the lowest since the entry before it)
    for index, score in enumerate(scores.tolist()):
        lowest = score
        while unbeaten and (unbeaten[-1][0] < score if ties_win else unbeaten[-1][0] <= score):
            lowest = min(lowest, unbeaten.pop()[1])
        if unbeaten:
            found[index] = lowest
        unbeaten.append((score, lowest))
    return found
