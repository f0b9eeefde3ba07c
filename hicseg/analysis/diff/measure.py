"""Each boundary's strength in each sample: the log of the contacts beside it over those across.

Each diagonal is compared with itself, and all samples use the same cells with the same weights, so
depth, distance decay and masked bins cancel.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hicseg.analysis.diff.common import Sample
from hicseg.method.contacts.contact_map import BAND
from hicseg.method.contacts.coverage import NEAREST
from hicseg.method.contacts.noise import scatter
from hicseg.model.arrays import BoolArray, FloatArray, IntArray
from hicseg.model.mask import mappable_stretches

LIBRARY_SPREAD = 0.02
LIBRARY_SHARE = 0.1
"""Two libraries of one sample differ beyond their counts: by that much in natural logarithms,
and by this share of the strength."""

_FLANK = 16
"""At least this many cells of each diagonal are taken on either side, if the domains have them."""
_SHARES = np.array([[0.25], [1], [0.25]])
"""Of the variances of the left flank, the cells across and the right flank in a strength's."""
_TINY = 1e-30
_SUSPECT = 2.0
"""A neighbour with this z-score may have changed, so no cell beyond it is used."""


@dataclass(frozen=True, eq=False)
class Measures:
    """[sample, boundary], in natural logarithms; NaN where a boundary cannot be tested."""

    strengths: FloatArray
    variances: FloatArray
    """From the reads alone, were nothing to differ."""

    def spread(self, inflation: float) -> FloatArray:
        """The variances, with `inflation` times that which is assumed between libraries."""
        common = (self.strengths / self.variances).sum(axis=0) / (1 / self.variances).sum(axis=0)
        between = (LIBRARY_SPREAD**2 + (LIBRARY_SHARE * common) ** 2) / 2
        return np.asarray(self.variances + inflation * between)

    def by_condition(self, count_a: int, inflation: float) -> list[tuple[FloatArray, FloatArray]]:
        """The mean strength of A and of B, and its variance."""
        means = []
        for group in (np.s_[:count_a], np.s_[count_a:]):
            weights = 1 / self.spread(inflation)[group]
            variance = 1 / weights.sum(axis=0)
            means.append(((weights * self.strengths[group]).sum(axis=0) * variance, variance))
        return means


def measure(samples: Sequence[Sample], count_a: int, points: IntArray) -> Measures:
    """The first `count_a` samples are of condition A."""
    usable = np.array([sample.usable for sample in samples])
    shared = np.asarray(usable.all(axis=0))
    stretch_ends = np.r_[
        0, np.array(mappable_stretches(shared), dtype=np.int64).ravel(), len(shared)
    ]
    dispersion, at_a_hole = _dispersion(samples), _at_a_hole(usable, points)

    def up_to(limits: IntArray) -> Measures:
        edges = np.union1d(stretch_ends, limits)
        starts = edges[np.searchsorted(edges, points) - 1]
        stops = edges[np.searchsorted(edges, points, side="right")]
        return _between(samples, dispersion, np.array([starts, points, stops]), at_a_hole)

    # The two adjacent domains hold few reads, so the final measure reaches past quiet neighbours.
    narrow = _z_scores(up_to(points), count_a)
    return up_to(points[narrow > _SUSPECT])


def _z_scores(measures: Measures, count_a: int) -> FloatArray:
    (a, variance_a), (b, variance_b) = measures.by_condition(count_a, inflation=1)
    return np.asarray(np.abs(b - a) / np.sqrt(variance_a + variance_b))


def _between(
    samples: Sequence[Sample], dispersion: float, spans: IntArray, untestable: BoolArray
) -> Measures:
    starts, points, stops = spans
    rates, variances = np.zeros((2, len(samples), 3, len(points)))
    total_weight = np.zeros(len(points))
    for offset in range(NEAREST, min(BAND, samples[0].level.size // 2)):
        lines = np.array([sample.level.line(offset) for sample in samples])
        lines *= (lines[:, 1] > 0).all(axis=0) / dispersion
        flank = max(offset, _FLANK)
        cuts = [points - offset - flank, points - offset, points, points + flank]
        cuts = [np.clip(cut, starts, np.maximum(stops - offset, starts)) for cut in cuts]
        running = np.cumsum(np.pad(lines, ((0, 0), (0, 0), (1, offset))), axis=2)
        seen, due = np.maximum(np.diff(running[:, :, cuts], axis=2), 0).swapaxes(0, 1)
        held = (due > 1e-9).all(axis=(0, 1))
        due = np.where(held, due, 1)
        # By its reads, less for far diagonals, which also span other boundaries.
        weight = held / (_SHARES / due.sum(axis=0)).sum(axis=0) / offset**0.5
        rates += weight * seen / due
        variances += weight**2 * (seen.sum(axis=0) + 0.1) / due.sum(axis=0) / due
        total_weight += weight

    depths = 1 / (variances + _TINY)
    common = (rates * depths).sum(axis=0) / depths.sum(axis=0) + _TINY
    reads = common**2 * depths
    # Half a read keeps the logarithm finite, and nearly unbiased.
    logs = np.log(rates + common * 0.5 / np.maximum(reads, _TINY) + _TINY)
    strengths = (logs[:, 0] + logs[:, 2]) / 2 - logs[:, 1]
    spread = (_SHARES / np.maximum(reads, _TINY)).sum(axis=1)
    testable = (total_weight > 0) & (spread < 1).all(axis=0) & ~untestable
    return Measures(np.where(testable, strengths, np.nan), np.where(testable, spread, np.nan))


def _at_a_hole(usable: BoolArray, points: IntArray) -> BoolArray:
    """Whether a bin on either side is masked in some samples only."""
    differs = np.asarray(usable.any(axis=0) & ~usable.all(axis=0))
    before = np.flatnonzero(usable.any(axis=0))
    return np.asarray(differs[points] | differs[before[np.searchsorted(before, points) - 1]])


def _dispersion(samples: Sequence[Sample]) -> float:
    """1 for counts. Normalised values have none, so the same cell is compared between samples."""
    if all(sample.counted for sample in samples):
        return 1.0
    squares = reads = 0.0
    for other in samples[1:]:
        for offset in range(NEAREST, BAND):
            (seen, due), (other_seen, other_due) = (
                samples[0].level.line(offset),
                other.level.line(offset),
            )
            found = scatter(seen, other_seen, due, other_due)
            squares, reads = squares + found[0].sum(), reads + found[1].sum()
    return max(squares / reads, 1e-6) if reads else 1.0
