"""One strength for each change-point, from its drops at all distances and the lasso's votes."""

from collections.abc import Mapping, Sequence

import numpy as np

from hicseg.method.contacts.contrast import Contrast, Octave, lean
from hicseg.method.contacts.coverage import NEAREST, Coverage
from hicseg.method.contacts.pyramid import Level
from hicseg.model.arrays import BoolArray, FloatArray

_HALF_STABLE = 2.0
"""With this many times the typical votes, half of a drop counts."""
_FREE_VOTES = 0.1
"""A short path leaves some true edges without a vote, so every bin starts with a few."""
_SHARE = 0.6
_LEAN = 2.0
"""The lean places an edge most sharply, so it counts double the nearest octave."""
_LEAST_SIGNAL = 1e-4


def strengths(
    finest: Level, octaves: Sequence[Octave], votes: Mapping[int, FloatArray], fitted: Coverage
) -> FloatArray:
    """The weighted drops, each counted as far as the subsamples at its scale choose the place."""
    usable = fitted.coverage > 0
    total = np.zeros(finest.size)
    for octave, weight in zip(octaves, octave_weights(octaves, usable), strict=True):
        drop = weight * octave.drop
        if octave.nearest == NEAREST:
            turn = lean(finest, fitted.counted)
            drop += _LEAN * weight * reliability(turn, usable)[1] * turn.drop
        pooling = min(max(octave.pooling, min(votes)), max(votes))
        total += drop * (votes[pooling] + _FREE_VOTES) / (votes[pooling] + _HALF_STABLE)
    return total


def octave_weights(contrasts: Sequence[Contrast], usable: BoolArray) -> list[FloatArray]:
    """From the nearest, each takes a share of the weight that is left, times its reliability.

    So the finest distances at which the map has signal lead, whatever the size of its bins.
    """
    weights, left = [], 1.0
    for contrast in contrasts:
        overall, local = reliability(contrast, usable)
        weights.append(left * _SHARE * local)
        left *= 1 - _SHARE * overall
    return weights


def reliability(contrast: Contrast, usable: BoolArray) -> tuple[float, FloatArray]:
    """The share of the drops' variance that is not noise: overall, and at each place."""
    measured = usable & (contrast.variance < 1e20)
    if not measured.any():
        return 0.0, np.zeros(len(usable))
    noise = float(np.median(contrast.variance[measured]))
    usual = measured & (contrast.variance <= 4 * noise)
    signal = max(float(np.mean(contrast.drop[usual] ** 2)) - noise, _LEAST_SIGNAL)
    return signal / (signal + noise), signal / (signal + np.maximum(contrast.variance, noise))
