"""The boundaries of all samples' reads together.

If nothing changed, how the reads divide among the samples is independent of their sum. So
choosing places by the sum does not bias a test of the difference.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.coverage import Coverage, fit_coverage
from hicseg.method.contacts.peaks import Peaks
from hicseg.method.contacts.procedure import find_boundaries
from hicseg.method.contacts.pyramid import Level, build_pyramid
from hicseg.method.workers import Progress, Workers
from hicseg.model.arrays import BoolArray
from hicseg.model.settings import Settings


@dataclass(frozen=True, eq=False)
class Sample:
    """One map near its diagonal."""

    level: Level
    usable: BoolArray
    counted: bool


def common_peaks(
    contact_maps: Iterable[ContactMap], settings: Settings, workers: Workers, progress: Progress
) -> tuple[Peaks, list[Sample]]:
    samples: list[Sample] = []
    pooled: list[Level] = []
    fits: list[Coverage] = []
    for found in contact_maps:
        fits.append(fitted := fit_coverage(found, settings))
        levels = build_pyramid(found, fitted, settings, workers)
        samples.append(Sample(levels[0], ~(fitted.masked | fitted.thin), fitted.counted))
        pooled = [_added(*pair) for pair in zip(pooled, levels, strict=True)] if pooled else levels
    peaks, _ = find_boundaries(pooled, _together(fits), settings, workers, progress)
    return peaks, samples


def _added(first: Level, second: Level) -> Level:
    used = ((first.residual_bias > 0) | (second.residual_bias > 0)).astype(np.float64)
    return Level(
        first.pooling, first.counts + second.counts, first.expected + second.expected, used
    )


def _together(fits: list[Coverage]) -> Coverage:
    masked = np.all([fit.masked for fit in fits], axis=0)
    thin = ~masked & np.all([fit.masked | fit.thin for fit in fits], axis=0)
    coverage = np.sum([fit.coverage / (fit.coverage.mean() or 1) for fit in fits], axis=0)
    counted = all(fit.counted for fit in fits)
    return replace(fits[0], masked=masked, thin=thin, coverage=coverage, counted=counted)
