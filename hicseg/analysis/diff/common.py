"""The boundaries of all samples' reads together.

If nothing changed, how the reads divide among the samples is independent of their sum. So
choosing places by the sum does not bias a test of the difference.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from hicseg.method.contacts.boundaries import find_boundaries
from hicseg.method.contacts.contact_map import BAND, ContactMap
from hicseg.method.contacts.coverage import Coverage, fit_coverage
from hicseg.method.contacts.pyramid import Level, build_pyramid
from hicseg.method.workers import Progress, Workers
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.settings import Settings

_NEAR, _FAR = range(3), range(BAND // 2, BAND)


@dataclass(frozen=True, eq=False)
class FittedMap:
    """One sample near its diagonal."""

    level: Level
    usable: BoolArray
    counted: bool
    row_totals: FloatArray
    """Two rows: each bin's reads on the nearest diagonals, and on the band's farthest."""
    gains: FloatArray
    """They turn a bin's values into reads; 0 for a masked bin."""


def common_boundaries(
    contact_maps: Iterable[ContactMap], settings: Settings, workers: Workers, progress: Progress
) -> tuple[IntArray, FloatArray, list[FittedMap]]:
    """The candidates' bins on the grid, their scores, and the samples."""
    samples: list[FittedMap] = []
    pooled: list[Level] = []
    fits: list[Coverage] = []
    for found in contact_maps:
        fits.append(fitted := fit_coverage(found, settings))
        levels = build_pyramid(found, fitted, settings, workers)
        usable, totals = ~(fitted.masked | fitted.thin), _row_totals(found, fitted)
        # A bin too thin to show a boundary still has far contacts.
        gains = np.where(fitted.gains > 0, fitted.gains, _usual_gain(fitted)) * ~fitted.masked
        samples.append(FittedMap(levels[0], usable, fitted.counted, totals, gains))
        pooled = [_added(*pair) for pair in zip(pooled, levels, strict=True)] if pooled else levels
    peaks = find_boundaries(pooled, _together(fits), settings, workers).peaks
    progress(1)
    return peaks.points, peaks.scores[peaks.points], samples


def _usual_gain(fitted: Coverage) -> float:
    return float(np.median(fitted.gains[fitted.gains > 0])) if fitted.gains.any() else 1.0


def _row_totals(found: ContactMap, fitted: Coverage) -> FloatArray:
    """Of the values as stored, with one factor for all bins that brings them near to reads."""
    gains = (fitted.gains > 0) * _usual_gain(fitted)
    totals = np.zeros((2, len(gains)))
    for sums, offsets in zip(totals, (_NEAR, _FAR), strict=True):
        for offset in offsets[: max(len(gains) - offsets.start, 0)]:
            stop = len(gains) - offset
            reads = np.fmax(found.near[offset, :stop], 0) * gains[:stop] * gains[offset:]
            sums[:stop] += reads
            sums[offset:] += reads
    return totals


def _added(first: Level, second: Level) -> Level:
    counts, expected = first.counts + second.counts, first.expected + second.expected
    return Level(first.pooling, counts, expected, first.coverage + second.coverage)


def _together(fits: list[Coverage]) -> Coverage:
    masked = np.all([fit.masked for fit in fits], axis=0)
    thin = ~masked & np.all([fit.masked | fit.thin for fit in fits], axis=0)
    coverage = np.sum([fit.coverage / (fit.coverage.mean() or 1) for fit in fits], axis=0)
    counted = all(fit.counted for fit in fits)
    return replace(fits[0], masked=masked, thin=thin, coverage=coverage, counted=counted)
