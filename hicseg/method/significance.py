"""How many of many z-scores stand out, at a false discovery rate (Benjamini and Hochberg)."""

import math
from statistics import NormalDist

import numpy as np

from hicseg.model.arrays import FloatArray

_FALSE_DISCOVERIES = 0.05


def count_significant(z_scores: FloatArray, tests: int, rate: float = _FALSE_DISCOVERIES) -> int:
    """`z_scores` are the best of `tests` places."""
    chances = np.sort(list(map(math.erfc, (z_scores / math.sqrt(2)).tolist()))) / 2
    passed = chances <= rate * np.arange(1, len(chances) + 1) / max(tests, 1)
    return int(np.flatnonzero(passed).max(initial=-1)) + 1


def critical_z_score(z_scores: FloatArray, tests: int, false_alarms: float) -> float:
    """What the significant ones reach, and the others do not.

    None is significant unless a stricter test finds some: among pure noise, any discovery is false.
    """
    chance = false_alarms
    if count_significant(z_scores, tests, false_alarms):
        chance = _FALSE_DISCOVERIES * count_significant(z_scores, tests)
    return -NormalDist().inv_cdf(chance / max(tests, 1))
